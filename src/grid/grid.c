#include "grid/grid.h"
#include "grid/boundary.h"
#include "grid/metric.h"
#include "grid/stag.h"

static void SetBoxes(Grid *grid) {
  grid->owned = PartitionBox(&grid->partition);
  for (Location l = 0; l < LOCATIONS; l++) grid->nodes[l] = grid->unknowns[l] = grid->owned;
  for (PetscInt c = 0; c < grid->dim; c++) {
    if (GridIsPeriodic(grid, c)) continue;
    if (grid->owned.lo[c] == 0 && grid->boundary[c][0] != BOUNDARY_OUTFLOW)
      grid->unknowns[c].lo[c]++;
    if (grid->owned.hi[c] < grid->cells[c]) continue;
    grid->nodes[c].hi[c]++;
    if (grid->boundary[c][1] == BOUNDARY_OUTFLOW) grid->unknowns[c].hi[c]++;
  }
}

static PetscErrorCode SetPadding(Grid *grid, PetscInt padding) {
  PetscFunctionBeginUser;
  grid->padding = padding;
  grid->padded = BoxGrow(grid->owned, grid->dim, padding);
  grid->stride[0] = 1;
  grid->stride[1] = BoxExtent(&grid->padded, 0);
  grid->stride[2] = grid->stride[1] * BoxExtent(&grid->padded, 1);
  grid->size = BoxSize(&grid->padded);
  PetscCall(HaloCreate(&grid->partition, padding, padding, &grid->halo));
  PetscCall(HaloCreate(&grid->partition, padding, 1, &grid->thin_halo));
  PetscCall(StagCreateForPadding(grid, &grid->field_dm));
  PetscCall(PetscNew(&grid->vectors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetDepth(const Formula *formula, Grid *grid) {
  PetscReal volume = 0;

  PetscFunctionBeginUser;
  PetscCall(FieldCreate(grid, &grid->depth));
  FOR_EACH_NODE (at, grid->owned) {
    PetscReal x[3], *depth = grid->depth + GridOffset(grid, at);
    GridPosition(grid, CENTRE, at, x);
    *depth = FormulaTry(formula, x, 0, NULL);
    grid->most_depth = PetscMax(grid->most_depth, *depth);
    volume += CellVolume(grid, at);
  }
  PetscCall(FillEven(grid, CENTRE, grid->depth));
  PetscCall(GridReduce(grid, MPI_MAX, 1, &grid->most_depth));
  PetscCall(GridReduce(grid, MPI_SUM, 1, &volume));
  grid->mean_depth = FormulaIsConstant(formula) ? grid->most_depth : volume / BoxVolume(grid);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GridCreate(MPI_Comm comm, const Case *problem, Grid *grid) {
  PetscFunctionBeginUser;
  *grid = (Grid){.comm = comm, .dim = problem->dim, .axisymmetric = problem->axisymmetric};
  PetscCall(PetscNew(&grid->place));
  grid->stretched = CaseIsStretched(problem);
  grid->h_min = PETSC_MAX_REAL;
  for (PetscInt d = 0; d < 3; d++) {
    grid->axis[d] = problem->axis[d];
    grid->cells[d] = problem->axis[d].count;
    grid->h[d] = CaseSpacing(problem, d);
    grid->per_h[d] = 1 / grid->h[d];
    grid->place->origin[d] = grid->place->start[d] =
        problem->core[d][0] - (PetscReal)problem->axis[d].first * grid->h[d];
  }
  for (PetscInt d = 0; d < grid->dim; d++) {
    grid->h_min = PetscMin(grid->h_min, grid->h[d]);
    grid->h_max = PetscMax(grid->h_max, grid->h[d]);
    for (PetscInt end = 0; end < 2; end++) {
      const Boundary *face = &problem->boundary[d][end];
      grid->boundary[d][end] = IsOpen(face) ? BOUNDARY_OUTFLOW : face->type;
      grid->slip[d][end] = face->slip_length / GridEndWidth(grid, d, end);
    }
    grid->partition.periodic[d] = grid->boundary[d][0] == BOUNDARY_PERIODIC;
  }
  PetscCall(StagCreate(problem, grid));
  SetBoxes(grid);
  PetscCall(SetPadding(grid, HALO));
  grid->mean_depth = 1;
  if (problem->depth) PetscCall(SetDepth(problem->depth, grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GridWiden(const Grid *grid, PetscInt padding, Grid *wide) {
  PetscFunctionBeginUser;
  *wide = *grid;
  wide->depth = NULL;
  PetscCall(SetPadding(wide, padding));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GridDestroyPadding(Grid *grid) {
  PetscFunctionBeginUser;
  PetscCall(HaloDestroy(&grid->halo));
  PetscCall(HaloDestroy(&grid->thin_halo));
  PetscCall(FieldsDestroy(grid));
  PetscCall(DMDestroy(&grid->field_dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GridDestroy(Grid *grid) {
  PetscFunctionBeginUser;
  PetscCall(GridDestroyPadding(grid));
  for (PetscInt d = 0; d < 3; d++) PetscCall(PetscFree(grid->partition.start[d]));
  PetscCall(PetscFree(grid->place));
  PetscCall(DMDestroy(&grid->dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void GridMove(Grid *grid, const PetscReal shift[3]) {
  for (PetscInt d = 0; d < 3; d++) {
    grid->place->shift[d] = shift[d];
    grid->place->origin[d] = grid->place->start[d] + shift[d];
  }
}

PetscReal GridLocate(const Grid *grid, Location location, PetscInt axis, PetscReal x) {
  PetscInt below = -1, above = grid->cells[axis] + 1;
  while (above - below > 1) {
    const PetscInt middle = (below + above) / 2;
    *(GridCoordinate(grid, location, axis, middle) <= x ? &below : &above) = middle;
  }
  const PetscReal first = GridCoordinate(grid, location, axis, below);
  return (PetscReal)below + (x - first) / (GridCoordinate(grid, location, axis, above) - first);
}

PetscReal GridConfineAlong(const Grid *grid, PetscInt axis, PetscReal x) {
  const PetscReal lower = GridEnd(grid, axis, 0), length = GridLength(grid, axis);
  if (x >= lower && x < lower + length) return x;
  if (GridIsPeriodic(grid, axis)) return x - length * PetscFloorReal((x - lower) / length);
  return PetscClipInterval(x, lower, lower + length);
}

void GridConfine(const Grid *grid, PetscReal x[3]) {
  for (PetscInt d = 0; d < grid->dim; d++) x[d] = GridConfineAlong(grid, d, x[d]);
}

PetscErrorCode GridReduce(const Grid *grid, MPI_Op operation, PetscInt count, PetscReal *values) {
  PetscFunctionBeginUser;
  if (count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, values, (PetscMPIInt)count, MPIU_REAL, operation, grid->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
