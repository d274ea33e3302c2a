// Advects the surfactant along the interface, by a semi-Lagrangian step from each closest point:
//
//   Gamma = Gamma(departure point) exp(-dt div_s w),
//
// with w and its divergence taken in the middle of the path.
#pragma once

#include "physics/surfactant/surfactant.h"

// Collective. The points are those of the new level set. The rates move as Gamma does.
PetscErrorCode AdvectSurfactant(Surfactant *surfactant, const Step *step);

// Collective. Gives all points the value at their closest point, from the cells within `reach`.
PetscErrorCode ExtendSurfactant(Surfactant *surfactant, PetscReal reach);
