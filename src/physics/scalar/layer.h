// A boundary layer at the interface that is thinner than the cells.
//
// The grid smears such a layer, but keeps its content q, the integral of theta - theta_far along
// the normal, and carries that along the interface at the right speed. So the flux is taken from q,
// as in the integral model of Aboulhasanzadeh et al. (2012), with the profile of Weiner and Bothe
// (2017): beside a mobile interface theta - theta_far = D erfc(y / delta), where D is the
// difference across the layer. Then q = D delta / sqrt(pi), and the flux is k D / thickness, with
//
//   thickness = pi q / (2 D).
//
// A part gets the depth at which its own value gives that flux.
#pragma once

#include "physics/scalar/scalar.h"

// Collective. Sets the scalar's `depths`, from its values and for a step of that length.
PetscErrorCode SetEffectiveDepths(Scalar *scalar, PetscReal t, PetscReal dt);

static inline PetscReal EffectiveDepth(const Scalar *scalar, const IrregularCell *cell, Side side) {
  return scalar->depths.item[2 * (cell - scalar->all->parts->cells.item) + side];
}

// Collective. Warns once if the grid does not resolve the layer.
PetscErrorCode WarnOfThinLayer(Scalar *scalar, Line *warning);
