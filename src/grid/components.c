// Each rank labels its cells by union-find on runs of cells, as in the algorithm of Hoshen and
// Kopelman (1976). The least key of each component then spreads from rank to rank through the
// halos.
#include "grid/components.h"

// A run is a stretch of joined cells in a row. The runs of one rank that touch form a piece of a
// component, which its first run represents.
typedef struct {
  PetscInt node, length;
  PetscInt parent; // union-find
  PetscReal key;   // of its first anchored cell; see KeyOf
  PetscReal root;  // in a piece's first run: the least key of its component, as far as is known
} Run;
typedef LIST(Run) RunList;

// A cell's key is its global index, plus the number of cells times its kind.
enum { NEGATIVE, POSITIVE, UNANCHORED };
static PetscReal KeyOf(const Grid *grid, PetscInt kind, const PetscInt at[3]) {
  PetscReal key = (PetscReal)kind;
  for (PetscInt d = 2; d >= 0; d--) key = key * (PetscReal)grid->cells[d] + (PetscReal)at[d];
  return key;
}

static Run *PieceOf(const RunList *runs, PetscInt r) {
  Run *run = runs->item;
  while (run[r].parent != r) r = run[r].parent = run[run[r].parent].parent;
  return &run[r];
}

static void FillRun(const Run *run, PetscReal value, PetscReal *field) {
  for (PetscInt i = 0; i < run->length; i++) field[run->node + i] = value;
}

// Whether a cell is joined to the one before it along an axis.
static inline PetscBool Joins(const Grid *grid, const Connectivity *connectivity, PetscInt axis,
                              PetscInt n) {
  return (connectivity->sign[n] < 0) == (connectivity->sign[n - grid->stride[axis]] < 0) &&
         (!connectivity->open || connectivity->open[axis][n] > 0);
}

// Joins the last run to those in the row before it along an axis. `owner` holds their numbers.
static void JoinBack(const Grid *grid, const Connectivity *connectivity, const PetscReal *owner,
                     PetscInt axis, RunList *runs) {
  const Run *last = &ListLast(*runs);
  for (PetscInt n = last->node; n < last->node + last->length;) {
    const PetscInt r = (PetscInt)owner[n - grid->stride[axis]];
    const PetscBool joins = Joins(grid, connectivity, axis, n);
    if (joins) {
      Run *a = PieceOf(runs, r), *b = PieceOf(runs, runs->count - 1);
      a->parent = b->parent = PetscMin(a->parent, b->parent);
      a->root = b->root = PetscMin(a->root, b->root);
    }
    n = joins || !connectivity->open
            ? runs->item[r].node + runs->item[r].length + grid->stride[axis]
            : n + 1;
  }
}

static Run RunFrom(const Grid *grid, const Connectivity *connectivity, const PetscInt at[3],
                   PetscInt number) {
  Run run = {GridOffset(grid, at), 1, number, 0, 0};
  PetscInt first = 0;
  while (at[0] + run.length < grid->owned.hi[0] &&
         Joins(grid, connectivity, 0, run.node + run.length))
    run.length++;
  while (connectivity->anchor && first < run.length &&
         !(connectivity->anchor[run.node + first] > 0))
    first++;
  run.key = run.root =
      first == run.length
          ? KeyOf(grid, UNANCHORED, at)
          : KeyOf(grid, connectivity->sign[run.node] < 0 ? NEGATIVE : POSITIVE, at) +
                (PetscReal)first;
  return run;
}

static PetscErrorCode FindPieces(const Grid *grid, const Connectivity *connectivity,
                                 PetscReal *owner, RunList *runs) {
  PetscFunctionBeginUser;
  FOR_EACH_ROW (row, grid->owned)
    for (PetscInt i = row[0]; i < grid->owned.hi[0]; i += ListLast(*runs).length) {
      const Run run = RunFrom(grid, connectivity, (PetscInt[3]){i, row[1], row[2]}, runs->count);
      FillRun(&run, (PetscReal)runs->count, owner);
      PetscCall(ListAppend(*runs));
      ListLast(*runs) = run;
      for (PetscInt d = 1; d < grid->dim; d++)
        if (row[d] > grid->owned.lo[d]) JoinBack(grid, connectivity, owner, d, runs);
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Lists pairs of a run and a cell of the halo that it is joined to.
static PetscErrorCode FindHaloLinks(const Grid *grid, const Connectivity *connectivity,
                                    const PetscReal *owner, IntList *links) {
  PetscFunctionBeginUser;
  for (PetscInt side = 0; side < 2 * grid->dim; side++) {
    const PetscInt d = side / 2, end = side % 2, outward = (2 * end - 1) * grid->stride[d];
    Box layer = grid->owned;
    layer.lo[d] = end ? layer.hi[d] - 1 : layer.lo[d];
    layer.hi[d] = layer.lo[d] + 1;
    if (!GridIsPeriodic(grid, d) && layer.lo[d] == end * (grid->cells[d] - 1)) continue;
    PetscCall(ListReserve(*links, links->count + 2 * BoxSize(&layer)));
    FOR_EACH_NODE (at, layer) {
      const PetscInt n = GridOffset(grid, at);
      if (!Joins(grid, connectivity, d, n + end * grid->stride[d])) continue;
      links->item[links->count++] = (PetscInt)owner[n];
      links->item[links->count++] = n + outward;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void FillRoots(const RunList *runs, PetscReal *field) {
  for (PetscInt r = 0; r < runs->count; r++) FillRun(&runs->item[r], PieceOf(runs, r)->root, field);
}

// Passes the least root from piece to piece, one rank further in each round.
static PetscErrorCode JoinPieces(const Grid *grid, const IntList *links, RunList *runs,
                                 PetscReal *roots) {
  PetscReal changed = links->count > 0;

  PetscFunctionBeginUser;
  for (;;) {
    PetscCall(GridReduce(grid, MPI_MAX, 1, &changed));
    if (changed == 0) break;
    FillRoots(runs, roots);
    PetscCall(HaloExchange(grid->thin_halo, roots));
    changed = 0;
    for (PetscInt n = 0; n < links->count; n += 2) {
      Run *piece = PieceOf(runs, links->item[n]);
      if (roots[links->item[n + 1]] >= piece->root) continue;
      piece->root = roots[links->item[n + 1]];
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

// Replaces each piece's root with its place in the sorted list of all roots, or with -1 if its
// component has no anchor.
static PetscErrorCode NumberComponents(const Grid *grid, RunList *runs, PetscInt count[2]) {
  const PetscReal first_positive = KeyOf(grid, POSITIVE, (PetscInt[3]){0, 0, 0});
  RealList mine = {0}, all = {0};

  PetscFunctionBeginUser;
  for (PetscInt r = 0; r < runs->count; r++) {
    if (PieceOf(runs, r)->root != runs->item[r].key || runs->item[r].key >= 2 * first_positive)
      continue;
    PetscCall(ListAppend(mine));
    ListLast(mine) = runs->item[r].key;
  }
  PetscCall(GatherLists(grid->comm, &mine, &all));
  PetscCall(PetscSortReal(all.count, all.item));
  for (PetscInt r = 0; r < runs->count; r++) {
    PetscInt number;
    if (runs->item[r].parent != r) continue;
    PetscCall(PetscFindReal(runs->item[r].root, all.count, all.item, 0.25, &number));
    runs->item[r].root = (PetscReal)PetscMax(number, -1);
  }
  count[NEGATIVE] = count[POSITIVE] = 0;
  for (PetscInt b = 0; b < all.count; b++)
    count[all.item[b] < first_positive ? NEGATIVE : POSITIVE]++;
  PetscCall(PetscFree(mine.item));
  PetscCall(PetscFree(all.item));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LabelComponents(const Grid *grid, const Connectivity *connectivity,
                               PetscInt count[2], PetscReal *label) {
  IntList links = {0};
  RunList runs = {0};

  PetscFunctionBeginUser;
  for (PetscInt n = 0; n < grid->size; n++) label[n] = -1;
  PetscCall(FindPieces(grid, connectivity, label, &runs));
  PetscCall(FindHaloLinks(grid, connectivity, label, &links));
  PetscCall(JoinPieces(grid, &links, &runs, label));
  PetscCall(NumberComponents(grid, &runs, count));
  FillRoots(&runs, label);
  PetscCall(PetscFree(links.item));
  PetscCall(PetscFree(runs.item));
  PetscFunctionReturn(PETSC_SUCCESS);
}
