#include "jump/walls.h"

// The parabola must lie in one fluid, so it fades out as the interface comes near.
static PetscErrorCode AddSide(const LevelSet *level_set, PetscInt c, PetscInt axis, PetscInt end,
                              WallRowList *rows) {
  const Grid *grid = level_set->grid;
  const PetscInt last = end * (grid->cells[axis] - 1), outward = (2 * end - 1) * grid->stride[axis];
  const PetscReal h = grid->h[axis];
  Box side = grid->unknowns[c];
  side.lo[axis] = PetscMax(side.lo[axis], last);
  side.hi[axis] = PetscMin(side.hi[axis], last + 1);

  PetscFunctionBeginUser;
  FOR_EACH_NODE (at, side) {
    const PetscInt node = GridOffset(grid, at);
    const PetscReal phi = level_set->face[c][node], r = GridCoordinate(grid, c, 0, at[0]);
    const PetscReal wall = axis == 0 ? r + (end ? 0.5 : -0.5) * h : r;
    const PetscReal viscosity = level_set->problem->fluid[SideOf(phi)].viscosity;
    const PetscReal clear = 1 - Fade(PetscAbsReal(phi) / h, 1, 2);
    PetscCall(ListAppend(*rows));
    ListLast(*rows) = (WallRow){c, node, outward, clear * viscosity / (3 * h * h)};
    ListLast(*rows).weight *= GridMetric(grid, wall) / GridMetric(grid, r);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WallRowsBuild(const LevelSet *level_set, WallRowList *rows) {
  const Grid *grid = level_set->grid;

  PetscFunctionBeginUser;
  rows->count = 0;
  for (PetscInt axis = 0; axis < grid->dim; axis++)
    for (PetscInt end = 0; end < 2 && grid->cells[axis] > 2; end++) {
      const BoundaryType type = grid->boundary[axis][end];
      if (type != BOUNDARY_WALL && type != BOUNDARY_VELOCITY) continue;
      for (PetscInt c = 0; c < grid->dim; c++)
        if (c != axis) PetscCall(AddSide(level_set, c, axis, end, rows));
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

void WallRowsApply(const WallRowList *rows, PetscReal *const u[3], PetscReal *values) {
  for (PetscInt n = 0; n < rows->count; n++) {
    const WallRow *row = &rows->item[n];
    const PetscReal *f = u[row->component] + row->node;
    values[n] = row->weight * (f[row->outward] - 2 * f[0] + f[-row->outward]);
  }
}
