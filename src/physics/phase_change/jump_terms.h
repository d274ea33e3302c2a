// The jump of the velocity in the flow's equations. It is continued off the interface as
//
//   J = w n det(I - phi grad n),
//
// which has no divergence, so the continuous velocity u - J of jump/velocity_jump.h has none
// either. On a sphere J is the flow from a point source. The stress of J is known, and leaves
//
//   T + m w n + 2 mu_out w kappa n - mu_out grad_s w
//
// as the traction of the continuous velocity.
#pragma once

#include "physics/phase_change/phase_change.h"

// All are collective. The first sets `velocity` from the flux, and adds to the tractions.
PetscErrorCode SetVelocityJump(PhaseChange *change);

// Adds the terms of J to b, and sets the source of volume.
PetscErrorCode AddJumpSources(PhaseChange *change, PetscReal *const b[3]);

// Gives the faces whose fluid has changed since the last solve the velocity of the new one, in u
// and so that u + to_extension stays as it is. The second may be null.
void FollowNewSides(const PhaseChange *change, const PetscReal *was_outside, PetscInt c,
                    PetscReal *u, PetscReal *to_extension);
