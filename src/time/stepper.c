// One time step of
//
//   rho Du/Dt = -grad p + mu lap u + rho g + f,  div u = 0     in each fluid
//   [u] = 0,  [sigma n] = T                                    at the interface
//
// where n points out of the inside fluid (phi < 0), and [q] is q outside less q inside.
//
//   1. extrapolate the velocity in time, as a first guess
//   2. advect the level set with the extension velocity of the earlier steps
//   3. find where it cuts the grid, and the tractions T there
//   4. trace the momentum back along characteristics, and add the sources
//   5. solve (A - C) x = b for the new velocity and pressure together, with no projection
//   6. accept the step, or roll the state back
//
// A is the symmetric generalised Stokes operator (solver/system.h). C holds the ghost-fluid and
// cut-cell terms (jump/jump.h), which are thus implicit too.
//
// All further physics comes in through the operations of flow/model.h. Implicit surface tension
// adds to C in stage 4, and displaces the interface once more in stage 6. A contact angle enters T
// in stage 3.
#include "time/stepper.h"
#include "advection/predictor.h"
#include "flow/interface.h"
#include "registry/rollback.h"
#include "time/acceptance.h"
#include "time/tolerance.h"

// BDF2 falls back to backward Euler for a step that is this many times as long as the last. The
// automatic step stays below that (MAX_STEP_RATIO in controller.c).
#define EULER_FALLBACK_RATIO 3

static Step StepTo(const Flow *flow, PetscReal new_time) {
  const State *state = &flow->state;
  Step step = {.t = state->t, .dt = new_time - state->t};
  if (flow->scheme->uses_bdf2 && state->usable_steps > 0 &&
      step.dt < EULER_FALLBACK_RATIO * state->last_dt)
    step.ratio = step.dt / state->last_dt;
  return step;
}

// Sets A and C. `inertia` is the factor of u in Du/Dt, in 1 / time, and 0 in a steady solve.
static PetscErrorCode BuildOperators(Flow *flow, PetscReal inertia, StepSystem *system) {
  PetscFunctionBeginUser;
  PetscCall(StageBegin(flow, STAGE_CUTS));
  PetscCall(FlowBuildJump(flow, system->step.t + system->step.dt, inertia, system->x));
  system->correction = flow->jump.correction;
  system->extra = flow->jump.extra;
  PetscCall(StageEnd(flow, STAGE_CUTS));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Sets b, and completes the first guess. The order matters: the transport overwrites b and reads
// the first guess, the sources add to b and to the tractions, and `make_implicit` reads the
// finished tractions and may replace the guess.
static PetscErrorCode BuildRightHandSide(Flow *flow, StepSystem *system,
                                         const Departure *departure) {
  const PetscReal *old_phi = *RollbackPrevious(&flow->registry, &flow->level_set.phi);
  const MomentumTransport transport = {&flow->jump, &flow->state,        &system->step, old_phi,
                                       system->x,   departure->velocity, system->b};

  PetscFunctionBeginUser;
  PetscCall(StageBegin(flow, STAGE_MOMENTUM));
  PetscCall(flow->scheme->transport_momentum(&transport));
  CallModels(flow->models, sources, flow, system);
  CallModels(flow->models, make_implicit, flow, system);
  PetscCall(PredictPressure(&flow->level_set, &flow->state, &system->step, old_phi,
                            departure->pressure, system->x[CENTRE]));
  PetscCall(StageEnd(flow, STAGE_MOMENTUM));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveLinear(Flow *flow, const StepSystem *system, SolveReport *report) {
  const SolveReport before = *report;

  PetscFunctionBeginUser;
  PetscCall(SaddleSolve(flow->saddle, &flow->jump.coefficients, &system->correction, system->b,
                        system->tolerance, system->x, system->extra, report));
  report->outer_iterations += before.outer_iterations;
  report->inner_iterations += before.inner_iterations;
  if (report->converged)
    PetscCall(FillSolution(&flow->walls, system->step.t + system->step.dt, system->x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Picard's iteration, if the materials depend on the solution.
static PetscErrorCode Solve(Flow *flow, StepSystem *system, SolveReport *report) {
  PetscBool again = PETSC_TRUE;

  PetscFunctionBeginUser;
  PetscCall(StageBegin(flow, STAGE_SOLVE));
  while (again) {
    again = PETSC_FALSE;
    PetscCall(SolveLinear(flow, system, report));
    if (report->converged) CallModels(flow->models, iterate, flow, system, &again, &report->reason);
    report->converged = !report->reason;
    system->tolerance = WarmTolerance();
    if (again) PetscCall(JumpAssemble(&flow->jump, system->step.t + system->step.dt, system->x));
  }
  PetscCall(StageEnd(flow, STAGE_SOLVE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Stages 1 to 5.
static PetscErrorCode Attempt(Flow *flow, PetscBool for_output, StepSystem *system,
                              const Departure *departure, SolveReport *report) {
  const Step *step = &system->step;

  PetscFunctionBeginUser;
  flow->bodies.events.count = 0;
  CallModels(flow->models, begin, flow, step);
  PetscCall(PredictVelocity(&flow->walls, &flow->state, step, system->x));
  PetscCall(CheckVelocity(flow, system, report));
  if (!report->converged) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(StepTolerance(flow, system->x, for_output, &system->tolerance));
  PetscCall(FlowMoveInterface(flow, step, system->x));
  PetscCall(BuildOperators(flow, StepInertia(step), system));
  PetscCall(FieldsGet(flow->grid, flow->grid->dim, system->b));
  PetscCall(BuildRightHandSide(flow, system, departure));
  PetscCall(Solve(flow, system, report));
  PetscCall(FieldsRestore(flow->grid, flow->grid->dim, system->b));
  PetscCall(CheckVelocity(flow, system, report));
  if (report->converged) CallModels(flow->models, check, system, &report->reason);
  report->converged = !report->reason;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FlowAdvance(Flow *flow, PetscReal new_time, PetscBool for_output,
                           SolveReport *report) {
  StepSystem system = {.step = StepTo(flow, new_time), .x = flow->trial};
  Departure departure = {0};

  PetscFunctionBeginUser;
  *report = (SolveReport){.converged = PETSC_TRUE};
  PetscCall(RollbackBegin(&flow->registry));
  PetscCall(FieldsGet(flow->grid, flow->grid->dim, departure.velocity));
  PetscCall(FieldsGet(flow->grid, 1, &departure.pressure));
  PetscCall(Attempt(flow, for_output, &system, &departure, report));
  PetscCall(report->converged ? AcceptStep(flow, &system, &departure, new_time) : RejectStep(flow));
  PetscCall(FieldsRestore(flow->grid, 1, &departure.pressure));
  PetscCall(FieldsRestore(flow->grid, flow->grid->dim, departure.velocity));
  PetscCall(RollbackEnd(&flow->registry));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FlowSolveSteady(Flow *flow, SolveReport *report) {
  const Grid *grid = flow->grid;
  StepSystem system = {
      .step = {.t = flow->state.t}, .x = flow->trial, .tolerance = ColdTolerance()};

  PetscFunctionBeginUser;
  *report = (SolveReport){.converged = PETSC_TRUE};
  PetscCall(FieldsGet(grid, grid->dim, system.b));
  for (Location l = 0; l < LOCATIONS; l++) {
    if (system.x[l]) PetscCall(PetscArraycpy(system.x[l], flow->state.x[l], grid->size));
    if (l < grid->dim) PetscCall(PetscArrayzero(system.b[l], grid->size));
  }
  PetscCall(BuildOperators(flow, 0, &system));
  CallModels(flow->models, sources, flow, &system);
  PetscCall(Solve(flow, &system, report));
  PetscCall(FieldsRestore(grid, grid->dim, system.b));
  PetscCall(report->converged ? AcceptSteadySolution(flow) : CheckFormulas(flow, report));
  PetscFunctionReturn(PETSC_SUCCESS);
}
