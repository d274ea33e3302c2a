#include "grid/stag.h"
#include "grid/split.h"
#include <petscdmshell.h>

typedef struct {
  MPI_Comm comm;
  PetscInt dim, elements[3], ranks[3], stencil_width;
  PetscInt *counts[3]; // of each rank's elements along an axis; null for an even split
  DMBoundaryType boundary[3];
  PetscBool is_mac; // or else it has one value on each vertex
} StagLayout;

// Frees the counts.
static PetscErrorCode Create(StagLayout *layout, DM *dm) {
  const PetscInt *n = layout->elements, *ranks = layout->ranks, mac = layout->is_mac;
  const DMBoundaryType *type = layout->boundary;
  PetscInt **counts = layout->counts;

  PetscFunctionBeginUser;
  if (layout->dim == 2)
    PetscCall(DMStagCreate2d(layout->comm, type[0], type[1], n[0], n[1], ranks[0], ranks[1], !mac,
                             mac, mac, DMSTAG_STENCIL_BOX, layout->stencil_width, counts[0],
                             counts[1], dm));
  else
    PetscCall(DMStagCreate3d(layout->comm, type[0], type[1], type[2], n[0], n[1], n[2], ranks[0],
                             ranks[1], ranks[2], !mac, 0, mac, mac, DMSTAG_STENCIL_BOX,
                             layout->stencil_width, counts[0], counts[1], counts[2], dm));
  PetscCall(DMSetUp(*dm));
  for (PetscInt d = 0; d < 3; d++) PetscCall(PetscFree(counts[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static StagLayout LayoutOf(const Grid *grid, DMBoundaryType side, PetscInt stencil_width) {
  StagLayout layout = {.comm = grid->comm, .dim = grid->dim, .stencil_width = stencil_width};
  for (PetscInt d = 0; d < 3; d++) {
    layout.elements[d] = grid->cells[d];
    layout.ranks[d] = grid->partition.ranks[d];
    layout.boundary[d] = GridIsPeriodic(grid, d) ? DM_BOUNDARY_PERIODIC : side;
  }
  return layout;
}

// The fewest elements that any rank has along any axis.
static PetscInt Thinnest(const StagLayout *layout) {
  PetscInt least = PETSC_MAX_INT;
  for (PetscInt d = 0; d < layout->dim; d++)
    for (PetscInt p = 0; p < layout->ranks[d]; p++)
      least = PetscMin(least, layout->counts[d] ? layout->counts[d][p]
                                                : layout->elements[d] / layout->ranks[d]);
  return least;
}

static PetscErrorCode ReadPartition(Grid *grid) {
  Partition *partition = &grid->partition;
  const PetscInt *counts[3] = {NULL, NULL, NULL}, *ranks = partition->ranks;
  PetscMPIInt rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(grid->comm, &rank));
  PetscCall(DMStagGetOwnershipRanges(grid->dm, &counts[0], &counts[1], &counts[2]));
  partition->comm = grid->comm;
  partition->dim = grid->dim;
  for (PetscInt d = 0, rest = rank; d < 3; rest /= ranks[d], d++) {
    partition->position[d] = rest % ranks[d];
    PetscCall(PetscCalloc1(ranks[d] + 1, &partition->start[d]));
    for (PetscInt p = 0; p < ranks[d]; p++)
      partition->start[d][p + 1] = partition->start[d][p] + (d < grid->dim ? counts[d][p] : 1);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StagCreate(const Case *problem, Grid *grid) {
  PetscFunctionBeginUser;
  PetscCall(ChooseRanks(grid->comm, problem, grid->partition.ranks));
  StagLayout layout = LayoutOf(grid, DM_BOUNDARY_GHOSTED, HALO);
  for (PetscInt d = 0; d < grid->dim; d++) {
    PetscCall(PetscMalloc1(layout.ranks[d], &layout.counts[d]));
    ShareCells(problem, d, layout.ranks[d], layout.counts[d]);
  }
  layout.stencil_width = PetscMin(HALO, Thinnest(&layout));
  PetscCall(Create(&layout, &grid->dm));
  PetscCall(ReadPartition(grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CopyCounts(const Partition *partition, StagLayout *layout) {
  PetscFunctionBeginUser;
  for (PetscInt d = 0; d < partition->dim; d++) {
    PetscCall(PetscMalloc1(partition->ranks[d], &layout->counts[d]));
    for (PetscInt p = 0; p < partition->ranks[d]; p++)
      layout->counts[d][p] = partition->start[d][p + 1] - partition->start[d][p];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StagCreateForPadding(const Grid *grid, DM *dm) {
  PetscInt width;
  Vec model;

  PetscFunctionBeginUser;
  PetscCall(DMStagGetStencilWidth(grid->dm, &width));
  if (width == grid->padding) {
    PetscCall(PetscObjectReference((PetscObject)grid->dm));
    *dm = grid->dm;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(DMShellCreate(grid->comm, dm));
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, grid->size, NULL, &model));
  PetscCall(DMShellSetLocalVector(*dm, model));
  PetscCall(VecDestroy(&model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StagCreateMac(const Grid *grid, DM *mac) {
  StagLayout layout = LayoutOf(grid, DM_BOUNDARY_NONE, 1);

  PetscFunctionBeginUser;
  layout.is_mac = PETSC_TRUE;
  PetscCall(CopyCounts(&grid->partition, &layout));
  PetscCall(Create(&layout, mac));
  PetscCall(DMStagSetUniformCoordinatesProduct(*mac, 0, 1, 0, 1, 0, 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StagSetCoordinates(const Grid *grid, DM mac) {
  PetscInt first[3], extent[3], face, centre;
  PetscScalar **x[3] = {NULL, NULL, NULL};

  PetscFunctionBeginUser;
  PetscCall(DMStagGetGhostCorners(mac, &first[0], &first[1], &first[2], &extent[0], &extent[1],
                                  &extent[2]));
  PetscCall(DMStagGetProductCoordinateArrays(mac, &x[0], &x[1], &x[2]));
  PetscCall(DMStagGetProductCoordinateLocationSlot(mac, DMSTAG_LEFT, &face));
  PetscCall(DMStagGetProductCoordinateLocationSlot(mac, DMSTAG_ELEMENT, &centre));
  for (PetscInt d = 0; d < grid->dim; d++)
    for (PetscInt i = first[d]; i < first[d] + extent[d]; i++) {
      x[d][i][face] = GridCoordinate(grid, d, d, i);
      x[d][i][centre] = GridCoordinate(grid, CENTRE, d, i);
    }
  PetscCall(DMStagRestoreProductCoordinateArrays(mac, &x[0], &x[1], &x[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StagCopyToMac(const Grid *grid, PetscReal *const fields[LOCATIONS], Vec global) {
  const DMStagStencilLocation place[] = {DMSTAG_LEFT, DMSTAG_DOWN, DMSTAG_BACK, DMSTAG_ELEMENT};
  PetscInt extent[3] = {1, 1, 1}, slots;
  Box ghosted = {{0, 0, 0}, {1, 1, 1}};
  PetscScalar *values;
  Vec local;
  DM mac;

  PetscFunctionBeginUser;
  PetscCall(VecGetDM(global, &mac));
  PetscCall(DMStagGetGhostCorners(mac, &ghosted.lo[0], &ghosted.lo[1], &ghosted.lo[2], &extent[0],
                                  &extent[1], &extent[2]));
  for (PetscInt d = 0; d < grid->dim; d++) ghosted.hi[d] = ghosted.lo[d] + extent[d];
  PetscCall(DMStagGetEntriesPerElement(mac, &slots));
  PetscCall(DMCreateLocalVector(mac, &local));
  PetscCall(VecGetArray(local, &values));
  for (Location l = 0; l < LOCATIONS; l++) {
    PetscInt slot;
    if (l >= grid->dim && l != CENTRE) continue;
    PetscCall(DMStagGetLocationSlot(mac, place[l], 0, &slot));
    FOR_EACH_NODE (at, grid->nodes[l])
      values[BoxOffset(&ghosted, at) * slots + slot] = fields[l][GridOffset(grid, at)];
  }
  PetscCall(VecRestoreArray(local, &values));
  PetscCall(DMLocalToGlobal(mac, local, INSERT_VALUES, global));
  PetscCall(VecDestroy(&local));
  PetscFunctionReturn(PETSC_SUCCESS);
}
