// The local momentum correction, which makes the semi-Lagrangian step conserve. In the terms of
// budget.h,
//
//   q_d  -=  S((r - e Q) / S(m))
//
// takes the momentum that the step has made out of the mass nearby, because S is symmetric. It has
// the filter of Q. A narrower one would feed a jet that loses mass, and so make energy.
#pragma once

#include "advection/semi_lagrangian.h"

// Collective. Corrects the departure values of the velocity, and those of the acceleration, which
// `transport->b` must hold. It acts only near the kinks of levelset/kinks.h.
PetscErrorCode CorrectMomentumLocally(const MomentumTransport *transport);
