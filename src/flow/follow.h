// The grid's motion with the inside fluid, and the bounds of its core.
#pragma once

#include "flow/state.h"
#include "text/line.h"

// Notes where on the grid the inside fluid's centroid is to stay.
void FollowStart(const Grid *grid, State *state);

// After a step: the grid's velocity for the next.
void FollowPlan(const Grid *grid, const Case *problem, State *state);

// Puts the grid where it is the time dt after the state's.
void FollowFor(const Grid *grid, const State *state, PetscReal dt);

// Collective. The side of the core, as 2 axis + end, at which the interface has passed the last of
// its cell centres; or -1.
PetscErrorCode FindEscape(const Jump *jump, PetscInt *side);
