#include "jump/jump.h"
#include "grid/boundary.h"
#include "jump/coefficients.h"
#include "jump/transposed_stress.h"
#include "jump/velocity_jump.h"
#include "jump/walls.h"

PetscErrorCode JumpCreate(const LevelSet *level_set, const Bodies *bodies,
                          const Materials *materials, const JumpMethod *method, Jump *jump) {
  PetscFunctionBeginUser;
  *jump = (Jump){.problem = level_set->problem,
                 .grid = level_set->grid,
                 .walls = level_set->walls,
                 .level_set = level_set,
                 .bodies = bodies,
                 .materials = materials,
                 .method = method};
  for (PetscInt c = 0; c < jump->grid->dim; c++)
    PetscCall(FieldCreate(jump->grid, &jump->coefficients.density[c]));
  PetscCall(method->create(jump));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JumpDestroy(Jump *jump) {
  PetscFunctionBeginUser;
  if (jump->data) PetscCall(jump->method->destroy(jump));
  PetscCall(CutListDestroy(&jump->cuts));
  PetscCall(PetscFree(jump->tractions.item));
  PetscCall(PetscFree(jump->resolution.item));
  PetscCall(PetscFree(jump->ghost_difference.item));
  PetscCall(PetscFree(jump->link_factors.item));
  PetscCall(PetscFree(jump->viscosities.item));
  PetscCall(PetscFree(jump->coefficients.drag.item));
  PetscCall(PetscFree(jump->coefficients.side_factor.item));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetToZeros(PetscInt count, RealList *list) {
  PetscFunctionBeginUser;
  list->count = count;
  PetscCall(ListReserve(*list, count));
  PetscCall(PetscArrayzero(list->item, count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ClearTractions(const CutList *cuts, Tractions *tractions) {
  PetscFunctionBeginUser;
  *tractions =
      (Tractions){.item = tractions->item, .count = cuts->count, .capacity = tractions->capacity};
  PetscCall(ListReserve(*tractions, cuts->count));
  for (PetscInt n = 0; n < cuts->count; n++)
    tractions->item[n] = (Traction){.curvature = cuts->item[n].geometry.curvature};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JumpLocate(Jump *jump, PetscReal inertia) {
  CutList *cuts = &jump->cuts;

  PetscFunctionBeginUser;
  PetscCall(CutListBuild(jump->level_set, WallRowCount(jump->walls),
                         jump->method->corrects_continuity, cuts));
  WallRowsList(jump->walls, cuts->row_location.item, cuts->row_node.item);
  PetscCall(ListTransposedStressRows(jump));
  PetscCall(ClearTractions(cuts, &jump->tractions));
  PetscCall(SetToZeros(cuts->count, &jump->resolution));
  PetscCall(SetToZeros(cuts->count, &jump->ghost_difference));
  JumpSetCoefficients(jump, inertia);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JumpApply(Jump *jump, const JumpInput *input, PetscReal *row_values,
                         PetscReal *extra_values) {
  WallRowsApply(jump, input->with_sources, input->u, row_values);
  ApplyTransposedStress(jump, input->u, row_values);
  if (!jump->velocity_jump || !input->with_sources)
    return jump->method->apply(jump, input, row_values, extra_values);
  PetscReal *u[3] = {NULL, NULL, NULL};
  PetscCall(GetContinuousVelocity(jump, input->u, u));
  PetscCall(jump->method->apply(jump,
                                &(JumpInput){PETSC_TRUE, u, input->extra, input->normal_traction},
                                row_values, extra_values));
  return FieldsRestore(jump->grid, jump->grid->dim, u);
}

static PetscErrorCode ApplyCorrection(void *jump, PetscBool with_sources, PetscReal *const u[3],
                                      const PetscReal *extra, PetscReal *row_values,
                                      PetscReal *extra_values) {
  return JumpApply(jump, &(JumpInput){with_sources, u, extra, NULL}, row_values, extra_values);
}

PetscErrorCode JumpAssemble(Jump *jump, PetscReal t, PetscReal *const u[3]) {
  PetscFunctionBeginUser;
  jump->correction = (Correction){.rows = jump->cuts.row_node.count,
                                  .location = jump->cuts.row_location.item,
                                  .node = jump->cuts.row_node.item,
                                  .apply = ApplyCorrection,
                                  .context = jump};
  jump->coefficients.most_viscosity = jump->materials->most_viscosity;
  PetscCall(SetCutViscosities(jump));
  PetscCall(WallsSetCoefficients(jump));
  PetscCall(
      jump->method->assemble(jump, t, jump->velocity_jump ? jump->velocity_jump->estimate : u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JumpExtendContinuous(Jump *jump, PetscReal *const u[3], GhostVelocity *ghost) {
  PetscFunctionBeginUser;
  PetscCall(jump->method->extend(jump, u, ghost));
  for (PetscInt c = 0; c < jump->grid->dim; c++) {
    PetscCall(FillMirrored(jump->grid, c, ghost->to_fluid[INSIDE][c]));
    PetscCall(FillMirrored(jump->grid, c, ghost->to_fluid[OUTSIDE][c]));
    PetscCall(FillMirrored(jump->grid, c, ghost->to_extension[c]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JumpExtendVelocity(Jump *jump, PetscReal *const u[3], GhostVelocity *ghost) {
  return jump->velocity_jump ? ExtendAcrossJump(jump, u, ghost)
                             : JumpExtendContinuous(jump, u, ghost);
}
