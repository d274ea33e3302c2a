// The viscosity of a generalised Newtonian fluid, from the case's formula m and its yield stress:
//
//   mu = m(g) + yield_stress / g,     g = sqrt(shear_rate^2 + epsilon^2)
//
// This is the regularisation of Bercovier and Engelman (1980). Unless the case gives epsilon, the
// yield term is also kept below MOST_RIGIDITY times m.
#pragma once

#include "physics/viscosity/shear_rate.h"

#define MOST_RIGIDITY 1e4

// Of one fluid.
typedef struct {
  Side side;
  PetscBool is_nonlinear; // whether it depends on the shear rate
  ViscosityFields mu;
  PetscReal *rate[LOCATIONS]; // g, if it does
} ViscousFluid;

// In cells: no stencil reads a fluid's viscosity further from it.
#define VISCOSITY_REACH 2.1

// Collective. Sets `mu` from `rate` at the time t. Returns its greatest value, and the least of m.
PetscErrorCode EvaluateViscosity(const Flow *flow, PetscReal t, ViscousFluid *fluid,
                                 PetscReal *least, PetscReal *most);

// Collective. The harmonic mean over the interface, or `otherwise` if there is none.
PetscErrorCode ViscosityOnInterface(const Flow *flow, const ViscousFluid *fluid,
                                    PetscReal otherwise, PetscReal *mean);
