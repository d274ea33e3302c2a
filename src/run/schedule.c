#include "run/schedule.h"

// A count of steps or intervals that is this near to a whole number is taken as whole.
static const PetscReal slack = 1e-6;

// An output time that is less than this fraction of a step before the end time moves to the end
// time.
static const PetscReal negligible = 1e-3;

// The pressure at an output depends on the residuals of the last three steps. The half step allows
// for their changing length.
static const PetscReal steps_near_output = 3.5;

static PetscReal WholeIntervals(PetscReal interval, PetscReal t) {
  return PetscFloorReal(t / interval + slack);
}

// The next time at which a step must end: an output time, or the end time.
static PetscReal NextStop(const Case *problem, PetscReal t, PetscReal dt) {
  const PetscReal interval = problem->output_interval;
  if (interval == 0) return problem->end_time;
  const PetscReal output = (WholeIntervals(interval, t) + 1) * interval;
  return problem->end_time - output < negligible * PetscMin(dt, interval) ? problem->end_time
                                                                          : output;
}

PetscReal ScheduleStepEnd(const Case *problem, PetscReal t, PetscReal dt) {
  const PetscReal stop = NextStop(problem, t, dt), rest = stop - t;
  if (stop == PETSC_MAX_REAL || rest / dt > 1 / PETSC_MACHINE_EPSILON) return t + dt;

  const PetscReal steps = rest / dt, whole = PetscFloorReal(steps + 0.5);
  if (steps <= 1 + slack) return stop;
  if (steps < 2) return t + rest / 2;

  // Dividing what is left keeps round-off from building up over many steps.
  const PetscReal round_off = slack + 4 * PETSC_MACHINE_EPSILON * whole * (stop / dt);
  return PetscAbsReal(steps - whole) <= round_off ? t + rest / whole : t + dt;
}

PetscBool ScheduleNearsOutput(const Case *problem, PetscReal t, PetscReal dt) {
  return NextStop(problem, t, dt) - t < steps_near_output * dt;
}

PetscBool ScheduleIsDue(PetscReal interval, PetscReal from, PetscReal to) {
  return interval > 0 && WholeIntervals(interval, to) > WholeIntervals(interval, from);
}

PetscBool ScheduleIsOver(const Case *problem, PetscInt step, PetscReal t) {
  return step >= problem->max_steps || t >= problem->end_time * (1 - 4 * PETSC_MACHINE_EPSILON);
}

PetscReal ScheduleFraction(const Case *problem, PetscInt step, PetscReal t) {
  if (ScheduleIsOver(problem, step, t)) return 1;
  if (!CaseHasEndTimeOrMaxSteps(problem)) return NAN;
  return PetscMax(t / problem->end_time, (PetscReal)step / (PetscReal)problem->max_steps);
}
