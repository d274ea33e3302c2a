#include "jump/velocity_jump.h"

PetscErrorCode GetContinuousVelocity(const Jump *jump, PetscReal *const u[3],
                                     PetscReal *continuous[3]) {
  const Grid *grid = jump->grid;

  PetscFunctionBeginUser;
  PetscCall(FieldsGet(grid, grid->dim, continuous));
  for (PetscInt c = 0; c < grid->dim; c++) {
    const PetscReal *phi = jump->level_set->face[c], *known = jump->velocity_jump->jump[c];
    for (PetscInt n = 0; n < grid->size; n++)
      continuous[c][n] = u[c][n] - (phi[n] < 0 ? 0 : known[n]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

void AddVelocityJump(Jump *jump, GhostVelocity *ghost) {
  const Grid *grid = jump->grid;
  for (PetscInt c = 0; c < grid->dim; c++) {
    const PetscReal *phi = jump->level_set->face[c], *known = jump->velocity_jump->jump[c];
    for (PetscInt n = 0; n < grid->size; n++) {
      const PetscReal to_inside = phi[n] < 0 ? 0 : -known[n];
      ghost->to_fluid[INSIDE][c][n] += to_inside;
      ghost->to_fluid[OUTSIDE][c][n] += to_inside + known[n];
      ghost->to_extension[c][n] += to_inside + jump->velocity_jump->to_interface[c][n];
    }
  }
  for (PetscInt n = jump->cuts.first[CENTRE]; n < jump->cuts.count; n++)
    jump->ghost_difference.item[n] += JumpAtFace(jump, &jump->cuts.item[n]);
}
