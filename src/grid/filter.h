// A low-pass filter with a triangular (Bartlett) kernel, applied along each axis in turn.
#pragma once

#include "grid/grid.h"

// Replaces the field on the rank's cells, or on their lower faces, with the sum of its values
// within HALO nodes, times the weights 1 - |offset| / (HALO + 1). The padding
// must be filled on entry, and is left undefined. The weights are not normalised, as callers divide
// one such sum by another. The filter is symmetric: sum a (S b) = sum (S a) b.
PetscErrorCode TriangularFilter(const Grid *grid, PetscReal *field);
