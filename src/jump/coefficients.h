// The ghost-fluid coefficients of the symmetric operator A.
#pragma once

#include "jump/jump.h"

// Of the fluids whose viscosity varies.
PetscErrorCode SetCutViscosities(Jump *jump);

// From the cuts, for a step whose Du/Dt has `inertia` as the factor of u.
void JumpSetCoefficients(Jump *jump, PetscReal inertia);

// The impedance of one fluid, 2 mu k + inertia rho / k: its normal stress over its normal speed,
// for a wave of wavenumber k on the interface.
PetscReal JumpImpedance(const Jump *jump, Side side, PetscReal k);

// Lists the cells of the solver's pressure smoother: those of the fluid of the greater impedance
// that lie beside the other.
PetscErrorCode JumpListSmoothedCells(const Jump *jump, IntList *cells);
