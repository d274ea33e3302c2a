// The shear rate sqrt(2 D:D) of one fluid, at the centres and edges where the stresses live.
#pragma once

#include "flow/flow.h"

// Declares `Location l`, and visits the edges of the grid and then the centres.
#define FOR_EACH_STRESS(l, grid)                                                                   \
  for (Location l = 0; (l) <= CENTRE; (l) = (l) == 0 && (grid)->dim == 2 ? CENTRE : (l) + 1)

// Whether the nodes of such a location lie on the faces of axis d.
static inline PetscBool IsOnFaces(Location location, PetscInt d) {
  return location != CENTRE && d != 2 - location;
}

// This rank's, with those on the upper sides of the box.
Box StressNodes(const Grid *grid, Location location);

// In cells: how far a node lies beyond the fluid, in the other one or in the solid.
PetscReal DistanceFromFluid(const LevelSet *level_set, Side side, Location location, PetscInt node);

// Collective. Writes it on those nodes. `ghost` is the fluid's GhostVelocity.
PetscErrorCode SetShearRate(const LevelSet *level_set, Side side, PetscReal *const u[3],
                            PetscReal *const ghost[3], PetscReal *const rate[LOCATIONS]);
