// Consistent mass and momentum at mixed faces. A mixed face lies between cells of different fluids.
// Its density rho^ holds the mass of both, so its momentum is
//
//   rho^ (u + m delta),
//
// where m is the other fluid's share of rho^, and delta is that fluid's ghost velocity less u.
//
// Beside a gas, u may be the gas's velocity while nearly all the mass is liquid. The liquid then
// keeps its momentum only if its cell's divergence, the face's inertia and the next step's
// departure value all use the same delta.
#pragma once

#include "jump/local_flow.h"

// The mass fraction m.
static inline PetscReal OtherMassFraction(const Jump *jump, const Cut *cut) {
  const CutFace face = FaceOfCut(jump->level_set, cut);
  return face.other_share * MaterialAt(jump->materials, OtherSide(face.side), cut->x).density /
         jump->coefficients.density[cut->axis][face.node];
}

// The less viscous fluid's velocity less the more viscous one's, for the component along a cut's
// edge, at the distance x from the cut: [du/dx] x + [d2u/dx2] x^2 / 2, times the resolution.
static inline PetscReal VelocityDifference(const Jump *jump, const Cut *cut, const LocalFlow *flow,
                                           PetscReal x) {
  const PetscInt d = cut->axis;
  return ResolutionOf(jump, cut) * x *
         (flow->gradient_jump[d][d] + 0.5 * x * flow->second_jump[d][d]);
}

// delta, from the fit.
static inline PetscReal GhostDifferenceAtFace(const Jump *jump, const Cut *cut,
                                              const LocalFlow *flow) {
  const PetscReal x = (0.5 - cut->theta) * jump->grid->h[cut->axis];
  const PetscBool is_more_viscous =
      FaceOfCut(jump->level_set, cut).side == jump->materials->more_viscous;
  return (is_more_viscous ? 1 : -1) * VelocityDifference(jump, cut, flow, x);
}
