// The automatic step: the least of the limits of advection, surface tension and gravity.
#pragma once

#include "flow/state.h"

// The most cells that the flow crosses in a unit of time, along any axis.
PetscErrorCode CrossingRate(const Grid *grid, PetscReal *const u[3], PetscReal *rate);

// Sets the state's pace, from the rest of it and the cuts.
PetscErrorCode PlanNextStep(const Jump *jump, State *state);
