// A smooth signed distance on one tile of an image, from the voxels in and around it.
#pragma once

#include "shape/kinds.h"

enum {
  TILE = 48,              // voxels along an axis
  TILE_VALUES = TILE + 3, // for cubic interpolation
  DISTANCE_CAP = 8,       // voxels
  BLUR_REACH = 3,         // of the narrow kernel; the wide one reaches three times as far
  TILE_MARGIN = DISTANCE_CAP + 6 * BLUR_REACH + 2, // so that neighbouring tiles agree
  TILE_SPAN = TILE_VALUES + 2 * TILE_MARGIN,
  STEPS_PER_VOXEL = 2048 // the unit of the values
};

static inline size_t CubeSize(int dim, size_t side) {
  return side * side * (dim == 3 ? side : 1);
}

// The room that TileMeasure works in, to be freed.
void *TileWorkspace(int dim);

// `within` is 0 or 1 on a cube of TILE_SPAN voxels, and `values` its middle, both with x fastest.
void TileMeasure(int dim, const uint8_t *within, void *workspace, int16_t *values);
