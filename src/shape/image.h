// The signed distance to the pixels or voxels of an image, which is read a tile at a time.
#pragma once

#include "shape/kinds.h"

typedef struct {
  int first[3], count[3];
} Block;

typedef struct {
  int dim, size[3]; // 1 on the unused axis
  // Sets a byte to 0 or 1 for each voxel of the block, with x fastest, or fills the fault. No block
  // has more than MOST_BLOCK_VOXELS.
  void (*read)(void *source, Block block, uint8_t *within, Line *fault);
  void (*close)(void *source);
  void *source;
  const char *if_empty; // the cause to give if no voxel is within
} Voxels;

enum { SURVEY_SPAN = 64, MOST_BLOCK_VOXELS = SURVEY_SPAN * SURVEY_SPAN * SURVEY_SPAN };

// Takes over the source.
Shape *ImageCreate(Voxels voxels);
