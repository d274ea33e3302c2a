#include "time/error_estimate.h"

// The time constant of the exponential moving averages, in steps. V has noise from the interface
// crossing nodes. The second differences of that noise cancel in the average, while those of a wave
// or a decay keep their sign.
#define AVERAGED_STEPS 6.0

// In cells. The error is relative to the displacement in one step, or to this if that is smaller.
// An interface that is nearly at rest is thus held to an absolute tolerance.
#define MIN_DISPLACEMENT 0.01

// The largest product of the step and the growth rate of an instability. An implicit step damps a
// mode that it does not resolve, and the absolute tolerance would not notice while that is small.
#define MAX_GROWTH_PER_STEP 0.1

// Fetches what NormalSpeed will read at a later cut, whose rows are new to the cache.
static void PrefetchSpeed(const Jump *jump, PetscInt n, PetscReal *const u[3],
                          PetscReal *const to_extension[3]) {
  enum { AHEAD = 16 };
  const Grid *grid = jump->grid;
  const PetscInt node =
      jump->cuts.item[PetscMin(n + AHEAD, jump->cuts.count - 1)].node + grid->stride[grid->dim - 1];
  for (PetscInt c = 0; c < grid->dim; c++) {
    __builtin_prefetch(u[c] + node);
    __builtin_prefetch(to_extension[c] + node);
  }
}

PetscErrorCode PredictSpeeds(const Jump *jump, const Step *step, const State *state,
                             PredictedSpeed **predicted) {
  const Grid *grid = jump->grid;
  const PetscInt first = jump->cuts.first[CENTRE], count = jump->cuts.count - first;

  PetscFunctionBeginUser;
  *predicted = NULL;
  if (!jump->problem->implicit_tension || jump->tractions.most_tension == 0 ||
      state->usable_steps < 2 || step->ratio == 0)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(count + 1, predicted));
  for (PetscInt n = 0; n < count; n++) {
    const Cut *cut = &jump->cuts.item[first + n];
    PrefetchSpeed(jump, first + n, state->x, state->ghost.to_extension);
    PrefetchSpeed(jump, first + n, state->old_velocity, state->old_to_extension);
    const PetscReal last = NormalSpeed(grid, cut, state->x, state->ghost.to_extension);
    (*predicted)[n] = (PredictedSpeed){
        last, last + step->ratio * (last - NormalSpeed(grid, cut, state->old_velocity,
                                                       state->old_to_extension))};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// With r the ratio of the steps, V - V_extrapolated = dt^2 (1 + 1 / r) V'' / 2. The derivatives are
// multiplied by V before they are averaged, so that opposite parts of a wave do not cancel.
PetscErrorCode CompareSpeeds(const Jump *jump, const Step *step, const State *state,
                             PredictedSpeed **predicted, SpeedHistory *speeds) {
  const Grid *grid = jump->grid;
  const PetscInt first = jump->cuts.first[CENTRE];
  struct {
    PetscReal count, squared, growth, second_derivative, curvature;
  } sum = {0};

  PetscFunctionBeginUser;
  if (!*predicted) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscReal per_time_squared = 2 / (step->dt * step->dt * (1 + 1 / step->ratio));
  for (PetscInt n = 0; n < jump->cuts.count - first; n++) {
    const Cut *cut = &jump->cuts.item[first + n];
    const PredictedSpeed speed = (*predicted)[n];
    if (cut->row[ROW_FACE] < 0) continue; // another rank counts it
    PrefetchSpeed(jump, first + n, state->x, state->ghost.to_extension);
    sum.count++;
    sum.squared += PetscSqr(speed.last);
    const PetscReal now = NormalSpeed(grid, cut, state->x, state->ghost.to_extension);
    sum.growth += speed.last * (now - speed.last) / step->dt;
    sum.second_derivative += speed.last * (now - speed.next) * per_time_squared;
    sum.curvature += fabs(jump->tractions.item[first + n].curvature);
  }
  PetscCall(PetscFree(*predicted));
  PetscCall(GridReduce(grid, MPI_SUM, sizeof sum / sizeof(PetscReal), (PetscReal *)&sum));
  const PetscReal weight = speeds->v_squared > 0 ? 1 / AVERAGED_STEPS : 1;
  speeds->v_squared += weight * (sum.squared / PetscMax(sum.count, 1) - speeds->v_squared);
  speeds->v_dv_dt += weight * (sum.growth / PetscMax(sum.count, 1) - speeds->v_dv_dt);
  speeds->v_d2v_dt2 +=
      weight * (sum.second_derivative / PetscMax(sum.count, 1) - speeds->v_d2v_dt2);
  speeds->curvature = sum.curvature / PetscMax(sum.count, 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Solves  dt^3 |V''| = tolerance max(dt |V|, MIN_DISPLACEMENT h)  for dt. The tolerance is
// -step_tolerance (h / L)^2, so that the error in time falls with the error in space. L is the
// interface's mean radius of curvature, or the shortest side of the box if that is less.
PetscReal AccurateStep(const Grid *grid, const Case *problem, const SpeedHistory *speeds) {
  PetscReal per_length = speeds->curvature / (PetscReal)(grid->dim + grid->axisymmetric - 1);
  if (speeds->v_squared == 0) return 0;
  for (PetscInt d = 0; d < grid->dim; d++)
    per_length = PetscMax(per_length, 1 / GridLength(grid, d));
  const PetscReal tolerance = problem->step_tolerance * PetscSqr(grid->h_min * per_length);
  const PetscReal speed = PetscSqrtReal(speeds->v_squared),
                  second_derivative = fabs(speeds->v_d2v_dt2) / speed;
  if (second_derivative == 0) return PETSC_MAX_REAL;
  const PetscReal dt =
      PetscMax(PetscSqrtReal(tolerance * speed / second_derivative),
               PetscCbrtReal(tolerance * MIN_DISPLACEMENT * grid->h_min / second_derivative));
  const PetscBool is_unstable = speeds->v_dv_dt > 0 && speeds->v_d2v_dt2 > 0;
  if (!is_unstable || !CaseUses(problem, INSTABILITY_STEP_LIMIT)) return dt;
  return PetscMin(dt, MAX_GROWTH_PER_STEP * speeds->v_squared / speeds->v_dv_dt);
}

PetscReal StepError(const Grid *grid, const SpeedHistory *speeds, PetscReal dt) {
  const PetscReal speed = PetscSqrtReal(speeds->v_squared);
  return speed > 0 ? dt * dt * dt * fabs(speeds->v_d2v_dt2) /
                         (speed * PetscMax(dt * speed, MIN_DISPLACEMENT * grid->h_min))
                   : 0;
}
