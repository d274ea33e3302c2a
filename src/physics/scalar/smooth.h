// The scalars as smooth fields at the cell centres: for formulas, probes, saved fields and a change
// of grid.
#pragma once

#include "physics/scalar/scalar.h"

// Collective. Sets `smooth` and `shown` from the parts' values, whose ghosts are filled.
PetscErrorCode ScalarSmooth(Scalar *scalar);

// Collective. The reverse, from `smooth` at those centres that lie in its fluid.
PetscErrorCode ScalarFromSmooth(Scalar *scalar);

// The FieldSampler of `shown`.
PetscReal ScalarSample(const PetscReal x[3], FieldTrace trace, const void *field);
