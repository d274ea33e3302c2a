#include "grid/halo.h"

static Box BoxAt(const Partition *partition, const PetscInt position[3]) {
  Box box;
  for (PetscInt d = 0; d < 3; d++) {
    box.lo[d] = partition->start[d][position[d]];
    box.hi[d] = partition->start[d][position[d] + 1];
  }
  return box;
}

Box PartitionBox(const Partition *partition) {
  return BoxAt(partition, partition->position);
}

// Wraps `index` on a periodic axis and returns its owner's position, or -1 if it has none.
static PetscInt Owner(const Partition *partition, PetscInt axis, PetscInt padding,
                      PetscInt *index) {
  const PetscInt ranks = partition->ranks[axis], n = partition->start[axis][ranks];
  if (partition->periodic[axis]) *index = n ? (*index % n + n) % n : -1;
  if (*index < 0 || *index > n || (*index == n && padding == 0)) return -1;
  PetscInt position = partition->position[axis];
  while (*index < partition->start[axis][position]) position--;
  while (position < ranks - 1 && *index >= partition->start[axis][position + 1]) position++;
  return position;
}

// Finds the entry that node `at` of the halo copies; false if it is no copy.
static PetscBool FindSource(const Partition *partition, PetscInt padding, const PetscInt at[3],
                            PetscSFNode *source) {
  PetscInt index[3], position[3], axes_crossed = 0;
  for (PetscInt d = 0; d < 3; d++) {
    index[d] = at[d];
    position[d] = Owner(partition, d, padding, &index[d]);
    if (position[d] < 0) return PETSC_FALSE;
    axes_crossed += position[d] != partition->position[d] || index[d] != at[d];
  }
  if (axes_crossed == 0) return PETSC_FALSE;
  const Box theirs = BoxGrow(BoxAt(partition, position), partition->dim, padding);
  const PetscInt *ranks = partition->ranks;
  source->rank = (position[2] * ranks[1] + position[1]) * ranks[0] + position[0];
  source->index = BoxOffset(&theirs, index);
  return PETSC_TRUE;
}

PetscErrorCode HaloCreateGraph(const Partition *partition, PetscInt padding, PetscInt count,
                               const HaloNode *nodes, PetscSF *graph) {
  const Box padded = BoxGrow(PartitionBox(partition), partition->dim, padding);
  PetscInt leaves = 0, *entries;
  PetscSFNode *sources;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(count, &entries, count, &sources));
  for (PetscInt n = 0; n < count; n++)
    if (FindSource(partition, padding, nodes[n].at, &sources[leaves]))
      entries[leaves++] = nodes[n].entry;
  PetscCall(PetscSFCreate(partition->comm, graph));
  PetscCall(PetscSFSetGraph(*graph, BoxSize(&padded), leaves, entries, PETSC_COPY_VALUES, sources,
                            PETSC_COPY_VALUES));
  PetscCall(PetscSFSetUp(*graph));
  PetscCall(PetscFree2(entries, sources));
  PetscFunctionReturn(PETSC_SUCCESS);
}

struct Halo {
  Box owned, padded;
  Box filled; // the nodes that an exchange leaves valid
  PetscBool wraps[3];
  PetscSF graph; // along the other axes; null on one rank
};

// The part of `filled` that is valid before the axes from `first` on have been wrapped.
static Box BeforeWrapping(const Halo *halo, PetscInt first) {
  Box box = halo->filled;
  for (PetscInt d = first; d < 3; d++) {
    if (!halo->wraps[d]) continue;
    box.lo[d] = halo->owned.lo[d];
    box.hi[d] = halo->owned.hi[d];
  }
  return box;
}

static PetscErrorCode ConnectRanks(const Partition *partition, PetscInt padding, Halo *halo) {
  const Box received = BeforeWrapping(halo, 0);
  PetscInt count = 0;
  HaloNode *nodes;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(BoxSize(&received) - BoxSize(&halo->owned), &nodes));
  FOR_EACH_NODE (at, received)
    if (!BoxContains(&halo->owned, at))
      nodes[count++] = (HaloNode){BoxOffset(&halo->padded, at), {at[0], at[1], at[2]}};
  PetscCall(HaloCreateGraph(partition, padding, count, nodes, &halo->graph));
  PetscCall(PetscFree(nodes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode HaloCreate(const Partition *partition, PetscInt padding, PetscInt depth,
                          Halo **created) {
  const Box owned = PartitionBox(partition);
  const PetscInt *ranks = partition->ranks;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(created));
  Halo *halo = *created;
  *halo = (Halo){owned, BoxGrow(owned, partition->dim, padding),
                 .filled = BoxGrow(owned, partition->dim, depth)};
  for (PetscInt d = 0; d < partition->dim; d++) {
    halo->wraps[d] = PartitionWraps(partition, d);
    if (partition->periodic[d]) continue;
    halo->filled.lo[d] = PetscMax(halo->filled.lo[d], 0);
    halo->filled.hi[d] = PetscMin(halo->filled.hi[d], partition->start[d][ranks[d]] + 1);
  }
  if (ranks[0] * ranks[1] * ranks[2] > 1) PetscCall(ConnectRanks(partition, padding, halo));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode HaloDestroy(Halo **halo) {
  PetscFunctionBeginUser;
  if (*halo) PetscCall(PetscSFDestroy(&(*halo)->graph));
  PetscCall(PetscFree(*halo));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef enum { COPY, FOLD_SUM, FOLD_MAX } Wrapping;

static inline void WrapRun(Wrapping wrapping, PetscInt count, PetscReal *restrict ghost,
                           PetscReal *restrict image) {
  for (PetscInt i = 0; i < count; i++)
    if (wrapping == COPY) ghost[i] = image[i];
    else image[i] = wrapping == FOLD_SUM ? image[i] + ghost[i] : PetscMax(image[i], ghost[i]);
}

// Copies the ghost layers along an axis from their periodic images, or folds them onto those. The
// image of a layer may be a nearer ghost layer, so copies go outwards and folds inwards.
static inline __attribute__((always_inline)) void Wrap(const Halo *halo, Wrapping wrapping,
                                                       PetscInt axis, PetscReal *values) {
  const PetscInt n = BoxExtent(&halo->owned, axis), depth = halo->filled.hi[axis] - n;
  ptrdiff_t stride = 1;
  Box heads = BeforeWrapping(halo, axis);
  for (PetscInt d = 0; d < axis; d++) stride *= BoxExtent(&halo->padded, d);
  heads.hi[axis] = 1;
  const PetscInt length = BoxExtent(&heads, 0);
  FOR_EACH_ROW (at, heads) {
    PetscReal *first = values + BoxOffset(&halo->padded, at), *last = first + (n - 1) * stride;
    for (PetscInt k = 0; k < depth; k++) {
      const ptrdiff_t layer = wrapping == COPY ? 1 + k : depth - k;
      WrapRun(wrapping, axis ? length : 1, first - layer * stride, first + (n - layer) * stride);
      WrapRun(wrapping, axis ? length : 1, last + layer * stride, last + (layer - n) * stride);
    }
  }
}

PetscErrorCode HaloExchange(const Halo *halo, PetscReal *values) {
  PetscFunctionBeginUser;
  if (halo->graph) {
    PetscCall(PetscSFBcastBegin(halo->graph, MPIU_REAL, values, values, MPI_REPLACE));
    PetscCall(PetscSFBcastEnd(halo->graph, MPIU_REAL, values, values, MPI_REPLACE));
  }
  if (halo->wraps[0]) Wrap(halo, COPY, 0, values); // with a constant axis, for its runs of one node
  for (PetscInt d = 1; d < 3; d++)
    if (halo->wraps[d]) Wrap(halo, COPY, d, values);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode HaloReduce(const Halo *halo, MPI_Op operation, PetscReal *values) {
  PetscFunctionBeginUser;
  for (PetscInt d = 2; d >= 0; d--)
    if (halo->wraps[d]) Wrap(halo, operation == MPIU_SUM ? FOLD_SUM : FOLD_MAX, d, values);
  if (halo->graph) {
    PetscCall(PetscSFReduceBegin(halo->graph, MPIU_REAL, values, values, operation));
    PetscCall(PetscSFReduceEnd(halo->graph, MPIU_REAL, values, values, operation));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
