#include "io/snapshot.h"
#include "grid/interpolate.h"

enum { REACH = 20 }; // cells past a rank's own at which the level set is sampled

// Older checkpoints list no coordinates, and their cells are uniform.
static PetscErrorCode ReadAxis(Archive *archive, PetscInt d, const PetscReal ends[2],
                               Snapshot *snapshot) {
  const PetscInt n = snapshot->grid.cells[d];
  const char name[2] = {"xyz"[d], 0};
  const Slab slab = {1, {(hsize_t)n + 1}, {0}, {(hsize_t)n + 1}};
  Axis *axis = &snapshot->grid.axis[d];

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(n + 2 * AXIS_PADDING + 1, &axis->face));
  PetscReal *face = axis->face += AXIS_PADDING;
  axis->count = n;
  for (PetscInt i = 0; i <= n; i++)
    face[i] = ends[0] + (ends[1] - ends[0]) * (PetscReal)i / (PetscReal)n;
  if (ArchiveHasArray(archive, name)) PetscCall(ArchiveReadPart(archive, name, &slab, face));
  face[-1] = 2 * face[0] - face[1];
  for (PetscInt i = n + 1; i <= n + 2; i++) face[i] = 2 * face[i - 1] - face[i - 2];
  snapshot->grid.h[d] = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadGeometry(Archive *archive, const Grid *grid, Snapshot *snapshot) {
  PetscReal dim = 0, axisymmetric = 0, cells[3] = {1, 1, 1}, periodic[3] = {0, 0, 0}, domain[6];
  Grid *old = &snapshot->grid;

  PetscFunctionBeginUser;
  PetscCall(ArchiveReadNumbers(archive, "dimension", 1, &dim));
  PetscCall(ArchiveReadNumbers(archive, "axisymmetric", 1, &axisymmetric));
  if (dim != (PetscReal)grid->dim || (axisymmetric != 0) != grid->axisymmetric)
    IoFaultSet(archive->fault, "%.800s is of %s run, and this case is not", archive->path.text,
               dim == 3            ? "a 3D"
               : axisymmetric != 0 ? "an axisymmetric"
                                   : "a planar 2D");
  PetscCall(ArchiveReadNumbers(archive, "cells", grid->dim, cells));
  PetscCall(ArchiveReadNumbers(archive, "periodic", grid->dim, periodic));
  PetscCall(ArchiveReadNumbers(archive, "domain", 2 * grid->dim, domain));
  PetscCall(ArchiveReadNumbers(archive, "t", 1, &snapshot->t));
  *old = (Grid){.dim = grid->dim, .place = &snapshot->place, .cells = {1, 1, 1}};
  for (PetscInt d = 0; d < grid->dim && !Faulted(archive->fault); d++) {
    if (!(cells[d] >= 1 && cells[d] <= 1e7))
      IoFaultSet(archive->fault, "%.800s is damaged: its count of cells is out of range",
                 archive->path.text);
    old->cells[d] = Faulted(archive->fault) ? 1 : (PetscInt)cells[d];
    old->partition.periodic[d] = periodic[d] != 0;
    PetscCall(ReadAxis(archive, d, domain + 2 * d, snapshot));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The nodes that this rank's cells and their surroundings lie among; all along a periodic axis.
static Box NeededBox(const Grid *grid, const Grid *old, Location location) {
  Box box = {{0, 0, 0}, {1, 1, 1}};
  for (PetscInt d = 0; d < grid->dim; d++) {
    const PetscInt count = old->cells[d] + (location == d);
    const PetscReal from =
        GridLocate(old, location, d, GridCoordinate(grid, d, d, grid->owned.lo[d] - REACH));
    const PetscReal to =
        GridLocate(old, location, d, GridCoordinate(grid, d, d, grid->owned.hi[d] + REACH));
    const PetscBool whole = GridIsPeriodic(old, d) || GridIsPeriodic(grid, d);
    box.lo[d] = whole ? 0 : (PetscInt)PetscClipInterval(from - 3, 0, PetscMax(count - 4, 0));
    box.hi[d] = whole ? count : (PetscInt)PetscClipInterval(to + 5, PetscMin(count, 4), count);
  }
  return box;
}

static PetscErrorCode ReadField(Archive *archive, const Grid *grid, const Grid *old,
                                const char *name, Location location, StoredField *field) {
  PetscFunctionBeginUser;
  if (Faulted(archive->fault)) PetscFunctionReturn(PETSC_SUCCESS);
  *field = (StoredField){old, location, NeededBox(grid, old, location), NULL};
  const Slab slab = GridSlab(old, location, &field->box, 1);
  PetscCall(PetscCalloc1(SlabSize(&slab), &field->values));
  PetscCall(ArchiveReadPart(archive, name, &slab, field->values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SnapshotRead(const Grid *grid, PetscBool follows, const char *folder,
                            Snapshot *snapshot, IoFault *fault) {
  static const char *const names[LOCATIONS] = {"u", "v", "w", "pressure"};
  Archive archive;

  PetscFunctionBeginUser;
  *snapshot = (Snapshot){.bodies.name = "body_table"};
  PetscCall(CheckpointOpen(grid->comm, folder, fault, &archive));
  PetscCall(ReadGeometry(&archive, grid, snapshot));
  if (follows) PetscCall(CheckpointPlaceGrid(&archive, grid));
  for (Location l = 0; l < LOCATIONS; l++)
    if (l < grid->dim || l == CENTRE)
      PetscCall(ReadField(&archive, grid, &snapshot->grid, names[l], l, &snapshot->solution[l]));
  PetscCall(ReadField(&archive, grid, &snapshot->grid, "level_set", CENTRE, &snapshot->level_set));
  PetscCall(CheckpointReadTable(&archive, PETSC_TRUE, &snapshot->bodies));
  ArchiveClose(&archive);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SnapshotDestroy(Snapshot *snapshot) {
  PetscFunctionBeginUser;
  for (PetscInt d = 0; d < 3; d++) PetscCall(AxisDestroy(&snapshot->grid.axis[d]));
  for (Location l = 0; l < LOCATIONS; l++) PetscCall(PetscFree(snapshot->solution[l].values));
  PetscCall(PetscFree(snapshot->level_set.values));
  PetscCall(PetscFree(snapshot->bodies.values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The four nodes and cubic weights along one axis: one-sided at its ends, and round a periodic one.
static void Stencil(const StoredField *field, PetscInt d, PetscReal x, PetscInt node[4],
                    PetscReal weight[4]) {
  const Grid *grid = field->grid;
  const PetscInt lo = field->box.lo[d], hi = field->box.hi[d], n = grid->cells[d];
  const PetscReal s = GridLocate(grid, field->location, d, x);
  PetscInt first = (PetscInt)floor(s) - 1;
  if (!GridIsPeriodic(grid, d) && hi - lo >= 4) first = PetscClipInterval(first, lo, hi - 4);
  CubicWeights(PetscClipInterval(s - (PetscReal)first - 1, -1.5, 2.5), weight);
  for (PetscInt k = 0; k < 4; k++)
    node[k] = GridIsPeriodic(grid, d) ? (first + k + 2 * n) % n
                                      : PetscClipInterval(first + k, lo, hi - 1);
}

PetscReal SnapshotValue(const PetscReal x[3], PetscReal t PETSC_UNUSED,
                        const PetscReal normal[3] PETSC_UNUSED, void *context) {
  const StoredField *field = context;
  const Box corners = {{0, 0, 0}, {4, 4, field->grid->dim == 3 ? 4 : 1}};
  PetscReal y[3] = {x[0], x[1], x[2]}, weight[3][4] = {[2] = {1}}, sum = 0;
  PetscInt node[3][4] = {{0}};
  GridConfine(field->grid, y);
  for (PetscInt d = 0; d < field->grid->dim; d++) Stencil(field, d, y[d], node[d], weight[d]);
  FOR_EACH_NODE (k, corners)
    sum += weight[0][k[0]] * weight[1][k[1]] * weight[2][k[2]] *
           field->values[BoxOffset(&field->box,
                                   (PetscInt[3]){node[0][k[0]], node[1][k[1]], node[2][k[2]]})];
  return sum;
}
