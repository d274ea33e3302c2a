// The layout of one scalar unknown in a Vec: each rank's box of nodes, x-fastest, with no padding.
// Values just outside the box arrive in a separate array, `ghost`, one entry per border node.
#pragma once

#include "grid/grid.h"
#include "solver/precision.h"

// The aggregation along one axis: the first `singles` nodes stay as they are, then `pairs` pairs
// are formed, and the rest stay too.
typedef struct {
  PetscInt singles, pairs;
} Pairing;

static inline PetscInt CoarseIndex(Pairing pairing, PetscInt fine) {
  return fine - PetscClipInterval((fine - pairing.singles + 1) / 2, 0, pairing.pairs);
}

// The first fine node of a coarse one.
static inline PetscInt FineIndex(Pairing pairing, PetscInt coarse) {
  return coarse + PetscClipInterval(coarse - pairing.singles, 0, pairing.pairs);
}

typedef struct {
  MPI_Comm comm;
  PetscInt dim;
  Partition partition; // of the nodes, numbered from 0 on each axis
  PetscInt n[3], stride[3], size, rows;
  PetscInt global[3];
  PetscInt64 global_size;

  PetscReal *width[3];     // of every node along each axis, in cells of the grid
  PetscReal margin[3][2];  // from the outermost node's edge to where the boundary value is given
  PetscReal spacing[3];    // the distance between nodes in the core
  PetscReal core_width[3]; // the same, in cells of the finest grid
  PetscInt halved[3];      // 1 on the axes along which nodes have been paired
  Pairing pairing[3];      // of the finer lattice's nodes on this rank

  // Border entries side[2 d + s] <= k < side[2 d + s + 1] line side s of axis d, x-fastest.
  PetscInt side[7];
  PetscBool linked[3][2]; // false at a boundary of the domain, where the ghosts stay zero
  PetscInt *border;       // the node of each entry
  PetscReal *ghost;
  struct {
    float *ghost;
  } single;
  PetscSF halo; // null on one rank
} Lattice;

static inline Box LatticeBox(const Lattice *lattice) {
  return (Box){{0, 0, 0}, {lattice->n[0], lattice->n[1], lattice->n[2]}};
}

// Declares `PetscInt k` and visits the border entries of one side.
#define FOR_EACH_ENTRY(k, lattice, d, s)                                                           \
  for (PetscInt k = (lattice)->side[2 * (d) + (s)]; (k) < (lattice)->side[2 * (d) + (s) + 1]; (k)++)

// Holds grid->unknowns[location].
PetscErrorCode LatticeCreate(const Grid *grid, Location location, Lattice *lattice);

// Semi-coarsening by pairwise aggregation: nodes are paired within each rank, along the axes of
// smallest spacing, and an odd count leaves a single one. Nodes that stretching has made wide stay
// single until the others are as wide, since a point smoother fails on anisotropic cells.
PetscBool LatticeCanCoarsen(const Lattice *fine);
PetscErrorCode LatticeCoarsen(const Lattice *fine, Lattice *coarse);
PetscErrorCode LatticeDestroy(Lattice *lattice);

// These fill `ghost` from the vector x, except along x on a rank that is its own neighbour there.
PetscErrorCode LatticeExchangeBegin(const Lattice *lattice, const Real *x)
    KERNEL(LatticeExchangeBegin);
PetscErrorCode LatticeExchangeEnd(const Lattice *lattice, const Real *x) KERNEL(LatticeExchangeEnd);

// The ghosts past one end of the rows: that of row r is first[r * stride].
typedef struct {
  const Real *first;
  ptrdiff_t stride;
} RowEnds;

static inline RowEnds LatticeRowEnds(const Lattice *lattice, PetscInt s, const Real *x) {
  if (!PartitionWraps(&lattice->partition, 0))
    return (RowEnds){InPrecision(lattice)->ghost + lattice->side[s], 1};
  return (RowEnds){s ? x : x + lattice->n[0] - 1, lattice->n[0]};
}

// From this rank's node i - 1 to its node i along axis d; past a boundary, to the boundary value.
PetscReal LatticeDistance(const Lattice *lattice, PetscInt d, PetscInt i);
