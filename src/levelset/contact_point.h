// The point at which a patch of the interface ends on its wall.
#pragma once

#include "levelset/patch.h"

typedef struct {
  PetscBool exists;    // false if the real interface goes on over the wall, as that of a film does
  PetscReal x[3];      // on the wall, measured from the patch's own crossing
  PetscReal down[3];   // along the patch, out of the real interface
  PetscReal normal[3]; // of the patch
  PetscReal up[3];     // the normal of the wall; on an edge, the bisector of its faces'
  PetscReal dry[3];    // normal to that, towards the part of the wall that the outside fluid wets
  PetscReal sine, cosine; // of the closing angle alpha; see sides.h
} ContactPoint;

// Follows the patch down until it meets the wall, or nears it at less than the closing angle, as it
// does in passing a convex edge.
ContactPoint FindContactPoint(const LevelSet *level_set, const Crossings *crossings,
                              const Patch *patch, PetscReal t);
