// The stabilisers of the further physics.
#pragma once

// clang-format off
#define PHYSICS_STABILIZERS(X) \
  X(SUBGRID_LAYER, "subgrid_layer", "takes a scalar's flux from the content of a thin boundary layer") \
  X(SCALAR_CUT_OFF, "scalar_cut_off", "cuts a scalar off at its bounds after diffusion") \
  X(FILM_CURVATURE, "film_curvature", "fits the curvature beside a film to one body's own cells") \
  X(FILM_BALANCE, "film_balance", "cancels the net force of the films and curvatures of bodies that touch") \
  X(THREAD_CURVATURE, "thread_curvature", "makes a thread round where it is narrower than a shallow chip is deep") \
  X(UNSMOOTHED_FILMS, "unsmoothed_films", "turns the hyperdiffusion off near a film") \
  X(DENSER_EXTENSION, "denser_extension", "with phase change, moves the interface with the denser fluid alone") \
  X(IMPLICIT_MARANGONI, "implicit_marangoni", "makes the stress of a surfactant implicit in long steps")
// clang-format on
