#include "grid/grid.h"
#include "grid/arithmetic.h"

// Cell faces that ranks share, or infinity if the split leaves too few cells. Layers lie level and
// bubbles rise, so ranks side by side share the work at the interface, and ranks one above another
// do not. A level face therefore counts three times, which adds about a tenth to the halos.
static PetscReal SplitCost(const Case *problem, const PetscInt ranks[3]) {
  const PetscInt *cells = problem->cells;
  const PetscReal *g = problem->peak_gravity, g_squared = Dot(g, g);
  PetscReal cost = 0;
  for (PetscInt d = 0; d < 3; d++) {
    if (ranks[d] > 1 && cells[d] / ranks[d] < MIN_CELLS_PER_RANK) return PETSC_MAX_REAL;
    const PetscReal weight = g_squared > 0 ? 1 + 2 * g[d] * g[d] / g_squared : 1;
    cost += weight * (PetscReal)(ranks[d] - 1) / (PetscReal)cells[d];
  }
  return cost;
}

// Among equal splits the first found wins, which keeps the rows along x long.
static PetscErrorCode ChooseRanks(MPI_Comm comm, const Case *problem, PetscInt ranks[3]) {
  PetscMPIInt size;
  PetscReal least = PETSC_MAX_REAL;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(comm, &size));
  for (PetscInt x = 1; x <= size; x++) {
    if (size % x) continue;
    for (PetscInt y = 1; y <= size / x; y++) {
      const PetscInt trial[3] = {x, y, size / x / y};
      if (size / x % y || SplitCost(problem, trial) >= least) continue;
      least = SplitCost(problem, trial);
      PetscCall(PetscArraycpy(ranks, trial, 3));
    }
  }
  PetscCheck(
      least < PETSC_MAX_REAL, comm, PETSC_ERR_USER_INPUT,
      "-cells: the grid cannot be split among %d ranks, as each needs %d cells along a split "
      "axis; use fewer ranks, a count with smaller factors, or more cells",
      size, MIN_CELLS_PER_RANK);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateStag(Grid *grid, const Case *problem, const PetscInt ranks[3]) {
  const PetscInt *n = grid->cells;
  DMBoundaryType type[3];

  PetscFunctionBeginUser;
  for (PetscInt d = 0; d < 3; d++)
    type[d] = GridIsPeriodic(grid, d) ? DM_BOUNDARY_PERIODIC : DM_BOUNDARY_NONE;
  if (grid->dim == 2)
    PetscCall(DMStagCreate2d(grid->comm, type[0], type[1], n[0], n[1], ranks[0], ranks[1], 0, 1, 1,
                             DMSTAG_STENCIL_BOX, 1, NULL, NULL, &grid->dm));
  else
    PetscCall(DMStagCreate3d(grid->comm, type[0], type[1], type[2], n[0], n[1], n[2], ranks[0],
                             ranks[1], ranks[2], 0, 0, 1, 1, DMSTAG_STENCIL_BOX, 1, NULL, NULL,
                             NULL, &grid->dm));
  PetscCall(DMSetUp(grid->dm));
  PetscCall(DMStagSetUniformCoordinatesProduct(grid->dm, problem->lower[0], problem->upper[0],
                                               problem->lower[1], problem->upper[1],
                                               problem->lower[2], problem->upper[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadPartition(Grid *grid, const PetscInt ranks[3]) {
  Partition *partition = &grid->partition;
  const PetscInt *counts[3] = {NULL, NULL, NULL};
  PetscMPIInt rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(grid->comm, &rank));
  PetscCall(DMStagGetOwnershipRanges(grid->dm, &counts[0], &counts[1], &counts[2]));
  partition->comm = grid->comm;
  partition->dim = grid->dim;
  for (PetscInt d = 0, rest = rank; d < 3; rest /= ranks[d], d++) {
    partition->ranks[d] = ranks[d];
    partition->position[d] = rest % ranks[d];
    PetscCall(PetscCalloc1(ranks[d] + 1, &partition->start[d]));
    for (PetscInt p = 0; p < ranks[d]; p++)
      partition->start[d][p + 1] = partition->start[d][p] + (d < grid->dim ? counts[d][p] : 1);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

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
  PetscCall(HaloCreate(&grid->partition, padding, padding, HALO_BOX, &grid->halo));
  PetscCall(PetscNew(&grid->spare));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GridCreate(MPI_Comm comm, const Case *problem, Grid *grid) {
  PetscInt ranks[3] = {1, 1, 1};

  PetscFunctionBeginUser;
  *grid = (Grid){.comm = comm, .dim = problem->dim, .axisymmetric = problem->axisymmetric};
  grid->h_min = PETSC_MAX_REAL;
  for (PetscInt d = 0; d < 3; d++) {
    grid->cells[d] = problem->cells[d];
    grid->lower[d] = problem->lower[d];
    grid->h[d] = (problem->upper[d] - problem->lower[d]) / (PetscReal)problem->cells[d];
  }
  for (PetscInt d = 0; d < grid->dim; d++) {
    grid->h_min = PetscMin(grid->h_min, grid->h[d]);
    grid->h_max = PetscMax(grid->h_max, grid->h[d]);
    for (PetscInt end = 0; end < 2; end++) {
      const Boundary *face = &problem->boundary[d][end];
      grid->boundary[d][end] = IsOpen(face) ? BOUNDARY_OUTFLOW : face->type;
      grid->slip[d][end] = face->slip_length / grid->h[d];
    }
    grid->partition.periodic[d] = grid->boundary[d][0] == BOUNDARY_PERIODIC;
  }
  PetscCall(ChooseRanks(comm, problem, ranks));
  PetscCall(CreateStag(grid, problem, ranks));
  PetscCall(ReadPartition(grid, ranks));
  SetBoxes(grid);
  PetscCall(SetPadding(grid, HALO));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GridWiden(const Grid *grid, PetscInt padding, Grid *wide) {
  PetscFunctionBeginUser;
  *wide = *grid;
  PetscCall(SetPadding(wide, padding));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GridDestroyPadding(Grid *grid) {
  PetscFunctionBeginUser;
  PetscCall(PetscSFDestroy(&grid->halo));
  if (!grid->spare) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FieldsRelease(grid));
  PetscCall(PetscFree(grid->spare->item));
  PetscCall(PetscFree(grid->spare));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GridDestroy(Grid *grid) {
  PetscFunctionBeginUser;
  PetscCall(GridDestroyPadding(grid));
  for (PetscInt d = 0; d < 3; d++) PetscCall(PetscFree(grid->partition.start[d]));
  PetscCall(DMDestroy(&grid->dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void GridConfine(const Grid *grid, PetscReal x[3]) {
  for (PetscInt d = 0; d < grid->dim; d++) {
    const PetscReal lower = grid->lower[d], length = GridLength(grid, d);
    if (GridIsPeriodic(grid, d)) x[d] -= length * PetscFloorReal((x[d] - lower) / length);
    else x[d] = PetscClipInterval(x[d], lower, lower + length);
  }
}

PetscErrorCode GridReduce(const Grid *grid, MPI_Op operation, PetscInt count, PetscReal *values) {
  PetscFunctionBeginUser;
  if (count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, values, (PetscMPIInt)count, MPIU_REAL, operation, grid->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
