// How the fluids move through the parts in one step. All scalars share it.
#pragma once

#include "advection/state.h"
#include "physics/phase_change/phase_change.h"
#include "physics/scalar/parts.h"

// One fluid in a cell that is irregular before or after the step. Points are measured from the
// cell's centre.
typedef struct {
  PetscInt node, at[3];
  Side side;
  PetscBool is_own;
  PetscInt body; // at the end of the step, or -1 if none is near
  const Part *before, *after;
  PetscReal outflow[FACES];   // the volume that leaves through each face
  PetscReal origin[FACES][3]; // where the middle of that volume was at the start
  PetscReal departure[3];     // where the new centroid was
  PetscReal crossing;         // the volume that leaves through the interface
} SweptPart;

typedef struct {
  const Parts *before, *after;
  const Bodies *bodies;
  Step step;                 // with dt = 0 if the interface is only corrected
  const PhaseChange *change; // or null
  PetscReal *flux[3];        // the volume that crosses each whole face, along its axis
  LIST(SweptPart) swept;     // on the rank's cells and one layer around them
  PetscReal courant;         // the greatest share of a regular cell that leaves it
  PetscBool is_open[2];      // whether that fluid crosses a side
} Motion;

// Collective. The first gets work fields, and the second gives them back.
PetscErrorCode MotionBegin(const State *state, Motion *motion);
PetscErrorCode MotionEnd(Motion *motion);
