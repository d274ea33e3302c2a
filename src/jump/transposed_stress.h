// The force div(mu grad u^T) = (grad u)^T grad mu, where a fluid's viscosity varies. A has only
// div(mu grad u), so this is a part of C, and is implicit like the rest. For component i it is
//
//   sum over j of  [(mu_+ - mu) (D_i u_j)_+ - (mu_- - mu) (D_i u_j)_-] / h_j
//
// with + and - the two sides of the face along j. Their viscosities are those of A, so a rigid
// rotation feels no force.
#pragma once

#include "jump/jump.h"

// Appends an entry of C for each face of such a fluid, after the cuts'.
PetscErrorCode ListTransposedStressRows(Jump *jump);
void ApplyTransposedStress(const Jump *jump, PetscReal *const u[3], PetscReal *row_values);
