// Beside a contact line on a solid, some cuts lie on the extrapolated interface, or where phi is
// clipped. Their curvature has no physical meaning. Such a spurious cut takes the mean pressure
// jump of the real cuts nearby, since a uniform jump drives no flow.
#pragma once

#include "jump/jump.h"

// Each row interpolates to one spurious cut, from sums over the real cuts in the wide grid's cells.
typedef struct {
  AffineRows means;   // a row's node is its cut
  PetscReal anywhere; // whether any rank has one
} SpuriousCuts;

// Finds them, and replaces their curvatures, in the tractions too.
PetscErrorCode SpuriousCutsBuild(Jump *jump, SpuriousCuts *spurious);

// Applies the same linear filter to any values, one for each of PressureCuts.
PetscErrorCode SpuriousCutsFilter(const SpuriousCuts *spurious, const Jump *jump,
                                  PetscReal *values);
