#include "bodies/bodies.h"
#include "harness.h"
#include "scene.h"

#define SQUARE "-domain -2,2,-2,2 -cells 37,41 "
#define CUBE "-domain -2,2,-2,2,-2,2 -cells 23,24,25 "

// Of the distance to a unit sphere around (shift, 0, 0), within three cells of it.
static PetscReal DistanceError(const Scene *scene, PetscReal shift) {
  PetscReal error = 0, x[3];
  FOR_EACH_NODE (at, scene->grid.owned) {
    GridPosition(&scene->grid, CENTRE, at, x);
    x[0] -= shift;
    const PetscReal exact = sqrt(Dot(x, x)) - 1;
    if (fabs(exact) < 3 * scene->grid.h_max)
      error = PetscMax(error, fabs(scene->level_set.phi[GridOffset(&scene->grid, at)] - exact));
  }
  return Largest(scene, error);
}

static void AnyFormulaBecomesADistance(void **state) {
  const char *const cases[] = {
      SQUARE "-interface x^2+y^2-1", SQUARE "-interface 1e-9*(x^2+y^2-1)*exp(3*x+y)",
      SQUARE "-interface tanh(40*(x^2+y^2-1))", CUBE "-interface (x^2+y^2+z^2-1)*(3+x)",
      "-domain -2,2,-2,2 -cells 60,24 -interface x^2+y^2-1"};
  (void)state;
  for (size_t c = 0; c < PETSC_STATIC_ARRAY_LENGTH(cases); c++) {
    Scene scene;
    SceneCreate(cases[c], &scene);
    assert_below(DistanceError(&scene, 0), 1e-7);
    SceneDestroy(&scene);
  }
}

static void AStepFunctionIsLocatedWithinACell(void **state) {
  Scene scene;
  (void)state;
  SceneCreate(SQUARE "-interface (x^2+y^2<1?-1:1)", &scene);
  assert_below(DistanceError(&scene, 0), 0.5 * scene.grid.h_max);
  SceneDestroy(&scene);
}

static void ReinitializingUndoesAStretchAndLeavesTheZeroLevel(void **state) {
  Scene scene;
  PetscReal x[3];
  (void)state;
  for (PetscInt order = 1; order <= 2; order++) {
    SceneCreate(SQUARE "-interface x^2+y^2-1", &scene);
    FOR_EACH_NODE (at, scene.grid.owned) {
      GridPosition(&scene.grid, CENTRE, at, x);
      scene.level_set.phi[GridOffset(&scene.grid, at)] *= 0.7 + 0.1 * x[0];
    }
    assert_ok(LevelSetUpdateBand(&scene.level_set, 0));
    for (PetscInt n = 0; n < 8 && order == 1; n++)
      assert_ok(LevelSetReinitializeInPseudoTime(&scene.level_set, 0));
    if (order == 2) assert_ok(LevelSetReinitialize(&scene.level_set, 0, PETSC_FALSE));
    const PetscReal h = scene.grid.h_max;
    assert_below(DistanceError(&scene, 0), order == 1 ? 0.5 * h * h : 0.1 * pow(h, 5));
    SceneDestroy(&scene);
  }
}

static void AdvectionCarriesACircle(void **state) {
  Scene scene;
  LevelSet *level_set = &scene.level_set;
  PetscReal *w;
  (void)state;
  SceneCreate(SQUARE "-interface x^2+y^2-1", &scene);
  assert_ok(PetscCalloc1(3 * scene.grid.size, &w));
  for (PetscInt step = 0; step < 4; step++) {
    for (PetscInt n = 0; n < scene.grid.size; n++) w[n] = n < level_set->band.count;
    assert_ok(LevelSetAdvect(level_set, w, 0, 0.04));
    assert_ok(LevelSetUpdateBand(level_set, 0));
  }
  assert_below(DistanceError(&scene, 0.16), pow(scene.grid.h_max, 3));
  assert_ok(PetscFree(w));
  SceneDestroy(&scene);
}

static void ExpectBodies(const char *options, PetscInt count, PetscReal volume, PetscReal area,
                         PetscReal x) {
  Scene scene;
  Bodies bodies;
  SceneCreate(options, &scene);
  assert_ok(BodiesCreate(&scene.grid, &bodies));
  assert_ok(BodiesStart((Instant){0}, &scene.level_set, &bodies));
  assert_int_equal(bodies.insides, count);
  assert_close(bodies.list.item[0].volume / volume, 1, 1e-3);
  assert_close(bodies.list.item[0].area / area, 1, 2e-3);
  assert_close(bodies.list.item[0].centre[0], x, 1e-3);
  assert_ok(BodiesDestroy(&bodies));
  SceneDestroy(&scene);
}

static void BodiesAreCountedAndMeasuredAcrossRanksAndPeriodicSides(void **state) {
  const PetscReal pi = PETSC_PI;
  (void)state;
  ExpectBodies(SQUARE "-interface hypot(x-0.3,y)-1", 1, pi, 2 * pi, 0.3);
  ExpectBodies(CUBE "-interface (x-0.3)^2+y^2+z^2-1", 1, 4 * pi / 3, 4 * pi, 0.3);
  ExpectBodies("-axisymmetric -domain 0,2,-2,2 -cells 19,41 -interface hypot(x,y)-1", 1, 4 * pi / 3,
               4 * pi, 3 * pi / 16);
  ExpectBodies(SQUARE "-interface min(hypot(x+0.5,y+0.8)-1,hypot(x-1,y-1)-0.5)", 2, pi, 2 * pi,
               -0.5);
  ExpectBodies(SQUARE "-interface abs(hypot(x,y)-1.2)-0.4", 1, 1.92 * pi, 4.8 * pi, 0);
  ExpectBodies(SQUARE
               "-boundary_type periodic -interface hypot(min(abs(x-1.8),abs(x+2.2)),2-abs(y))-1",
               1, pi, 2 * pi, 1.8);
  ExpectBodies("-domain -2,2,-2,2 -cells 12,12 -interface y", 1, 8, 4, 0); // on the faces
  ExpectBodies("-domain -2,2,-2,2 -cells 13,13 -interface y", 1, 8, 4, 0); // on the centres
}

// ranks: 1 4
UNIT_TESTS(cmocka_unit_test(AnyFormulaBecomesADistance),
           cmocka_unit_test(AStepFunctionIsLocatedWithinACell),
           cmocka_unit_test(ReinitializingUndoesAStretchAndLeavesTheZeroLevel),
           cmocka_unit_test(AdvectionCarriesACircle),
           cmocka_unit_test(BodiesAreCountedAndMeasuredAcrossRanksAndPeriodicSides))
