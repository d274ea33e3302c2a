#include "scene.h"
#include "case_file.h"
#include "harness.h"

void SceneCreate(const char *options, Scene *scene) {
  const Outcome outcome = ReadText("-steady -inside_viscosity 1 -outside_viscosity 1\n", options);
  LevelSet *level_set = &scene->level_set;
  ExpectAccepted(outcome, options);
  scene->problem = outcome.problem;
  assert_ok(GridCreate(PETSC_COMM_WORLD, scene->problem, &scene->grid));
  assert_ok(GridWiden(&scene->grid, LevelSetPadding(scene->problem, &scene->grid), &scene->wide));
  assert_ok(WallsCreate(scene->problem, &scene->grid, &scene->wide, &scene->walls));
  assert_ok(LevelSetCreate(&scene->walls, &scene->wide, scene->problem->order == 2, level_set));
  assert_ok(LevelSetFromFormula(level_set, scene->problem->interface, 0, NULL));
  assert_ok(LevelSetUpdateBand(level_set, 0));
  assert_ok(LevelSetUpdateGeometry(level_set));
}

void SceneDestroy(Scene *scene) {
  assert_ok(LevelSetDestroy(&scene->level_set));
  assert_ok(WallsDestroy(&scene->walls));
  assert_ok(GridDestroyPadding(&scene->wide));
  assert_ok(GridDestroy(&scene->grid));
  assert_ok(CaseDestroy(&scene->problem));
}

PetscReal Largest(const Scene *scene, PetscReal value) {
  assert_false(PetscIsNanReal(value));
  assert_ok(GridReduce(&scene->grid, MPI_MAX, 1, &value));
  return value;
}
