// Each filter runs over the cube as one long row. What wraps around spoils only the margin.
#include "shape/tile.h"
#include <string.h>

enum { BEYOND_CAP = DISTANCE_CAP * (DISTANCE_CAP + 1) + 1, FLOAT_FIELDS = 7, BYTE_FIELDS = 3 };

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

// The fields of a tile. The surface is known only as the faces between unlike voxels.
typedef struct {
  int dim, size;
  const uint8_t *within;
  float *faces;    // how many of those each voxel has
  float *coverage; // that, blurred
  float *scratch;
} Cube;

// The binomial kernel of variance 3/2, on voxels that are `spacing` apart. The wide kernel is one
// with a spacing of 1 and then one with 2, as in the a trous wavelet transform; its variance is
// 15/2.
static void Blur(Cube *cube, int spacing, float **field) {
  for (int d = 0; d < cube->dim; d++) {
    const float *in = *field;
    float *out = cube->scratch;
    const int s = spacing * Stride[d];
#pragma omp simd
    for (int n = BLUR_REACH * s; n < cube->size - BLUR_REACH * s; n++)
      out[n] = (20 * in[n] + 15 * (in[n - s] + in[n + s]) + 6 * (in[n - 2 * s] + in[n + 2 * s]) +
                (in[n - 3 * s] + in[n + 3 * s])) /
               64;
    cube->scratch = *field;
    *field = out;
  }
}

// Gives each voxel the sum of f over its faces on the surface, or their number if f is null. The
// cubic is that of the final interpolation.
static void SumOverFaces(const Cube *cube, const float *f, float *restrict sum) {
  const uint8_t *w = cube->within;
  memset(sum, 0, (size_t)cube->size * sizeof *sum);
  for (int d = 0; d < cube->dim; d++) {
    const int s = Stride[d], end = cube->size - 2 * s;
    for (int n = 2 * s; n < end && !f; n++)
      sum[n] += (float)((w[n] ^ w[n + s]) + (w[n] ^ w[n - s]));
    if (!f) continue;
#pragma omp simd
    for (int n = 2 * s; n < end; n++)
      sum[n] += ((float)(w[n] ^ w[n + s]) * (9 * (f[n] + f[n + s]) - f[n - s] - f[n + 2 * s]) +
                 (float)(w[n] ^ w[n - s]) * (9 * (f[n] + f[n - s]) - f[n + s] - f[n - 2 * s])) /
                16;
  }
}

// Keeps the mean over the surface finite where there is none nearby.
static const float no_surface = 1e-3f;

// Blurring shrinks what is convex, and widens gaps. So the local mean of f on the faces is taken
// off: then the zero level encloses as much as the voxels do. It is a normalised convolution
// (Knutsson and Westin 1993).
static void RestoreVolume(Cube *cube, int widest, float *f, float **work) {
  SumOverFaces(cube, f, *work);
  for (int spacing = 1; spacing <= widest; spacing++) Blur(cube, spacing, work);
  const float *sum = *work, *coverage = cube->coverage;
#pragma omp simd
  for (int n = 0; n < cube->size; n++) f[n] -= sum[n] / (coverage[n] + no_surface);
}

// A blurred distance flattens where the kernel reaches another part of the surface: at a thin wall,
// a gap or an edge. Its weight rises from 0 to 1 as its mean slope on the surface does from flat to
// steep.
static void WeighBySlope(Cube *cube, const float *f, float flat, float steep, float **weight) {
  const int y = Stride[1], z = cube->dim == 3 ? Stride[2] : 0, edge = Stride[cube->dim - 1];
  const float *faces = cube->faces, *coverage = cube->coverage;
  float *out = *weight;
#pragma omp simd
  for (int n = edge; n < cube->size - edge; n++)
    out[n] = faces[n] / 2 *
             sqrtf(PetscSqr(f[n + 1] - f[n - 1]) + PetscSqr(f[n + y] - f[n - y]) +
                   PetscSqr(f[n + z] - f[n - z]));
  Blur(cube, 1, weight);
  out = *weight;
#pragma omp simd
  for (int n = 0; n < cube->size; n++) {
    const float ramp = (out[n] / (coverage[n] + no_surface) - flat) / (steep - flat);
    out[n] = PetscClipInterval(ramp, 0, 1);
  }
}

static void Blend(int size, const float *weight, const float *other, float *f) {
#pragma omp simd
  for (int n = 0; n < size; n++) f[n] += weight[n] * (other[n] - f[n]);
}

// The stairs give way to the narrow blur, and that to the wide one, wherever each keeps its slope.
void TileMeasure(int dim, const uint8_t *within, void *workspace, int16_t *values) {
  const int size = (int)CubeSize(dim, TILE_SPAN);
  const size_t bytes = (size_t)size * sizeof(float);
  float *f = workspace, *blurred = f + size, *weight = blurred + size, *work = weight + size;
  Cube cube = {dim, size, within, work + size, work + 2 * size, work + 3 * size};
  MeasureStairs(dim, size, within, (uint8_t *)(work + 4 * size), f);
  memset(blurred, 0, (FLOAT_FIELDS - 1) * bytes); // the filters skip the ends of the row
  SumOverFaces(&cube, NULL, cube.faces);
  memcpy(cube.coverage, cube.faces, bytes);
  Blur(&cube, 1, &cube.coverage);

  memcpy(blurred, f, bytes);
  Blur(&cube, 1, &blurred);
  WeighBySlope(&cube, blurred, 0.3f, 0.5f, &weight);
  Blend(size, weight, blurred, f);
  RestoreVolume(&cube, 1, f, &work);

  Blur(&cube, 2, &blurred);
  WeighBySlope(&cube, blurred, 0.75f, 0.85f, &weight);
  Blur(&cube, 2, &cube.coverage);
  RestoreVolume(&cube, 2, blurred, &work);
  Blend(size, weight, blurred, f);

  for (int row = 0; row < (int)CubeSize(dim, TILE_VALUES) / TILE_VALUES; row++) {
    const float *in = f + TILE_MARGIN + (TILE_MARGIN + row % TILE_VALUES) * Stride[1] +
                      (dim == 3 ? TILE_MARGIN + row / TILE_VALUES : 0) * Stride[2];
    for (int i = 0; i < TILE_VALUES; i++) *values++ = (int16_t)rintf(STEPS_PER_VOXEL * in[i]);
  }
}
