// The flow through the faces that a solid cuts. The symmetric operator takes a face as wholly open
// or wholly shut, by its node; these rows hold the rest of each cell's divergence.
#pragma once

#include "wall/rows.h"
#include "wall/solid.h"

PetscErrorCode AperturesBuild(const Solid *solid, PetscReal t, AffineRows *rows);

// The mean velocity over a face, with none in its solid part, given the component c of the flow.
PetscReal OpenFlux(const Solid *solid, PetscInt c, const PetscInt at[3], PetscReal t,
                   const PetscReal *u);

// The same for a face of the box whose velocity is given.
PetscReal GivenFlux(const Solid *solid, PetscInt c, const PetscInt at[3], PetscReal t);
