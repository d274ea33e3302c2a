#include "harness.h"
#include "jump/local_flow.h"
#include "jump/normal_equations.h"
#include "jump/stress.h"
#include "scene.h"
#include <stdlib.h>

static PetscReal Random(unsigned short seed[3]) {
  return 2 * erand48(seed) - 1;
}

// The rows are orthonormal.
static void RandomFrame(unsigned short seed[3], PetscReal frame[3][3]) {
  for (PetscInt i = 0; i < 3; i++) {
    PetscReal row[3] = {Random(seed), Random(seed), Random(seed)};
    for (PetscInt j = 0; j < i; j++) {
      const PetscReal overlap = Dot(row, frame[j]);
      for (PetscInt d = 0; d < 3; d++) row[d] -= overlap * frame[j][d];
    }
    UnitNormal(row, 0, 1, frame[i]);
  }
}

// Two fluids whose velocities agree on a plane and are free of divergence, with any pressures.
typedef struct {
  PetscReal normal[3], viscosity[2], pressure[2], gradient[2][3][3], traction[3];
} PlaneInterface;

static PlaneInterface RandomInterface(unsigned short seed[3]) {
  PlaneInterface plane = {.viscosity = {exp(3 * Random(seed)), 1},
                          .pressure = {Random(seed), Random(seed)}};
  PetscReal frame[3][3], (*inside)[3] = plane.gradient[INSIDE];
  const PetscReal gradient_jump[2] = {Random(seed), Random(seed)};
  RandomFrame(seed, frame);
  for (PetscInt i = 0; i < 9; i++) inside[i / 3][i % 3] = Random(seed);
  inside[2][2] = -inside[0][0] - inside[1][1];
  for (PetscInt i = 0; i < 3; i++) {
    plane.normal[i] = frame[0][i];
    for (PetscInt j = 0; j < 3; j++)
      plane.gradient[OUTSIDE][i][j] =
          inside[i][j] +
          (gradient_jump[0] * frame[1][i] + gradient_jump[1] * frame[2][i]) * frame[0][j];
  }
  for (PetscInt side = 0; side < 2; side++)
    for (PetscInt i = 0; i < 3; i++)
      for (PetscInt j = 0; j < 3; j++) {
        const PetscReal strain = plane.gradient[side][i][j] + plane.gradient[side][j][i];
        const PetscReal stress = plane.viscosity[side] * strain - (i == j) * plane.pressure[side];
        plane.traction[i] += (side == OUTSIDE ? 1 : -1) * stress * plane.normal[j];
      }
  return plane;
}

typedef struct {
  PetscReal gradient[3][3], pressure;
} StressJump;

static StressJump JumpFrom(PlaneInterface *plane, Side side) {
  Quad derivatives[3] = {0};
  for (PetscInt n = 0; n < 9; n++) derivatives[n % 3][n / 3] = plane->gradient[side][n / 3][n % 3];
  const InterfaceStress stress = StressAt(plane->viscosity[OUTSIDE] - plane->viscosity[INSIDE],
                                          plane->normal, plane->traction, derivatives, 0);
  StressJump jump = {.pressure = JumpOfPressure(&stress)};
  for (PetscInt n = 0; n < 9; n++)
    jump.gradient[n / 3][n % 3] = JumpOfGradient(&stress, n / 3, n % 3);
  return jump;
}

static void TheJumpsFollowFromTheTractionAndEitherSide(void **state) {
  unsigned short seed[3] = {1, 2, 3};
  (void)state;
  for (PetscInt trial = 0; trial < 200; trial++) {
    PlaneInterface c = RandomInterface(seed);
    const StressJump jump = JumpFrom(&c, trial % 2 ? INSIDE : OUTSIDE);
    assert_close(jump.pressure, c.pressure[OUTSIDE] - c.pressure[INSIDE], 1e-11);
    for (PetscInt n = 0; n < 9; n++)
      assert_close(jump.gradient[n / 3][n % 3],
                   c.viscosity[OUTSIDE] * c.gradient[OUTSIDE][n / 3][n % 3] -
                       c.viscosity[INSIDE] * c.gradient[INSIDE][n / 3][n % 3],
                   1e-11);
  }
}

static void Rotate(PetscReal frame[3][3], PetscReal tensor[3][3], PetscReal rotated[3][3]) {
  for (PetscInt n = 0; n < 9; n++) {
    rotated[n / 3][n % 3] = 0;
    for (PetscInt k = 0; k < 3; k++)
      rotated[n / 3][n % 3] += frame[n / 3][k] * Dot(tensor[k], frame[n % 3]);
  }
}

static void TheJumpsRotateWithTheFrame(void **state) {
  unsigned short seed[3] = {4, 5, 6};
  (void)state;
  for (PetscInt trial = 0; trial < 200; trial++) {
    PlaneInterface plane = RandomInterface(seed), rotated = plane;
    PetscReal frame[3][3], expected[3][3];
    RandomFrame(seed, frame);
    for (PetscInt d = 0; d < 3; d++) plane.traction[d] = Random(seed);
    for (PetscInt d = 0; d < 3; d++) {
      rotated.normal[d] = Dot(frame[d], plane.normal);
      rotated.traction[d] = Dot(frame[d], plane.traction);
    }
    Rotate(frame, plane.gradient[INSIDE], rotated.gradient[INSIDE]);
    StressJump before = JumpFrom(&plane, INSIDE), after = JumpFrom(&rotated, INSIDE);
    Rotate(frame, before.gradient, expected);
    assert_close(after.pressure, before.pressure, 1e-11);
    for (PetscInt n = 0; n < 9; n++)
      assert_close(after.gradient[n / 3][n % 3], expected[n / 3][n % 3], 1e-11);
  }
}

// Of the curvature of the ellipse (x / 1.4)^2 + y^2 = 1, or of the unit sphere.
static PetscReal CurvatureError(const char *options) {
  Scene scene;
  CutList cuts = {0};
  PetscReal error = 0;
  SceneCreate(options, &scene);
  assert_ok(CutListBuild(&scene.level_set, 0, PETSC_FALSE, &cuts));
  for (PetscInt n = cuts.first[CENTRE]; n < cuts.count; n++) {
    const PetscReal *x = cuts.item[n].x, a = 1.4;
    const PetscBool sphere = scene.grid.dim == 3 || scene.grid.axisymmetric;
    const PetscReal exact = sphere ? 2 : a / pow(PetscSqr(a * x[1]) + PetscSqr(x[0] / a), 1.5);
    error = PetscMax(error, fabs(cuts.item[n].geometry.curvature - exact));
  }
  error = Largest(&scene, error);
  assert_ok(CutListDestroy(&cuts));
  SceneDestroy(&scene);
  return error;
}

#define ELLIPSE "-domain -2,2,-2,2 -interface (x/1.4)^2+y^2-1 "

static void CurvatureConvergesAtItsOrder(void **state) {
  (void)state;
  // The largest error depends on where the cuts fall, so the order is taken over three halvings.
  assert_below(3 * 1.8, log2(CurvatureError(ELLIPSE "-cells 48,48 -order 1") /
                             CurvatureError(ELLIPSE "-cells 384,384 -order 1")));
  assert_below(3 * 3.5, log2(CurvatureError(ELLIPSE "-cells 48,48") /
                             CurvatureError(ELLIPSE "-cells 384,384")));
  assert_below(CurvatureError("-domain -2,2,-2,2,-2,2 -cells 23,24,25 -interface x^2+y^2+z^2-1"),
               1e-4);
  assert_below(CurvatureError("-axisymmetric -domain 0,2,-2,2 -cells 12,25 -interface x^2+y^2-1"),
               1e-4);
}

// u = (y^2 + 2 y phi, x y - 2 x phi) inside the unit circle, and the same without phi outside.
static void TheFitFindsTheJumpOfTheGradient(void **state) {
  Scene scene;
  Jump jump;
  Fits *fits;
  PetscReal *u[3] = {NULL, NULL, NULL}, x[3];
  (void)state;
  SceneCreate("-domain -2,2,-2,2 -cells 37,41 -interface x^2+y^2-1 -outside_viscosity 100", &scene);
  for (PetscInt c = 0; c < 2; c++) {
    assert_ok(FieldCreate(&scene.grid, &u[c]));
    FOR_EACH_NODE (at, scene.grid.padded) {
      const PetscInt n = GridOffset(&scene.grid, at);
      GridPosition(&scene.grid, c, at, x);
      u[c][n] = x[1 - c] * x[1] + (c ? -2 : 2) * x[1 - c] * PetscMin(scene.level_set.face[c][n], 0);
    }
  }
  const Materials materials = MaterialsOfCase(scene.problem, &scene.grid);
  assert_ok(JumpCreate(&scene.level_set, &(Bodies){0}, &materials, &SecondOrderJumps, &jump));
  assert_ok(JumpLocate(&jump, 0));
  assert_ok(PetscNew(&fits));
  FitsCreate(&jump, fits);
  assert_ok(FitsBuild(&jump, 0, u, fits));
  assert_ok(FitsSolve(&scene.level_set, u, fits));
  for (PetscInt n = 0; n < jump.cuts.count; n++) {
    const PetscReal *at = jump.cuts.item[n].x;
    LocalFlow flow;
    CallWithBasis(fits, FitsAt, &jump, fits, &jump.cuts.item[n], &flow);
    assert_close(flow.value[1], at[0] * at[1], 1e-4);
    assert_close(flow.gradient[1][0], 2 * at[1], 1e-3);
    assert_close(flow.gradient_jump[0][1], -2 * at[0] * at[0], 2e-3);
  }
  assert_ok(JumpDestroy(&jump) || FitsDestroy(fits) || PetscFree(fits));
  SceneDestroy(&scene);
}

// ranks: 1 3
UNIT_TESTS(cmocka_unit_test(TheJumpsFollowFromTheTractionAndEitherSide),
           cmocka_unit_test(TheJumpsRotateWithTheFrame),
           cmocka_unit_test(CurvatureConvergesAtItsOrder),
           cmocka_unit_test(TheFitFindsTheJumpOfTheGradient))
