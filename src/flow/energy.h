// The energy that is stored in the position of the interface.
#pragma once

#include "flow/measures.h"

// -(the integral of rho g . x) over both fluids, from the measured volume and centroid.
PetscReal PotentialEnergy(const LevelSet *level_set, PetscReal t, const Measures *measures);

// This rank's part of the integral of beta over the interface, less that of beta cos(theta) over
// the walls that the inside fluid wets.
PetscReal SurfaceEnergy(const LevelSet *level_set, const State *state);
