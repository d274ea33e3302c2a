#include "wall/apertures.h"
#include "wall/aperture_geometry.h"
#include "wall/slip_fit.h"
#include <float.h>

enum { MOST_FLUX_TERMS = MOST_FITTED_NODES + 1 };

// The shear rate is a velocity over a height above the solid. This floor on that height, in cells,
// keeps the quotient finite where the only fluid nodes lie on the surface.
#define LEAST_HEIGHT 0.25

// Weights and open fractions that differ by less than this are equal but for round-off.
#define ROUND_OFF 1e-9

// A face with a greater open fraction is not cut.
#define WHOLLY_OPEN (1 - 1e-12)

// A cell further from the solid, in cells, neither is cut nor takes a merged neighbour.
#define CUT_CELL_REACH 1.5

static PetscReal OpenFraction(const Solid *solid, PetscInt c, const PetscInt at[3]) {
  const SolidPoint point = SolidAtFace(solid, c, at);
  return PlanarAperture(solid->grid, c, &point).fraction;
}

// The open fraction of a face at the radius r, weighted by the metric.
static PetscReal OpenArea(const Grid *grid, const Aperture *open, PetscReal r) {
  return open->fraction * GridMetric(grid, r + open->centroid[0]) /
         GridMetric(grid, PetscMax(r, DBL_MIN));
}

PetscReal GivenFlux(const Solid *solid, PetscInt c, const PetscInt at[3], PetscReal t) {
  const Formula *given = solid->problem->boundary[c][at[c] > 0].velocity[c];
  SolidPoint point = SolidAtFace(solid, c, at);
  const Aperture open = PlanarAperture(solid->grid, c, &point);
  if (open.fraction == 0) return 0;
  const PetscReal area = OpenArea(solid->grid, &open, point.x[0]);
  for (PetscInt d = 0; d < 3; d++) point.x[d] += open.centroid[d];
  return area * FormulaEvaluate(given, point.x, t, NULL);
}

// A face, and the factor of its flux in the row that is being built.
typedef struct {
  PetscInt c, at[3];
  PetscReal factor;
} Face;

// The nodes from which the shear rate is estimated: the face's own if it is fluid, and its
// neighbours on the side away from the solid.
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
    count += next->factor > ROUND_OFF && solid->open[face->c][GridOffset(grid, next->at)] > 0;
  }
  return count;
}

// Without slip, u - U = g psi on the face, with the distance psi to the solid and the shear rate g.
// The flux of u - U is thus g times the integral of psi over the aperture.
static PetscInt NoSlipFluxCorrection(const Solid *solid, const Face *face, PetscReal t,
                                     RowTerm terms[3], PetscReal *source) {
  const Grid *grid = solid->grid;
  const SolidPoint point = SolidAtFace(solid, face->c, face->at);
  const Aperture open = PlanarAperture(grid, face->c, &point);
  const PetscReal height_error = open.height - PetscMax(point.distance, 0);
  PetscReal heights = 0;
  Face nodes[3];
  if (open.fraction == 0 || open.fraction == 1) return 0;
  const PetscInt count = FluidNodes(solid, face, &point, nodes);
  for (const Face *node = nodes; node < nodes + count; node++)
    heights += node->factor * FaceDistance(solid, face->c, GridOffset(grid, node->at));
  for (PetscInt k = 0; k < count; k++) {
    const SolidPoint source_point = SolidAtFace(solid, face->c, nodes[k].at);
    terms[k] = (RowTerm){face->c, GridOffset(grid, nodes[k].at),
                         face->factor * height_error * nodes[k].factor /
                             PetscMax(heights, LEAST_HEIGHT * grid->h_min)};
    *source -=
        terms[k].weight * SolidVelocity(solid, face->c, &source_point, source_point.distance, t);
  }
  return count;
}

// With slip, the flux is the open area times u - U at its centroid. A fluid node keeps its own
// value, and the least-squares fit gives only the change from there to the centroid.
static PetscInt SlipFluxCorrection(const Solid *solid, const Face *face, PetscReal t,
                                   RowTerm terms[MOST_FLUX_TERMS], PetscReal *source) {
  const Grid *grid = solid->grid;
  const PetscInt c = face->c;
  const SolidPoint node = SolidAtFace(solid, c, face->at);
  const Aperture open = CurvedAperture(solid, c, &node);
  if (open.fraction == 0 || open.fraction > WHOLLY_OPEN) return 0;
  const PetscBool is_fluid = node.distance > 0;
  const PetscReal area = face->factor * OpenArea(grid, &open, node.x[0]);
  SolidPoint centroid = node;
  centroid.distance = open.height / open.fraction;
  FitPoint point = {c, {face->at[0], face->at[1], face->at[2]}, .distance = centroid.distance};
  Functional functional = {.value = is_fluid ? 0 : area};
  for (PetscInt d = 0; d < 3; d++) {
    centroid.x[d] += open.centroid[d];
    point.offset[d] = (is_fluid ? 0.5 : 1) * open.centroid[d];
    point.normal[d] = node.normal[d];
    functional.gradient[d] = is_fluid ? area * open.centroid[d] : 0;
  }
  *source -= area * SolidVelocity(solid, c, &centroid, centroid.distance, t);
  const PetscInt count = SlipFitTerms(solid, &point, c, functional, terms);
  if (!is_fluid) return count;
  *source += face->factor * SolidVelocity(solid, c, &node, node.distance, t);
  terms[count] = (RowTerm){c, GridOffset(grid, face->at), area - face->factor};
  return count + 1;
}

// The true flux less the operator's, which counts the whole face of a fluid node and nothing of a
// solid one. Lists the terms of that difference, times the face's factor, and returns their number.
static PetscInt FluxCorrection(const Solid *solid, const Face *face, PetscReal t,
                               RowTerm terms[MOST_FLUX_TERMS], PetscReal *source) {
  return solid->problem->surface.slip_length > 0
             ? SlipFluxCorrection(solid, face, t, terms, source)
             : NoSlipFluxCorrection(solid, face, t, terms, source);
}

PetscReal OpenFlux(const Solid *solid, PetscInt c, const PetscInt at[3], PetscReal t,
                   const PetscReal *u) {
  const PetscInt node = GridOffset(solid->grid, at);
  PetscReal flux = solid->open[c][node] > 0 ? u[node] : 0;
  RowTerm terms[MOST_FLUX_TERMS];
  for (PetscInt k = FluxCorrection(solid, &(Face){c, {at[0], at[1], at[2]}, 1}, t, terms, &flux);
       k-- > 0;)
    flux += terms[k].weight * u[terms[k].node];
  return flux;
}

// Cell merging. The master of a cell is the one whose row takes its fluxes: the cell itself if it
// has a pressure, and else the neighbour with a pressure across its widest aperture. Returns -1 if
// there is none.
static PetscInt MasterCell(const Solid *solid, const PetscInt cell[3]) {
  const Grid *grid = solid->grid;
  const PetscInt n = GridOffset(grid, cell);
  PetscReal widest = 0;
  PetscInt master = -1;
  if (solid->open[CENTRE][n] > 0) return n;
  if (!CaseUses(solid->problem, CELL_MERGING)) return -1;
  for (PetscInt side = 0; side < 2 * grid->dim && solid->distance[n] > -grid->h_max; side++) {
    const PetscInt d = side / 2, next = n + (side % 2 ? 1 : -1) * grid->stride[d];
    PetscInt face[3] = {cell[0], cell[1], cell[2]};
    face[d] += side % 2;
    const PetscBool is_side = !GridIsPeriodic(grid, d) && face[d] % grid->cells[d] == 0;
    const PetscReal fraction =
        solid->open[CENTRE][next] > 0 && !is_side ? OpenFraction(solid, d, face) : 0;
    if (fraction <= widest + ROUND_OFF) continue;
    widest = fraction;
    master = next;
  }
  return master;
}

// Adds the correction of the flux through one side of `cell` to its master's row.
static PetscErrorCode AddSide(const Solid *solid, const PetscInt cell[3], PetscInt side,
                              PetscInt master, PetscReal t, AffineRows *rows) {
  const Grid *grid = solid->grid;
  const PetscInt c = side / 2, end = side % 2;
  PetscInt master_at[3], beyond[3] = {cell[0], cell[1], cell[2]};
  Face face = {c, {cell[0], cell[1], cell[2]}, (end ? 1 : -1) / grid->h[c]};

  PetscFunctionBeginUser;
  face.at[c] += end;
  beyond[c] += 2 * end - 1;
  GridIndices(grid, master, master_at);
  const SolidPoint point = SolidAtFace(solid, c, face.at);
  const PetscBool is_side = GridIsGhost(grid, CENTRE, beyond), is_fluid = point.distance > 0;
  PetscReal *source = &ListLast(rows->rows).source;
  face.factor *= GridMetric(grid, point.x[0]) /
                 GridMetric(grid, GridCoordinate(grid, CENTRE, 0, master_at[0]));
  face.factor *= GridDepth(grid, c, GridOffset(grid, face.at)) / GridDepth(grid, CENTRE, master);
  if (!is_fluid && GridOffset(grid, cell) == master)
    *source += face.factor * SolidVelocity(solid, c, &point, point.distance, t);
  if (is_side && grid->boundary[c][end] != BOUNDARY_OUTFLOW) {
    *source += face.factor * GivenFlux(solid, c, face.at, t);
    if (is_fluid)
      *source -= face.factor *
                 FormulaEvaluate(solid->problem->boundary[c][end].velocity[c], point.x, t, NULL);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  const PetscInt other = is_side ? master : MasterCell(solid, beyond);
  if (other < 0 || (other == master && !is_side) ||
      solid->pores.label[other] != solid->pores.label[master])
    PetscFunctionReturn(PETSC_SUCCESS);
  RowTerm terms[MOST_FLUX_TERMS];
  for (PetscInt k = FluxCorrection(solid, &face, t, terms, source); k-- > 0;)
    PetscCall(RowsAdd(rows, terms[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AperturesBuild(const Solid *solid, PetscReal t, AffineRows *rows) {
  const Grid *grid = solid->grid;
  const PetscInt sides = 2 * grid->dim;

  PetscFunctionBeginUser;

  FOR_EACH_NODE (at, grid->owned) {
    const PetscInt n = GridOffset(grid, at), terms = rows->terms.count;
    if (solid->open[CENTRE][n] == 0 || solid->distance[n] > CUT_CELL_REACH * grid->h_max) continue;
    PetscCall(RowsStart(rows, n));
    for (PetscInt k = 0; k <= sides; k++) { // its neighbours, and then itself
      PetscInt cell[3] = {at[0], at[1], at[2]};
      if (k < sides) cell[k / 2] += k % 2 ? 1 : -1;
      if (GridIsGhost(grid, CENTRE, cell) || MasterCell(solid, cell) != n) continue;
      for (PetscInt side = 0; side < sides; side++)
        PetscCall(AddSide(solid, cell, side, n, t, rows));
    }
    if (rows->terms.count == terms && ListLast(rows->rows).source == 0) rows->rows.count--;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
