// An HDF5 file that all ranks of a communicator write or read together. Arrays are stored in global
// order, each with a checksum, so a file does not depend on the rank count. All calls are
// collective.
#pragma once

#include "grid/grid.h"
#include "io/file.h"
#include <hdf5.h>

typedef struct {
  MPI_Comm comm;
  Path path;
  hid_t file;
  IoFault *fault;
  H5E_auto2_t printer; // HDF5's own error printer, which is off while the file is open
  void *printer_context;
} Archive;

// This rank's part of an array, slowest axis first.
typedef struct {
  int axes;
  hsize_t shape[4], start[4], count[4];
} Slab;

// The nodes of `box` among all those at a location, with a last axis if there are components.
Slab GridSlab(const Grid *grid, Location location, const Box *box, PetscInt components);

// A list that the first rank moves whole.
Slab ListSlab(MPI_Comm comm, PetscInt length);
size_t SlabSize(const Slab *slab);

// Copies the nodes of `box` from a field into an array without padding.
void FieldPack(const Grid *grid, const Box *box, const PetscReal *field, PetscReal *packed);

// Opens the draft of `path`, if there is room for `values` numbers, and describes the grid in it.
PetscErrorCode ArchiveCreate(const Grid *grid, const char *path, PetscReal values, IoFault *fault,
                             Archive *archive);
PetscErrorCode ArchiveOpen(MPI_Comm comm, const char *path, IoFault *fault, Archive *archive);
PetscErrorCode ArchiveClose(Archive *archive);

// Gives a closed draft its name, or deletes it after a fault.
PetscErrorCode ArchiveCommit(Archive *archive);

// Attributes of the root. `type` is what the file holds.
PetscErrorCode ArchiveWriteNumbers(Archive *archive, const char *name, hid_t type, PetscInt count,
                                   const PetscReal *values);
PetscErrorCode ArchiveReadNumbers(Archive *archive, const char *name, PetscInt count,
                                  PetscReal *values);

PetscErrorCode ArchiveWriteArray(Archive *archive, const char *name, const Slab *slab,
                                 const PetscReal *values);

// The slabs of all ranks must tile the array.
PetscErrorCode ArchiveReadArray(Archive *archive, const char *name, const Slab *slab,
                                PetscReal *values);

// Faults unless the file describes this grid.
PetscErrorCode ArchiveMatchGrid(Archive *archive, const Grid *grid);

// Whether Meniscus wrote the file. Not collective.
PetscBool ArchiveIsOurs(const Archive *archive);
