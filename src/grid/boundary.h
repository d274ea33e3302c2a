// Fills a field's padding: halos from other ranks, then ghost values past the sides of the box.
#pragma once

#include "grid/grid.h"

// Velocity component c, with the prescribed faces themselves. Ghosts mirror the interior:
//   wall, velocity   odd about the boundary value U:  u_ghost = 2 U - u
//   slip             odd about 0 for the normal component, even for the others
//   outflow          even
// U comes from `problem` at time t; a null `problem` means U = 0.
PetscErrorCode FillVelocity(const Grid *grid, const Case *problem, PetscReal t, PetscInt c,
                            PetscReal *u);

// Component c of a vector that meets no boundary condition: a mirror image past a slip face, and
// even past the others.
PetscErrorCode FillMirrored(const Grid *grid, PetscInt c, PetscReal *field);

// Pressure: odd about 0 past an outflow face, even elsewhere.
PetscErrorCode FillPressure(const Grid *grid, PetscReal *p);

// Any field, even past every side.
PetscErrorCode FillEven(const Grid *grid, Location location, PetscReal *field);
