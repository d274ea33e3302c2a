// Moves the interface. Each cell of the band takes the velocity of the interface nearest to it, so
// the level set stays a distance and feels nothing of the flow further away.
#pragma once

#include "flow/state.h"

// Advects the level set and redistances it, and finds its bodies. `guess` is the new velocity, and
// `old_phi` a copy of phi.
PetscErrorCode MoveInterface(const State *state, const Step *step, PetscReal *const guess[3],
                             const PetscReal *old_phi, LevelSet *level_set, Bodies *bodies);

// Adds a small change to phi in the band, with no time passing, and finds the bodies again.
PetscErrorCode CorrectInterface(const PetscReal *change, Instant now, LevelSet *level_set,
                                Bodies *bodies);

// For a cell of the band: grad phi, and the point, in index coordinates, whose velocity moves it.
void SteeringPoint(const LevelSet *level_set, PetscInt node, PetscReal gradient[3], PetscReal s[3]);
