// The material derivative, along characteristics. With u_d and a_d the old velocity and the last
// step's acceleration at the departure point, and w the ratio of this step to the last,
//
//   Du/Dt = (1 + 2 w) / (1 + w) (u - u_d) / dt - w / (1 + w) a_d
//
// which is variable-step BDF2, and backward Euler for w = 0.
#pragma once

#include "flow/state.h"

// The factor of u in Du/Dt.
static inline PetscReal StepInertia(const Step *step) {
  return (1 + step->ratio / (1 + step->ratio)) / step->dt;
}

// Sets `departed` to u_d, and b to the inertia's part of the right-hand side. The level set has
// moved from `old_phi`, and `guess` is the new velocity.
PetscErrorCode TraceMomentum(const Jump *jump, const State *state, const Step *step,
                             const PetscReal *old_phi, PetscReal *const guess[3],
                             PetscReal *const departed[3], PetscReal *const b[3]);

// Once the step's velocity has been continued, makes the acceleration of each face between the
// fluids that of its whole mass, and fills the padding.
PetscErrorCode ShareAcceleration(const Jump *jump, const Step *step, State *state);
