// The flow at a point.
#pragma once

#include "flow/state.h"

// Each is that of the fluid in which the point lies. In a solid the velocity is the solid's, and
// the rest is NaN; outside the box all is.
typedef struct {
  PetscReal velocity[3], pressure, level_set;
} Reading;

// Collective.
PetscErrorCode ReadProbes(const LevelSet *level_set, const State *state, Reading *readings);
