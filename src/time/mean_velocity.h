// The mean velocity of one fluid, which -start_from keeps.
#pragma once

#include "advection/state.h"

// Collective. Over the fluid's volume, with its ghost values in the cells that it shares.
PetscErrorCode MeanVelocity(const LevelSet *level_set, const State *state, Side side, Mean *mean);

// Adds `change` to component c in that fluid, and its share by mass on the mixed faces.
void AddToFluidVelocity(const Jump *jump, Side side, PetscInt c, PetscReal change, PetscReal *u);
