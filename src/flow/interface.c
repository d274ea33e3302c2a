#include "flow/interface.h"
#include "advection/predictor.h"
#include "grid/boundary.h"
#include "registry/rollback.h"

PetscErrorCode FlowUpdateInterface(Flow *flow, PetscBool corrects_volumes, Instant now) {
  LevelSet *level_set = &flow->level_set;

  PetscFunctionBeginUser;
  PetscCall(LevelSetExtendIntoWalls(level_set, NULL, now.t));
  PetscCall(LevelSetUpdateBand(level_set, now.t));
  PetscCall(BodiesUpdate(corrects_volumes, now, level_set, &flow->bodies));
  PetscCall(LevelSetUpdateGeometry(level_set));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AdvectModels(Flow *flow, const Step *step) {
  PetscFunctionBeginUser;
  FOR_EACH (const Model, model, flow->models) {
    if (!model->ops->advect) continue;
    PetscCall(model->ops->advect(model->data, flow, step));
    PetscCall(RegistryFillGhosts(&flow->registry, model->data));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FlowMoveInterface(Flow *flow, const Step *step, PetscReal *const guess[3]) {
  LevelSet *level_set = &flow->level_set;
  const OldInterface old = {*RollbackPrevious(&flow->registry, &level_set->phi),
                            &flow->bodies.cut_cells};
  const InterfaceMotion motion = {&flow->state, step, &flow->materials, &flow->scales, old};
  const Instant end = {step->t + step->dt, guess, step->dt};

  PetscFunctionBeginUser;
  PetscCall(StageBegin(flow, STAGE_LEVEL_SET));
  if (!flow->problem->frozen_interface) {
    PetscCall(flow->scheme->move_interface(&motion, level_set));
    PetscCall(LevelSetApplyInflow(level_set, guess, end.t, end.dt));
    PetscCall(FlowUpdateInterface(flow, flow->problem->conserve_volume, end));
    PetscCall(DMClearLocalVectors(flow->wide.field_dm)); // they would add to the solve's memory
  }
  PetscCall(AdvectModels(flow, step));
  PetscCall(StageEnd(flow, STAGE_LEVEL_SET));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FlowDisplaceInterface(Flow *flow, const Step *step, const PetscReal *change) {
  const Grid *grid = flow->grid;
  const State *state = &flow->state;
  PetscReal *old_phi, *old_pressure;

  PetscFunctionBeginUser;
  PetscCall(StageBegin(flow, STAGE_LEVEL_SET));
  PetscCall(FieldsGet(grid, 1, &old_phi));
  PetscCall(PetscArraycpy(old_phi, flow->level_set.phi, grid->size));
  PetscCall(LevelSetDisplace(&flow->level_set, change, state->t));
  PetscCall(
      FlowUpdateInterface(flow, flow->problem->conserve_volume, (Instant){state->t, state->x, 0}));
  PetscCall(AdvectModels(flow, step));
  PetscCall(FieldsGet(grid, 1, &old_pressure));
  PetscCall(PetscArraycpy(old_pressure, state->x[CENTRE], grid->size));
  ExtrapolatePressure(&flow->level_set, old_phi, old_pressure, state->x[CENTRE]);
  PetscCall(FillPressure(grid, state->x[CENTRE]));
  PetscCall(FieldsRestore(grid, 1, &old_pressure));
  PetscCall(FieldsRestore(grid, 1, &old_phi));
  PetscCall(StageEnd(flow, STAGE_LEVEL_SET));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FlowRestoreInterface(Flow *flow) {
  PetscFunctionBeginUser;
  PetscCall(LevelSetUpdateBand(&flow->level_set, flow->state.t));
  PetscCall(LevelSetUpdateGeometry(&flow->level_set));
  PetscCall(LevelSetFindContactLines(&flow->level_set, flow->state.t));
  PetscCall(ListCutCells(&flow->level_set, &flow->bodies.cut_cells));
  PetscFunctionReturn(PETSC_SUCCESS);
}
