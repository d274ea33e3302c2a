// A patch is a quadric that is fitted, by weighted least squares, to the points at which the
// interface crosses the grid edges of the fluid near a wall.
#pragma once

#include "levelset/crossings.h"

enum { PATCH_TERMS = 6 };

// Positions are measured from the patch's own crossing. With z along the normal there and p, q
// tangent to the interface, all in cells, the patch is the zero level of
//
//   F = z + a + b_p p + b_q q + (B_pp p^2 + 2 B_pq p q + B_qq q^2 + k z^2) / 2
//
// where k is the mean of B's diagonal. That form holds every plane, circle and sphere exactly.
typedef struct {
  PetscInt dim;
  PetscReal origin[3];                // its own crossing
  PetscReal cell;                     // the size of a cell across the contact line
  PetscReal frame[3][3];              // p, q, z
  PetscReal coefficient[PATCH_TERMS]; // a, b_p, B_pp, b_q, B_qq, B_pq
  Wall wall;
  PetscReal to_wall[3]; // along the interface towards the wall, of the length sin(angle)
} Patch;

Patch PatchFit(const Grid *grid, const Crossings *crossings, const Crossing *own);

// 1 if the point of the patch nearest to x lies past the end of the real interface, and 0 if it
// lies on the real interface, with a smooth change between them.
PetscReal PatchExtrapolates(const Patch *patch, const PetscReal x[3]);

// The distance from x to the patch, with the sign of the level set. Sets the normal, if given.
PetscReal PatchDistance(const Patch *patch, const PetscReal x[3], PetscReal normal[3]);
