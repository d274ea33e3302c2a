#include "time/mean_velocity.h"
#include "bodies/fraction.h"
#include "jump/mixture.h"

void FluidVelocityAt(const Flow *flow, Side side, const PetscInt at[3], const PetscReal offset[3],
                     PetscReal u[3]) {
  const Grid *grid = flow->grid;
  for (PetscInt c = 0; c < grid->dim; c++) {
    const PetscReal *own = flow->state.x[c], *ghost = flow->state.ghost.to_fluid[side][c];
    PetscReal s[3] = {0, 0, 0};
    if (Dot(offset, offset) == 0) { // most cells are whole
      const PetscInt lower = GridOffset(grid, at), upper = lower + grid->stride[c];
      u[c] = 0.5 * (own[lower] + own[upper]) + 0.5 * (ghost[lower] + ghost[upper]);
      continue;
    }
    for (PetscInt d = 0; d < grid->dim; d++)
      s[d] = (PetscReal)at[d] + offset[d] * grid->per_h[d] + (d == c ? 0.5 : 0);
    const StencilPlace place = PlaceStencil(grid, s, 2);
    u[c] = LinearAt(grid, own, place) + LinearAt(grid, ghost, place);
  }
}

PetscErrorCode MeanVelocity(const Flow *flow, Side side, Mean *mean) {
  const Grid *grid = flow->grid;
  const CutCellList *cuts = &flow->bodies.cut_cells;
  PetscReal sums[4] = {0, 0, 0, 0}, u[3] = {0, 0, 0};
  PetscInt next = 0;

  PetscFunctionBeginUser;
  FOR_EACH_NODE (at, grid->owned) {
    const PetscInt n = GridOffset(grid, at);
    CellPart part = FluidPart(&flow->walls, at);
    if (next < cuts->count && cuts->item[next].node == n) {
      const CellPart *inside = &cuts->item[next++].part;
      part = side == INSIDE ? *inside : RestOfCell(grid, &part, inside);
    } else if (SideOf(flow->level_set.phi[n]) != side) continue;
    FluidVelocityAt(flow, side, at, part.centroid, u);
    for (PetscInt c = 0; c < 3; c++) sums[c] += part.volume * u[c];
    sums[3] += part.volume;
  }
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
