#include "grid/interpolate.h"

// Cells: a point this near to a node is taken to lie on it. The interpolant's slope jumps there,
// and on a plane of symmetry round-off must not choose the side.
#define SNAP_DISTANCE 1e-8

enum { MOST_POINTS = 6 };

// 120 times the Lagrange polynomials of the nodes -2 ... 3; row k holds the coefficients of t^k.
static const PetscReal QUINTIC[6][6] = {{0, 0, 120, 0, 0, 0},      {6, -60, -40, 120, -30, 4},
                                        {-5, 80, -150, 80, -5, 0}, {-5, -5, 50, -70, 35, -5},
                                        {5, -20, 30, -20, 5, 0},   {-1, 5, -10, 10, -5, 1}};

PetscReal InterpolateQuadraticEno(const Grid *grid, const PetscReal *field, const PetscReal s[3]) {
  const StencilPlace place = PlaceStencil(grid, s, 2);
  const PetscReal *first = field + place.first, *t = place.t;
  PetscReal value = LinearAt(grid, field, place);
  for (PetscInt d = 0; d < grid->dim; d++) {
    PetscReal least = 0;
    for (PetscInt corner = 0; corner < 1 << grid->dim; corner++) {
      const PetscReal *f = first;
      for (PetscInt e = 0; e < grid->dim; e++) f += (corner >> e & 1) * grid->stride[e];
      const PetscReal second = f[-grid->stride[d]] - 2 * f[0] + f[grid->stride[d]];
      least = corner ? Minmod(least, second) : second;
    }
    value -= 0.5 * least * t[d] * (1 - t[d]);
  }
  return value;
}

// Six numbers in a row, as the first four and the last four.
typedef struct {
  Quad lower, upper;
} Six;

static inline Six LoadSix(const PetscReal *first) {
  return (Six){LoadQuad(first), LoadQuad(first + 2)};
}

static inline void AddSix(PetscReal factor, Six values, Six *sum) {
  sum->lower += factor * values.lower;
  sum->upper += factor * values.upper;
}

// w[m] holds the weights of the m-th derivative, per unit of length.
SPECIALIZED void QuinticWeights(PetscReal t, PetscReal per_length, PetscReal w[3][MOST_POINTS]) {
  static const PetscReal central[MOST_POINTS] = {10, -80, 0, 80, -10, 0};
#pragma GCC unroll 2
  for (PetscInt i = 2; i >= 0; i -= 2) {
    Quad value = LoadQuad(QUINTIC[5] + i), first = {0}, half_second = {0};
#pragma GCC unroll 5
    for (PetscInt k = 4; k >= 0; k--) {
      half_second = half_second * t + first;
      first = first * t + value;
      value = value * t + LoadQuad(QUINTIC[k] + i);
    }
    *(Quad *)(w[0] + i) = value * (1.0 / 120);
    *(Quad *)(w[1] + i) = (t == 0 ? LoadQuad(central + i) : first) * (per_length * (1.0 / 120));
    *(Quad *)(w[2] + i) = half_second * (per_length * per_length * (1.0 / 60));
  }
}

static inline PetscReal DotSix(const PetscReal w[MOST_POINTS], Six values) {
  return QuadSum(LoadQuad(w) * values.lower + (Quad){0, 0, w[4], w[5]} * values.upper);
}

static inline PetscReal SnapToNode(PetscReal s) {
  const PetscReal node = PetscFloorReal(s + 0.5);
  return PetscAbsReal(s - node) < SNAP_DISTANCE ? node : s;
}

// plane[m] is the m-th y derivative, at the six nodes along x.
SPECIALIZED void QuinticAlongY(PetscInt order, const PetscReal *first, ptrdiff_t stride,
                               PetscReal square, PetscReal w[3][MOST_POINTS], Six plane[3]) {
#pragma GCC unroll 6
  for (PetscInt j = 0; j < MOST_POINTS; j++) {
    Six f = LoadSix(first + j * stride);
    if (square != 0) f = (Six){f.lower * (1 + square * f.lower), f.upper * (1 + square * f.upper)};
#pragma GCC unroll 3
    for (PetscInt m = 0; m <= order; m++) AddSix(w[m][j], f, &plane[m]);
  }
}

SPECIALIZED void Quintic(PetscInt order, const Grid *grid, const PetscReal *field,
                         StencilPlace place, PetscReal square, Derivatives *result) {
  const Six zero = {{0}, {0}};
  const PetscInt planes = grid->dim == 2 ? 1 : place.t[2] == 0 ? 5 : 6;
  PetscReal w[3][3][MOST_POINTS];
  QuinticWeights(place.t[0], grid->per_h[0], w[0]);
  QuinticWeights(place.t[1], grid->per_h[1], w[1]);
  if (grid->dim == 3) QuinticWeights(place.t[2], grid->per_h[2], w[2]);
  else
    for (PetscInt m = 0; m < 3; m++) w[2][m][0] = m == 0;

  // line[n][m]: the n-th z derivative of the m-th y derivative
  Six line[3][3] = {{zero, zero, zero}, {zero, zero, zero}, {zero, zero, zero}};
  for (PetscInt k = 0; k < planes; k++) {
    Six plane[3] = {zero, zero, zero};
    QuinticAlongY(order, field + place.first + k * grid->stride[2], grid->stride[1], square, w[1],
                  plane);
#pragma GCC unroll 9
    for (PetscInt e = 0; e < 9; e++)
      if (e / 3 + e % 3 <= order) AddSix(w[2][e / 3][k], plane[e % 3], &line[e / 3][e % 3]);
  }
  result->value = DotSix(w[0][0], line[0][0]);
#pragma GCC unroll 3
  for (PetscInt d = 0; d < 3; d++) {
    result->gradient[d] = DotSix(w[0][d == 0], line[d == 2][d == 1]);
#pragma GCC unroll 3
    for (PetscInt e = 0; e <= d; e++)
      result->hessian[d][e] = result->hessian[e][d] =
          order < 2
              ? 0
              : DotSix(w[0][(d == 0) + (e == 0)], line[(d == 2) + (e == 2)][(d == 1) + (e == 1)]);
  }
}

Derivatives InterpolateQuintic(const Grid *grid, const PetscReal *field, const PetscReal s[3],
                               PetscReal square, PetscInt order) {
  const PetscReal snapped[3] = {SnapToNode(s[0]), SnapToNode(s[1]), SnapToNode(s[2])};
  const StencilPlace place = PlaceStencil(grid, snapped, MOST_POINTS);
  Derivatives derivatives;
  if (square != 0) Quintic(2, grid, field, place, square, &derivatives);
  else if (order == 2) Quintic(2, grid, field, place, 0, &derivatives);
  else Quintic(1, grid, field, place, 0, &derivatives);
  return derivatives;
}

// Newton's method from the linear root, with bisection to keep it in the bracket.
PetscReal QuinticRoot(const PetscReal *line, PetscInt stride) {
  enum { MOST_ITERATIONS = 60 }; // bisection alone reaches round-off within these
  PetscReal coefficient[6] = {0}, lo = 0, hi = 1, t = line[0] / (line[0] - line[stride]);
  for (PetscInt k = 0; k < 6; k++)
    for (PetscInt i = 0; i < MOST_POINTS; i++)
      coefficient[k] += QUINTIC[k][i] * line[(i - 2) * stride];
  for (PetscInt iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    PetscReal value = 0, slope = 0;
    for (PetscInt k = 5; k >= 0; k--) {
      slope = slope * t + value;
      value = value * t + coefficient[k];
    }
    if (PetscAbsReal(value) <= 1e-14 * PetscAbsReal(slope)) break;
    if ((value < 0) == (line[0] < 0)) lo = t;
    else hi = t;
    const PetscReal next = slope != 0 ? t - value / slope : -1;
    t = next >= lo && next <= hi ? next : 0.5 * (lo + hi);
  }
  return t;
}

Derivatives CentralDerivatives(const Grid *grid, const PetscReal *field, PetscInt node) {
  const PetscReal *f = field + node;
  Derivatives derivatives = {.value = f[0]};
  for (PetscInt d = 0; d < grid->dim; d++) {
    const PetscInt a = grid->stride[d];
    derivatives.gradient[d] = (f[a] - f[-a]) / (2 * grid->h[d]);
    derivatives.hessian[d][d] = (f[a] - 2 * f[0] + f[-a]) / PetscSqr(grid->h[d]);
    for (PetscInt e = 0; e < d; e++) {
      const PetscInt b = grid->stride[e];
      derivatives.hessian[d][e] = derivatives.hessian[e][d] =
          (f[a + b] - f[a - b] - f[b - a] + f[-a - b]) / (4 * grid->h[d] * grid->h[e]);
    }
  }
  return derivatives;
}

void NearestImage(const Grid *grid, const PetscReal x[3], PetscReal s[3]) {
  s[2] = 0;
  for (PetscInt d = 0; d < grid->dim; d++) {
    const PetscReal middle = 0.5 * (PetscReal)(grid->owned.lo[d] + grid->owned.hi[d] - 1);
    s[d] = GridLocate(grid, CENTRE, d, x[d]);
    if (GridIsPeriodic(grid, d))
      s[d] = middle + remainder(s[d] - middle, (PetscReal)grid->cells[d]);
  }
}

void PositionOfPoint(const Grid *grid, const PetscReal s[3], PetscReal x[3]) {
  for (PetscInt d = 0; d < 3; d++)
    x[d] = d < grid->dim ? grid->place->origin[d] + (s[d] + 0.5) * grid->h[d] : 0;
  GridConfine(grid, x);
}
