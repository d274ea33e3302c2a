// The terms of a formula that matter in a box. An argument of a choice does not, where its bounds
// show that another wins. Boxes are halved as they are visited, until few arguments are left.
#pragma once

#include "formula/terms.h"

typedef struct Region Region;

Region *RegionCreate(const Sequence *all, PetscInt dim, const PetscReal lower[3],
                     const PetscReal upper[3]);
void RegionDestroy(Region *region);

// Those that give the formula's value at x, which may lie anywhere.
const Sequence *RegionTerms(Region *region, const PetscReal x[3]);
