// Tensor-product Lagrange interpolation. Points are given in index coordinates of the field's own
// nodes: s[d] = 2.5 lies midway between nodes 2 and 3, and s is 0 on an unused axis.
#pragma once

#include "grid/grid.h"
#include "numerics/arithmetic.h"
#include "numerics/simd.h"

// A value with its derivatives, per unit of length.
typedef struct {
  PetscReal value, gradient[3], hessian[3][3];
} Derivatives;

static inline void IndexCoordinates(const Grid *grid, Location location, const PetscReal x[3],
                                    PetscReal s[3]) {
  for (PetscInt d = 0; d < 3; d++)
    s[d] = d < grid->dim ? (x[d] - grid->place->origin[d]) / grid->h[d] - (location == d ? 0 : 0.5)
                         : 0;
}

// The reverse, for the cells. The point is brought into the box.
void PositionOfPoint(const Grid *grid, const PetscReal s[3], PetscReal x[3]);

// The index coordinates among the cells, on any grid, of a point in or near this rank's cells.
// Along a periodic axis they are those of its nearest image.
void NearestImage(const Grid *grid, const PetscReal x[3], PetscReal s[3]);

// The first node of a stencil, and the point's distance t from the node just below it.
typedef struct {
  PetscInt first;
  PetscReal t[3];
} StencilPlace;

// For a stencil of `points` nodes a side, which is kept within the padding.
SPECIALIZED StencilPlace PlaceStencil(const Grid *grid, const PetscReal s[3], PetscInt points) {
  const PetscInt below = points / 2 - 1;
  StencilPlace place = {0, {0, 0, 0}};
#pragma GCC unroll 3
  for (PetscInt d = 0; d < 3; d++) {
    if (d == 2 && grid->dim == 2) break;
    const PetscInt wanted = (PetscInt)PetscFloorReal(s[d]) - below, lo = grid->padded.lo[d];
    const PetscInt first = PetscClipInterval(wanted, lo, grid->padded.hi[d] - points);
    place.t[d] = s[d] - (PetscReal)(first + below);
    place.first += (first - lo) * grid->stride[d];
  }
  return place;
}

SPECIALIZED PetscReal LinearAt(const Grid *grid, const PetscReal *field, StencilPlace place) {
  const PetscReal *f = field + place.first, *t = place.t;
  const ptrdiff_t y = grid->stride[1], z = grid->dim == 3 ? grid->stride[2] : 0;
  const Quad lower = {f[0], f[1], f[y], f[y + 1]}, upper = {f[z], f[z + 1], f[z + y], f[z + y + 1]};
  const Quad plane = (1 - t[2]) * lower + t[2] * upper;
  return (1 - t[0]) * ((1 - t[1]) * plane[0] + t[1] * plane[2]) +
         t[0] * ((1 - t[1]) * plane[1] + t[1] * plane[3]);
}

SPECIALIZED PetscReal InterpolateLinear(const Grid *grid, const PetscReal *field,
                                        const PetscReal s[3]) {
  return LinearAt(grid, field, PlaceStencil(grid, s, 2));
}

// Of the nodes -1, 0, 1, 2 at t.
static inline Quad CubicWeights(PetscReal t) {
  const Quad cubic = {-1.0 / 6, 0.5, -0.5, 1.0 / 6}, quadratic = {0.5, -1, 0.5, 0};
  const Quad linear = {-1.0 / 3, -0.5, 1, -1.0 / 6}, constant = {0, 1, 0, 0};
  return ((cubic * t + quadratic) * t + linear) * t + constant;
}

static inline Quad WeightedSum(Quad w, Quad a, Quad b, Quad c, Quad d) {
  return (w[0] * a + w[1] * b) + (w[2] * c + w[3] * d);
}

SPECIALIZED Quad WeightedRows(Quad w, const PetscReal *f, ptrdiff_t stride) {
  return WeightedSum(w, LoadQuad(f), LoadQuad(f + stride), LoadQuad(f + 2 * stride),
                     LoadQuad(f + 3 * stride));
}

SPECIALIZED PetscReal CubicAt(const Grid *grid, const PetscReal *field, StencilPlace place) {
  const PetscReal *f = field + place.first;
  const ptrdiff_t y = grid->stride[1], z = grid->stride[2];
  const Quad along_y = CubicWeights(place.t[1]);
  Quad row = WeightedRows(along_y, f, y);
  if (grid->dim == 3)
    row = WeightedSum(CubicWeights(place.t[2]), row, WeightedRows(along_y, f + z, y),
                      WeightedRows(along_y, f + 2 * z, y), WeightedRows(along_y, f + 3 * z, y));
  return QuadSum(CubicWeights(place.t[0]) * row);
}

SPECIALIZED PetscReal InterpolateCubic(const Grid *grid, const PetscReal *field,
                                       const PetscReal s[3]) {
  return CubicAt(grid, field, PlaceStencil(grid, s, 4));
}

// Quadratic ENO: multilinear, with the minmod of the corners' second differences along each axis
// (Min and Gibou 2007).
PetscReal InterpolateQuadraticEno(const Grid *grid, const PetscReal *field, const PetscReal s[3]);

// Of f + square f^2, with its derivatives up to `order`, 1 or 2. Along an axis on which the point
// sits at a node, the stencil is the central one of five nodes, so that mirrored data give mirrored
// results.
Derivatives InterpolateQuintic(const Grid *grid, const PetscReal *field, const PetscReal s[3],
                               PetscReal square, PetscInt order);

// The zero, 0 <= t <= 1, of the quintic through line[-2 * stride] ... line[3 * stride], where
// line[0] and line[stride] differ in sign.
PetscReal QuinticRoot(const PetscReal *line, PetscInt stride);

// Second-order central differences at a node.
Derivatives CentralDerivatives(const Grid *grid, const PetscReal *field, PetscInt node);
