// One step: move the interface, find the cuts, trace the momentum, solve, and keep the result.
#include "flow/state.h"
#include "grid/boundary.h"

// How far the residual must fall: from no guess, and from a guess extrapolated in time, whose error
// is already of the size of the step's own.
#define COLD_TOLERANCE 1e-9
#define WARM_TOLERANCE 1e-3

// The most cells that a step may cross: departure points must stay within the halo.
#define MOST_COURANT 2.0

static Step StepTo(const Flow *flow, PetscReal new_time) {
  Step step = {.t = flow->t, .dt = new_time - flow->t};
  const PetscBool two_levels = flow->problem->order == 2 && flow->history > 0;
  if (two_levels && step.dt < 3 * flow->last_dt) step.ratio = step.dt / flow->last_dt;
  return step;
}

static PetscErrorCode GuessVelocity(Flow *flow, const Step *step) {
  const Grid *grid = flow->grid;
  const PetscReal ratio = flow->history > 0 ? PetscMin(step->dt / flow->last_dt, 3) : 0;

  PetscFunctionBeginUser;
  for (PetscInt c = 0; c < grid->dim; c++) {
    const PetscReal *restrict u = flow->x[c], *restrict old = flow->old_velocity[c];
    PetscReal *restrict guess = flow->trial[c];
    for (PetscInt n = 0; n < grid->size; n++) guess[n] = u[n] + ratio * (u[n] - old[n]);
    PetscCall(FillVelocity(grid, flow->problem, step->t + step->dt, c, guess));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The old pressure of the fluid that has just reached a cell, extrapolated from its neighbours.
static PetscReal ArrivingPressure(const Flow *flow, PetscInt node) {
  const PetscReal *p = flow->x[CENTRE] + node, *old_phi = flow->old_phi + node;
  const Side side = SideOf(flow->level_set.phi[node]);
  PetscReal sum = 0, weights = 0;
  for (PetscInt next = 0; next < 2 * flow->grid->dim; next++) {
    const PetscInt s = (next % 2 ? 1 : -1) * flow->grid->stride[next / 2];
    if (SideOf(old_phi[s]) != side) continue;
    const PetscReal weight = PetscSqr(old_phi[s]) + 1e-300;
    sum += weight * (SideOf(old_phi[2 * s]) == side ? 2 * p[s] - p[2 * s] : p[s]);
    weights += weight;
  }
  return weights > 0 ? sum / weights : p[0];
}

static PetscErrorCode GuessPressure(Flow *flow, const Step *step) {
  const Grid *grid = flow->grid;
  const LevelSet *level_set = &flow->level_set;
  const PetscReal ahead = flow->history > 1 ? PetscMin(step->dt, 3 * flow->last_dt) : 0;
  PetscReal *old = flow->old_pressure;

  PetscFunctionBeginUser;
  PetscCall(PetscArraycpy(old, flow->x[CENTRE], grid->size));
  for (PetscInt b = 0; b < level_set->band.count; b++) {
    const PetscInt n = level_set->band.item[b];
    if (SideOf(level_set->phi[n]) != SideOf(flow->old_phi[n])) old[n] = ArrivingPressure(flow, n);
  }
  for (PetscInt n = 0; n < grid->size; n++)
    flow->trial[CENTRE][n] = old[n] + ahead * flow->pressure_rate[n];
  PetscCall(FillPressure(grid, flow->trial[CENTRE]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(Flow *flow, PetscReal t, PetscReal tolerance, SolveReport *report) {
  Jump *jump = &flow->jump;

  PetscFunctionBeginUser;
  PetscCall(StageBegin(flow, STAGE_SOLVE));
  PetscCall(SaddleSolve(flow->saddle, &jump->coefficients, &jump->correction, flow->b, tolerance,
                        flow->trial, jump->kink.item, report));
  if (report->converged) PetscCall(FillSolution(flow, t, flow->trial));
  PetscCall(StageEnd(flow, STAGE_SOLVE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveStep(Flow *flow, const Step *step, SolveReport *report) {
  const PetscReal t = step->t + step->dt;

  PetscFunctionBeginUser;
  PetscCall(StageBegin(flow, STAGE_LEVEL_SET));
  PetscCall(MoveInterface(flow, step));
  PetscCall(StageEnd(flow, STAGE_LEVEL_SET));
  PetscCall(StageBegin(flow, STAGE_CUTS));
  PetscCall(JumpBuild(&flow->jump, t, flow->trial));
  PetscCall(StageEnd(flow, STAGE_CUTS));
  PetscCall(StageBegin(flow, STAGE_MOMENTUM));
  PetscCall(TraceMomentum(flow, step));
  PetscCall(AddForces(flow, t));
  PetscCall(GuessPressure(flow, step));
  PetscCall(StageEnd(flow, STAGE_MOMENTUM));
  PetscCall(Solve(flow, t, flow->history > 1 ? WARM_TOLERANCE : COLD_TOLERANCE, report));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A lapse in a formula is the cause of whatever else went wrong.
static PetscErrorCode CheckFormulas(Flow *flow, SolveReport *report) {
  PetscFunctionBeginUser;
  PetscCall(CaseTakeLapse(flow->grid->comm, flow->problem, &flow->lapse));
  if (!*flow->lapse.text) PetscFunctionReturn(PETSC_SUCCESS);
  report->converged = PETSC_FALSE;
  report->reason = flow->lapse.text;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Refuses a step in which a formula has lapsed, or the trial velocity crosses too many cells.
static PetscErrorCode CheckStep(Flow *flow, const Step *step, SolveReport *report) {
  PetscReal rate;

  PetscFunctionBeginUser;
  PetscCall(CheckFormulas(flow, report));
  if (!report->converged) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CrossingRate(flow, flow->trial, &rate));
  if (rate * step->dt <= MOST_COURANT) PetscFunctionReturn(PETSC_SUCCESS);
  report->converged = PETSC_FALSE;
  report->reason = rate < PETSC_MAX_REAL ? "the flow crosses more than two cells in one step"
                                         : "the velocity is not a number";
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The first step makes the starting velocity free of divergence, which is no acceleration to carry
// on with, unless the fluid was at rest. The first pressure is not known at all.
static void CountHistory(Flow *flow) {
  const PetscBool unprojected = flow->last_dt == 0 && flow->recent_rate > 0;
  flow->history = unprojected ? 0 : PetscMin(flow->history + 1, 2);
}

static PetscErrorCode KeepStep(Flow *flow, const Step *step, PetscReal new_time) {
  const Grid *grid = flow->grid;
  const PetscReal per_time = 1 / step->dt;

  PetscFunctionBeginUser;
  for (PetscInt n = 0; n < grid->size; n++)
    flow->pressure_rate[n] = (flow->trial[CENTRE][n] - flow->old_pressure[n]) * per_time;
  SwapFields(&flow->x[CENTRE], &flow->trial[CENTRE]);
  for (PetscInt c = 0; c < grid->dim; c++) {
    const PetscReal *restrict u = flow->trial[c], *restrict departed = flow->departed[c];
    PetscReal *restrict acceleration = flow->acceleration[c];
    for (PetscInt n = 0; n < grid->size; n++) acceleration[n] = (u[n] - departed[n]) * per_time;
    SwapFields(&flow->old_velocity[c], &flow->x[c]);
    SwapFields(&flow->x[c], &flow->trial[c]);
    SwapFields(&flow->old_carrier[c], &flow->continuation.carrier[c]);
  }
  if (!flow->problem->frozen_interface) {
    const Bodies old = flow->bodies;
    flow->bodies = flow->new_bodies;
    flow->new_bodies = old;
  }
  CountHistory(flow);
  flow->t = new_time;
  flow->last_dt = step->dt;
  PetscCall(StageBegin(flow, STAGE_CUTS));
  PetscCall(ContinueSolution(flow, flow->acceleration));
  PetscCall(StageEnd(flow, STAGE_CUTS));
  PetscCall(PlanNextStep(flow));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DropStep(Flow *flow, PetscReal travel) {
  LevelSet *level_set = &flow->level_set;
  Bodies *scratch = &flow->new_bodies;

  PetscFunctionBeginUser;
  PetscCall(PetscArraycpy(level_set->phi, flow->old_phi, flow->grid->size));
  level_set->travel = travel;
  PetscCall(LevelSetUpdateBand(level_set, flow->t));
  PetscCall(LevelSetUpdateGeometry(level_set));
  PetscCall(BodiesFind(scratch, NULL, 0, level_set, (Instant){flow->t, flow->x}, &flow->cut_cells));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FlowAdvance(Flow *flow, PetscReal new_time, SolveReport *report) {
  const Step step = StepTo(flow, new_time);
  const PetscReal travel = flow->level_set.travel;

  PetscFunctionBeginUser;
  *report = (SolveReport){.converged = PETSC_TRUE};
  PetscCall(GuessVelocity(flow, &step));
  PetscCall(CheckStep(flow, &step, report));
  if (!report->converged) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscArraycpy(flow->old_phi, flow->level_set.phi, flow->grid->size));
  PetscCall(SolveStep(flow, &step, report));
  PetscCall(CheckStep(flow, &step, report));
  PetscCall(report->converged ? KeepStep(flow, &step, new_time) : DropStep(flow, travel));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FlowSolveSteady(Flow *flow, SolveReport *report) {
  const Grid *grid = flow->grid;

  PetscFunctionBeginUser;
  PetscCall(StageBegin(flow, STAGE_CUTS));
  PetscCall(JumpBuild(&flow->jump, flow->t, flow->x));
  PetscCall(StageEnd(flow, STAGE_CUTS));
  flow->jump.coefficients.inertia = 0;
  for (Location l = 0; l < LOCATIONS; l++) {
    if (flow->x[l]) PetscCall(PetscArraycpy(flow->trial[l], flow->x[l], grid->size));
    if (l < grid->dim) PetscCall(PetscArrayzero(flow->b[l], grid->size));
  }
  PetscCall(AddForces(flow, flow->t));
  PetscCall(Solve(flow, flow->t, COLD_TOLERANCE, report));
  if (!report->converged) PetscFunctionReturn(CheckFormulas(flow, report));
  PetscCall(CaseTakeLapse(grid->comm, flow->problem, &(Lapse){""})); // none of them mattered
  for (Location l = 0; l < LOCATIONS; l++) SwapFields(&flow->x[l], &flow->trial[l]);
  PetscCall(ContinueSolution(flow, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}
