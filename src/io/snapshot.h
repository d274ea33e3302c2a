// The state in another run's checkpoint, as far as this rank needs it, to be read at any point.
#pragma once

#include "io/checkpoint.h"

// One of its fields, on a box of its nodes.
typedef struct {
  const Grid *grid; // that run's, with only its axes, its place, its periods and h_max
  Location location;
  Box box;
  PetscReal *values;
} StoredField;

typedef struct {
  Grid grid;
  Placement place;
  PetscReal t;
  StoredField solution[LOCATIONS], level_set, label;
  NamedTable table[3]; // each fluid's bodies, and the numbers of the inside ones
  PetscReal numbered;
} Snapshot;

// Collective. Along the axes that it `follows`, moves the grid as far as that run's had moved.
PetscErrorCode SnapshotRead(const Grid *grid, const PetscBool follows[3], const char *folder,
                            Snapshot *snapshot, IoFault *fault);
PetscErrorCode SnapshotDestroy(Snapshot *snapshot);

// Each is a FormulaFunction. Past that run's box it has the values on its sides.
PetscReal SnapshotVelocity(const PetscReal x[3], PetscReal t, const PetscReal normal[3],
                           void *field);
PetscReal SnapshotPressure(const PetscReal x[3], PetscReal t, const PetscReal normal[3],
                           void *snapshot);
PetscReal SnapshotLevelSet(const PetscReal x[3], PetscReal t, const PetscReal normal[3],
                           void *snapshot);
PetscReal SnapshotLabel(const PetscReal x[3], PetscReal t, const PetscReal normal[3],
                        void *snapshot);
