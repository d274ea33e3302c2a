// The stabilisers of the further physics.
#pragma once

// clang-format off
#define PHYSICS_STABILIZERS(X) \
  X(SUBGRID_LAYER, "subgrid_layer", "takes a scalar's flux from the content of a thin boundary layer") \
  X(SCALAR_CUT_OFF, "scalar_cut_off", "cuts a scalar off at its bounds after diffusion")
// clang-format on
