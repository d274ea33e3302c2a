// Moves the interface. Each cell of the band takes the velocity of the interface nearest to it, so
// the level set stays a distance and feels nothing of the flow further away.
#pragma once

#include "flow/state.h"

// Advects the level set and redistances it, and finds its bodies. `guess` is the new velocity.
PetscErrorCode MoveInterface(const State *state, const Step *step, PetscReal *const guess[3],
                             LevelSet *level_set, Bodies *bodies);
