// Ghost values of a level set. A mirror image makes the interface meet a wall squarely; at any
// other contact angle it runs on smoothly, and the angle enters the curvature instead.
#pragma once

#include "grid/grid.h"

enum { BAND_CELLS = 7 }; // half the width of the band in which a level set is a distance

static inline PetscBool MeetsSquarely(const Boundary *boundary) {
  return PetscAbsReal(PetscCosReal(boundary->contact_angle)) < 1e-12;
}

// For a grid of any padding: contact angles, inflow and outflow.
PetscErrorCode FillLevelSet(const Grid *grid, const Case *problem, PetscReal t, PetscReal *phi);

// At the side of the box next to cell `at`: 1 if fluid leaves, -1 if it enters, 0 at a wall.
PetscInt FlowThroughSide(const Grid *grid, const Case *problem, PetscInt axis, PetscInt end,
                         const PetscInt at[3], PetscReal t);
