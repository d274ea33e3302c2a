// The stabilisers: parts of the scheme, beyond the plain discretisation, that keep it well behaved
// where the grid does not resolve the flow. All are on, unless a developer gives
// `-scheme_NAME false` to see what one is for. `make verify VERIFY=ablation` does that for each.
//
// Each list below has one entry X(CONSTANT, "name", "what it does") for each of its stabilisers.
#pragma once

#include "stabilizers/jump.h"
#include "stabilizers/levelset.h"
#include "stabilizers/physics.h"
#include "stabilizers/time.h"
#include "stabilizers/walls.h"

#define ALL_STABILIZERS(X)                                                                         \
  JUMP_STABILIZERS(X)                                                                              \
  LEVEL_SET_STABILIZERS(X) WALL_STABILIZERS(X) TIME_STABILIZERS(X) PHYSICS_STABILIZERS(X)

#define STABILIZER_CONSTANT(constant, name, purpose) constant,
typedef enum { ALL_STABILIZERS(STABILIZER_CONSTANT) STABILIZERS } Stabilizer;
#undef STABILIZER_CONSTANT
