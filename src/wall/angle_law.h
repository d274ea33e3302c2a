// The contact angle that a wall imposes, as a function of place, time and the speed of the line:
// hysteresis and dynamic contact angles.
//
// The law is regularised as in elastic-viscoplastic friction. The imposed angle is the static one
// plus an offset, which grows by one radian for each cell that the line advances (the elastic
// part), and relaxes at the slip speed V for which the law gives that angle (the plastic part):
//
//   h d(offset)/dt = (speed of the line) - V,     law(V) = static angle + offset
//
// V is zero between the receding and the advancing angle. Backward Euler makes this stable for a
// law of any steepness.
#pragma once

#include "wall/wall.h"

// The mean of the receding and the advancing angle at zero speed, in radians.
PetscReal StaticAngle(const Boundary *face, const PetscReal x[3], PetscReal t);

// The angle at which a fluid recedes, measured through it; or pi, if that is not one number.
PetscReal GreatestRecedingAngle(const Boundary *face, Side side);

// The return mapping: the offset after a step dt, from the elastic `trial` offset that V = 0 would
// give. With dt = 0 it only clips the trial to the range of the hysteresis.
PetscReal RelaxAngleOffset(const Wall *wall, const PetscReal x[3], PetscReal t, PetscReal dt,
                           PetscReal trial);
