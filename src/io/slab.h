// A rank's part of an array that a file holds in global order.
#pragma once

#include "grid/grid.h"
#include <hdf5.h>

// The slowest axis comes first.
typedef struct {
  int axes;
  hsize_t shape[4], start[4], count[4];
} Slab;

// The nodes of `box` among all those at a location, with a last axis if there are components.
Slab GridSlab(const Grid *grid, Location location, const Box *box, PetscInt components);

// A list that the first rank moves whole.
Slab ListSlab(MPI_Comm comm, PetscInt length);
size_t SlabSize(const Slab *slab);

// The number of values in the whole array.
uint64_t SlabTotal(const Slab *slab);

// Where the slab's entry i lies in the whole array. Entries along its last axis follow each other.
uint64_t SlabIndex(const Slab *slab, size_t i);

// Copies the nodes of `box` from a field into an array without padding.
void FieldPack(const Grid *grid, const Box *box, const PetscReal *field, PetscReal *packed);

// Collective. Of the whole array, however it is split.
PetscErrorCode SlabChecksum(MPI_Comm comm, const Slab *slab, const PetscReal *values,
                            uint64_t *sum);
