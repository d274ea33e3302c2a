// Each cell gets the label of its own body and, in the narrow band, that of the body across the
// interface.
#include "bodies/label.h"
#include "grid/components.h"

// The body across the interface, as known to the neighbour that lies furthest towards it; or -1.
// For the cells from `node` on.
static inline Lanes FacingByNeighbours(const LevelSet *level_set, const Labels *labels,
                                       PetscInt node) {
  const Mask is_inside = LoadLanes(level_set->phi + node) < 0;
  Lanes least = Broadcast(PETSC_MAX_REAL), facing = Broadcast(-1);
  for (PetscInt side = 0; side < 2 * level_set->grid->dim; side++) {
    const PetscInt n = node + (side % 2 ? 1 : -1) * level_set->grid->stride[side / 2];
    const Lanes phi = LoadLanes(level_set->phi + n), own = LoadLanes(labels->own + n);
    const Lanes candidate = Select((phi < 0) ^ is_inside, own, LoadLanes(labels->facing + n));
    const Lanes depth = Select(is_inside, -phi, phi);
    const Mask is_better = (candidate >= 0) & (own >= 0) & (depth < least);
    least = Select(is_better, depth, least);
    facing = Select(is_better, candidate, facing);
  }
  return facing;
}

// Extends those labels through the band, layer by layer from the interface. `open` lists the
// segments that still have a cell without one.
static PetscErrorCode SpreadFacing(const LevelSet *level_set, Labels *labels) {
  PetscInt count = level_set->segments.count;
  Segment *open;
  Lanes *next;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(count, &open, count, &next));
  PetscCall(PetscArraycpy(open, level_set->segments.item, count));
  PetscCall(HaloExchange(level_set->grid->halo, labels->own));
  for (PetscInt layer = 0; layer < BAND_CELLS; layer++) {
    const PetscInt before = count;
    if (layer > 0) PetscCall(HaloExchange(level_set->grid->thin_halo, labels->facing));
    for (PetscInt k = 0; k < before; k++)
      next[k] = FacingByNeighbours(level_set, labels, open[k].node);
    count = 0;
    for (PetscInt k = 0; k < before; k++) {
      PetscReal *facing = labels->facing + open[k].node;
      const Mask lacks = FirstLanes(open[k].count) & (LoadLanes(facing) < 0) &
                         (LoadLanes(labels->own + open[k].node) >= 0);
      StoreWhere(lacks, next[k], facing);
      open[count] = open[k];
      count += AnyLane(lacks & (next[k] < 0));
    }
  }
  PetscCall(PetscFree2(open, next));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Whether the interface nearest to a cell lies outside the box: no cell of the other fluid is
// within |phi| of it, and two cells more.
static PetscBool InterfaceIsPastSide(const LevelSet *level_set, const PetscInt at[3]) {
  const Grid *grid = level_set->grid;
  const PetscReal phi = level_set->phi[GridOffset(grid, at)];
  Box around = CellBox(at);
  for (PetscInt d = 0; d < grid->dim; d++) {
    const PetscInt reach = (PetscInt)(fabs(phi) / grid->h[d]) + 2;
    if (reach > HALO) return PETSC_FALSE;
    around.lo[d] -= reach;
    around.hi[d] += reach;
  }
  FOR_EACH_NODE (cell, around)
    if (SideOf(level_set->phi[GridOffset(grid, cell)]) != SideOf(phi) &&
        !GridIsGhost(grid, CENTRE, cell))
      return PETSC_FALSE;
  return PETSC_TRUE;
}

// A body that is about to enter, or has all but left, covers no cell centre. The cells beside it
// must not count it to a body further in.
static void ClearFacingAtOpenSides(const LevelSet *level_set, Labels *labels) {
  const Grid *grid = level_set->grid;
  for (PetscInt side = 0; side < 2 * grid->dim; side++) {
    const Box cells = GridSideCells(grid, side / 2, side % 2);
    if (!IsPermeable(CaseWall(level_set->problem, side), side / 2)) continue;
    FOR_EACH_NODE (at, cells)
      if (InterfaceIsPastSide(level_set, at)) labels->facing[GridOffset(grid, at)] = -1;
  }
}

// A cell of the solid may hold fluid, or the extrapolated interface, and yet belong to no body.
// It then takes the labels of the neighbour that lies furthest out of the solid, layer by layer.
static PetscErrorCode ExtendLabelsIntoSolid(const LevelSet *level_set, Labels *labels) {
  const Solid *solid = level_set->walls->solid;
  PetscInt *own, *facing;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(solid->ghost_cells.count, &own, solid->ghost_cells.count, &facing));
  for (PetscInt layer = 0; layer < SOLID_DEPTH; layer++) {
    PetscCall(HaloExchange(level_set->grid->halo, labels->own));
    PetscCall(HaloExchange(level_set->grid->halo, labels->facing));
    for (PetscInt k = 0; k < solid->ghost_cells.count; k++) {
      const GhostCell cell = solid->ghost_cells.item[k];
      const PetscInt from = labels->own[cell.node] < 0 ? cell.shallower : cell.node;
      const PetscBool swaps =
          from != cell.node && LabelOf(labels, SideOf(level_set->phi[cell.node]), from) > -1 &&
          LabelOf(labels, SideOf(level_set->phi[cell.node]), from) != (PetscInt)labels->own[from];
      own[k] = (PetscInt)(swaps ? labels->facing : labels->own)[from];
      facing[k] = (PetscInt)(swaps ? labels->own : labels->facing)[from];
    }
    for (PetscInt k = 0; k < solid->ghost_cells.count; k++) {
      labels->own[solid->ghost_cells.item[k].node] = (PetscReal)own[k];
      labels->facing[solid->ghost_cells.item[k].node] = (PetscReal)facing[k];
    }
  }
  PetscCall(PetscFree2(own, facing));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LabelBodies(const LevelSet *level_set, Labels *labels) {
  const Grid *grid = level_set->grid;
  const Solid *solid = level_set->walls->solid;
  const Connectivity connectivity = {level_set->phi, solid ? solid->passage : NULL,
                                     solid ? solid->is_fluid : NULL};

  PetscFunctionBeginUser;
  PetscCall(LabelComponents(grid, &connectivity, labels->count, labels->own));
  const PetscBool is_pair = labels->count[INSIDE] == 1 && labels->count[OUTSIDE] == 1;
  for (PetscInt n = 0; n < grid->size; n++)
    labels->facing[n] = is_pair && labels->own[n] >= 0 ? 1 - labels->own[n] : -1;
  if (!is_pair) PetscCall(SpreadFacing(level_set, labels));
  if (CaseUses(level_set->problem, OPEN_SIDE_LABELS)) ClearFacingAtOpenSides(level_set, labels);
  if (solid) PetscCall(ExtendLabelsIntoSolid(level_set, labels));
  PetscFunctionReturn(PETSC_SUCCESS);
}
