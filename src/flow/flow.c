// The life of a Flow: its fields and its parts.
#include "flow/state.h"
#include "grid/boundary.h"
#include <petsctime.h>

const char *const FlowStageNames[FLOW_STAGES] = {"level_set", "cuts", "momentum", "solve",
                                                 "measure"};

// Every field that the flow itself owns. Returns how many there are.
static PetscInt OwnFields(Flow *flow, PetscReal **fields[48]) {
  Continuation *continuation = &flow->continuation;
  PetscInt count = 0;
  for (PetscInt c = 0; c < flow->grid->dim; c++) {
    PetscReal **components[] = {
        flow->x,        flow->old_velocity,         flow->acceleration,
        flow->trial,    continuation->side[INSIDE], continuation->side[OUTSIDE],
        flow->departed, continuation->carrier,      flow->old_carrier,
        flow->b};
    for (size_t n = 0; n < PETSC_STATIC_ARRAY_LENGTH(components); n++)
      fields[count++] = &components[n][c];
  }
  fields[count++] = &flow->old_pressure;
  fields[count++] = &flow->x[CENTRE];
  fields[count++] = &flow->trial[CENTRE];
  fields[count++] = &flow->pressure_rate;
  fields[count++] = &flow->old_phi;
  return count;
}

static PetscErrorCode CreateParts(Flow *flow) {
  static const char *const events[FLOW_STAGES] = {"FlowLevelSet", "FlowCuts", "FlowMomentum",
                                                  "FlowSolve", "FlowMeasure"};
  const Grid *grid = flow->grid;
  PetscReal **fields[48];

  PetscFunctionBeginUser;
  for (PetscInt n = OwnFields(flow, fields); n-- > 0;) PetscCall(FieldCreate(grid, fields[n]));
  PetscCall(LevelSetCreate(flow->problem, grid, &flow->level_set));
  PetscCall(JumpCreate(&flow->level_set, &flow->jump));
  PetscCall(BodiesCreate(grid, &flow->bodies));
  PetscCall(BodiesCreate(grid, &flow->new_bodies));
  for (PetscInt s = 0; s < FLOW_STAGES; s++)
    PetscCall(PetscLogEventRegister(events[s], DM_CLASSID, &flow->event[s]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyParts(Flow *flow) {
  PetscReal **fields[48];

  PetscFunctionBeginUser;
  for (PetscInt n = OwnFields(flow, fields); n-- > 0;) PetscCall(PetscFree(*fields[n]));
  PetscCall(BodiesDestroy(&flow->bodies));
  PetscCall(BodiesDestroy(&flow->new_bodies));
  PetscCall(JumpDestroy(&flow->jump));
  PetscCall(LevelSetDestroy(&flow->level_set));
  PetscCall(PetscFree(flow->cut_cells.item));
  PetscCall(PetscFree(flow->band_velocity.item));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FlowCreate(const Case *problem, const Grid *grid, PetscOptions options,
                          const char *prefix, Flow **flow) {
  PetscFunctionBeginUser;
  PetscCall(PetscNew(flow));
  (*flow)->problem = problem;
  (*flow)->grid = grid;
  PetscCall(CreateParts(*flow));
  PetscCall(SaddleCreate(grid, problem->solver, options, prefix, &(*flow)->saddle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FlowDestroy(Flow **flow) {
  PetscFunctionBeginUser;
  if (!*flow) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SaddleDestroy(&(*flow)->saddle));
  PetscCall(DestroyParts(*flow));
  PetscCall(PetscFree(*flow));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FillSolution(const Flow *flow, PetscReal t, PetscReal *const x[LOCATIONS]) {
  PetscFunctionBeginUser;
  for (PetscInt c = 0; c < flow->grid->dim; c++)
    PetscCall(FillVelocity(flow->grid, flow->problem, t, c, x[c]));
  PetscCall(FillPressure(flow->grid, x[CENTRE]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ContinueSolution(Flow *flow, PetscReal *const acceleration[3]) {
  PetscReal *const work[3] = {flow->b[0], flow->b[1], flow->old_pressure};
  return Continue(&flow->jump, flow->x, acceleration, work, &flow->continuation);
}

PetscErrorCode StageBegin(Flow *flow, FlowStage stage) {
  PetscFunctionBeginUser;
  PetscCall(PetscLogEventBegin(flow->event[stage], 0, 0, 0, 0));
  PetscCall(PetscTimeSubtract(&flow->seconds[stage]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StageEnd(Flow *flow, FlowStage stage) {
  PetscFunctionBeginUser;
  PetscCall(PetscTimeAdd(&flow->seconds[stage]));
  PetscCall(PetscLogEventEnd(flow->event[stage], 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool FlowBlamesFormula(const Flow *flow) {
  return *flow->lapse.text != '\0';
}

PetscReal FlowTime(const Flow *flow) {
  return flow->t;
}

PetscReal FlowStageSeconds(const Flow *flow, FlowStage stage) {
  return flow->seconds[stage];
}

Saddle *FlowSaddle(const Flow *flow) {
  return flow->saddle;
}

PetscReal *const *FlowSolution(const Flow *flow) {
  return flow->x;
}

const PetscReal *FlowLevelSet(const Flow *flow) {
  return flow->level_set.phi;
}
