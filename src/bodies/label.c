#include "bodies/label.h"

// Cells of one fluid that follow each other in a row. Those that touch form a piece, whose first
// run stands for it.
typedef struct {
  PetscInt node, length;
  PetscInt parent; // union-find
  PetscReal key;   // of its first cell; see KeyOf
  PetscReal root;  // in a piece's first run: the least key of its body, as far as that is known
} Run;
typedef LIST(Run) RunList;

// The cell's global index, with all the outside fluid after the inside.
static PetscReal KeyOf(const Grid *grid, Side side, const PetscInt at[3]) {
  PetscReal key = side == OUTSIDE;
  for (PetscInt d = 2; d >= 0; d--) key = key * (PetscReal)grid->cells[d] + (PetscReal)at[d];
  return key;
}

static Run *PieceOf(const RunList *runs, PetscInt r) {
  Run *run = runs->item;
  while (run[r].parent != r) r = run[r].parent = run[run[r].parent].parent;
  return &run[r];
}

static void Paint(const Run *run, PetscReal value, PetscReal *field) {
  for (PetscInt i = 0; i < run->length; i++) field[run->node + i] = value;
}

// Joins the last run to those of its fluid in the row `stride` before. `owner` holds their numbers.
static void JoinBack(const PetscReal *phi, const PetscReal *owner, PetscInt stride, RunList *runs) {
  const Run *last = &ListLast(*runs);
  for (PetscInt n = last->node - stride; n < last->node - stride + last->length;) {
    const PetscInt r = (PetscInt)owner[n];
    if (SideOf(phi[n]) == SideOf(phi[last->node])) {
      Run *a = PieceOf(runs, r), *b = PieceOf(runs, runs->count - 1);
      a->parent = b->parent = PetscMin(a->parent, b->parent);
    }
    n = runs->item[r].node + runs->item[r].length;
  }
}

static PetscErrorCode FindPieces(const LevelSet *level_set, PetscReal *owner, RunList *runs) {
  const Grid *grid = level_set->grid;
  const PetscReal *phi = level_set->phi;

  PetscFunctionBeginUser;
  FOR_EACH_ROW (row, grid->owned)
    for (PetscInt i = row[0], n = GridOffset(grid, row); i < grid->owned.hi[0];) {
      const Side side = SideOf(phi[n]);
      const PetscReal key = KeyOf(grid, side, (PetscInt[3]){i, row[1], row[2]});
      Run run = {n, 0, runs->count, key, key};
      for (; i < grid->owned.hi[0] && SideOf(phi[n]) == side; i++, n++) run.length++;
      Paint(&run, (PetscReal)runs->count, owner);
      PetscCall(ListAppend(*runs));
      ListLast(*runs) = run;
      for (PetscInt d = 1; d < grid->dim; d++)
        if (row[d] > grid->owned.lo[d]) JoinBack(phi, owner, grid->stride[d], runs);
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Lists pairs of a run and a cell of the halo that it touches, in the same fluid.
static PetscErrorCode FindContacts(const LevelSet *level_set, const PetscReal *owner,
                                   IntList *contacts) {
  const Grid *grid = level_set->grid;

  PetscFunctionBeginUser;
  for (PetscInt side = 0; side < 2 * grid->dim; side++) {
    const PetscInt d = side / 2, end = side % 2, outward = (2 * end - 1) * grid->stride[d];
    Box layer = grid->owned;
    layer.lo[d] = end ? layer.hi[d] - 1 : layer.lo[d];
    layer.hi[d] = layer.lo[d] + 1;
    if (!GridIsPeriodic(grid, d) && layer.lo[d] == end * (grid->cells[d] - 1)) continue;
    PetscCall(ListReserve(*contacts, contacts->count + 2 * BoxSize(&layer)));
    FOR_EACH_NODE (at, layer) {
      const PetscInt n = GridOffset(grid, at);
      if (SideOf(level_set->phi[n]) != SideOf(level_set->phi[n + outward])) continue;
      contacts->item[contacts->count++] = (PetscInt)owner[n];
      contacts->item[contacts->count++] = n + outward;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void PaintRoots(const RunList *runs, PetscReal *field) {
  for (PetscInt r = 0; r < runs->count; r++) Paint(&runs->item[r], PieceOf(runs, r)->root, field);
}

// Passes the least root from piece to piece, one rank further in each round.
static PetscErrorCode JoinPieces(const Grid *grid, const IntList *contacts, RunList *runs,
                                 PetscReal *roots) {
  PetscReal changed = contacts->count > 0;

  PetscFunctionBeginUser;
  for (;;) {
    PetscCall(GridReduce(grid, MPI_MAX, 1, &changed));
    if (changed == 0) break;
    PaintRoots(runs, roots);
    PetscCall(HaloExchange(grid->halo, roots));
    changed = 0;
    for (PetscInt n = 0; n < contacts->count; n += 2) {
      Run *piece = PieceOf(runs, contacts->item[n]);
      if (roots[contacts->item[n + 1]] >= piece->root) continue;
      piece->root = roots[contacts->item[n + 1]];
      changed = 1;
    }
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
static PetscErrorCode NumberBodies(const Grid *grid, RunList *runs, PetscInt count[2]) {
  const PetscReal first_outside = KeyOf(grid, OUTSIDE, (PetscInt[3]){0, 0, 0});
  RealList mine = {0}, all = {0};

  PetscFunctionBeginUser;
  for (PetscInt r = 0; r < runs->count; r++) {
    if (runs->item[r].parent != r || runs->item[r].root != runs->item[r].key) continue;
    PetscCall(ListAppend(mine));
    ListLast(mine) = runs->item[r].key;
  }
  PetscCall(GatherLists(grid->comm, &mine, &all));
  PetscCall(PetscSortReal(all.count, all.item));
  for (PetscInt r = 0; r < runs->count; r++) {
    PetscInt number;
    if (runs->item[r].parent != r) continue;
    PetscCall(PetscFindReal(runs->item[r].root, all.count, all.item, 0.25, &number));
    runs->item[r].root = (PetscReal)number;
  }
  count[INSIDE] = count[OUTSIDE] = 0;
  for (PetscInt b = 0; b < all.count; b++) count[all.item[b] < first_outside ? INSIDE : OUTSIDE]++;
  PetscCall(PetscFree(mine.item));
  PetscCall(PetscFree(all.item));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// What the cell's neighbour that lies furthest towards the other fluid tells of it, or -1.
static PetscReal FacingByNeighbours(const LevelSet *level_set, const Labels *labels,
                                    PetscInt node) {
  const PetscReal *phi = level_set->phi, sign = phi[node] < 0 ? -1 : 1;
  PetscReal least = PETSC_MAX_REAL, facing = -1;
  for (PetscInt side = 0; side < 2 * level_set->grid->dim; side++) {
    const PetscInt n = node + (side % 2 ? 1 : -1) * level_set->grid->stride[side / 2];
    const PetscReal told = SideOf(phi[n]) == SideOf(phi[node]) ? labels->facing[n] : labels->own[n];
    if (told < 0 || sign * phi[n] >= least) continue;
    least = sign * phi[n];
    facing = told;
  }
  return facing;
}

// Layer by layer, out from the interface.
static PetscErrorCode SpreadFacing(const LevelSet *level_set, Labels *labels) {
  const IntList *band = &level_set->band;
  PetscReal *facing = labels->facing, *next;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(band->count, &next));
  PetscCall(HaloExchange(level_set->grid->halo, labels->own));
  for (PetscInt layer = 0; layer < BAND_CELLS; layer++) {
    PetscCall(HaloExchange(level_set->grid->halo, facing));
    for (PetscInt b = 0; b < band->count; b++) {
      const PetscInt n = band->item[b];
      next[b] = facing[n] < 0 ? FacingByNeighbours(level_set, labels, n) : facing[n];
    }
    for (PetscInt b = 0; b < band->count; b++) facing[band->item[b]] = next[b];
  }
  PetscCall(PetscFree(next));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LabelBodies(const LevelSet *level_set, Labels *labels) {
  const Grid *grid = level_set->grid;
  IntList contacts = {0};
  RunList runs = {0};

  PetscFunctionBeginUser;
  for (PetscInt n = 0; n < grid->size; n++) labels->own[n] = labels->facing[n] = -1;
  PetscCall(FindPieces(level_set, labels->own, &runs));
  PetscCall(FindContacts(level_set, labels->own, &contacts));
  PetscCall(JoinPieces(grid, &contacts, &runs, labels->own));
  PetscCall(NumberBodies(grid, &runs, labels->count));
  PaintRoots(&runs, labels->own);
  if (labels->count[INSIDE] == 1 && labels->count[OUTSIDE] == 1)
    for (PetscInt n = 0; n < grid->size; n++) labels->facing[n] = 1 - labels->own[n];
  else PetscCall(SpreadFacing(level_set, labels));
  PetscCall(PetscFree(contacts.item));
  PetscCall(PetscFree(runs.item));
  PetscFunctionReturn(PETSC_SUCCESS);
}
