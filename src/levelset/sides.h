// Which fluid is where, near a wall.
//
// The extended level set is the distance to the interface and to its smooth extrapolation. It moves
// with the flow, and gives the normal and the curvature. Past a convex edge or through a plate it
// must have the wrong sign in some cells, as one fluid spans more than 180 degrees there. So the
// side s = +-1 of each cell is kept in phi, which is the extended level set clipped by a wedge:
//
//   phi = s max(s extended, l sin(alpha) + z cos(alpha))
//
// Here z is the height above the contact line, l the distance from it along the wall, and alpha the
// closing angle. Past the line the zero level of phi thus stays within the wall. On a flat wall
// nothing is clipped, since alpha is less than the interface's own angle.
//
// A cell changes its side only as the real interface passes over it from a neighbour. A cell of the
// solid has the side of the nearest point of its surface.
#pragma once

#include "levelset/patch_sums.h"

// Sets phi on the rank's cells, from the extended level set and the sums. `is_first` tells that phi
// has not been clipped before.
PetscErrorCode ClipExtendedLevelSet(LevelSet *level_set, const CellSums *sums, PetscBool is_first,
                                    PetscReal t);
