#include "jump/cuts.h"

// The least smoothness of the cells that the two nodes belong to.
static PetscReal EdgeSmoothness(const LevelSet *level_set, const Cut *cut) {
  const PetscInt *stride = level_set->grid->stride, along = stride[cut->axis];
  const PetscInt back = cut->location == CENTRE ? 0 : stride[cut->location];
  const PetscReal *f = level_set->smoothness + cut->node;
  return PetscMin(PetscMin(f[0], f[along]), PetscMin(f[-back], f[along - back]));
}

// Finds the root of phi on the cut's edge, and the normal and the curvature there.
static void Locate(const LevelSet *level_set, const PetscReal *phi, Cut *cut) {
  const Grid *grid = level_set->grid;
  const PetscReal smoothness = EdgeSmoothness(level_set, cut);
  cut->side = SideOf(phi[cut->node]);
  const PetscInt along = grid->stride[cut->axis];
  cut->middle_side = SideOf(cut->location == CENTRE ? level_set->face[cut->axis][cut->node + along]
                                                    : level_set->phi[cut->node]);
  if (cut->location != CENTRE) cut->theta = EdgeRoot(phi + cut->node, along, smoothness);
  else if (HasSignsOfExtended(level_set, cut->node, cut->node + along))
    cut->theta = EdgeRoot(level_set->extended + cut->node, along, smoothness);
  else cut->theta = EdgeRoot(phi + cut->node, along, 0);
  GridPosition(grid, cut->location, cut->at, cut->x);
  cut->x[cut->axis] += cut->theta * grid->h[cut->axis];
  for (PetscInt d = 0; d < 3; d++)
    cut->s[d] = (PetscReal)cut->at[d] - (d == cut->location ? 0.5 : 0);
  cut->s[cut->axis] += cut->theta;
  cut->geometry = GeometryAt(level_set, cut->s, smoothness, cut->location == CENTRE, cut->axis,
                             cut->side == INSIDE ? 1 : -1);
}

// The nodes a of the edges along `axis` that touch an unknown and do not leave the box.
static Box EdgeStarts(const Grid *grid, Location location, PetscInt axis) {
  Box box = grid->unknowns[location];
  box.lo[axis]--;
  if (GridIsPeriodic(grid, axis)) return box;
  box.lo[axis] = PetscMax(box.lo[axis], 0);
  box.hi[axis] = PetscMin(box.hi[axis], grid->cells[axis] - (location != axis));
  return box;
}

// Whether an edge lies outside the solid. An edge between cells does so if its face does.
static PetscBool IsFluidEdge(const LevelSet *level_set, Location location, PetscInt axis,
                             PetscInt node) {
  const PetscInt next = node + level_set->grid->stride[axis];
  if (location == CENTRE) return IsFluidNode(level_set->walls, axis, next);
  return IsFluidNode(level_set->walls, location, node) &&
         IsFluidNode(level_set->walls, location, next);
}

static PetscErrorCode AddCuts(const LevelSet *level_set, Location location, PetscInt axis,
                              CutList *cuts) {
  const Grid *grid = level_set->grid;
  const PetscReal *phi = location == CENTRE ? level_set->phi : level_set->face[location];
  const Box starts = EdgeStarts(grid, location, axis);
  const PetscInt along = grid->stride[axis];

  PetscFunctionBeginUser;
  FOR_EACH_ROW (at, starts)
    for (PetscInt i = at[0], n = GridOffset(grid, at); i < starts.hi[0]; i += LANES, n += LANES) {
      const Mask is_cut = FirstLanes(starts.hi[0] - i) &
                          ((LoadLanes(phi + n) < 0) ^ (LoadLanes(phi + n + along) < 0));
      if (!AnyLane(is_cut)) continue;
      for (int l = 0; l < LANES; l++) {
        if (!is_cut[l] || !IsFluidEdge(level_set, location, axis, n + l)) continue;
        PetscCall(ListAppend(*cuts));
        Cut *cut = &ListLast(*cuts);
        *cut =
            (Cut){.location = location, .axis = axis, .at = {i + l, at[1], at[2]}, .node = n + l};
        Locate(level_set, phi, cut);
      }
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Lists the row of `location` at node a or b of the cut, if it is this rank's. Returns its entry.
static PetscInt AddRow(const Grid *grid, const Cut *cut, Location location, PetscInt end,
                       CutList *cuts) {
  PetscInt at[3] = {cut->at[0], cut->at[1], cut->at[2]};
  at[cut->axis] += end;
  if (!BoxContains(&grid->unknowns[location], at)) return -1;
  cuts->row_location.item[cuts->row_location.count++] = location;
  cuts->row_node.item[cuts->row_node.count] = GridOffset(grid, at);
  return cuts->row_node.count++;
}

static PetscErrorCode ListRows(const Grid *grid, PetscInt first_row, PetscBool cell_rows,
                               CutList *cuts) {
  PetscFunctionBeginUser;
  PetscCall(ListReserve(cuts->row_location, first_row + 3 * cuts->count));
  PetscCall(ListReserve(cuts->row_node, first_row + 3 * cuts->count));
  cuts->row_location.count = cuts->row_node.count = first_row;
  FOR_EACH (Cut, cut, *cuts) {
    cut->row[ROW_B] = cut->row[ROW_CELL] = -1;
    if (cut->location == CENTRE) {
      cut->row[ROW_FACE] = AddRow(grid, cut, cut->axis, 1, cuts);
      continue;
    }
    cut->row[ROW_A] = AddRow(grid, cut, cut->location, 0, cuts);
    cut->row[ROW_B] = AddRow(grid, cut, cut->location, 1, cuts);
    if (cell_rows && cut->location == cut->axis)
      cut->row[ROW_CELL] = AddRow(grid, cut, CENTRE, 0, cuts);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CutListBuild(const LevelSet *level_set, PetscInt first_row, PetscBool cell_rows,
                            CutList *cuts) {
  const PetscInt dim = level_set->grid->dim;

  PetscFunctionBeginUser;
  cuts->count = 0;
  for (Location location = 0; location < LOCATIONS; location++) {
    for (PetscInt axis = 0; axis < dim && (location < dim || location == CENTRE); axis++)
      PetscCall(AddCuts(level_set, location, axis, cuts));
    cuts->first[location + 1] = cuts->count;
  }
  PetscCall(ListRows(level_set->grid, first_row, cell_rows, cuts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CutListDestroy(CutList *cuts) {
  PetscFunctionBeginUser;
  PetscCall(PetscFree(cuts->item));
  PetscCall(PetscFree(cuts->row_location.item));
  PetscCall(PetscFree(cuts->row_node.item));
  PetscFunctionReturn(PETSC_SUCCESS);
}
