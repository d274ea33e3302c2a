// With H the Hessian of phi, the normal is n = grad phi / |grad phi|, and the curvature is
//  div n = (trace H - n . H n) / |grad phi|.
#include "levelset/geometry.h"
#include "grid/boundary.h"

// A floor on |grad phi|^2, which vanishes on the ridge of a film.
#define LEAST_SLOPE_SQUARED 1e-12

// A face value of the wrong sign is replaced by this multiple of the mean: nearly 0, of the right
// sign.
#define SIGN_KEEPING_FACTOR 1e-6

static PetscErrorCode UpdateSmoothness(LevelSet *level_set) {
  const Grid *grid = level_set->grid;
  const PetscBool blends = CaseUses(level_set->problem, GEOMETRY_BLEND);

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(level_set->smoothness, grid->size));
  if (!level_set->is_high_order) PetscFunctionReturn(PETSC_SUCCESS);
  FOR_EACH (const Segment, segment, level_set->segments) {
    const PetscReal *f = level_set->extended + segment->node;
    const Mask is_near =
        FirstLanes(segment->count) & (AbsLanes(LoadLanes(f)) < GEOMETRY_CELLS * grid->h_max);
    StoreWhere(is_near, blends ? SmoothnessInRow(grid, f) : Broadcast(1),
               level_set->smoothness + segment->node);
  }
  PetscCall(FillEven(grid, CENTRE, level_set->smoothness));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The value between the cells f[-s] and f[0]: their mean, blended with the quintic. If it
// `keeps_sign`, it has the sign that both share, so that each cut of a velocity edge has a cut
// between cells beside it.
static inline Lanes FaceValue(const PetscReal *f, PetscInt s, Lanes smoothness,
                              PetscBool keeps_sign) {
  const Lanes before = LoadLanes(f - s), after = LoadLanes(f), mean = 0.5 * (before + after);
  const Lanes excess = -22 * (before + after) + 25 * (LoadLanes(f - 2 * s) + LoadLanes(f + s)) -
                       3 * (LoadLanes(f - 3 * s) + LoadLanes(f + 2 * s));
  const Lanes value = mean - smoothness * excess / 256;
  const Mask flips = ~((before < 0) ^ (after < 0)) & ((value < 0) ^ (mean < 0));
  return keeps_sign ? Select(flips, SIGN_KEEPING_FACTOR * mean, value) : value;
}

// A face keeps the mean unless both of its cells are smooth and not clipped.
static void SetFaceValues(LevelSet *level_set, PetscInt c) {
  const Grid *grid = level_set->grid;
  const PetscBool keeps_sign = CaseUses(level_set->problem, FACE_SIGN_LIMITER);
  const PetscInt s = grid->stride[c], length = BoxExtent(&grid->nodes[c], 0);
  FOR_EACH_ROW (at, grid->nodes[c])
    for (PetscInt n = GridOffset(grid, at), end = n + length; n < end; n += LANES) {
      const PetscReal *extended = level_set->extended + n, *smooth = level_set->smoothness + n;
      const Lanes before = LoadLanes(level_set->phi + n - s), after = LoadLanes(level_set->phi + n);
      const Lanes smoothness = LoadLanes(smooth - s) * LoadLanes(smooth);
      const Mask is_smooth =
          (smoothness > 0) & (before == LoadLanes(extended - s)) & (after == LoadLanes(extended));
      Lanes value = 0.5 * (before + after);
      if (AnyLane(is_smooth))
        value = Select(is_smooth, FaceValue(extended, s, smoothness, keeps_sign), value);
      *(Lanes *)(level_set->face[c] + n) = value;
    }
}

PetscErrorCode LevelSetUpdateGeometry(LevelSet *level_set) {
  const Grid *grid = level_set->grid;

  PetscFunctionBeginUser;
  PetscCall(UpdateSmoothness(level_set));
  for (PetscInt c = 0; c < grid->dim; c++) {
    SetFaceValues(level_set, c);
    PetscCall(FillEven(grid, c, level_set->face[c]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Caps a curvature at `per_cell` / h, since a grid cannot represent a radius of less than a cell.
static PetscReal Capped(const LevelSet *level_set, PetscReal curvature, PetscReal per_cell) {
  const PetscReal most = per_cell / level_set->grid->h_min;
  if (!CaseUses(level_set->problem, CURVATURE_CAP)) return curvature;
  return PetscClipInterval(curvature, -most, most);
}

PetscReal CartesianCurvature(const LevelSet *level_set, const Derivatives *derivatives) {
  const PetscInt dim = level_set->grid->dim;
  const PetscReal *g = derivatives->gradient;
  const PetscReal slope_squared = PetscMax(Dot(g, g), LEAST_SLOPE_SQUARED);
  PetscReal sum = 0;
  for (PetscInt d = 0; d < dim; d++)
    sum += derivatives->hessian[d][d] - g[d] * Dot(derivatives->hessian[d], g) / slope_squared;
  return Capped(level_set, sum / PetscSqrtReal(slope_squared), (PetscReal)(dim - 1));
}

// About an axis the curvature gains n_r / r. That is capped at 2 / h, its value for a thread
// through the first cell centres. `s` is the index coordinate along the radius.
PetscReal Curvature(const LevelSet *level_set, const Derivatives *derivatives, PetscReal s) {
  const Grid *grid = level_set->grid;
  const PetscReal *g = derivatives->gradient, radius = (s + 0.5) * grid->h[0];
  const PetscReal cartesian = CartesianCurvature(level_set, derivatives);
  if (!grid->axisymmetric || radius == 0) return cartesian;
  const PetscReal hoop = g[0] / (PetscSqrtReal(PetscMax(Dot(g, g), LEAST_SLOPE_SQUARED)) * radius);
  return cartesian + Capped(level_set, hoop, 2);
}

static void AddDerivatives(const Grid *grid, const Derivatives *derivatives, PetscReal weight,
                           Geometry *sum) {
  for (PetscInt d = 0; d < grid->dim; d++) {
    sum->gradient[d] += weight * derivatives->gradient[d];
    for (PetscInt e = 0; e < grid->dim; e++)
      sum->hessian[d][e] += weight * derivatives->hessian[d][e];
  }
}

// Adds `factor` times the central differences at the cells around s, interpolated linearly.
static void AddCentral(const LevelSet *level_set, const PetscReal s[3], PetscReal factor,
                       Geometry *sum) {
  const Grid *grid = level_set->grid;
  for (PetscInt corner = 0; corner < 1 << grid->dim; corner++) {
    PetscInt at[3] = {0, 0, 0};
    PetscReal weight = factor;
    for (PetscInt d = 0; d < grid->dim; d++) {
      at[d] = (PetscInt)PetscFloorReal(s[d]) + (corner >> d & 1);
      weight *= 1 - PetscAbsReal(s[d] - (PetscReal)at[d]);
    }
    if (weight == 0) continue;
    const Derivatives derivatives =
        CentralDerivatives(grid, level_set->extended, GridOffset(grid, at));
    AddDerivatives(grid, &derivatives, weight, sum);
    sum->curvature += weight * Curvature(level_set, &derivatives, (PetscReal)at[0]);
  }
}

// phi + k phi^2 / 2 has the same zero level as phi, and is a quadratic if that is a sphere of
// radius 1 / k. Interpolating it instead makes the curvature of a drop at rest almost exact.
static PetscReal QuinticCurvature(const LevelSet *level_set, const PetscReal s[3],
                                  const Derivatives *derivatives) {
  const Grid *grid = level_set->grid;
  if (!CaseUses(level_set->problem, SPHERICAL_CURVATURE))
    return Curvature(level_set, derivatives, s[0]);
  const PetscReal k = CartesianCurvature(level_set, derivatives) / (PetscReal)(grid->dim - 1);
  const Derivatives refined = InterpolateQuintic(grid, level_set->extended, s, 0.5 * k, 2);
  return Curvature(level_set, &refined, s[0]);
}

Geometry GeometryAt(const LevelSet *level_set, const PetscReal s[3], PetscReal smoothness,
                    PetscBool with_curvature, PetscInt axis, PetscReal sign) {
  Geometry geometry = {0};
  if (smoothness > 0) {
    const Derivatives derivatives =
        InterpolateQuintic(level_set->grid, level_set->extended, s, 0, 2);
    AddDerivatives(level_set->grid, &derivatives, smoothness, &geometry);
    if (with_curvature)
      geometry.curvature = smoothness * QuinticCurvature(level_set, s, &derivatives);
  }
  if (smoothness < 1) AddCentral(level_set, s, 1 - smoothness, &geometry);
  UnitNormal(geometry.gradient, axis, sign, geometry.normal);
  return geometry;
}
