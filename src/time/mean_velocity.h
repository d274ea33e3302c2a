// The velocity of one fluid, and its mean, which -start_from keeps.
#pragma once

#include "flow/flow.h"

// The velocity of one fluid at a point, given from the centre of a cell.
void FluidVelocityAt(const Flow *flow, Side side, const PetscInt at[3], const PetscReal offset[3],
                     PetscReal u[3]);

// Collective. Over the fluid's volume, with its ghost values in the cells that it shares.
PetscErrorCode MeanVelocity(const Flow *flow, Side side, Mean *mean);

// Adds `change` to component c in that fluid, and its share by mass on the mixed faces.
void AddToFluidVelocity(const Jump *jump, Side side, PetscInt c, PetscReal change, PetscReal *u);
