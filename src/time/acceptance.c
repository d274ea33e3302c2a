#include "time/acceptance.h"
#include "flow/interface.h"
#include "grid/boundary.h"
#include "registry/rollback.h"
#include "time/controller.h"
#include "time/error_estimate.h"

// The largest Courant number that is accepted. Beyond it the departure points of the
// semi-Lagrangian scheme would leave the halo.
#define MAX_COURANT 2.0

PetscErrorCode CheckFormulas(Flow *flow, SolveReport *report) {
  PetscFunctionBeginUser;
  PetscCall(CaseTakeEvaluationError(flow->grid->comm, flow->problem, &flow->evaluation_error));
  if (!*flow->evaluation_error.text) PetscFunctionReturn(PETSC_SUCCESS);
  report->converged = PETSC_FALSE;
  report->reason = flow->evaluation_error.text;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckVelocity(Flow *flow, const StepSystem *system, SolveReport *report) {
  PetscReal rate;

  PetscFunctionBeginUser;
  PetscCall(CheckFormulas(flow, report));
  if (!report->converged) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CrossingRate(&flow->walls, system->x, &rate));
  if (rate * system->step.dt <= MAX_COURANT) PetscFunctionReturn(PETSC_SUCCESS);
  report->converged = PETSC_FALSE;
  report->reason = rate < PETSC_MAX_REAL ? "the flow crosses more than two cells in one step"
                                         : "the velocity is not a number";
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void SwapFields(PetscReal **a, PetscReal **b) {
  PetscReal *held = *a;
  *a = *b;
  *b = held;
}

// Moves each time level back by one. `trial` is left with the fields that the state no longer
// needs.
static void ShiftTimeLevels(const Grid *grid, PetscReal dt, const Departure *departure,
                            PetscReal *trial[LOCATIONS], State *state) {
  const PetscReal per_time = 1 / dt;
  for (PetscInt n = 0; n < grid->size; n++)
    state->pressure_rate[n] = (trial[CENTRE][n] - departure->pressure[n]) * per_time;
  SwapFields(&state->x[CENTRE], &trial[CENTRE]);
  for (PetscInt c = 0; c < grid->dim; c++) {
    const PetscReal *restrict u = trial[c], *restrict departed = departure->velocity[c];
    PetscReal *restrict acceleration = state->acceleration[c];
    for (PetscInt n = 0; n < grid->size; n++) acceleration[n] = (u[n] - departed[n]) * per_time;
    SwapFields(&state->old_velocity[c], &state->x[c]);
    SwapFields(&state->x[c], &trial[c]);
    SwapFields(&state->old_to_extension[c], &state->ghost.to_extension[c]);
  }
}

// How many of the last steps' differences may be used to extrapolate. The first step projects a
// starting velocity onto zero divergence and, if it has implicit terms, skips the transient from
// rest. Its change of velocity is then no time derivative, so the second step is backward Euler
// too.
static PetscReal CountUsableSteps(const Flow *flow, const StepSystem *system) {
  const PetscBool is_first = flow->state.last_dt == 0;
  const PetscBool is_impulsive =
      system->is_impulsive || (is_first && (flow->scales.crossing_rate > 0 || system->is_implicit));
  if (is_impulsive && CaseUses(flow->problem, SECOND_EULER_STEP)) return 0;
  return PetscMin(flow->state.usable_steps + 1, 2);
}

// An implicit step removes the net force of the curvature, so the velocity jumps a little as such
// steps begin. That is no error in time, and with a surfactant it would end them again. The two
// steps whose second differences span the jump are left out of the estimate.
static PetscBool IsSmoothInTime(const Case *problem, const StepSystem *system,
                                SpeedHistory *speeds) {
  const PetscReal before = speeds->implicit_steps;
  speeds->implicit_steps = system->is_implicit ? PetscMin(before + 1, 2) : 0;
  return !CaseHasSurfactant(problem) || !system->is_implicit || before >= 2;
}

// The short steps that lead up to a fixed one say nothing of its error.
static PetscBool LeadsUpToFixedStep(const Flow *flow, const Step *step) {
  return flow->doublings > 0 && step->t < 1.5 * flow->problem->dt;
}

// Derives what the next step reads across the interface: the ghost-fluid velocities and the
// acceleration. The latter reads the Jump.ghost_difference that the former leaves.
static PetscErrorCode CompleteTimeLevel(Flow *flow, const Step *step) {
  State *state = &flow->state;

  PetscFunctionBeginUser;
  PetscCall(JumpExtendVelocity(&flow->jump, state->x, &state->ghost));
  if (flow->scheme->correct_acceleration)
    flow->scheme->correct_acceleration(&flow->jump, step, state);
  for (PetscInt c = 0; c < flow->grid->dim; c++)
    PetscCall(FillMirrored(flow->grid, c, state->acceleration[c]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// PredictSpeeds reads the old time levels, and CountUsableSteps the old `last_dt`. The models come
// last, because they may move the interface or the grid, and the cuts then no longer match phi.
PetscErrorCode AcceptStep(Flow *flow, const StepSystem *system, const Departure *departure,
                          PetscReal new_time) {
  const Step *step = &system->step;
  State *state = &flow->state;
  PredictedSpeed *predicted = NULL;

  PetscFunctionBeginUser;
  if (IsSmoothInTime(flow->problem, system, &flow->speeds) && !LeadsUpToFixedStep(flow, step))
    PetscCall(PredictSpeeds(&flow->jump, step, state, &predicted));
  ShiftTimeLevels(flow->grid, step->dt, departure, flow->trial, state);
  state->usable_steps = CountUsableSteps(flow, system);
  state->t = new_time;
  state->last_dt = step->dt;
  flow->line_forces.is_known = PETSC_FALSE;
  PetscCall(StageBegin(flow, STAGE_CUTS));
  PetscCall(CompleteTimeLevel(flow, step));
  PetscCall(CompareSpeeds(&flow->jump, step, state, &predicted, &flow->speeds));
  PetscCall(StageEnd(flow, STAGE_CUTS));
  PetscCall(PlanNextStep(flow));
  CallModels(flow->models, accept, flow, step);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The solve has converged, so no value that a formula failed to give was needed.
PetscErrorCode AcceptSteadySolution(Flow *flow) {
  State *state = &flow->state;

  PetscFunctionBeginUser;
  PetscCall(CaseTakeEvaluationError(flow->grid->comm, flow->problem, &(EvaluationError){""}));
  for (Location l = 0; l < LOCATIONS; l++) SwapFields(&state->x[l], &flow->trial[l]);
  flow->line_forces.is_known = PETSC_FALSE;
  PetscCall(JumpExtendVelocity(&flow->jump, state->x, &state->ghost));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RejectStep(Flow *flow) {
  PetscFunctionBeginUser;
  PetscCall(RollbackRestore(&flow->registry));
  flow->bodies.events.count = 0;
  CallModels(flow->models, reject, flow);
  PetscCall(FlowRestoreInterface(flow));
  PetscFunctionReturn(PETSC_SUCCESS);
}
