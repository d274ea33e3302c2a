// One step of all scalars, by variable-step BDF2 along the characteristics, as for the momentum
// (advection/semi_lagrangian.h). With theta_d and a_d the advected values and rates,
//
//   (1 + 2 w) / (1 + w) (theta - theta_d) / dt - w / (1 + w) a_d = (div(k grad theta) + s) /
//   capacity
//
// No linear scheme of second order keeps the maximum principle at every step (Bolley and Crouzeix
// 1978). So the result is cut off at the bounds that the equation implies, and its total repaired.
#pragma once

#include "physics/scalar/scalar.h"

// All are collective. The first starts from `old_parts`, and sets `failure` if it must be rejected.
// With dt = 0 it only carries the values over to the new parts.
PetscErrorCode ScalarsStep(Scalars *scalars, const Step *step);

// Sets the means, the bounds and the flows of values that no step has given.
PetscErrorCode ScalarSurvey(Scalar *scalar, PetscReal t);

// The step that resolves the start from discontinuous values.
PetscReal ScalarFirstStep(const Case *problem, const Grid *grid, const ScalarCase *scalar);

// The longest step after one of dt that has left the `bend`, the integral of dt^2 |D^2 theta /
// Dt^2|. That is judged against the integrals of |theta - its mean| now and at its greatest, and of
// |theta|.
PetscReal AccurateScalarStep(const Flow *flow, PetscReal dt, PetscReal bend, PetscReal spread,
                             PetscReal variation, PetscReal size);
