// Writes an HDF5 file from all ranks. Arrays are stored in global order, each with a checksum, so a
// file does not depend on the rank count. All calls are collective.
//
// HDF5 does not survive a write that fails, so it never touches the disk. The first rank has it lay
// the file out in memory, and the ranks write the arrays at the places that it gives.
#pragma once

#include "io/stripes.h"

typedef struct {
  Stripes stripes;
  hid_t layout; // on the first rank
  struct Image {
    void *bytes;
    size_t size;
  } header; // HDF5's records, once the layout is closed
  IoFault *fault;
} Writer;

// Opens the draft of `path`, with room for about `items` arrays and attributes, and describes the
// grid in it.
PetscErrorCode WriterOpen(const Grid *grid, const char *path, PetscInt items, IoFault *fault,
                          Writer *writer);

// Gives the draft its name, or deletes it after a fault.
PetscErrorCode WriterClose(Writer *writer);

// An attribute of the root. `type` is what the file holds.
PetscErrorCode WriteNumbers(Writer *writer, const char *name, hid_t type, PetscInt count,
                            const PetscReal *values);
PetscErrorCode WriteArray(Writer *writer, const char *name, const Slab *slab,
                          const PetscReal *values);

// The faces along an axis, as the array x, y or z.
PetscErrorCode WriteCoordinates(Writer *writer, const Grid *grid, PetscInt axis);
