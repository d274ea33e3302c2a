// Halo exchange. Every array that needs values from other ranks, be it a padded field or a vector
// of the solver on any level of its multigrid, gets them through a PetscSF that is built here.
// What a rank would send to itself, around a periodic axis, it copies.
#pragma once

#include "case/box.h"
#include <petscsf.h>

// A tensor-product split of a lattice. Ranks are numbered x-fastest, as in DMStag.
typedef struct {
  MPI_Comm comm;
  PetscInt dim;
  PetscBool periodic[3];
  PetscInt ranks[3];    // along each axis
  PetscInt position[3]; // of this rank
  PetscInt *start[3];   // ranks[d] + 1 entries: position p owns start[d][p] <= i < start[d][p + 1]
} Partition;

// The nodes that this rank owns.
Box PartitionBox(const Partition *partition);

// An entry of the receiving array, and the global indices of the node that it is to copy.
typedef struct {
  PetscInt entry, at[3];
} HaloNode;

// The sending arrays hold each rank's box, grown by `padding`. A node may lie on any rank, and not
// only on a neighbour. One that is this rank's own, or lies past a side that is not periodic, is
// left out; but with padding, the layer that holds the faces of an upper side is exchanged too.
PetscErrorCode HaloCreateGraph(const Partition *partition, PetscInt padding, PetscInt count,
                               const HaloNode *nodes, PetscSF *graph);

// Whether an axis is periodic and not split, so that a rank is its own neighbour along it.
static inline PetscBool PartitionWraps(const Partition *partition, PetscInt axis) {
  return partition->periodic[axis] && partition->ranks[axis] == 1;
}

// For padded arrays that receive into the first `depth` layers of their own padding.
typedef struct Halo Halo;
PetscErrorCode HaloCreate(const Partition *partition, PetscInt padding, PetscInt depth,
                          Halo **created);
PetscErrorCode HaloDestroy(Halo **halo);

PetscErrorCode HaloExchange(const Halo *halo, PetscReal *values);

// Combines each halo entry into its owner's, by MPIU_SUM or MPIU_MAX. The halo is then undefined.
PetscErrorCode HaloReduce(const Halo *halo, MPI_Op operation, PetscReal *values);
