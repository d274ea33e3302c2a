// Which zeros between two neighbouring cells belong to a surface that a solid bounds.
#pragma once

#include "surface/surface.h"

// Whether the grid holds the film between the solid and the zero of `f` on the edge from a to b.
// `least_film` is that of a Surface, and `solid` may be null.
PetscBool HoldsFilm(const Grid *grid, const PetscReal *solid, const PetscReal least_film[2],
                    const PetscReal *f, PetscInt a, PetscInt b);

// Whether the surface passes between the cells a and b.
PetscBool IsCrossed(const Surface *surface, PetscInt a, PetscInt b);

// Whether a formula's seed lies in the solid, as it can on an edge that cuts a corner of it. A body
// is often drawn to end there.
PetscBool IsBuried(const Surface *surface, const Seed *seed);
