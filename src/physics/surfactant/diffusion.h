// Implicit diffusion along the interface. With E the extension from the closest points and L the
// plain Laplacian, whose diagonal is -c,
//
//   lap_s Gamma = L E Gamma - c (Gamma - E Gamma)
//
// in the inner cells (Macdonald and Ruuth 2009). The solver's options have the prefix
// scalar_surface_.
#pragma once

#include "physics/surfactant/surfactant.h"

PetscErrorCode SurfaceDiffusionCreate(Surfactant *surfactant);

// Collective. A step of BDF2 from the advected Gamma, which holds the predicted adsorption too. It
// updates the rate, and sets `failure` if the solve does not converge.
PetscErrorCode DiffuseSurfactant(Surfactant *surfactant, const Step *step);
