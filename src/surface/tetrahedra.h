// The integrals of clip.h in closed form, for a 3D cell that one level alone cuts.
#pragma once

#include "surface/clip.h"

// `lattice` holds that level at the cell's corners, edges, faces and centre, and is nowhere zero.
CellPart IntegrateTetrahedra(const Grid *grid, const PetscReal lattice[27]);
