// The separate bodies of inside fluid: their volumes and centroids, followed through merges and
// splits, and the shift of the level set that holds each one's volume.
#pragma once

#include "levelset/fraction.h"

// What is remembered of a body. Checkpoints store these as rows of numbers, in this order.
typedef struct {
  PetscReal target; // the volume that it should have
  PetscReal volume, area;
  PetscReal open;      // nonzero if it touches a side that fluid can cross
  PetscReal gain[2];   // the least and the most volume that may enter it there in a unit of time
  PetscReal centre[3]; // within the box
  PetscReal laps[3];   // the length that it has travelled around periodic axes
} Body;
enum { BODY_NUMBERS = sizeof(Body) / sizeof(PetscReal) };

typedef struct {
  PetscInt node;
  CellPart part;
} CutCell;
typedef LIST(CutCell) CutCellList;

typedef struct {
  LIST(Body) list;       // the same on every rank
  PetscReal *label;      // the body that each cell belongs to, or -1
  CutCellList cut_cells; // this rank's that hold both fluids
  PetscReal correction;  // the running sum of the relative volumes added and removed
} Bodies;

// A time, and the velocity then.
typedef struct {
  PetscReal t;
  PetscReal *const *u;
} Instant;

PetscErrorCode BodiesCreate(const Grid *grid, Bodies *bodies);
PetscErrorCode BodiesDestroy(Bodies *bodies);

// Sets all but target and laps from the level set and the labels, and lists the cut cells.
PetscErrorCode BodiesIntegrate(Bodies *bodies, const LevelSet *level_set, Instant now);

// Finds the bodies of the level set as it is now. They inherit from those of dt `before`, if given.
PetscErrorCode BodiesFind(Bodies *bodies, const Bodies *before, PetscReal dt,
                          const LevelSet *level_set, Instant now);

// Moves the interface of each body along its normal until the body has its target volume.
PetscErrorCode BodiesRestoreVolumes(Bodies *bodies, LevelSet *level_set, Instant now);
