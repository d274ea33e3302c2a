#include "wall/apertures.h"

// The open part of a face, over the whole: its area, its centroid from the node, and the integral
// of the distance.
typedef struct {
  PetscReal share, centroid[3], height;
} Aperture;

// The distance is linear on the face. Along the steeper of its axes the integrals are exact.
static Aperture ApertureAt(const Grid *grid, PetscInt c, const SolidPoint *point) {
  PetscInt a = (c + 1) % 3, b = (c + 2) % 3;
  if (a >= grid->dim || fabs(point->normal[a] * grid->h[a]) < fabs(point->normal[b] * grid->h[b])) {
    a = b;
    b = (c + 1) % 3;
  }
  const PetscReal rise = point->normal[a] * grid->h[a], steep = fabs(rise);
  const PetscInt strips = grid->dim == 3 ? 8 : 1;
  Aperture open = {0};
  if (fabs(point->distance) >=
      0.5 * (steep + fabs(point->normal[b] * grid->h[b])) - 1e-9 * grid->h_min)
    return point->distance > 0 ? (Aperture){1, {0, 0, 0}, point->distance} : open;
  for (PetscInt k = 0; k < strips; k++) {
    const PetscReal across = (((PetscReal)k + 0.5) / (PetscReal)strips - 0.5) * grid->h[b];
    const PetscReal middle = point->distance + across * point->normal[b];
    const PetscReal share = PetscClipInterval(0.5 + middle / steep, 0, 1),
                    weight = share / (PetscReal)strips;
    open.share += weight;
    open.centroid[a] += weight * copysign(0.5 * (1 - share), rise) * grid->h[a];
    open.centroid[b] += weight * across;
    open.height += weight * (middle + 0.5 * (1 - share) * steep);
  }
  for (PetscInt d = 0; d < 3 && open.share > 0; d++) open.centroid[d] /= open.share;
  return open;
}

static PetscReal OpenShare(const Solid *solid, PetscInt c, const PetscInt at[3]) {
  const SolidPoint point = SolidAtFace(solid, c, at);
  return ApertureAt(solid->grid, c, &point).share;
}

PetscReal GivenFlux(const Solid *solid, PetscInt c, const PetscInt at[3], PetscReal t) {
  const Formula *given = solid->problem->boundary[c][at[c] > 0].velocity[c];
  SolidPoint point = SolidAtFace(solid, c, at);
  const Aperture open = ApertureAt(solid->grid, c, &point);
  if (open.share == 0) return 0;
  for (PetscInt d = 0; d < 3; d++) point.x[d] += open.centroid[d];
  return open.share * FormulaEvaluate(given, point.x, t, NULL) *
         GridMetric(solid->grid, point.x[0]) /
         GridMetric(solid->grid, PetscMax(point.x[0] - open.centroid[0], 1e-300));
}

// A face, and the factor of its flux in the row that is being built.
typedef struct {
  PetscInt c, at[3];
  PetscReal factor;
} Face;

// The nodes from which the slope of the velocity is taken: the face's own if it is fluid, and the
// next ones on its open side.
static PetscInt FluidNodes(const Solid *solid, const Face *face, const SolidPoint *point,
                           Face nodes[3]) {
  const Grid *grid = solid->grid;
  const PetscReal along = 1 - PetscSqr(point->normal[face->c]);
  PetscInt count = 0;
  for (PetscInt d = 0; d < grid->dim; d++) {
    Face *next = &nodes[count];
    *next = *face;
    next->factor = d == face->c ? 1 : PetscSqr(point->normal[d]) / along;
    if (d != face->c) next->at[d] += point->normal[d] > 0 ? 1 : -1;
    count += next->factor > 1e-9 && solid->open[face->c][GridOffset(grid, next->at)] > 0;
  }
  return count;
}

// Relative to the solid, u = g (psi + lambda) on the face. A fluid node stands for all of it, and
// so counts that over the solid part too; a solid node counts nothing. Lists the terms of what is
// missed, times the face's factor, and returns how many they are.
static PetscInt MissedFlux(const Solid *solid, const Face *face, PetscReal t, RowTerm terms[3],
                           PetscReal *source) {
  const Grid *grid = solid->grid;
  const SolidPoint point = SolidAtFace(solid, face->c, face->at);
  const Aperture open = ApertureAt(grid, face->c, &point);
  const PetscReal slip = solid->problem->surface.slip_length;
  PetscReal missed = open.height + open.share * slip, heights = 0;
  Face nodes[3];
  if (open.share == 0 || open.share == 1) return 0;
  if (point.distance > 0) missed -= point.distance + slip;
  const PetscInt count = FluidNodes(solid, face, &point, nodes);
  for (const Face *node = nodes; node < nodes + count; node++)
    heights += node->factor * (FaceDistance(solid, face->c, GridOffset(grid, node->at)) + slip);
  for (PetscInt k = 0; k < count; k++) {
    const SolidPoint there = SolidAtFace(solid, face->c, nodes[k].at);
    terms[k] =
        (RowTerm){face->c, GridOffset(grid, nodes[k].at),
                  face->factor * missed * nodes[k].factor / PetscMax(heights, 0.25 * grid->h_min)};
    *source -= terms[k].weight * SolidVelocity(solid, face->c, &there, there.distance, t);
  }
  return count;
}

PetscReal OpenFlux(const Solid *solid, PetscInt c, const PetscInt at[3], PetscReal t,
                   const PetscReal *u) {
  const PetscInt node = GridOffset(solid->grid, at);
  PetscReal flux = solid->open[c][node] > 0 ? u[node] : 0;
  RowTerm terms[3];
  for (PetscInt k = MissedFlux(solid, &(Face){c, {at[0], at[1], at[2]}, 1}, t, terms, &flux);
       k-- > 0;)
    flux += terms[k].weight * u[terms[k].node];
  return flux;
}

// The cell whose row takes this one's fluxes: itself or, if it has no pressure, the neighbour that
// has one across its widest opening. Returns -1 if there is none.
static PetscInt Master(const Solid *solid, const PetscInt cell[3]) {
  const Grid *grid = solid->grid;
  const PetscInt n = GridOffset(grid, cell);
  PetscReal widest = 0;
  PetscInt master = -1;
  if (solid->open[CENTRE][n] > 0) return n;
  for (PetscInt side = 0; side < 2 * grid->dim && solid->distance[n] > -grid->h_max; side++) {
    const PetscInt d = side / 2, next = n + (side % 2 ? 1 : -1) * grid->stride[d];
    PetscInt face[3] = {cell[0], cell[1], cell[2]};
    face[d] += side % 2;
    const PetscBool is_side = !GridIsPeriodic(grid, d) && face[d] % grid->cells[d] == 0;
    const PetscReal share =
        solid->open[CENTRE][next] > 0 && !is_side ? OpenShare(solid, d, face) : 0;
    if (share <= widest + 1e-9) continue;
    widest = share;
    master = next;
  }
  return master;
}

// Adds what the operator misses of the flux through one side of `cell` to its master's row.
static PetscErrorCode AddSide(const Solid *solid, const PetscInt cell[3], PetscInt side,
                              PetscInt master, PetscReal t, AffineRows *rows) {
  const Grid *grid = solid->grid;
  const PetscInt c = side / 2, end = side % 2;
  PetscInt home[3], beyond[3] = {cell[0], cell[1], cell[2]};
  Face face = {c, {cell[0], cell[1], cell[2]}, (end ? 1 : -1) / grid->h[c]};

  PetscFunctionBeginUser;
  face.at[c] += end;
  beyond[c] += 2 * end - 1;
  GridIndices(grid, master, home);
  const SolidPoint point = SolidAtFace(solid, c, face.at);
  const PetscBool is_side = GridIsGhost(grid, CENTRE, beyond), is_fluid = point.distance > 0;
  PetscReal *source = &ListLast(rows->rows).source;
  face.factor *=
      GridMetric(grid, point.x[0]) / GridMetric(grid, GridCoordinate(grid, CENTRE, 0, home[0]));
  if (!is_fluid && GridOffset(grid, cell) == master)
    *source += face.factor * SolidVelocity(solid, c, &point, point.distance, t);
  if (is_side && grid->boundary[c][end] != BOUNDARY_OUTFLOW) {
    *source += face.factor * GivenFlux(solid, c, face.at, t);
    if (is_fluid)
      *source -= face.factor *
                 FormulaEvaluate(solid->problem->boundary[c][end].velocity[c], point.x, t, NULL);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  const PetscInt other = is_side ? master : Master(solid, beyond);
  if (other < 0 || (other == master && !is_side) ||
      solid->pores.label[other] != solid->pores.label[master])
    PetscFunctionReturn(PETSC_SUCCESS);
  RowTerm terms[3];
  for (PetscInt k = MissedFlux(solid, &face, t, terms, source); k-- > 0;)
    PetscCall(RowsAdd(rows, terms[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AperturesBuild(const Solid *solid, PetscReal t, AffineRows *rows) {
  const Grid *grid = solid->grid;
  const PetscInt sides = 2 * grid->dim;

  PetscFunctionBeginUser;
  rows->rows.count = rows->terms.count = 0;
  FOR_EACH_NODE (at, grid->owned) {
    const PetscInt n = GridOffset(grid, at), terms = rows->terms.count;
    if (solid->open[CENTRE][n] == 0 || solid->distance[n] > 1.5 * grid->h_max) continue;
    PetscCall(RowsStart(rows, n));
    for (PetscInt k = 0; k <= sides; k++) { // its neighbours, and then itself
      PetscInt cell[3] = {at[0], at[1], at[2]};
      if (k < sides) cell[k / 2] += k % 2 ? 1 : -1;
      if (GridIsGhost(grid, CENTRE, cell) || Master(solid, cell) != n) continue;
      for (PetscInt side = 0; side < sides; side++)
        PetscCall(AddSide(solid, cell, side, n, t, rows));
    }
    if (rows->terms.count == terms && ListLast(rows->rows).source == 0) rows->rows.count--;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
