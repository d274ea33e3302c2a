// The fractions of a cell's faces that each fluid fills. They come from the same simplices as
// InsidePart, so a part that has a volume has the faces that bound it.
#pragma once

#include "grid/grid.h"

// For each Side, and the faces numbered 2 axis + end. See InsidePart for the other arguments.
void CellApertures(const Grid *grid, const PetscReal *phi, const PetscReal *solid,
                   const PetscInt at[3], PetscReal aperture[2][6]);
