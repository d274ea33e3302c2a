// Continuity in a chip whose depth H varies: div(H u) / H = 0. The operator has div u, and these
// rows of the correction hold the rest.
#pragma once

#include "wall/rows.h"
#include "wall/solid.h"

// Appends a row for each cell that has a neighbour of another depth. `solid` may be null.
PetscErrorCode AppendDepthRows(const Grid *grid, const Solid *solid, AffineRows *rows);
