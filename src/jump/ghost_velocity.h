// The ghost velocities of the second-order method: each fluid's velocity, extended smoothly across
// the interface. With D the less viscous fluid's velocity less the more viscous one's, they are
//
//   u + D  in the more viscous fluid,     u - D  in the less viscous one.
//
// D is the fits' phi L, blended by a partition of unity. The extension velocity, which moves the
// interface, is the mean of the two fluids' velocities, weighted by their viscosities.
//
// Where the boundary layers are not resolved, the denser fluid is extrapolated instead
// (extrapolation.h). The lighter one then neither moves the interface nor changes the denser one's
// momentum.
#pragma once

#include "jump/fit_blend.h"

// Collective. Solves the fits for `u`, and sets `ghost` and `jump->ghost_difference`.
PetscErrorCode GhostVelocityFromFits(Jump *jump, Fits *fits, const BlendStencil stencil[3],
                                     PetscReal *const u[3], GhostVelocity *ghost);
