// Extends a field that one fluid holds into the other fluid, the solid and the ghost cells.
#pragma once

#include "levelset/levelset.h"

// Collective. The cells without a value hold NaN. Those within three cells of a value, diagonals
// included, get a quadratic extrapolation; the rest get `far`. Past a side of the box the field is
// mirrored if that side `is_even`, and else extrapolated.
PetscErrorCode ExtrapolateField(const LevelSet *level_set, const PetscBool is_even[6],
                                PetscReal far, PetscReal *field);
