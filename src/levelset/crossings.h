// The points at which the real interface crosses the grid edges, with the nearest wall of each.
#pragma once

#include "levelset/levelset.h"

// The crossing of the edge from the cell `at` along an axis. Far from walls only seed.x is set.
typedef struct {
  PetscInt at[3], axis;
  Seed seed;
  Wall wall; // the nearest
} Crossing;

// The crossings of the cells in `box` of the wide grid, in the order of the cells. The field
// `first` has the index of each cell's first crossing.
typedef struct {
  LIST(Crossing) list;
  Box box;
  PetscInt *first;
} Crossings;

// For a surface that LevelSetGather has filled.
PetscErrorCode CrossingsCreate(const LevelSet *level_set, const Surface *surface,
                               Crossings *crossings);
PetscErrorCode CrossingsDestroy(Crossings *crossings);
