// Linearly implicit Marangoni stress. Gamma has been advected with an extrapolated velocity. The
// new extension velocity w stretches the interface further, which changes the tension by
//
//   d(beta) = gamma dt E div_s (w - w_ref),     E = -Gamma d(beta)/d(Gamma),
//
// with gamma and w_ref as in tension/displacement.h. So Gibbs's elasticity E acts on the step as a
// dilatational viscosity of the surface. Its traction is a part of the correction C.
#pragma once

#include "physics/surfactant/surfactant.h"

// Collective. The greatest E.
PetscErrorCode MeasureElasticity(Surfactant *surfactant, PetscReal t);

// Puts the term around the system's correction.
PetscErrorCode MarangoniBegin(Surfactant *surfactant, StepSystem *system);

// Collective. Sets `reason` if the solution stretches the interface too far for the linearisation.
PetscErrorCode MarangoniCheck(Surfactant *surfactant, const StepSystem *system,
                              const char **reason);

// Collective. Applies the stretching that the check found to Gamma, and its traction to the jump.
PetscErrorCode MarangoniAccept(Surfactant *surfactant);

PetscErrorCode MarangoniEnd(Surfactant *surfactant);
