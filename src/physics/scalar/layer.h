#pragma once
#include "physics/scalar/scalar.h"
static inline PetscReal EffectiveDepth(const Scalar *scalar, const IrregularCell *cell, Side side) {
  (void)scalar;
  return cell->part[side].depth;
}
