// The velocity on the faces just within a solid, for stencils that reach across its surface.
#pragma once

#include "wall/rows.h"
#include "wall/solid.h"

// A row for each such face of component c. It continues the fluid's velocity in a straight line
// through the wall's.
PetscErrorCode GhostsBuild(const Solid *solid, PetscInt c, PetscReal t, AffineRows *ghosts);
