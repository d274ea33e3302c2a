#include "harness.h"
#include "run/schedule.h"

typedef struct {
  PetscInt steps, outputs;
  PetscReal t, shortest, longest;
} Walk;

static Walk WalkTo(PetscReal end_time, PetscReal dt, PetscReal interval) {
  const Case problem = {
      .end_time = end_time, .max_steps = PETSC_MAX_INT, .output_interval = interval};
  Walk walk = {.shortest = PETSC_MAX_REAL};
  for (; !ScheduleIsOver(&problem, walk.steps, walk.t); walk.steps++) {
    const PetscReal end = ScheduleStepEnd(&problem, walk.t, dt);
    assert_true(end > walk.t);
    if (ScheduleIsDue(interval, walk.t, end)) {
      walk.outputs++;
      assert_close(end, (PetscReal)walk.outputs * interval, end == end_time ? 1e-3 * dt : 0);
    }
    walk.shortest = PetscMin(walk.shortest, end - walk.t);
    walk.longest = PetscMax(walk.longest, end - walk.t);
    walk.t = end;
  }
  assert_close(walk.t, end_time, 0);
  return walk;
}

static void AMultipleUpToRoundOffTakesThatManyEqualSteps(void **state) {
  const PetscReal steps[] = {0.1, 0.07, 1.0 / 3, 1e-12, 3e7};
  const PetscInt counts[] = {1, 2, 3, 7, 10, 49, 1000, 300000};
  (void)state;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(steps); i++)
    for (size_t j = 0; j < PETSC_STATIC_ARRAY_LENGTH(counts); j++)
      for (int error = -1; error <= 1; error++) {
        const Walk walk =
            WalkTo((PetscReal)counts[j] * steps[i] * (1 + error * 1e-15), steps[i], 0);
        assert_int_equal(walk.steps, counts[j]);
        assert_close(walk.shortest, steps[i], 1e-8 * steps[i]);
        assert_close(walk.longest, steps[i], 1e-8 * steps[i]);
      }
}

static void NoStepIsASliverOrTooLong(void **state) {
  (void)state;
  for (int i = 0; i < 1000; i++) {
    const PetscReal dt = 0.01 + 9e-5 * i;
    const Walk walk = WalkTo(0.7, dt, 0.1);
    assert_int_equal(walk.outputs, 7);
    assert_below(dt / 2, walk.shortest);
    assert_below(walk.longest, dt * (1 + 1e-6));
  }
}

static void AnOutputJustBeforeTheEndMovesToIt(void **state) {
  (void)state;
  const Walk walk = WalkTo(1, 0.01, 0.333333);
  assert_int_equal(walk.outputs, 3);
  assert_below(0.005, walk.shortest);
}

static void AnIntervalShorterThanTheStepShortensIt(void **state) {
  (void)state;
  const Walk walk = WalkTo(1, PETSC_MAX_REAL, 0.01);
  assert_int_equal(walk.steps, 100);
  assert_int_equal(walk.outputs, 100);
}

static void WithoutAnEndTimeStepsAreCounted(void **state) {
  const Case problem = {.end_time = PETSC_MAX_REAL, .max_steps = 4};
  (void)state;
  assert_close(ScheduleStepEnd(&problem, 0, 1e-12), 1e-12, 0);
  assert_close(ScheduleFraction(&problem, 1, 5), 0.25, 0);
  assert_false(ScheduleIsOver(&problem, 3, 5));
  assert_true(ScheduleIsOver(&problem, 4, 5));
}

UNIT_TESTS(cmocka_unit_test(AMultipleUpToRoundOffTakesThatManyEqualSteps),
           cmocka_unit_test(NoStepIsASliverOrTooLong),
           cmocka_unit_test(AnOutputJustBeforeTheEndMovesToIt),
           cmocka_unit_test(AnIntervalShorterThanTheStepShortensIt),
           cmocka_unit_test(WithoutAnEndTimeStepsAreCounted))
