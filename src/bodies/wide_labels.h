// The bodies' labels on the wide grid, to be read at points that lie some cells away.
#pragma once

#include "bodies/body.h"

// Collective. Gets a work field of the wide grid.
PetscErrorCode GetWideLabels(const LevelSet *level_set, const Bodies *bodies, PetscReal **labels);

// The body of the inside fluid that holds the nearest of the cells around s, or -1 if none of them is
// in that fluid. s is in index coordinates.
PetscInt InsideBodyAround(const Grid *wide, const PetscReal *labels, const PetscReal s[3]);
