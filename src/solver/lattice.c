#include "solver/lattice.h"

// A node is paired only if it is at most this many times as wide as those of the core. A wider one
// is already nearer to the next level's width than to this one's.
#define MAX_PAIRED_WIDTH 1.5

// An axis is coarsened if its spacing is at most this multiple of the smallest. Its coupling is
// then at least half the strongest.
#define MAX_ANISOTROPY PETSC_SQRT2

static PetscInt Extent(const Partition *partition, PetscInt d, PetscInt position) {
  return partition->start[d][position + 1] - partition->start[d][position];
}

// The layer of nodes along side s of axis d.
static Box SideBox(const Lattice *lattice, PetscInt d, PetscInt s) {
  Box box = LatticeBox(lattice);
  box.lo[d] = s ? lattice->n[d] - 1 : 0;
  box.hi[d] = box.lo[d] + 1;
  return box;
}

// Each border entry's ghost is the node across the side from it.
static PetscErrorCode CreateBorder(Lattice *lattice) {
  const Box box = LatticeBox(lattice), owned = PartitionBox(&lattice->partition);
  const PetscInt entries = lattice->side[6];
  const PetscInt *ranks = lattice->partition.ranks;
  PetscInt k = 0, count = 0;
  HaloNode *ghosts;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc3(entries, &lattice->border, entries, &lattice->ghost, entries,
                         &lattice->single.ghost));
  PetscCall(PetscMalloc1(entries, &ghosts));
  for (PetscInt side = 0; side < 2 * lattice->dim; side++) {
    const PetscInt d = side / 2, s = side % 2;
    const Box layer = SideBox(lattice, d, s);
    FOR_EACH_NODE (at, layer) {
      ghosts[count].entry = k;
      for (PetscInt e = 0; e < 3; e++)
        ghosts[count].at[e] = owned.lo[e] + at[e] + (e == d ? 2 * s - 1 : 0);
      count += !PartitionWraps(&lattice->partition, d);
      lattice->border[k++] = BoxOffset(&box, at);
    }
  }
  if (ranks[0] * ranks[1] * ranks[2] > 1)
    PetscCall(HaloCreateGraph(&lattice->partition, 0, count, ghosts, &lattice->halo));
  PetscCall(PetscFree(ghosts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Derives the rest from the partition.
static PetscErrorCode Complete(Lattice *lattice) {
  const Partition *partition = &lattice->partition;

  PetscFunctionBeginUser;
  lattice->comm = partition->comm;
  lattice->dim = partition->dim;
  lattice->size = 1;
  lattice->global_size = 1;
  for (PetscInt d = 0; d < 3; d++) {
    const PetscBool periodic = partition->periodic[d];
    lattice->n[d] = Extent(partition, d, partition->position[d]);
    lattice->global[d] = partition->start[d][partition->ranks[d]];
    lattice->stride[d] = lattice->size;
    lattice->size *= lattice->n[d];
    lattice->global_size *= lattice->global[d];
    lattice->linked[d][0] = periodic || partition->position[d] > 0;
    lattice->linked[d][1] = periodic || partition->position[d] < partition->ranks[d] - 1;
  }
  lattice->rows = lattice->n[1] * lattice->n[2];
  for (PetscInt i = 0; i < 6; i++) {
    const Box layer = SideBox(lattice, i / 2, i % 2);
    lattice->side[i + 1] = lattice->side[i] + (i / 2 < lattice->dim ? BoxSize(&layer) : 0);
  }
  PetscCall(CreateBorder(lattice));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LatticeCreate(const Grid *grid, Location location, Lattice *lattice) {
  PetscFunctionBeginUser;
  *lattice = (Lattice){.partition = grid->partition};
  for (PetscInt d = 0; d < 3; d++) {
    const PetscInt ranks = grid->partition.ranks[d];
    const PetscBool bounded = d == location && !grid->partition.periodic[d];
    const PetscInt first = bounded && grid->boundary[d][0] != BOUNDARY_OUTFLOW;
    const PetscInt end = grid->cells[d] + (bounded && grid->boundary[d][1] == BOUNDARY_OUTFLOW);
    PetscInt *start;
    PetscCall(PetscCalloc1(ranks + 1, &start));
    for (PetscInt p = 1; p < ranks; p++) start[p] = grid->partition.start[d][p] - first;
    start[ranks] = end - first;
    lattice->partition.start[d] = start;
    PetscCall(PetscMalloc1(start[ranks], &lattice->width[d]));
    for (PetscInt i = 0; i < start[ranks]; i++)
      lattice->width[d][i] = GridWidth(grid, location, d, first + i);
    for (PetscInt s = 0; s < 2 && bounded; s++)
      lattice->margin[d][s] = 0.5 * GridEndWidth(grid, d, s) / grid->h[d];
    lattice->core_width[d] = 1;
    lattice->spacing[d] = grid->h[d];
  }
  PetscCall(Complete(lattice));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A point smoother works only along the most strongly coupled axes, so only those are coarsened.
static PetscBool IsStrong(const Lattice *lattice, PetscInt d) {
  if (lattice->global[d] < 2) return PETSC_FALSE;
  for (PetscInt e = 0; e < lattice->dim; e++)
    if (lattice->global[e] > 1 && lattice->spacing[d] > MAX_ANISOTROPY * lattice->spacing[e])
      return PETSC_FALSE;
  return PETSC_TRUE;
}

PetscBool LatticeCanCoarsen(const Lattice *fine) {
  PetscBool any = PETSC_FALSE;
  for (PetscInt d = 0; d < fine->dim; d++) {
    if (!IsStrong(fine, d)) continue;
    if (fine->global[d] == fine->partition.ranks[d]) return PETSC_FALSE;
    any = PETSC_TRUE;
  }
  return any;
}

// Widths grow away from the core, so the narrow nodes follow each other.
static Pairing PairNarrow(PetscInt n, const PetscReal *width, PetscReal widest) {
  PetscInt first = 0, end = n;
  while (first < n && width[first] > widest) first++;
  while (end > first && width[end - 1] > widest) end--;
  return (Pairing){first, (end - first) / 2};
}

PetscErrorCode LatticeCoarsen(const Lattice *fine, Lattice *coarse) {
  PetscFunctionBeginUser;
  *coarse = (Lattice){.partition = fine->partition};
  for (PetscInt d = 0; d < 3; d++) {
    const PetscInt ranks = fine->partition.ranks[d], halved = IsStrong(fine, d);
    PetscInt *start;
    PetscCall(PetscCalloc1(ranks + 1, &start));
    PetscCall(PetscCalloc1(fine->global[d], &coarse->width[d]));
    for (PetscInt p = 0; p < ranks; p++) {
      const PetscInt n = Extent(&fine->partition, d, p);
      const PetscReal *width = fine->width[d] + fine->partition.start[d][p];
      const Pairing pairing =
          halved ? PairNarrow(n, width, MAX_PAIRED_WIDTH * fine->core_width[d]) : (Pairing){0, 0};
      start[p + 1] = start[p] + n - pairing.pairs;
      for (PetscInt i = 0; i < n; i++)
        coarse->width[d][start[p] + CoarseIndex(pairing, i)] += width[i];
      if (p == fine->partition.position[d]) coarse->pairing[d] = pairing;
    }
    coarse->partition.start[d] = start;
    coarse->halved[d] = halved;
    PetscCall(PetscArraycpy(coarse->margin[d], fine->margin[d], 2));
    coarse->core_width[d] = fine->core_width[d] * (halved ? 2 : 1);
    coarse->spacing[d] = fine->spacing[d] * (halved ? 2 : 1);
  }
  PetscCall(Complete(coarse));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LatticeDestroy(Lattice *lattice) {
  PetscFunctionBeginUser;
  for (PetscInt d = 0; d < 3; d++) {
    PetscCall(PetscFree(lattice->partition.start[d]));
    PetscCall(PetscFree(lattice->width[d]));
  }
  PetscCall(PetscFree3(lattice->border, lattice->ghost, lattice->single.ghost));
  PetscCall(PetscSFDestroy(&lattice->halo));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal LatticeDistance(const Lattice *lattice, PetscInt d, PetscInt i) {
  const Partition *partition = &lattice->partition;
  const PetscReal *width = lattice->width[d];
  const PetscInt n = lattice->global[d], node = partition->start[d][partition->position[d]] + i;
  if (node > 0 && node < n) return (width[node - 1] + width[node]) / 2;
  if (partition->periodic[d]) return (width[n - 1] + width[0]) / 2;
  return width[node ? n - 1 : 0] / 2 + lattice->margin[d][node > 0];
}
