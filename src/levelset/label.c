#include "levelset/label.h"

// The connected pieces of inside fluid on this rank.
typedef struct {
  IntList cells;    // piece after piece
  IntList start;    // of each piece in `cells`, and the end of the last
  IntList contacts; // pairs of a piece and an inside cell of the halo that it touches
  RealList first;   // each piece's first cell, as a global index
  RealList root;    // the first cell of its body, as far as that is known
} Pieces;

static PetscReal GlobalIndex(const Grid *grid, const PetscInt at[3]) {
  const PetscReal row = (PetscReal)at[2] * (PetscReal)grid->cells[1] + (PetscReal)at[1];
  return row * (PetscReal)grid->cells[0] + (PetscReal)at[0];
}

// The padding's labels are still -2 as the pieces are flooded, and the rank's unvisited cells' -1.
static PetscErrorCode Visit(const LevelSet *level_set, PetscInt node, PetscReal *label,
                            Pieces *pieces) {
  PetscInt at[3];

  PetscFunctionBeginUser;
  if (label[node] == -1) {
    label[node] = 0;
    PetscCall(ListAppend(pieces->cells));
    ListLast(pieces->cells) = node;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  GridIndices(level_set->grid, node, at);
  if (GridIsGhost(level_set->grid, CENTRE, at)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ListReserve(pieces->contacts, pieces->contacts.count + 2));
  pieces->contacts.item[pieces->contacts.count++] = pieces->first.count - 1;
  pieces->contacts.item[pieces->contacts.count++] = node;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Flood(const LevelSet *level_set, const PetscInt at[3], PetscReal *label,
                            Pieces *pieces) {
  const Grid *grid = level_set->grid;

  PetscFunctionBeginUser;
  PetscCall(ListAppend(pieces->first));
  PetscCall(ListAppend(pieces->root));
  ListLast(pieces->first) = ListLast(pieces->root) = GlobalIndex(grid, at);
  PetscCall(Visit(level_set, GridOffset(grid, at), label, pieces));
  for (PetscInt next = ListLast(pieces->start); next < pieces->cells.count; next++)
    for (PetscInt side = 0; side < 2 * grid->dim; side++) {
      const PetscInt node = pieces->cells.item[next] + (side % 2 ? 1 : -1) * grid->stride[side / 2];
      if (level_set->phi[node] < 0 && label[node] < 0)
        PetscCall(Visit(level_set, node, label, pieces));
    }
  PetscCall(ListAppend(pieces->start));
  ListLast(pieces->start) = pieces->cells.count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindPieces(const LevelSet *level_set, PetscReal *label, Pieces *pieces) {
  const Grid *grid = level_set->grid;
  const PetscInt length = BoxExtent(&grid->owned, 0);

  PetscFunctionBeginUser;
  for (PetscInt n = 0; n < grid->size; n++) label[n] = -2;
  FOR_EACH_ROW (at, grid->owned)
    for (PetscInt i = 0, first = GridOffset(grid, at); i < length; i++) label[first + i] = -1;
  PetscCall(ListAppend(pieces->start));
  ListLast(pieces->start) = 0;
  FOR_EACH_ROW (at, grid->owned)
    for (PetscInt i = 0, first = GridOffset(grid, at); i < length; i++)
      if (level_set->phi[first + i] < 0 && label[first + i] < 0)
        PetscCall(Flood(level_set, (PetscInt[3]){at[0] + i, at[1], at[2]}, label, pieces));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void PaintRoots(const Pieces *pieces, PetscReal *label) {
  for (PetscInt p = 0; p < pieces->root.count; p++)
    for (PetscInt n = pieces->start.item[p]; n < pieces->start.item[p + 1]; n++)
      label[pieces->cells.item[n]] = pieces->root.item[p];
}

// Passes the least root from piece to piece, one rank further in each round.
static PetscErrorCode JoinPieces(const Grid *grid, Pieces *pieces, PetscReal *label) {
  PetscFunctionBeginUser;
  for (PetscReal changed = 1; changed > 0;) {
    PaintRoots(pieces, label);
    PetscCall(HaloExchange(grid->halo, label));
    changed = 0;
    for (PetscInt n = 0; n < pieces->contacts.count; n += 2) {
      PetscReal *root = &pieces->root.item[pieces->contacts.item[n]];
      if (label[pieces->contacts.item[n + 1]] >= *root) continue;
      *root = label[pieces->contacts.item[n + 1]];
      changed = 1;
    }
    PetscCall(GridReduce(grid, MPI_MAX, 1, &changed));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The lists of all ranks, one after another.
static PetscErrorCode GatherLists(MPI_Comm comm, const RealList *mine, RealList *all) {
  PetscInt64 count = mine->count, before = 0, total;
  PetscMPIInt rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Exscan(&count, &before, 1, MPIU_INT64, MPI_SUM, comm));
  PetscCallMPI(MPI_Allreduce(&count, &total, 1, MPIU_INT64, MPI_SUM, comm));
  all->count = (PetscInt)total;
  PetscCall(ListReserve(*all, all->count));
  for (PetscInt n = 0; n < all->count; n++) all->item[n] = 0;
  for (PetscInt n = 0; n < mine->count; n++) all->item[(rank ? before : 0) + n] = mine->item[n];
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, all->item, (PetscMPIInt)total, MPIU_REAL, MPI_SUM, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Replaces each piece's root with the rank of that root among all.
static PetscErrorCode NumberBodies(const Grid *grid, Pieces *pieces, PetscInt *count) {
  RealList *mine = &pieces->first, all = {0};
  PetscInt kept = 0;

  PetscFunctionBeginUser;
  for (PetscInt p = 0; p < pieces->root.count; p++)
    if (mine->item[p] == pieces->root.item[p]) mine->item[kept++] = mine->item[p];
  mine->count = kept;
  PetscCall(GatherLists(grid->comm, mine, &all));
  if (all.count > 1) PetscCall(PetscSortReal(all.count, all.item));
  for (PetscInt p = 0; p < pieces->root.count; p++) {
    PetscInt number;
    PetscCall(PetscFindReal(pieces->root.item[p], all.count, all.item, 0.25, &number));
    pieces->root.item[p] = (PetscReal)number;
  }
  *count = all.count;
  PetscCall(PetscFree(all.item));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Layer by layer, an outside cell joins the body of its labelled neighbour with the least phi.
static PetscErrorCode SpreadLabels(const LevelSet *level_set, PetscReal *label) {
  const Grid *grid = level_set->grid;
  const IntList *band = &level_set->band;
  PetscReal *joined;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(band->count, &joined));
  for (PetscInt layer = 0; layer < BAND_CELLS; layer++) {
    PetscCall(HaloExchange(grid->halo, label));
    for (PetscInt b = 0; b < band->count; b++) {
      PetscReal least = PETSC_MAX_REAL;
      joined[b] = label[band->item[b]];
      for (PetscInt side = 0; side < 2 * grid->dim && label[band->item[b]] < 0; side++) {
        const PetscInt n = band->item[b] + (side % 2 ? 1 : -1) * grid->stride[side / 2];
        if (label[n] < 0 || level_set->phi[n] >= least) continue;
        least = level_set->phi[n];
        joined[b] = label[n];
      }
    }
    for (PetscInt b = 0; b < band->count; b++) label[band->item[b]] = joined[b];
  }
  PetscCall(PetscFree(joined));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LabelBodies(const LevelSet *level_set, PetscReal *label, PetscInt *count) {
  const Grid *grid = level_set->grid;
  Pieces pieces = {0};

  PetscFunctionBeginUser;
  PetscCall(FindPieces(level_set, label, &pieces));
  PetscCall(JoinPieces(grid, &pieces, label));
  PetscCall(NumberBodies(grid, &pieces, count));
  for (PetscInt n = 0; n < grid->size; n++) label[n] = *count == 1 ? 0 : -1;
  if (*count > 1) {
    PaintRoots(&pieces, label);
    PetscCall(SpreadLabels(level_set, label));
  }
  PetscCall(PetscFree(pieces.cells.item));
  PetscCall(PetscFree(pieces.start.item));
  PetscCall(PetscFree(pieces.contacts.item));
  PetscCall(PetscFree(pieces.first.item));
  PetscCall(PetscFree(pieces.root.item));
  PetscFunctionReturn(PETSC_SUCCESS);
}
