// Reads an HDF5 file that a run wrote. Each rank opens it by itself and takes no lock, so a file
// system without locks, or a viewer that holds one, is no obstacle. All calls are collective.
#pragma once

#include "io/file.h"
#include "io/slab.h"

typedef struct {
  MPI_Comm comm;
  Path path;
  hid_t file;
  IoFault *fault;
  H5E_auto2_t printer; // HDF5's own error printer, which is off while the file is open
  void *printer_context;
} Archive;

PetscErrorCode ArchiveOpen(MPI_Comm comm, const char *path, IoFault *fault, Archive *archive);
void ArchiveClose(Archive *archive);

// An attribute of the root.
PetscErrorCode ArchiveReadNumbers(Archive *archive, const char *name, PetscInt count,
                                  PetscReal *values);

// The slabs of all ranks must tile the array.
PetscErrorCode ArchiveReadArray(Archive *archive, const char *name, const Slab *slab,
                                PetscReal *values);

// Faults unless the whole array, of the slab's shape, has its checksum.
PetscErrorCode ArchiveVerify(Archive *archive, const char *name, const Slab *slab);

// Any slab, on each rank its own. This checks no more than that the values are finite.
PetscErrorCode ArchiveReadPart(Archive *archive, const char *name, const Slab *slab,
                               PetscReal *values);

// Faults unless the file describes this grid.
PetscErrorCode ArchiveMatchGrid(Archive *archive, const Grid *grid);

// Whether the root has this attribute or array, and whether Meniscus wrote the file. Not
// collective.
PetscBool ArchiveHas(const Archive *archive, const char *name);
PetscBool ArchiveHasArray(const Archive *archive, const char *name);
PetscBool ArchiveIsOurs(const Archive *archive);
