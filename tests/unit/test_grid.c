#include "grid/boundary.h"
#include "harness.h"
#include "scene.h"

typedef PetscReal Function(const PetscReal x[3]);

static PetscReal *Sampled(const Grid *grid, Location location, Box box, Function *function) {
  PetscReal *field, x[3];
  assert_ok(FieldCreate(grid, &field));
  FOR_EACH_NODE (at, box) {
    GridPosition(grid, location, at, x);
    field[GridOffset(grid, at)] = function(x);
  }
  return field;
}

static void ExpectEverywhere(const Grid *grid, Location location, PetscReal *field,
                             Function *function) {
  PetscReal x[3];
  FOR_EACH_NODE (at, grid->padded) {
    GridPosition(grid, location, at, x);
    assert_close(field[GridOffset(grid, at)], function(x), 1e-12);
  }
}

// Periodic in x, even about y = 0 and 1, and odd about z = 0 and 1.
static PetscReal Wave(const PetscReal x[3]) {
  return sin(2 * PETSC_PI * x[0] + 1) * cos(PETSC_PI * x[1]) * sin(PETSC_PI * x[2]);
}

static void PaddingContinuesAFieldWithTheSymmetryOfItsSides(void **state) {
  const char *const grids[] = {"-cells 11,5,7", "-cells 2,1,9", "-cells 1,10,2"};
  (void)state;
  for (size_t g = 0; g < PETSC_STATIC_ARRAY_LENGTH(grids); g++) {
    char options[256];
    Scene scene;
    assert_ok(PetscSNPrintf(options, sizeof options,
                            "%s -domain 0,1,0,1,0,1 -interface 1 -xmin_type periodic -xmax_type "
                            "periodic -ymin_type slip -ymax_type slip",
                            grids[g]));
    SceneCreate(options, &scene);
    for (PetscInt c = 0; c < 3; c += 2) {
      PetscReal *u = Sampled(&scene.grid, c, scene.grid.unknowns[c], Wave);
      assert_ok(FillVelocity(&scene.grid, NULL, 0, c, u));
      ExpectEverywhere(&scene.grid, c, u, Wave);
    }
    SceneDestroy(&scene);
  }
}

static PetscReal Shear(const PetscReal x[3]) {
  return 2 + 3 * x[1];
}

static void GhostsPassThroughTheBoundaryVelocity(void **state) {
  Scene scene;
  (void)state;
  SceneCreate("-cells 7,10 -domain 0,1,0,1 -interface 1 -xmin_type periodic -xmax_type periodic "
              "-boundary_type velocity -boundary_u 2+3*y",
              &scene);
  PetscReal *u = Sampled(&scene.grid, 0, scene.grid.unknowns[0], Shear);
  assert_ok(FillVelocity(&scene.grid, scene.problem, 0, 0, u));
  ExpectEverywhere(&scene.grid, 0, u, Shear);
  SceneDestroy(&scene);
}

static PetscReal Cubic(const PetscReal x[3]) {
  return x[0] * x[0] * x[0] * x[1] - 2 * x[1] * x[1] * x[2] + x[0] * x[2];
}

static void InterpolationIsExactForPolynomials(void **state) {
  const PetscReal x[3] = {0.31, 0.77, 0.52};
  PetscReal s[3];
  Scene scene;
  (void)state;
  SceneCreate("-cells 9,4,5 -domain 0,2,0,1,0,1 -interface 1", &scene);
  PetscReal *f = Sampled(&scene.grid, 1, scene.grid.padded, Cubic);
  IndexCoordinates(&scene.grid, 1, x, s);
  const Derivatives derivatives = InterpolateQuintic(&scene.grid, f, s, 0, 2);
  assert_close(InterpolateCubic(&scene.grid, f, s), Cubic(x), 1e-10);
  assert_close(derivatives.value, Cubic(x), 1e-9);
  assert_close(derivatives.gradient[0], 3 * x[0] * x[0] * x[1] + x[2], 1e-9);
  assert_close(derivatives.hessian[1][2], -4 * x[1], 1e-9);
  assert_close(derivatives.hessian[0][0], 6 * x[0] * x[1], 1e-9);
  SceneDestroy(&scene);
}

// ranks: 1 3
UNIT_TESTS(cmocka_unit_test(PaddingContinuesAFieldWithTheSymmetryOfItsSides),
           cmocka_unit_test(GhostsPassThroughTheBoundaryVelocity),
           cmocka_unit_test(InterpolationIsExactForPolynomials))
