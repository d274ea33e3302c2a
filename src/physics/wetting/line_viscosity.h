// Artificial viscosity at contact lines. Within a few cells of a line the scheme is of first order,
// and the force on the interface is not the adjoint of its motion. In a fluid of low viscosity that
// feeds capillary waves of a few cells. They are damped if the Ohnesorge number of a cell,
// mu / sqrt(rho beta h), is not small. So the viscosity between the nodes there gains
//
//   max(Oh sqrt(rho beta h) - mu, 0)
//
// where rho and mu are the sums over both fluids. Gravity waves count with beta = |[rho]| g h^2. It
// is implicit, vanishes on a fine grid, changes no state of rest, and adds no friction on the wall.
#pragma once

#include "jump/jump.h"

// `weight` is the field of line_slip.h.
void SetLineViscosity(const PetscReal *weight, Jump *jump);
