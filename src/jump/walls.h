// The second-order scheme's correction next to no-slip sides. A holds the ghost value 2 U - u_0;
// the parabola through U, u_0 and u_1 adds a third of the second difference to it.
#pragma once

#include "levelset/levelset.h"

typedef struct {
  PetscInt component, node;
  PetscInt outward; // the stride towards the side
  PetscReal weight; // of the second difference in the node's row
} WallRow;

typedef LIST(WallRow) WallRowList;

PetscErrorCode WallRowsBuild(const LevelSet *level_set, WallRowList *rows);
void WallRowsApply(const WallRowList *rows, PetscReal *const u[3], PetscReal *values);
