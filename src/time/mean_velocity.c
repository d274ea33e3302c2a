#include "time/mean_velocity.h"
#include "bodies/fraction.h"
#include "jump/mixture.h"

// The momentum of a part of a cell, over its density.
static void AddPart(const Grid *grid, const State *state, Side side, const PetscInt at[3],
                    const CellPart *part, PetscReal sums[4]) {
  for (PetscInt c = 0; c < grid->dim; c++) {
    PetscReal s[3] = {0, 0, 0};
    for (PetscInt d = 0; d < grid->dim; d++)
      s[d] = (PetscReal)at[d] + part->centroid[d] / grid->h[d] + (d == c ? 0.5 : 0);
    sums[c] += part->volume * (InterpolateLinear(grid, state->x[c], s) +
                               InterpolateLinear(grid, state->ghost.to_fluid[side][c], s));
  }
  sums[3] += part->volume;
}

PetscErrorCode MeanVelocity(const LevelSet *level_set, const State *state, Side side, Mean *mean) {
  const Grid *grid = level_set->grid;
  CutCellList cuts = {0};
  PetscReal sums[4] = {0, 0, 0, 0};
  PetscInt next = 0;

  PetscFunctionBeginUser;
  PetscCall(ListCutCells(level_set, &cuts));
  FOR_EACH_NODE (at, grid->owned) {
    const PetscInt n = GridOffset(grid, at);
    CellPart part = FluidPart(level_set->walls, at);
    if (next < cuts.count && cuts.item[next].node == n) {
      const CellPart *inside = &cuts.item[next++].part;
      part = side == INSIDE ? *inside : RestOfCell(grid, &part, inside);
    } else if (SideOf(level_set->phi[n]) != side) continue;
    AddPart(grid, state, side, at, &part, sums);
  }
  PetscCall(PetscFree(cuts.item));
  PetscCall(GridReduce(grid, MPI_SUM, 4, sums));
  mean->volume = sums[3];
  for (PetscInt c = 0; c < 3; c++) mean->velocity[c] = sums[3] > 0 ? sums[c] / sums[3] : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void AddToFluidVelocity(const Jump *jump, Side side, PetscInt c, PetscReal change, PetscReal *u) {
  const Grid *grid = jump->grid;
  const Cut *cuts = PressureCuts(&jump->cuts);
  FOR_EACH_NODE (at, grid->unknowns[c])
    if (SideOf(jump->level_set->face[c][GridOffset(grid, at)]) == side)
      u[GridOffset(grid, at)] += change;
  for (PetscInt k = 0; k < PressureCutCount(&jump->cuts); k++) {
    const CutFace face = FaceOfCut(jump->level_set, &cuts[k]);
    if (cuts[k].axis == c)
      u[face.node] += (face.side == side ? -1 : 1) * OtherMassFraction(jump, &cuts[k]) * change;
  }
}
