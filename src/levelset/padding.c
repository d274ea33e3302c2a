#include "levelset/padding.h"
#include "grid/arithmetic.h"
#include "grid/boundary.h"

// The line of cells that runs out through one point of a side.
typedef struct {
  const Grid *grid;
  const Boundary *boundary;
  PetscInt axis, end;
  PetscInt at[3];   // the last cell inside the box
  PetscReal *last;  // its value
  PetscInt outward; // stride towards the ghosts
  PetscInt ghosts;  // how many the field holds
} Column;

static void GhostPosition(const Column *column, PetscReal depth, PetscReal x[3]) {
  const Grid *grid = column->grid;
  const PetscInt axis = column->axis;
  GridPosition(grid, CENTRE, column->at, x);
  GridConfine(grid, x);
  x[axis] = GridCoordinate(grid, axis, axis, column->end * grid->cells[axis]);
  x[axis] += (column->end ? depth : -depth) * grid->h[axis];
}

PetscInt FlowThroughSide(const Grid *grid, const Case *problem, PetscInt axis, PetscInt end,
                         const PetscInt at[3], PetscReal t) {
  const Boundary *boundary = &problem->boundary[axis][end];
  if (boundary->type != BOUNDARY_VELOCITY) return boundary->type == BOUNDARY_OUTFLOW;
  const Column column = {grid, boundary, axis, end, {at[0], at[1], at[2]}, NULL, 0, 0};
  PetscReal x[3], u[3] = {0, 0, 0};
  GhostPosition(&column, 0, x);
  for (PetscInt c = 0; c < grid->dim; c++)
    u[c] = FormulaEvaluate(boundary->velocity[c], x, t, NULL);
  if (PetscSqr(u[axis]) <= 1e-20 * Dot(u, u)) return 0;
  return (u[axis] > 0) == end ? 1 : -1;
}

// Straight on, after following the parabola of the cells inside for `curved` ghosts.
static void Extrapolate(const Column *column, PetscInt curved) {
  PetscReal *f = column->last;
  const PetscInt out = column->outward;
  const PetscReal bend =
      Minmod(f[0] - 2 * f[-out] + f[-2 * out], f[-out] - 2 * f[-2 * out] + f[-3 * out]);
  for (PetscInt g = 1; g <= column->ghosts; g++)
    f[g * out] = 2 * f[(g - 1) * out] - f[(g - 2) * out] + (g <= curved ? bend : 0);
}

// The formula over its slope, as a distance; its value on the side if it is not finite past it.
static void ImposeInflow(const Column *column, const Formula *formula, PetscReal t) {
  const Grid *grid = column->grid;
  const PetscReal cap = BAND_CELLS * grid->h_max;
  PetscReal x[3], slope = 0;
  GhostPosition(column, 0, x);
  const PetscReal on_side = FormulaEvaluate(formula, x, t, NULL);
  for (PetscInt d = 0; d < grid->dim; d++) {
    PetscReal y[3] = {x[0], x[1], x[2]};
    const PetscReal step = (2 * column->at[d] < grid->cells[d] ? 1e-6 : -1e-6) * grid->h[d];
    y[d] += step;
    slope += PetscSqr((FormulaTry(formula, y, t, NULL) - on_side) / step);
  }
  slope = PetscSqrtReal(slope);
  for (PetscInt g = 1; g <= column->ghosts; g++) {
    GhostPosition(column, (PetscReal)g - 0.5, x);
    PetscReal value = FormulaTry(formula, x, t, NULL);
    if (PetscIsInfOrNanReal(value)) value = on_side;
    const PetscBool near = PetscAbsReal(value) < cap * slope;
    column->last[g * column->outward] = near ? value / slope : (value < 0 ? -cap : cap);
  }
}

static void FillColumn(const Case *problem, const Column *column, PetscReal t) {
  const Formula *entering = column->boundary->interface;
  const PetscInt direction =
      FlowThroughSide(column->grid, problem, column->axis, column->end, column->at, t);
  if (direction < 0) ImposeInflow(column, entering ? entering : problem->interface, t);
  else if (direction > 0) Extrapolate(column, 0);
  else if (!MeetsSquarely(column->boundary)) Extrapolate(column, 2);
}

static void FillSide(const Case *problem, const Grid *grid, PetscInt axis, PetscInt end,
                     PetscReal t, PetscReal *phi) {
  Column column = {grid, &problem->boundary[axis][end], axis, end, {0}, NULL, 0, 0};
  const BoundaryType type = column.boundary->type;
  const PetscBool square = MeetsSquarely(column.boundary);
  if (type == BOUNDARY_PERIODIC || (square && (type == BOUNDARY_WALL || type == BOUNDARY_SLIP)))
    return;
  column.outward = (end ? 1 : -1) * grid->stride[axis];
  column.ghosts = end ? grid->padded.hi[axis] - grid->cells[axis] : -grid->padded.lo[axis];
  if (column.ghosts <= 0) return;
  Box side = grid->padded;
  side.lo[axis] = end * (grid->cells[axis] - 1);
  side.hi[axis] = side.lo[axis] + 1;
  FOR_EACH_NODE (at, side) {
    for (PetscInt d = 0; d < 3; d++) column.at[d] = at[d];
    column.last = phi + GridOffset(grid, at);
    FillColumn(problem, &column, t);
  }
}

PetscErrorCode FillLevelSet(const Grid *grid, const Case *problem, PetscReal t, PetscReal *phi) {
  PetscFunctionBeginUser;
  PetscCall(FillEven(grid, CENTRE, phi));
  for (PetscInt axis = 0; axis < grid->dim; axis++)
    for (PetscInt end = 0; end < 2; end++) FillSide(problem, grid, axis, end, t, phi);
  PetscFunctionReturn(PETSC_SUCCESS);
}
