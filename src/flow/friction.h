// The friction of a contact line that no viscous wedge damps.
#pragma once

#include "flow/state.h"

// Adds it to the traction of the cuts, for the step to the time t.
void AddLineFriction(const State *state, PetscReal t, Jump *jump);
