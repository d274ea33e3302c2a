// The closest-point method for the distance to an implicit surface: Newton's method from a nearby
// seed point (Chopp 2001, Saye 2014), with a low-order distance where the surface is not smooth.
#include "surface/surface.h"

// The fourth difference of a distance, over h, is about 3 (h / r)^3 at a distance r from the centre
// of a drop, and of order 1 across the ridge in a thin film. So the indicator is 1 beyond about
// three cells from a centre, and 0 on a ridge.
#define SMOOTH_BELOW 0.15
#define KINKED_ABOVE 0.6

// Cells: the step of the central differences that give a formula's gradient.
#define DIFFERENCE_STEP 1e-4

// Tolerances on a closest point, in cells. The distance errs by their square. That of a formula can
// be found precisely; that of a field must be so only in the cells that the curvature reads.
#define FORMULA_TOLERANCE 1e-5
#define NEAR_TOLERANCE 1e-3
#define FAR_TOLERANCE 3e-2
#define NEAR_CELLS 4.5

// Cells: how well a formula must give its own distance, for that to be taken. A direction from
// one-sided differences errs by DIFFERENCE_STEP, and the distance by the square of that.
#define OWN_TOLERANCE 1e-8

// A normal that turns further from the seed's may be that of another face, which need not count: it
// may lie in a wall.
#define SAME_FACE_COSINE 0.9

// The interpolant's gradient jumps at the nodes, and Newton's steps may cycle around one. The last
// step is therefore accepted within this multiple of the tolerance.
#define LAST_STEP_SLACK 30

// Bounds on the secant estimate of 1 / (1 + curvature * distance), which is singular at a centre of
// curvature.
#define SHORTEST_SECANT 0.05
#define LONGEST_SECANT 8

// Cells: a closest point is no further than the seed. One that is further by this much belongs to
// another part of the surface.
#define SEED_SLACK 0.1

// Cells: the radius of the tangent disc that stands for the surface around a seed. Seeds are about
// a cell apart, so the discs just overlap.
#define DISC_RADIUS 0.6

// Cells: a sample that is kept may be this much nearer than the seed, as the extrapolated interface
// is within the reach of a stencil. One that is nearer still has been advected across a jump.
#define KEPT_REACH 3

enum {
  MOST_STEPS = 12, // of a search for a closest point
  SEED_REACH = 2   // cells from its seed, within which that search must stay
};

static inline PetscReal Roughness(const Grid *grid, const PetscReal *f, PetscInt axis) {
  const ptrdiff_t s = grid->stride[axis];
  return fabs(f[-2 * s] - 4 * f[-s] + 6 * f[0] - 4 * f[s] + f[2 * s]) * grid->per_h[axis];
}

PetscReal Smoothness(const Grid *grid, const PetscReal *f) {
  PetscReal roughest = 0;
  for (PetscInt d = 0; d < grid->dim; d++) roughest = PetscMax(roughest, Roughness(grid, f, d));
  return SmoothStepDown(roughest, SMOOTH_BELOW, KINKED_ABOVE);
}

Lanes SmoothnessInRow(const Grid *grid, const PetscReal *f) {
  PetscReal roughest[LANES] = {0};
  for (PetscInt d = 0; d < grid->dim; d++) {
#pragma omp simd
    for (int l = 0; l < LANES; l++) roughest[l] = PetscMax(roughest[l], Roughness(grid, f + l, d));
  }
#pragma omp simd
  for (int l = 0; l < LANES; l++)
    roughest[l] = SmoothStepDown(roughest[l], SMOOTH_BELOW, KINKED_ABOVE);
  return LoadLanes(roughest);
}

PetscReal EdgeRoot(const PetscReal *f, PetscInt stride, PetscReal smoothness) {
  const PetscReal linear = f[0] / (f[0] - f[stride]);
  return smoothness > 0 ? linear + smoothness * (QuinticRoot(f, stride) - linear) : linear;
}

void UnitNormal(const PetscReal gradient[3], PetscInt axis, PetscReal sign, PetscReal normal[3]) {
  const PetscReal slope = PetscSqrtReal(Dot(gradient, gradient));
  const PetscBool usable = slope > 0 && !PetscIsInfOrNanReal(slope);
  for (PetscInt d = 0; d < 3; d++) normal[d] = usable ? gradient[d] / slope : sign * (d == axis);
}

PetscReal SurfaceValue(const Surface *surface, const PetscReal x[3]) {
  PetscReal wrapped[3] = {x[0], x[1], x[2]};
  for (PetscInt d = 0; d < surface->grid->dim; d++)
    if (GridIsPeriodic(surface->grid, d)) wrapped[d] = GridConfineAlong(surface->grid, d, x[d]);
  for (PetscInt d = 0; d < surface->grid->dim && surface->extruded; d++) {
    const Grid *grid = surface->grid;
    const PetscReal margin = GridIsPeriodic(grid, d) ? 0 : ON_SURFACE * grid->h[d];
    wrapped[d] =
        PetscClipInterval(wrapped[d], GridEnd(grid, d, 0) + margin, GridEnd(grid, d, 1) - margin);
  }
  const PetscReal value = FormulaTry(surface->formula, wrapped, surface->t, NULL);
  if (isfinite(value)) return value;
  PetscReal confined[3] = {x[0], x[1], x[2]};
  GridConfine(surface->grid, confined);
  return FormulaEvaluate(surface->formula, confined, surface->t, NULL);
}

Derivatives SurfaceDerivatives(const Surface *surface, const PetscReal x[3]) {
  const Grid *grid = surface->grid;
  if (!surface->formula) {
    PetscReal s[3];
    IndexCoordinates(grid, CENTRE, x, s);
    return InterpolateQuintic(grid, surface->samples, s, 0, 1);
  }
  Derivatives derivatives = {.value = SurfaceValue(surface, x)};
  for (PetscInt d = 0; d < grid->dim; d++) {
    PetscReal before[3] = {x[0], x[1], x[2]}, after[3] = {x[0], x[1], x[2]};
    before[d] -= DIFFERENCE_STEP * grid->h_min;
    after[d] += DIFFERENCE_STEP * grid->h_min;
    derivatives.gradient[d] =
        (SurfaceValue(surface, after) - SurfaceValue(surface, before)) / (after[d] - before[d]);
  }
  return derivatives;
}

// Regula falsi with the Illinois rule, which halves the value at an end that stays. A discontinuous
// formula gains nothing from that, so the later steps bisect.
PetscReal SurfaceRoot(const Surface *surface, const PetscReal start[3], PetscInt axis,
                      PetscReal length) {
  enum { SECANT_STEPS = 8 };
  PetscReal x[3] = {start[0], start[1], start[2]}, end[2] = {0, 1}, f[2], t = 1;
  f[0] = SurfaceValue(surface, x);
  x[axis] += length;
  f[1] = SurfaceValue(surface, x);
  const PetscReal small = 1e-11 * fabs(f[1] - f[0]), narrow = 1e-10; // both near round-off
  for (PetscInt step = 0, last = -1; SideOf(f[0]) != SideOf(f[1]) && end[1] - end[0] > narrow;
       step++) {
    const PetscBool bisects = step >= SECANT_STEPS || f[0] == 0 || f[1] == 0;
    t = end[0] + (end[1] - end[0]) * (bisects ? 0.5 : f[0] / (f[0] - f[1]));
    x[axis] = start[axis] + t * length;
    const PetscReal value = SurfaceValue(surface, x);
    const PetscInt moved = SideOf(value) != SideOf(f[0]);
    if (!bisects && fabs(value) < small) break;
    if (moved == last) f[1 - moved] *= 0.5;
    end[moved] = t;
    f[last = moved] = value;
  }
  return t;
}

Seed SurfaceSeed(const Surface *surface, const PetscInt at[3], PetscInt axis) {
  const Grid *grid = surface->grid;
  const PetscInt stride = grid->stride[axis], node = GridOffset(grid, at);
  const PetscReal *f = surface->samples + node;
  Seed seed = {.smoothness = 1};
  CorePosition(grid, at, seed.x);
  if (!surface->formula && SurfaceUses(surface, REINITIALIZATION_BLEND))
    seed.smoothness = Smoothness(grid, f) * Smoothness(grid, f + stride);
  seed.x[axis] +=
      grid->h[axis] * (surface->formula ? SurfaceRoot(surface, seed.x, axis, grid->h[axis])
                                        : EdgeRoot(f, stride, seed.smoothness));
  const Derivatives derivatives = SurfaceDerivatives(surface, seed.x);
  UnitNormal(derivatives.gradient, axis, f[0] < 0 ? 1 : -1, seed.normal);
  return seed;
}

// Whether y lies beyond the outermost cell centres, by more than a hundredth of a cell. The surface
// goes on there, but has no seeds.
static PetscBool IsPastSeeds(const Grid *grid, const PetscReal y[3]) {
  PetscReal s[3];
  IndexCoordinates(grid, CENTRE, y, s);
  for (PetscInt d = 0; d < grid->dim; d++)
    if (!GridIsPeriodic(grid, d) && (s[d] < -0.01 || s[d] > (PetscReal)grid->cells[d] - 0.99))
      return PETSC_TRUE;
  return PETSC_FALSE;
}

static PetscBool IsNearSeed(const Grid *grid, const PetscReal y[3], const Seed *seed) {
  PetscReal cells = 0;
  for (PetscInt d = 0; d < grid->dim; d++)
    cells = PetscMax(cells, PetscAbsReal(y[d] - seed->x[d]) / grid->h[d]);
  return cells <= SEED_REACH || (cells <= HALO && IsPastSeeds(grid, y));
}

// Each step moves y along the gradient onto the surface, and along the surface towards the foot of
// x. That second move is scaled by 1 / (1 + curvature * distance), which a secant estimates.
// Returns |x - y|, or -1 on failure.
static PetscReal NewtonDistance(const Surface *surface, const PetscReal x[3], const Seed *seed,
                                PetscReal tolerance) {
  PetscReal y[3] = {seed->x[0], seed->x[1], seed->x[2]}, move[3] = {0}, along[3] = {0};
  for (PetscInt step = 0; IsNearSeed(surface->grid, y, seed); step++) {
    const Derivatives derivatives = SurfaceDerivatives(surface, y);
    const PetscReal slope = PetscSqrtReal(Dot(derivatives.gradient, derivatives.gradient));
    if (!(slope > 0) || PetscIsInfOrNanReal(slope)) break;
    const PetscReal to_x[3] = {x[0] - y[0], x[1] - y[1], x[2] - y[2]};
    const PetscReal height = Dot(to_x, derivatives.gradient) / slope,
                    off = derivatives.value / slope;
    PetscReal gain = Dot(move, along), length = 1;
    for (PetscInt d = 0; d < 3; d++) along[d] = to_x[d] - height * derivatives.gradient[d] / slope;
    const PetscReal enough = step < MOST_STEPS ? tolerance : LAST_STEP_SLACK * tolerance;
    if (Dot(along, along) + PetscSqr(off) < PetscSqr(enough)) return PetscAbsReal(height + off);
    if (step == MOST_STEPS) break;
    gain -= Dot(move, along);
    if (gain > 0)
      length = PetscClipInterval(Dot(move, move) / gain, SHORTEST_SECANT, LONGEST_SECANT);
    for (PetscInt d = 0; d < 3; d++) {
      move[d] = length * along[d];
      y[d] += move[d] - off * derivatives.gradient[d] / slope;
    }
  }
  return -1;
}

// Many formulas are distances themselves. That is so at x if the slope there is 1, and the point
// that lies |f| down that slope is on the surface, near the seed. Returns |f| then, and else -1.
static PetscReal OwnDistance(const Surface *surface, const PetscReal x[3], const Seed *seed) {
  const Grid *grid = surface->grid;
  const PetscReal value = SurfaceValue(surface, x), step = DIFFERENCE_STEP * grid->h_min;
  PetscReal gradient[3] = {0, 0, 0}, y[3];
  for (PetscInt d = 0; d < grid->dim; d++) {
    PetscReal after[3] = {x[0], x[1], x[2]};
    after[d] += step;
    gradient[d] = (SurfaceValue(surface, after) - value) / (after[d] - x[d]);
  }
  const PetscReal slope = sqrt(Dot(gradient, gradient));
  if (!(fabs(slope - 1) < DIFFERENCE_STEP) || Dot(gradient, seed->normal) < SAME_FACE_COSINE)
    return -1;
  for (PetscInt d = 0; d < 3; d++) y[d] = x[d] - value * gradient[d] / slope;
  return IsNearSeed(grid, y, seed) && fabs(SurfaceValue(surface, y)) < OWN_TOLERANCE * grid->h_min
             ? fabs(value)
             : -1;
}

// Moves y to the point nearest to x that lies behind two planes: that through y normal to x - y,
// and that through y - step normal to `step` (Haugazeau 1968). Returns false if there is none.
static PetscBool ProjectOnHalfSpaces(const PetscReal x[3], const PetscReal step[3],
                                     PetscReal y[3]) {
  const PetscReal to_x[3] = {x[0] - y[0], x[1] - y[1], x[2] - y[2]};
  const PetscReal pi = Dot(to_x, step), mu = Dot(to_x, to_x), nu = Dot(step, step);
  const PetscReal rho = PetscMax(mu * nu - pi * pi, 0);
  if (pi < 0 && rho <= 1e-6 * mu * nu) return PETSC_FALSE; // parallel and disjoint
  for (PetscInt d = 0; d < 3; d++)
    y[d] = pi * nu >= rho ? x[d] - (1 + pi / nu) * step[d]
                          : y[d] + nu / rho * (pi * to_x[d] - mu * step[d]);
  return PETSC_TRUE;
}

// Where the closest point is on a sharp edge of a formula, Newton's steps alternate between its two
// faces. Seen from x such an edge is convex, so projections on the faces' tangent planes converge
// to it from outside. Returns the distance, or -1 on failure.
static PetscReal EdgeDistance(const Surface *surface, const PetscReal x[3], const Seed *seed,
                              PetscReal tolerance) {
  const PetscReal height = Dot(x, seed->normal) - Dot(seed->x, seed->normal);
  PetscReal y[3], step[3];
  for (PetscInt d = 0; d < 3; d++) y[d] = x[d] - height * seed->normal[d];
  for (PetscInt tries = 0; tries < MOST_STEPS; tries++) {
    const Derivatives derivatives = SurfaceDerivatives(surface, y);
    const PetscReal slope = sqrt(Dot(derivatives.gradient, derivatives.gradient));
    if (!(slope > 0) || PetscIsInfOrNanReal(slope)) break;
    if (copysign(1, height) * derivatives.value < tolerance * slope) {
      for (PetscInt d = 0; d < 3; d++) step[d] = x[d] - y[d];
      return tries > 0 && IsNearSeed(surface->grid, y, seed) ? sqrt(Dot(step, step)) : -1;
    }
    for (PetscInt d = 0; d < 3; d++)
      step[d] = derivatives.value * derivatives.gradient[d] / (slope * slope);
    if (!ProjectOnHalfSpaces(x, step, y)) break;
  }
  return -1;
}

// Beside the interface, the sample over its steepest slope: the subcell fix of Russo and Smereka
// (2000), which leaves the zero level in place. Elsewhere, the distance to a disc of the tangent
// plane at the seed.
static PetscReal LowOrderDistance(const Surface *surface, const PetscInt at[3],
                                  const PetscReal to_x[3], const Seed *seed) {
  const Grid *grid = surface->grid;
  const PetscReal *f = surface->samples + GridOffset(grid, at);
  PetscReal central = 0, steepest = 0;
  for (PetscInt d = 0; d < grid->dim; d++) {
    central += PetscSqr((f[grid->stride[d]] - f[-grid->stride[d]]) / (2 * grid->h[d]));
    for (PetscInt s = -grid->stride[d]; s <= grid->stride[d]; s += 2 * grid->stride[d])
      if (SideOf(f[s]) != SideOf(f[0]))
        steepest = PetscMax(steepest, PetscAbsReal(f[s] - f[0]) / grid->h[d]);
  }
  if (steepest > 0) return PetscAbsReal(f[0]) / PetscMax(steepest, PetscSqrtReal(central));
  const PetscReal height = Dot(to_x, seed->normal);
  PetscReal foot[3];
  for (PetscInt d = 0; d < 3; d++) foot[d] = seed->x[d] + to_x[d] - height * seed->normal[d];
  const PetscReal radius = (IsPastSeeds(grid, foot) ? HALO : DISC_RADIUS) * grid->h_min;
  const PetscReal aside = PetscSqrtReal(PetscMax(Dot(to_x, to_x) - PetscSqr(height), 0));
  return PetscSqrtReal(PetscSqr(height) + PetscSqr(PetscMax(aside - radius, 0)));
}

// Blends the distance to the closest point with the low-order one, by the seed's smoothness.
PetscReal SurfaceDistance(const Surface *surface, const PetscInt at[3], const Seed *seed) {
  const Grid *grid = surface->grid;
  PetscReal x[3], to_x[3];
  CorePosition(grid, at, x);
  for (PetscInt d = 0; d < 3; d++) to_x[d] = x[d] - seed->x[d];
  const PetscReal to_seed = PetscSqrtReal(Dot(to_x, to_x));

  const PetscReal of_field = to_seed < NEAR_CELLS * grid->h_max ? NEAR_TOLERANCE : FAR_TOLERANCE;
  const PetscBool is_precise = surface->formula && !surface->extruded;
  const PetscReal tolerance = (is_precise ? FORMULA_TOLERANCE : of_field) * grid->h_min;
  const PetscBool is_sought = seed->smoothness > 0 && to_seed < surface->exact;
  PetscReal newton = is_sought && is_precise ? OwnDistance(surface, x, seed) : -1;
  if (is_sought && newton < 0) newton = NewtonDistance(surface, x, seed, tolerance);
  if (is_sought && newton < 0 && surface->formula)
    newton = EdgeDistance(surface, x, seed, NEAR_TOLERANCE * grid->h_min);
  const PetscReal weight =
      newton >= 0 && newton < to_seed + SEED_SLACK * grid->h_min ? seed->smoothness : 0;
  if (weight == 1) return newton;
  const PetscReal kept =
      fmax(fabs(surface->samples[GridOffset(grid, at)]), to_seed - KEPT_REACH * grid->h_max);
  return weight * newton +
         (1 - weight) *
             (surface->keeps_rough_cells ? kept : LowOrderDistance(surface, at, to_x, seed));
}
