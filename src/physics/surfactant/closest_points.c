#include "physics/surfactant/closest_points.h"
#include "advection/interface.h"
#include "grid/boundary.h"
#include "grid/interpolate.h"

// In cells. A cubic reads up to 2 sqrt(dim) from the interface, and the Laplacian one cell more.
// The fractions allow for a level set that is not quite a distance.
#define INNER_MARGIN 0.13
#define OUTER_MARGIN 1.17
#define MOST_DISPLACEMENT 0.3

static PetscReal Reach(const Grid *grid, PetscReal margin) {
  return (2 * sqrt((PetscReal)grid->dim) + margin) * grid->h_max;
}

PetscReal SafeReach(const Grid *grid) {
  return Reach(grid, OUTER_MARGIN - MOST_DISPLACEMENT);
}

PetscErrorCode ListSurfacePoints(Surfactant *surfactant) {
  const LevelSet *level_set = &surfactant->flow->level_set;
  const Grid *grid = level_set->grid, *wide = level_set->wide;
  PetscReal *smoothness;

  PetscFunctionBeginUser;
  PetscCall(GetWideCopy(grid, level_set->smoothness, wide, &smoothness));
  surfactant->points.count = 0;
  FOR_EACH (const PetscInt, n, level_set->band) {
    const PetscReal distance = fabs(level_set->extended[*n]);
    PetscReal gradient[3];
    PetscInt at[3];
    if (distance >= Reach(grid, OUTER_MARGIN)) continue;
    GridIndices(grid, *n, at);
    PetscCall(ListAppend(surfactant->points));
    SurfacePoint *point = &ListLast(surfactant->points);
    *point =
        (SurfacePoint){*n, GridOffset(wide, at), .is_inner = distance < Reach(grid, INNER_MARGIN)};
    ClosestPointOf(level_set, *n, gradient, point->s);
    point->smoothness = InterpolateLinear(wide, smoothness, point->s);
  }
  PetscCall(FieldsRestore(wide, 1, &smoothness));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GetWideBand(const LevelSet *level_set, const PetscReal *field, const PetscReal *phi,
                           PetscReal reach, PetscReal **wide) {
  const Grid *grid = level_set->grid;
  const Solid *solid = level_set->walls->solid;

  PetscFunctionBeginUser;
  PetscCall(FieldsGet(level_set->wide, 1, wide));
  FOR_EACH_ROW (at, grid->owned) {
    PetscReal *row = *wide + GridOffset(level_set->wide, at);
    for (PetscInt i = 0, n = GridOffset(grid, at); i < BoxExtent(&grid->owned, 0); i++, n++)
      row[i] = fabs(phi[n]) < reach && !(solid && solid->distance[n] <= -solid->shape.cap)
                   ? field[n]
                   : NAN;
  }
  PetscCall(FillEven(level_set->wide, CENTRE, *wide));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal InterpolateAmongKnown(const Grid *grid, const PetscReal *field,
                                       const PetscReal s[3]) {
  const StencilPlace place = PlaceStencil(grid, s, 2);
  PetscReal sum = 0, weights = 0;
  for (PetscInt corner = 0; corner < 1 << grid->dim; corner++) {
    PetscInt n = place.first;
    PetscReal weight = 1;
    for (PetscInt d = 0; d < grid->dim; d++) {
      n += (corner >> d & 1) * grid->stride[d];
      weight *= corner >> d & 1 ? place.t[d] : 1 - place.t[d];
    }
    if (isnan(field[n]) || weight <= 0) continue;
    sum += weight * field[n];
    weights += weight;
  }
  return weights > 0 ? sum / weights : NAN;
}

PetscReal InterpolateOnInterface(const Grid *grid, const PetscReal *field, const PetscReal s[3],
                                 PetscReal smoothness) {
  const PetscReal cubic = smoothness > 0 ? InterpolateCubic(grid, field, s) : NAN;
  if (smoothness > 1 - PETSC_SMALL && !isnan(cubic)) return cubic;
  const PetscReal linear = InterpolateAmongKnown(grid, field, s);
  return isnan(cubic) ? linear : linear + smoothness * (cubic - linear);
}

// (I - n n) : grad w, and w_r / r about an axis. A frozen interface does not follow w . n.
static PetscReal DilatationIn(const LevelSet *level_set, const PetscReal *other_phi,
                              PetscReal *const w[3], PetscInt node) {
  const Grid *grid = level_set->grid;
  const PetscReal *phi = level_set->extended + node, *other = other_phi + node;
  PetscReal gradient[3] = {0, 0, 0}, n[3], mean[3] = {0, 0, 0}, sum = 0;
  PetscInt at[3];
  for (PetscInt d = 0; d < grid->dim; d++) {
    const PetscInt s = grid->stride[d];
    gradient[d] = (phi[s] + other[s] - phi[-s] - other[-s]) * grid->per_h[d];
  }
  UnitNormal(gradient, 0, 1, n);
  for (PetscInt c = 0; c < grid->dim; c++) {
    const PetscReal *u = w[c] + node;
    const PetscInt own = grid->stride[c];
    mean[c] = 0.5 * (u[0] + u[own]);
    for (PetscInt d = 0; d < grid->dim; d++) {
      const PetscInt s = grid->stride[d];
      const PetscReal difference =
          c == d ? u[s] - u[0] : 0.25 * (u[s] + u[s + own] - u[-s] - u[own - s]);
      sum += ((c == d) - n[c] * n[d]) * difference * grid->per_h[d];
    }
  }
  if (!grid->axisymmetric && !level_set->problem->frozen_interface) return sum;
  GridIndices(grid, node, at);
  if (grid->axisymmetric) sum += mean[0] / GridCoordinate(grid, CENTRE, 0, at[0]);
  if (!level_set->problem->frozen_interface) return sum;
  const Derivatives derivatives = CentralDerivatives(grid, level_set->extended, node);
  return sum - Dot(mean, n) * Curvature(level_set, &derivatives, (PetscReal)at[0]);
}

PetscErrorCode GetDilatation(const Surfactant *surfactant, const PetscReal *other_phi,
                             PetscReal *const w[3], PetscReal **wide) {
  const LevelSet *level_set = &surfactant->flow->level_set;

  PetscFunctionBeginUser;
  PetscCall(FieldsGet(level_set->wide, 1, wide));
  PetscCall(PetscArrayzero(*wide, level_set->wide->size));
  FOR_EACH (const SurfacePoint, point, surfactant->points)
    if (point->is_inner)
      (*wide)[point->wide_node] = DilatationIn(level_set, other_phi, w, point->node);
  PetscCall(FillEven(level_set->wide, CENTRE, *wide));
  PetscFunctionReturn(PETSC_SUCCESS);
}
