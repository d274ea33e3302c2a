// Each filter runs over the cube as one long row. What wraps around spoils only the margin.
#include "shape/tile.h"
#include <string.h>

enum { BEYOND_CAP = DISTANCE_CAP * (DISTANCE_CAP + 1) + 1, FLOAT_FIELDS = 4, BYTE_FIELDS = 3 };

static const int Stride[3] = {1, TILE_SPAN, PetscSqr(TILE_SPAN)};

void *TileWorkspace(int dim) {
  return TextAllocate(CubeSize(dim, TILE_SPAN) * (FLOAT_FIELDS * sizeof(float) + BYTE_FIELDS));
}

static void Spread(int size, int stride, const uint8_t *restrict in, uint8_t *restrict out) {
  for (int k = 1; k <= DISTANCE_CAP; k++) {
    const int shift = k * stride;
    for (int n = shift; n < size - shift; n++) {
      const uint8_t trial = (uint8_t)(PetscMin(in[n - shift], in[n + shift]) + k * k);
      out[n] = PetscMin(out[n], trial);
    }
  }
}

// To the nearest voxel on that side. Squared distances separate into a minimum along each axis.
static void MeasureSquares(int dim, int size, const uint8_t *within, int side, uint8_t *squared,
                           uint8_t *scratch) {
  for (int n = 0; n < size; n++) squared[n] = within[n] == side ? 0 : BEYOND_CAP;
  for (int d = 0; d < dim; d++) {
    memcpy(scratch, squared, (size_t)size);
    Spread(size, Stride[d], scratch, squared);
  }
}

// The surface lies half a voxel short of the nearest voxel of the other side.
static void MeasureStairs(int dim, int size, const uint8_t *within, uint8_t *bytes, float *stairs) {
  uint8_t *to_inside = bytes, *to_outside = bytes + size, *scratch = to_outside + size;
  MeasureSquares(dim, size, within, 1, to_inside, scratch);
  MeasureSquares(dim, size, within, 0, to_outside, scratch);
#pragma omp simd
  for (int n = 0; n < size; n++) {
    const float distance = sqrtf((float)(to_inside[n] + to_outside[n])) - 0.5f;
    stairs[n] = (float)(1 - 2 * within[n]) * PetscMin(distance, DISTANCE_CAP);
  }
}

// The binomial kernel G, of variance 3/2.
static void Blur(int dim, int size, const float *in, float *out, float *scratch) {
  for (int d = 0; d < dim; d++) {
    float *to = (dim - d) % 2 ? out : scratch;
    const int s = Stride[d];
#pragma omp simd
    for (int n = BLUR_REACH * s; n < size - BLUR_REACH * s; n++)
      to[n] = (20 * in[n] + 15 * (in[n - s] + in[n + s]) + 6 * (in[n - 2 * s] + in[n + 2 * s]) +
               (in[n - 3 * s] + in[n + 3 * s])) /
              64;
    in = to;
  }
}

// 2 G - G G removes the stairs and, unlike G, does not move a curved surface. It would still wipe
// out a thin wall or gap. There the slopes from both sides cancel, and the stairs are kept.
static void SmoothRow(int dim, const float *stairs, const float *once, const float *twice,
                      int16_t *values) {
  const float flat = 0.5f, steep = 0.75f;
  float squared[TILE_VALUES] = {0};
  for (int d = 0; d < dim; d++)
    for (int i = 0; i < TILE_VALUES; i++)
      squared[i] += PetscSqr(once[i + Stride[d]] - once[i - Stride[d]]) / 4;
  for (int i = 0; i < TILE_VALUES; i++) {
    const float ramp = (sqrtf(squared[i]) - flat) / (steep - flat);
    const float weight = PetscClipInterval(ramp, 0, 1);
    const float value = stairs[i] + weight * (2 * once[i] - twice[i] - stairs[i]);
    values[i] = (int16_t)rintf(STEPS_PER_VOXEL * value);
  }
}

void TileMeasure(int dim, const uint8_t *within, void *workspace, int16_t *values) {
  const int size = (int)CubeSize(dim, TILE_SPAN);
  const int rows = (int)CubeSize(dim, TILE_VALUES) / TILE_VALUES;
  float *stairs = workspace, *once = stairs + size, *twice = once + size, *scratch = twice + size;
  MeasureStairs(dim, size, within, (uint8_t *)(scratch + size), stairs);
  Blur(dim, size, stairs, once, scratch);
  Blur(dim, size, once, twice, scratch);
  for (int row = 0; row < rows; row++) {
    const int n = TILE_MARGIN + (TILE_MARGIN + row % TILE_VALUES) * Stride[1] +
                  (dim == 3 ? TILE_MARGIN + row / TILE_VALUES : 0) * Stride[2];
    SmoothRow(dim, stairs + n, once + n, twice + n, values + row * TILE_VALUES);
  }
}
