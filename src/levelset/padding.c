#include "levelset/padding.h"
#include "grid/arithmetic.h"
#include "grid/boundary.h"

// The line of cells that runs out through one face of a side.
typedef struct {
  PetscReal *last;  // the value of the last cell inside the box
  PetscInt outward; // stride towards the ghosts
  PetscInt ghosts;  // how many the field holds
} Column;

// Straight on, after following the parabola of the cells inside for `curved` ghosts.
static void Extrapolate(const Column *column, PetscInt curved) {
  PetscReal *f = column->last;
  const PetscInt out = column->outward;
  const PetscReal bend =
      Minmod(f[0] - 2 * f[-out] + f[-2 * out], f[-out] - 2 * f[-2 * out] + f[-3 * out]);
  for (PetscInt g = 1; g <= column->ghosts; g++)
    f[g * out] = 2 * f[(g - 1) * out] - f[(g - 2) * out] + (g <= curved ? bend : 0);
}

// How much a level surface's distance grows in one cell, outwards through a side. Without surface
// tension that surface, and not the contact angle, is what the interface rests in.
static PetscReal LevelRise(const Grid *grid, const Case *problem, PetscInt axis, PetscInt end,
                           PetscReal t) {
  const Gravity g = CaseGravity(problem, t);
  const PetscReal excess = problem->fluid[OUTSIDE].density - problem->fluid[INSIDE].density;
  if (CaseHasTension(problem) || excess == 0 || g.along[axis] == 0) return 0;
  return ((excess > 0) == end ? 1 : -1) * grid->h[axis] * g.along[axis] /
         sqrt(Dot(g.along, g.along));
}

// Shears the mirror image by that rise, as far as the cells inside have it.
static void Tilt(const Column *column, PetscReal rise) {
  PetscReal *f = column->last;
  rise = Minmod(rise, f[0] - f[-column->outward]);
  for (PetscInt g = 1; g <= column->ghosts; g++)
    f[g * column->outward] = f[(1 - g) * column->outward] + (PetscReal)(2 * g - 1) * rise;
}

// Returns their last cells, and sets what they have in common.
static Box ColumnsOfSide(const Grid *grid, PetscInt axis, PetscInt end, Column *column) {
  Box side = grid->padded;
  *column = (Column){.outward = (end ? 1 : -1) * grid->stride[axis]};
  if (!GridIsPeriodic(grid, axis))
    column->ghosts = end ? side.hi[axis] - grid->cells[axis] : -side.lo[axis];
  side.lo[axis] = end * (grid->cells[axis] - 1);
  side.hi[axis] = side.lo[axis] + 1;
  return side;
}

static void FillSide(const Grid *grid, const Case *problem, PetscInt axis, PetscInt end,
                     PetscReal t, PetscReal *phi) {
  const Boundary *boundary = &problem->boundary[axis][end];
  const PetscBool is_wall = boundary->type == BOUNDARY_WALL || boundary->type == BOUNDARY_SLIP;
  const PetscReal rise = LevelRise(grid, problem, axis, end, t);
  Column column;
  const Box side = ColumnsOfSide(grid, axis, end, &column);
  if (column.ghosts <= 0 || (is_wall && MeetsSquarely(boundary) && rise == 0)) return;
  FOR_EACH_NODE (at, side) {
    const SideFace face = {axis, end, {at[0], at[1], at[2]}};
    const PetscInt direction = FlowThroughSide(grid, problem, &face, t);
    column.last = phi + GridOffset(grid, at);
    if (direction < 0)
      EnteringDistances(grid, problem, &face, t, column.ghosts, column.last + column.outward,
                        column.outward);
    else if (direction > 0) Extrapolate(&column, 0);
    else if (!MeetsSquarely(boundary)) Extrapolate(&column, 2);
    else if (rise != 0) Tilt(&column, rise);
  }
}

PetscErrorCode FillLevelSet(const Grid *grid, const Case *problem, PetscReal t, PetscReal *phi) {
  PetscFunctionBeginUser;
  PetscCall(FillEven(grid, CENTRE, phi));
  for (PetscInt axis = 0; axis < grid->dim; axis++)
    for (PetscInt end = 0; end < 2; end++) FillSide(grid, problem, axis, end, t, phi);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FillLevelSetChange(const Grid *grid, const Case *problem, PetscReal *change) {
  PetscFunctionBeginUser;
  PetscCall(FillEven(grid, CENTRE, change));
  for (PetscInt side = 0; side < 2 * grid->dim; side++) {
    const Boundary *boundary = &problem->boundary[side / 2][side % 2];
    Column column;
    const Box heads = ColumnsOfSide(grid, side / 2, side % 2, &column);
    if (column.ghosts <= 0 || (MeetsSquarely(boundary) && !IsOpen(boundary))) continue;
    FOR_EACH_NODE (at, heads) {
      column.last = change + GridOffset(grid, at);
      Extrapolate(&column, 0);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
