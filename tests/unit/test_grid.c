#include "grid/boundary.h"
#include "grid/displaced.h"
#include "harness.h"
#include "scene.h"
#include "surface/clip.h"
#include <stdlib.h>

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

// The lanes move by different whole cells, so that every width of the window occurs.
static void AWindowGivesWhatItsPointsGiveAlone(void **state) {
  const char *const grids[] = {"-cells 12,9 -domain 0,2,0,1 -interface 1",
                               "-cells 12,9,9 -domain 0,2,0,1,0,1 -interface 1"};
  unsigned short seed[3] = {1, 2, 3};
  (void)state;
  for (int g = 0; g < 2; g++) {
    Scene scene;
    SceneCreate(grids[g], &scene);
    const Grid *grid = &scene.grid;
    const PetscInt *at = grid->owned.lo, count = PetscMin(LANES, BoxExtent(&grid->owned, 0));
    PetscReal *f = Sampled(grid, 1, grid->padded, Cubic), *none;
    assert_ok(FieldCreate(grid, &none));
    for (PetscInt n = 0; n < grid->size; n++) f[n] += erand48(seed); // no stencil is exact
    for (int trial = 0; trial < 200; trial++) {
      Lanes moved[3] = {0};
      Window window;
      for (PetscInt d = 0; d < grid->dim; d++) {
        const PetscReal low = 4 * erand48(seed) - 2, high = 4 * erand48(seed) - 2;
        for (int l = 0; l < LANES; l++) moved[d][l] = low + (high - low) * erand48(seed);
      }
      WindowPlace(grid, at, count, moved, &window);
      const Lanes linear = WindowLinear(&window, f), cubic = WindowCubic(&window, f);
      const Lanes unlimited = WindowLimitedCubic(&window, none, (const PetscReal *[2]){f, none},
                                                 FirstLanes(count), Broadcast(1e9));
      for (PetscInt l = 0; l < count; l++) {
        const PetscReal s[3] = {at[0] + l + moved[0][l], at[1] + moved[1][l], at[2] + moved[2][l]};
        assert_close(linear[l], InterpolateLinear(grid, f, s), 1e-12);
        assert_close(cubic[l], InterpolateCubic(grid, f, s), 1e-12);
        assert_close(unlimited[l], cubic[l], 1e-12);
      }
    }
    SceneDestroy(&scene);
  }
}

static void TheLimitedCubicDoesNotOvershootAtAStep(void **state) {
  Scene scene;
  Window window;
  PetscReal *f, *none;
  (void)state;
  SceneCreate("-cells 12,9,9 -domain 0,2,0,1,0,1 -interface 1", &scene);
  const Grid *grid = &scene.grid;
  const PetscInt *first = grid->owned.lo;
  assert_ok(FieldCreate(grid, &f) || FieldCreate(grid, &none));
  for (PetscInt d = 0; d < 3; d++) {
    Lanes moved[3] = {0};
    FOR_EACH_NODE (at, grid->padded) f[GridOffset(grid, at)] = at[d] > first[d];
    moved[d] = (Lanes){-0.4, 1.3};
    WindowPlace(grid, first, 2, moved, &window);
    const Lanes limited = WindowLimitedCubic(&window, f, (const PetscReal *[2]){none, none},
                                             FirstLanes(2), Broadcast(0));
    assert_below(WindowCubic(&window, f)[0], -0.05);
    assert_close(limited[0], 0, 1e-14);
    assert_close(limited[1], 1, 1e-14);
  }
  SceneDestroy(&scene);
}

// The volume of the unit cube in which a . x < level, for a > 0.
static PetscReal VolumeUnderPlane(const PetscReal a[3], PetscReal level) {
  PetscReal sum = 0;
  for (int corner = 0; corner < 8; corner++) {
    const PetscReal x[3] = {corner & 1, corner >> 1 & 1, corner >> 2};
    sum += pow(-1, x[0] + x[1] + x[2]) * pow(fmax(level - Dot(a, x), 0), 3);
  }
  return sum / (6 * a[0] * a[1] * a[2]);
}

// A second level that cuts nothing off, but changes sign in the cell, brings in the general
// clipping.
static void APlaneCutsACellExactly(void **state) {
  unsigned short seed[3] = {4, 5, 6};
  Scene scene;
  PetscReal *phi, *solid;
  (void)state;
  SceneCreate("-cells 9,9,9 -domain 0,9,0,18,0,4.5 -interface 1", &scene);
  const Grid *grid = &scene.grid;
  const PetscInt *cell = grid->owned.lo, node = GridOffset(grid, cell);
  assert_ok(FieldCreate(grid, &phi) || FieldCreate(grid, &solid));
  for (int trial = 0; trial < 100; trial++) {
    const PetscReal a[3] = {0.1 + erand48(seed), 0.1 + erand48(seed), 0.1 + erand48(seed)};
    const PetscReal level = 0.9 * erand48(seed) * (a[0] + a[1] + a[2]);
    FOR_EACH_NODE (at, grid->padded) {
      const PetscReal x[3] = {at[0] - cell[0] + 0.5, at[1] - cell[1] + 0.5, at[2] - cell[2] + 0.5};
      phi[GridOffset(grid, at)] = Dot(a, x) - level;
      solid[GridOffset(grid, at)] = 0.95 * (a[0] + a[1] + a[2]) - Dot(a, x);
    }
    const CellPart part = InsidePart(grid, phi + node, NULL, cell);
    const CellPart clipped = InsidePart(grid, phi + node, solid + node, cell);
    assert_close(part.volume, VolumeUnderPlane(a, level), 1e-11);
    assert_close(part.area, clipped.area, 1e-11);
    assert_close(part.sensitivity, clipped.sensitivity, 1e-11);
    for (PetscInt d = 0; d < 3; d++) assert_close(part.centroid[d], clipped.centroid[d], 1e-11);
  }
  SceneDestroy(&scene);
}

// ranks: 1 3
UNIT_TESTS(cmocka_unit_test(PaddingContinuesAFieldWithTheSymmetryOfItsSides),
           cmocka_unit_test(GhostsPassThroughTheBoundaryVelocity),
           cmocka_unit_test(InterpolationIsExactForPolynomials),
           cmocka_unit_test(AWindowGivesWhatItsPointsGiveAlone),
           cmocka_unit_test(TheLimitedCubicDoesNotOvershootAtAStep),
           cmocka_unit_test(APlaneCutsACellExactly))
