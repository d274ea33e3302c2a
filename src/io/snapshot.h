// The state in another run's checkpoint, as far as this rank needs it, to be read at any point.
#pragma once

#include "io/checkpoint.h"

// One of its fields, on a box of its nodes.
typedef struct {
  const Grid *grid; // that run's, with only its axes, its place and its periods
  Location location;
  Box box;
  PetscReal *values;
} StoredField;

typedef struct {
  Grid grid;
  Placement place;
  PetscReal t;
  StoredField solution[LOCATIONS], level_set;
  NamedTable bodies; // of the inside fluid
} Snapshot;

// Collective. Moves a grid that `follows` as far as that run's had moved.
PetscErrorCode SnapshotRead(const Grid *grid, PetscBool follows, const char *folder,
                            Snapshot *snapshot, IoFault *fault);
PetscErrorCode SnapshotDestroy(Snapshot *snapshot);

// A FormulaFunction, with a field as its context. Past that run's box it has its outermost values.
PetscReal SnapshotValue(const PetscReal x[3], PetscReal t, const PetscReal normal[3], void *field);
