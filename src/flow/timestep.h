// The automatic step: the least of the limits of advection, surface tension and gravity.
#pragma once

#include "flow/state.h"

// The most cells that the flow crosses in a unit of time, along any axis.
PetscErrorCode CrossingRate(const Walls *walls, PetscReal *const u[3], PetscReal *rate);

typedef struct {
  PetscReal dt;
  const char *cause;
} StepLimit;

// For the greatest surface tension and crossing rate.
StepLimit LeastStepLimit(const Grid *grid, const Case *problem, PetscReal tension, PetscReal rate);
StepLimit FirstStepLimit(const Grid *grid, const Case *problem, PetscReal tension, PetscReal rate,
                         PetscReal t);

// The longest step for explicit surface tension. One that passes it by less than the slack is let
// be.
PetscReal CapillaryLimit(const Grid *grid, const Case *problem, PetscReal tension);
#define CAPILLARY_SLACK 1.1

// Whether a step is too long for explicit surface tension, and the case allows the implicit kind.
PetscBool NeedsImplicitTension(const Jump *jump, PetscReal dt);

// Sets the state's pace, from the rest of it and the cuts.
PetscErrorCode PlanNextStep(const Jump *jump, State *state);
