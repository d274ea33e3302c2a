// checkpoint.h5: named fields on their own nodes, named numbers and named tables.
#pragma once

#include "io/archive.h"
#include "io/record.h"

typedef struct {
  const char *name;
  Location location;
  PetscReal *values;
} NamedField;

// The same on every rank. A file may lack any but the first, and it is then empty.
typedef struct {
  const char *name;
  PetscInt length;
  PetscReal *values;
} NamedTable;

typedef struct {
  PetscInt fields,
      required_fields; // a file may lack the later ones; reading then leaves them as they are
  NamedField field[32];
  Record numbers;
  Record notes; // numbers that a file may lack; reading then leaves them as they are
  PetscInt tables;
  NamedTable table[4];
} Checkpoint;

// Replaces the folder's checkpoint, but only with a file that every rank has put on disk.
PetscErrorCode CheckpointWrite(const Grid *grid, const char *folder, const Checkpoint *checkpoint,
                               IoFault *fault);

// Opens the folder's checkpoint, if its format is known.
PetscErrorCode CheckpointOpen(MPI_Comm comm, const char *folder, IoFault *fault, Archive *archive);

// Moves the grid as far as the checkpoint's had moved.
PetscErrorCode CheckpointPlaceGrid(Archive *archive, const Grid *grid);

// Allocates its values.
PetscErrorCode CheckpointReadTable(Archive *archive, PetscBool required, NamedTable *table);

// Places the grid, and fills the rank's nodes of the fields that `checkpoint` names, its numbers
// and its tables, whose values the caller frees.
PetscErrorCode CheckpointRead(const Grid *grid, const char *folder, Checkpoint *checkpoint,
                              IoFault *fault);
