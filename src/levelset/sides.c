#include "levelset/sides.h"
#include "grid/boundary.h"
#include "surface/crossing.h"

// In cells: no step moves the interface further.
#define LONGEST_MOVE 2.0

// In cells. A change of side between two cells that are both this far from the solid is part of the
// real interface. That takes in the first cells at a side of the box.
#define CLEAR_HEIGHT 0.45

// In cells: a neighbour that is this much further from the solid lies above a cell, not beside it.
#define LEAST_RISE 0.3

static inline PetscInt Neighbour(const Grid *grid, PetscInt n, PetscInt side) {
  return n + (side % 2 ? 1 : -1) * grid->stride[side / 2];
}

static inline PetscReal SignOf(PetscReal value) {
  return value < 0 ? -1 : 1;
}

// Whether the other fluid can have come to a cell, through an open face. From a cell whose centre
// is solid it comes only as a film that the grid holds.
static PetscBool IsReached(const LevelSet *level_set, const PetscReal *phi, PetscInt n) {
  const Grid *grid = level_set->grid;
  const Walls *walls = level_set->walls;
  for (PetscInt side = 0; side < 2 * grid->dim; side++) {
    const PetscInt next = Neighbour(grid, n, side);
    if (SideOf(phi[next]) == SideOf(phi[n]) || !IsFluidNode(walls, side / 2, PetscMax(n, next)))
      continue;
    if (IsFluidCell(walls, next) ||
        HoldsFilm(grid, walls->solid->distance, level_set->least_film, phi, n, next))
      return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

// A cell is refused its new side if no neighbour has it, and the extended level set may have come
// through a solid, or has come further than a step can. It then counts as clipped.
static void RefuseUnreachedCells(LevelSet *level_set) {
  const Solid *solid = level_set->walls->solid;
  const PetscReal *phi = level_set->phi, longest = LONGEST_MOVE * level_set->grid->h_max;
  FOR_EACH (const PetscInt, n, level_set->band) {
    if (SideOf(level_set->extended[*n]) == SideOf(phi[*n]) ||
        !IsFluidNode(level_set->walls, CENTRE, *n))
      continue;
    const PetscBool is_doubtful =
        (solid && solid->distance[*n] < level_set->cap) || fabs(phi[*n]) > longest;
    if (is_doubtful && !IsReached(level_set, phi, *n)) level_set->is_clipped[*n] = 1;
  }
}

PetscErrorCode LevelSetFollowExtended(LevelSet *level_set, PetscReal t) {
  const Grid *grid = level_set->grid;

  PetscFunctionBeginUser;
  PetscCall(FillLevelSet(grid, level_set->problem, t, level_set->extended));
  if (!level_set->is_clipped) PetscFunctionReturn(PETSC_SUCCESS);
  RefuseUnreachedCells(level_set);
  FOR_EACH (const PetscInt, n, level_set->band)
    if (level_set->is_clipped[*n] == 0) level_set->phi[*n] = level_set->extended[*n];
  PetscCall(FillLevelSet(grid, level_set->problem, t, level_set->phi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// phi for a cell of the side `sign`. One that is clipped with no contact line near lies behind a
// wall, or was extrapolated from a line that has just gone. Its |phi| then falls by at most a cell.
static PetscReal Clipped(const LevelSet *level_set, const PatchSums *sums, PetscReal sign,
                         PetscReal old, PetscInt n) {
  const PetscReal own = sign * level_set->extended[n], h = level_set->grid->h_min;
  const PetscBool is_fluid = IsFluidCell(level_set->walls, n);
  if (fabs(own) >= level_set->cap) return sign * level_set->cap;
  if (sums->past.value > 0 || (is_fluid ? sums->least > 0 : sums->near > 0)) {
    const PetscReal least = PetscMin(sums->least / sums->ending, level_set->cap);
    return sign * PetscMax(own, is_fluid ? PetscMax(least, PETSC_SMALL * h) : least);
  }
  if (own >= 0 && level_set->is_clipped[n] == 0) return sign * own;
  return sign * PetscMax(fabs(own), fabs(old) - h);
}

// Whether a cell lies under the other fluid, and only in a film that the grid does not hold.
static PetscBool IsInBrokenFilm(const LevelSet *level_set, const PetscReal *phi, PetscInt n) {
  const Grid *grid = level_set->grid;
  const Solid *solid = level_set->walls->solid;
  PetscBool is_covered = PETSC_FALSE;
  if (!solid || solid->distance[n] > grid->h_min) return PETSC_FALSE;
  for (PetscInt side = 0; side < 2 * grid->dim; side++) {
    const PetscInt next = Neighbour(grid, n, side);
    const PetscBool is_above =
        solid->distance[next] > solid->distance[n] + LEAST_RISE * grid->h_min;
    if (solid->is_fluid[next] == 0) continue;
    if (SideOf(phi[next]) == SideOf(phi[n])
            ? is_above
            : HoldsFilm(grid, solid->distance, level_set->least_film, phi, n, next))
      return PETSC_FALSE;
    is_covered = is_covered || is_above;
  }
  return is_covered;
}

// Before the end, a cell follows the real interface. Past it and beside the line, it has the side
// of the wall under it, or a line that recedes would leave it behind as a body of its own.
static PetscBool ChangesSide(const LevelSet *level_set, const PatchSums *sums, const PetscReal *old,
                             PetscInt n) {
  const PetscReal extended = level_set->extended[n];
  if (sums->past.value > 0)
    return sums->near > 0 && SideOf(sums->foot) != SideOf(old[n]) &&
           (IsAtLine(sums) || IsInBrokenFilm(level_set, old, n)) && IsReached(level_set, old, n);
  return SideOf(extended) != SideOf(old[n]) && sums->least <= 0 &&
         fabs(extended) < LONGEST_MOVE * level_set->grid->h_max && IsReached(level_set, old, n);
}

static void ClipFluidCell(LevelSet *level_set, const PatchSums *sums, const PetscReal *old,
                          PetscInt n) {
  PetscReal *phi = level_set->phi + n, *extended = level_set->extended + n;
  const PetscReal sign = SignOf(old[n]);
  if (sums->ending == 0 && IsInBrokenFilm(level_set, old, n))
    *phi = *extended = -sign * PetscMax(fabs(*extended), level_set->grid->h_min);
  else if (!ChangesSide(level_set, sums, old, n)) *phi = Clipped(level_set, sums, sign, old[n], n);
  else *phi = sums->past.value > 0 ? Clipped(level_set, sums, -sign, old[n], n) : *extended;
}

// Away from a patch, sides pass into the solid by one layer of cells in each sweep.
static PetscErrorCode ClipSolidCells(LevelSet *level_set, const CellSums *sums,
                                     const PetscReal *old, PetscInt sweeps) {
  const Solid *solid = level_set->walls->solid;
  const GhostCell *cells = solid->ghost_cells.item;
  PetscReal *next;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(solid->ghost_cells.count, &next));
  for (PetscInt sweep = 0; sweep < sweeps; sweep++) {
    PetscCall(HaloExchange(level_set->grid->halo, level_set->phi));
    for (PetscInt k = 0; k < solid->ghost_cells.count; k++) {
      const PetscInt n = cells[k].node;
      const PatchSums *own = SumsOf(sums, n);
      const PetscReal side = own->near > 0 ? own->foot : level_set->phi[cells[k].shallower];
      next[k] = own->film > own->near ? level_set->extended[n]
                                      : Clipped(level_set, own, SignOf(side), old[n], n);
    }
    for (PetscInt k = 0; k < solid->ghost_cells.count; k++) level_set->phi[cells[k].node] = next[k];
  }
  PetscCall(PetscFree(next));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool BordersOtherSideClearOfSolid(const LevelSet *level_set, PetscInt n) {
  const Grid *grid = level_set->grid;
  const Solid *solid = level_set->walls->solid;
  for (PetscInt side = 0; side < 2 * grid->dim; side++) {
    const PetscInt next = Neighbour(grid, n, side);
    if (SideOf(level_set->phi[next]) != SideOf(level_set->phi[n]) &&
        (!solid ||
         PetscMin(solid->distance[n], solid->distance[next]) > CLEAR_HEIGHT * grid->h_min))
      return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

// When a flow carries the interface off an edge, the closure comes out of the wall's first cells.
// It is then the real interface, such as the underside of a jet, and the extended level set takes
// it over. So it does beyond the band.
static void AdoptClosure(LevelSet *level_set) {
  const Grid *grid = level_set->grid;
  PetscReal *phi = level_set->phi, *extended = level_set->extended;
  FOR_EACH_ROW (at, grid->owned)
    for (PetscInt n = GridOffset(grid, at), end = n + BoxExtent(&grid->owned, 0); n < end; n++)
      if (SideOf(phi[n]) != SideOf(extended[n]) &&
          (fabs(extended[n]) >= level_set->cap || BordersOtherSideClearOfSolid(level_set, n)))
        extended[n] = phi[n];
}

// The layers follow the axes, so at first a slanted surface needs more sweeps than its depth. Later
// the sides change only as the interface moves.
PetscErrorCode ClipExtendedLevelSet(LevelSet *level_set, const CellSums *sums, PetscBool is_first,
                                    PetscReal t) {
  const Grid *grid = level_set->grid;
  const Walls *walls = level_set->walls;
  PetscReal *old;

  PetscFunctionBeginUser;
  if (!CaseUses(level_set->problem, WEDGE_CLOSURE))
    PetscFunctionReturn(PetscArraycpy(level_set->phi, level_set->extended, grid->size));
  PetscCall(FillLevelSet(grid, level_set->problem, t, level_set->phi));
  PetscCall(FieldsGet(grid, 1, &old));
  PetscCall(PetscArraycpy(old, level_set->phi, grid->size));
  FOR_EACH_ROW (at, grid->owned)
    for (PetscInt n = GridOffset(grid, at), end = n + BoxExtent(&grid->owned, 0); n < end; n++)
      if ((old[n] != level_set->extended[n] || fabs(old[n]) < level_set->cap) &&
          IsFluidCell(walls, n))
        ClipFluidCell(level_set, SumsOf(sums, n), old, n);
  if (walls->solid)
    PetscCall(ClipSolidCells(level_set, sums, old, is_first ? 2 * SOLID_DEPTH : SOLID_DEPTH));
  PetscCall(FieldsRestore(grid, 1, &old));
  PetscCall(FillEven(grid, CENTRE, level_set->phi));
  AdoptClosure(level_set);
  PetscFunctionReturn(PETSC_SUCCESS);
}
