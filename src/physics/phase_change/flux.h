// Sets the mass flux for the interface as it is, and keeps the last as the old one.
#pragma once

#include "physics/phase_change/phase_change.h"

// In cells: the flux holds this far from the interface, which is as far as a fit reads.
#define FLUX_REACH 5.5

// Both are collective. The first evaluates -mass_flux at the closest points.
PetscErrorCode SetGivenFlux(PhaseChange *change, PetscReal t);

// `flow` is a field with the mass that passes in each cut cell in a unit of time, and is
// overwritten. A finite volume's flow is accurate in the mean over a few cells, and not in each. So
// m is the ratio of the flows and of the areas after both have passed a binomial filter.
PetscErrorCode SetFluxFromFlows(PhaseChange *change, PetscReal *flow);
