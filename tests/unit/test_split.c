#include "grid/split.h"
#include "harness.h"
#include "scene.h"

// The core lies at the low end of x, and the cells beyond it are as wide as its own.
static void ShareAlongX(const char *interface, PetscInt ranks, PetscInt *counts) {
  char options[256];
  Scene scene;
  assert_ok(PetscSNPrintf(options, sizeof options,
                          "-domain 0,4,0,1 -core 0,1,0,1 -cells 32,32 -stretch 1 -interface %s",
                          interface));
  SceneCreate(options, &scene);
  ShareCells(scene.problem, 0, ranks, counts);
  SceneDestroy(&scene);
}

static void RanksThatHoldTheInterfaceTakeFewerCells(void **state) {
  PetscInt plain[4], weighed[4];
  (void)state;
  ShareAlongX("1", 4, plain);
  ShareAlongX("hypot(x-0.5,y-0.5)-0.4", 4, weighed);
  for (PetscInt r = 0; r < 4; r++) assert_int_equal(plain[r], 32);
  assert_int_equal(weighed[0] + weighed[1] + weighed[2] + weighed[3], 128);
  assert_true(weighed[0] < 24 && weighed[3] > 40);
}

static void ShareAlong(PetscInt axis, const char *more, PetscInt counts[3]) {
  char options[256];
  Scene scene;
  assert_ok(PetscSNPrintf(options, sizeof options, "-domain 0,1,0,1 -cells 48,48 %s", more));
  SceneCreate(options, &scene);
  ShareCells(scene.problem, axis, 3, counts);
  SceneDestroy(&scene);
}

static void AUniformGridIsSplitByWorkWhereThatStaysInPlace(void **state) {
  PetscInt counts[3];
  (void)state;
  ShareAlong(1, "-interface hypot(x-0.5,y-0.5)-0.15", counts);
  assert_true(counts[1] < 12 && abs((int)(counts[0] - counts[2])) <= 1);
  ShareAlong(1, "-interface 1 -solid max(y-0.3,sin(40*x))", counts);
  assert_true(counts[0] < 12);
  ShareAlong(1,
             "-interface hypot(x-0.5,y-0.2)-0.15 -steady false -end_time 1 -gravity 0,-1 "
             "-inside_density 1 -outside_density 2",
             counts);
  for (PetscInt r = 0; r < 3; r++) assert_int_equal(counts[r], 16);
}

// ranks: 1
UNIT_TESTS(cmocka_unit_test(RanksThatHoldTheInterfaceTakeFewerCells),
           cmocka_unit_test(AUniformGridIsSplitByWorkWhereThatStaysInPlace))
