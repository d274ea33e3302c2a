// The first guess of a step's solution, extrapolated in time.
#pragma once

#include "flow/state.h"

PetscErrorCode GuessVelocity(const LevelSet *level_set, const State *state, const Step *step,
                             PetscReal *const u[3]);

// Once the level set has moved from `old_phi`. Also gives the old pressure, as the fluid that is
// now in each cell had it.
PetscErrorCode GuessPressure(const LevelSet *level_set, const State *state, const Step *step,
                             const PetscReal *old_phi, PetscReal *old, PetscReal *p);
