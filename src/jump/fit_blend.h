// Blends the fits (fit.h) by a partition of unity, which gives D at the faces near the interface:
// the less viscous fluid's velocity less the more viscous one's.
#pragma once

#include "jump/fit.h"

// LANES nodes in a row around a fit's cell.
typedef struct {
  PetscInt offset; // of the first, from the cell's node
  Lanes share;     // their weights in the blend; 0 beyond its radius
  Lanes monomial[MOST_TERMS];
} BlendSegment;
typedef LIST(BlendSegment) BlendStencil;

PetscErrorCode BlendStencilBuild(const Grid *grid, PetscInt c, BlendStencil *stencil);

// Fields of weighted means over the fits near each of the rank's faces.
typedef struct {
  PetscReal *difference; // of D times the resolution
  PetscReal *unresolved; // of 1 less the layer's resolution; may be null
  PetscReal *weight;     // work space
} Blend;

// Collective. For component c of the velocity, `u`, for which the fits have been solved.
PetscErrorCode BlendFits(const Jump *jump, const Fits *fits, const BlendStencil *stencil,
                         PetscInt c, const PetscReal *u, const Blend *blend);

// (1 - rho_lighter / rho_denser)^2: how far the denser fluid's momentum dominates, from 0 to 1. A
// steady case need not give densities.
static inline PetscReal DensityContrast(const Materials *materials) {
  const PetscReal greater = materials->reference[materials->denser].density;
  return greater > 0
             ? PetscSqr(1 - materials->reference[OtherSide(materials->denser)].density / greater)
             : 0;
}
