// The part of a face of the grid that a solid leaves open.
#pragma once

#include "wall/solid.h"

// Over the whole face: the open area, its centroid from the node, and the integral of the distance.
typedef struct {
  PetscReal share, centroid[3], height;
} Opening;

// With the surface taken as flat, on a face of component c. That is enough where the fluid sticks,
// as next to nothing flows near the rim.
Opening FlatOpening(const Grid *grid, PetscInt c, const SolidPoint *point);

// With the rim found as roots of the solid's formula.
Opening CurvedOpening(const Solid *solid, PetscInt c, const SolidPoint *point);
