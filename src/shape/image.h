// The signed distance to the pixels or voxels of an image, which is found a tile at a time.
#pragma once

#include "shape/voxels.h"

// Takes over the source. If there is a fault already, closes it and gives null.
Shape *ImageCreate(const VoxelSource *source, const ShapeSettings *settings, const Line *fault);

// Nearer to black than to white in luma. Each channel runs up to 255.
static inline PetscBool IsDark(unsigned red, unsigned green, unsigned blue) {
  return 299 * red + 587 * green + 114 * blue < 127500;
}

// The value of a pixel in colour.
static inline double Luma(double red, double green, double blue) {
  return round(0.299 * red + 0.587 * green + 0.114 * blue);
}
