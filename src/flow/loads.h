// What the fluids do to each wall, and what crosses it.
#pragma once

#include "flow/state.h"

typedef struct {
  PetscReal force[3], wetted_area, flow_rate;
} Load;

// Collective. The state must have its pull. The walls are numbered as in CaseWall.
PetscErrorCode MeasureLoads(const LevelSet *level_set, const State *state, Load loads[WALLS]);
