// Finds the bodies of both fluids, follows them from step to step, and holds their volumes.
#pragma once

#include "bodies/body.h"

PetscErrorCode BodiesCreate(const Grid *grid, Bodies *bodies);
PetscErrorCode BodiesDestroy(Bodies *bodies);

// From 0.
PetscErrorCode BodiesNumberAnew(Bodies *bodies);

// A time, the velocity then, and the step that led to it.
typedef struct {
  PetscReal t;
  PetscReal *const *u;
  PetscReal dt;
} Instant;

// Finds the bodies of the level set as it is now. Given those of the step before, they inherit from
// them and, if the case asks for it, the level set is shifted until each has its volume.
PetscErrorCode BodiesFind(const Bodies *before, Instant now, LevelSet *level_set, Bodies *bodies);
