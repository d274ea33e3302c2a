// The DMStags of a grid. They have the same ownership ranges, and so are compatible.
#pragma once

#include "grid/grid.h"

// Sets the grid's `dm`, and its partition from that.
PetscErrorCode StagCreate(const Case *problem, Grid *grid);

// A DM whose local vectors span the grid's padded box: `dm` itself if its stencil is that wide.
// Otherwise it is a DMShell. A DMStag's stencil cannot reach past the next rank, and its index maps
// would take as much memory as several fields.
PetscErrorCode StagCreateForPadding(const Grid *grid, DM *dm);

// For the library's users: a velocity component on each face, and the pressure in each cell.
PetscErrorCode StagCreateMac(const Grid *grid, DM *mac);

// Gives that one the coordinates that the grid has now.
PetscErrorCode StagSetCoordinates(const Grid *grid, DM mac);

// Copies velocity components and pressure, indexed by location, into a global vector of it.
PetscErrorCode StagCopyToMac(const Grid *grid, PetscReal *const fields[LOCATIONS], Vec global);
