// The force on each wall, its wetted area and the flow rate through it.
#pragma once

#include "flow/flow.h"

typedef struct {
  PetscReal force[3], wetted_area, flow_rate, inside_flow_rate;
} WallForce;

// Collective. The walls are numbered as in CaseWall.
PetscErrorCode MeasureWallForces(Flow *flow, WallForce forces[WALLS]);
