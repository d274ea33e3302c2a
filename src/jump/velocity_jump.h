// A known jump of the velocity. With J the outside fluid's velocity less the inside one's,
// continued to both sides, the jump conditions and the fits apply to the continuous velocity
//
//   u - J  outside,     u  inside.
//
// The model that gives J adds what that leaves to the right-hand side and to the tractions.
#pragma once

#include "jump/jump.h"

// Fields on the faces, with their padding.
struct VelocityJump {
  PetscReal *jump[3];
  PetscReal *to_interface[3]; // from the inside fluid's velocity to that of the interface
  PetscReal *estimate[3];     // of the continuous velocity, by which the resolution is judged
};

// Collective. Gets work fields with the continuous velocity of u, whose ghosts must be filled.
PetscErrorCode GetContinuousVelocity(const Jump *jump, PetscReal *const u[3],
                                     PetscReal *continuous[3]);

// Gets work fields with what that fluid's velocity has more than u, at the fluid nodes.
PetscErrorCode GetChangeToFluid(const Jump *jump, Side side, PetscReal *change[3]);

// JumpExtendVelocity for a velocity that jumps.
PetscErrorCode ExtendAcrossJump(Jump *jump, PetscReal *const u[3], GhostVelocity *ghost);

// What a mixed face's other fluid has more than its own.
static inline PetscReal JumpAtFace(const Jump *jump, const Cut *cut) {
  const CutFace face = FaceOfCut(jump->level_set, cut);
  return (face.side == INSIDE ? 1 : -1) * jump->velocity_jump->jump[cut->axis][face.node];
}
