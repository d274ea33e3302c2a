#include "jump/velocity_jump.h"
#include "grid/boundary.h"
#include "jump/extrapolation.h"
#include "jump/fit_blend.h"

PetscErrorCode GetChangeToFluid(const Jump *jump, Side side, PetscReal *change[3]) {
  const Grid *grid = jump->grid;

  PetscFunctionBeginUser;
  PetscCall(FieldsGet(grid, grid->dim, change));
  for (PetscInt c = 0; c < grid->dim; c++) {
    const PetscReal *phi = jump->level_set->face[c], *known = jump->velocity_jump->jump[c];
    for (PetscInt n = 0; n < grid->size; n++)
      change[c][n] = SideOf(phi[n]) == side || !IsFluidNode(jump->walls, c, n) ? 0
                     : side == INSIDE                                          ? -known[n]
                                                                               : known[n];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The interface moves with the denser fluid, so the ghost values in the walls are those of its
// velocity.
PetscErrorCode GetContinuousVelocity(const Jump *jump, PetscReal *const u[3],
                                     PetscReal *continuous[3]) {
  const Side denser = jump->materials->denser;

  PetscFunctionBeginUser;
  PetscCall(GetChangeToFluid(jump, denser, continuous));
  for (PetscInt c = 0; c < jump->grid->dim; c++) {
    PetscCall(WallsFillHomogeneous(jump->walls, c, continuous[c]));
    for (PetscInt n = 0; n < jump->grid->size; n++)
      continuous[c][n] += u[c][n] - (denser == OUTSIDE ? jump->velocity_jump->jump[c][n] : 0);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The lighter fluid leaves the interface faster than that moves, by the ratio of the densities. A
// small error of its velocity would swamp the motion, so the denser fluid's is extrapolated in its
// place.
static PetscErrorCode ExtendFromDenser(const Jump *jump, PetscInt c, const PetscReal *u,
                                       PetscReal *to_extension) {
  const PetscReal contrast = DensityContrast(jump->materials);
  IntList faces = {0};
  PetscReal *extended;

  PetscFunctionBeginUser;
  PetscCall(FieldsGet(jump->grid, 1, &extended));
  for (PetscInt n = 0; n < jump->grid->size; n++) extended[n] = u[n] + to_extension[n];
  PetscCall(ExtrapolateDenser(jump->level_set, c, extended, &faces));
  FOR_EACH (const PetscInt, n, faces)
    to_extension[*n] += contrast * (extended[*n] - u[*n] - to_extension[*n]);
  PetscCall(FillMirrored(jump->grid, c, to_extension));
  PetscCall(PetscFree(faces.item));
  PetscCall(FieldsRestore(jump->grid, 1, &extended));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ExtendAcrossJump(Jump *jump, PetscReal *const u[3], GhostVelocity *ghost) {
  const Grid *grid = jump->grid;
  PetscReal *continuous[3] = {NULL, NULL, NULL};

  PetscFunctionBeginUser;
  PetscCall(GetContinuousVelocity(jump, u, continuous));
  PetscCall(JumpExtendContinuous(jump, continuous, ghost));
  for (PetscInt c = 0; c < grid->dim && CaseUses(jump->problem, DENSER_EXTENSION); c++)
    PetscCall(ExtendFromDenser(jump, c, continuous[c], ghost->to_extension[c]));
  for (PetscInt c = 0; c < grid->dim; c++)
    for (PetscInt n = 0; n < grid->size; n++) {
      const PetscReal to_inside = continuous[c][n] - u[c][n];
      ghost->to_fluid[INSIDE][c][n] += to_inside;
      ghost->to_fluid[OUTSIDE][c][n] += to_inside + jump->velocity_jump->jump[c][n];
      ghost->to_extension[c][n] += to_inside + jump->velocity_jump->to_interface[c][n];
    }
  for (PetscInt n = jump->cuts.first[CENTRE]; n < jump->cuts.count; n++)
    jump->ghost_difference.item[n] += JumpAtFace(jump, &jump->cuts.item[n]);
  PetscCall(FieldsRestore(grid, grid->dim, continuous));
  PetscFunctionReturn(PETSC_SUCCESS);
}
