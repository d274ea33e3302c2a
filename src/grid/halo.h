// In-place exchange of the layers around each rank's box, through a PetscSF.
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

typedef enum {
  HALO_STAR, // neighbours along the axes only
  HALO_BOX   // edges and corners too, and the first layer past each upper non-periodic side
} HaloShape;

Box PartitionBox(const Partition *partition);

// For arrays that hold the rank's box grown by `padding`; fills the nearest `width` layers. A
// layer may be wider than the neighbouring rank's box.
PetscErrorCode HaloCreate(const Partition *partition, PetscInt padding, PetscInt width,
                          HaloShape shape, PetscSF *halo);
PetscErrorCode HaloExchange(PetscSF halo, PetscReal *values);

// Combines each halo entry with its owner's, then exchanges the results.
PetscErrorCode HaloCombine(PetscSF halo, MPI_Op operation, PetscReal *values);
