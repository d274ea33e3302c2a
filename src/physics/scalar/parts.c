#include "physics/scalar/parts.h"
#include "grid/boundary.h"
#include "numerics/least_squares.h"
#include "surface/apertures.h"

// A surface that lies in a face bounds a part with an area and no volume. It gets this fraction.
#define LEAST_FRACTION 1e-12

// The centroid of a smaller part is a quotient of round-off.
#define MEASURABLE_FRACTION 1e-9

// In cells: the least distance over which a difference is taken.
#define LEAST_DISTANCE 1e-4

// Of the trace: Tikhonov's regularisation of the gradient, for neighbours that lie in a line.
#define REGULARIZATION 1e-4

// The numbers of a CellPart that other ranks need.
enum { VOLUME, AREA, WETTED, CENTROID, SHARED = CENTROID + 3 };

Box CellsAround(const Grid *grid, PetscInt layers) {
  Box box = BoxGrow(grid->owned, grid->dim, layers);
  for (PetscInt d = 0; d < grid->dim; d++) {
    if (GridIsPeriodic(grid, d)) continue;
    box.lo[d] = PetscMax(box.lo[d], 0);
    box.hi[d] = PetscMin(box.hi[d], grid->cells[d]);
  }
  return box;
}

static PetscErrorCode ListSolidCells(Metrics *metrics) {
  const Grid *grid = metrics->grid;
  const Box box = CellsAround(grid, 2);

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(grid->size, &metrics->solid_entry));
  FOR_EACH_NODE (at, box) {
    const PetscInt n = GridOffset(grid, at);
    const PetscReal *f = metrics->walls->solid->distance + n;
    PetscReal aperture[2][FACES] = {{0}};
    metrics->solid_entry[n] = -1;
    if (fabs(*f) >= 2 * grid->h_max || !MayBeCut(grid, f)) continue;
    const CellPart fluid = InsidePart(grid, NULL, f, at);
    if (fluid.wetted == 0) continue;
    metrics->solid_entry[n] = metrics->solid_cells.count;
    PetscCall(ListAppend(metrics->solid_cells));
    ListLast(metrics->solid_cells).fluid = fluid;
    CellApertures(grid, NULL, f, at, aperture);
    PetscCall(PetscArraycpy(ListLast(metrics->solid_cells).aperture, aperture[INSIDE], FACES));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MetricsCreate(const Walls *walls, Metrics *metrics) {
  const Grid *grid = walls->grid;
  const Box box = BoxGrow(grid->owned, grid->dim, 2);

  PetscFunctionBeginUser;
  *metrics = (Metrics){walls, grid, .whole.fraction = 1};
  PetscCall(FieldCreate(grid, &metrics->volume));
  for (PetscInt d = 0; d < grid->dim; d++) PetscCall(FieldCreate(grid, &metrics->area[d]));
  FOR_EACH_NODE (at, box) {
    const PetscInt n = GridOffset(grid, at);
    metrics->volume[n] = CellVolume(grid, at);
    for (PetscInt d = 0; d < grid->dim; d++) metrics->area[d][n] = SideArea(grid, at, d, 0);
  }
  for (PetscInt face = 0; face < 2 * grid->dim; face++) {
    metrics->whole.aperture[face] = 1;
    metrics->whole.weight[face][face / 2] = (face % 2 ? 0.5 : -0.5) / grid->h[face / 2];
  }
  if (walls->solid) PetscCall(ListSolidCells(metrics));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MetricsDestroy(Metrics *metrics) {
  PetscCall(PetscFree(metrics->solid_entry));
  return PetscFree(metrics->solid_cells.item);
}

PetscErrorCode PartsCreate(const Metrics *metrics, Parts *parts) {
  PetscFunctionBeginUser;
  *parts = (Parts){metrics, .grid = metrics->grid};
  PetscCall(FieldCreate(parts->grid, &parts->kind));
  for (PetscInt n = 0; n < parts->grid->size; n++) parts->kind[n] = NO_FLUID;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PartsDestroy(Parts *parts) {
  return PetscFree(parts->cells.item);
}

PetscErrorCode PartFieldFillGhosts(const Grid *grid, PartField field) {
  PetscCall(FillEven(grid, CENTRE, field.major));
  return HaloExchange(grid->halo, field.minor);
}

// A volume of -1 marks the cells that the interface does not cut.
static PetscErrorCode ShareCutCells(const Grid *grid, const CutCellList *cells,
                                    const PetscReal *is_orphan, PetscReal *const shared[SHARED]) {
  PetscFunctionBeginUser;
  for (PetscInt n = 0; n < grid->size; n++) shared[VOLUME][n] = -1;
  FOR_EACH (const CutCell, cell, *cells) {
    if (is_orphan[cell->node] != 0) continue;
    shared[VOLUME][cell->node] = cell->part.volume;
    shared[AREA][cell->node] = cell->part.area;
    shared[WETTED][cell->node] = cell->part.wetted;
    for (PetscInt d = 0; d < grid->dim; d++)
      shared[CENTROID + d][cell->node] = cell->part.centroid[d];
  }
  for (PetscInt k = 0; k < CENTROID + grid->dim; k++)
    PetscCall(HaloExchange(grid->halo, shared[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddCell(Parts *parts, const PetscInt at[3], Side major) {
  PetscCall(ListAppend(parts->cells));
  ListLast(parts->cells) = (IrregularCell){GridOffset(parts->grid, at),
                                           {at[0], at[1], at[2]},
                                           major,
                                           .is_own = BoxContains(&parts->grid->owned, at)};
  return PETSC_SUCCESS;
}

// The distance of a centroid from the zero of a level that is positive there, by Taylor's series.
// No part that a plane cuts off has its centroid nearer than a quarter of its volume over its area.
static PetscReal DepthOf(const Grid *grid, const Derivatives *level, PetscReal sign,
                         const PetscReal centroid[3], PetscReal thickness) {
  const PetscReal slope = sqrt(Dot(level->gradient, level->gradient));
  PetscReal value = level->value + Dot(level->gradient, centroid);
  for (PetscInt d = 0; d < grid->dim; d++)
    value += 0.5 * centroid[d] * Dot(level->hessian[d], centroid);
  const PetscReal least =
      PetscClipInterval(0.25 * thickness, LEAST_DISTANCE * grid->h_min, 0.25 * grid->h_min);
  return slope > 0 ? PetscClipInterval(sign * value / slope, least, 2 * grid->h_max) : least;
}

static void SetPart(const Parts *parts, const CellPart *measured, PetscBool is_bounded,
                    IrregularCell *cell, Part *part) {
  const PetscReal fraction = measured->volume / parts->metrics->volume[cell->node];
  if (fraction < LEAST_FRACTION && !is_bounded) return;
  part->fraction = PetscMax(fraction, LEAST_FRACTION);
  part->wall_area = PetscMax(measured->wetted, 0);
  for (PetscInt d = 0; d < 3; d++) part->centroid[d] = measured->centroid[d];
}

static void SplitAtInterface(const Parts *parts, const LevelSet *level_set, const CellPart *fluid,
                             const CellPart *inside, IrregularCell *cell) {
  const Grid *grid = parts->grid;
  const PetscReal volume = parts->metrics->volume[cell->node];
  const Derivatives phi = CentralDerivatives(grid, level_set->extended, cell->node);
  CellPart measured[2] = {*inside, RestOfCell(grid, fluid, inside)};
  PetscReal aperture[2][FACES] = {{0}};
  measured[OUTSIDE].wetted = fluid->wetted - inside->wetted;
  cell->area = inside->area;
  UnitNormal(phi.gradient, 0, 1, cell->normal);
  CellApertures(grid, level_set->extended + cell->node,
                fluid->wetted > 0 ? level_set->walls->solid->distance + cell->node : NULL, cell->at,
                aperture);
  for (PetscInt d = 0; d < grid->dim && measured[OUTSIDE].volume < MEASURABLE_FRACTION * volume;
       d++)
    measured[OUTSIDE].centroid[d] =
        fluid->wetted > 0 && fluid->volume < MEASURABLE_FRACTION * volume
            ? fluid->centroid[d]
            : PetscClipInterval(-phi.value * cell->normal[d], -0.5 * grid->h[d], 0.5 * grid->h[d]);
  for (Side side = INSIDE; side <= OUTSIDE; side++) {
    Part *part = &cell->part[side];
    SetPart(parts, &measured[side], cell->area > 0, cell, part);
    if (part->fraction == 0) continue;
    for (PetscInt face = 0; face < FACES; face++) part->aperture[face] = aperture[side][face];
    if (cell->area > 0)
      part->depth = DepthOf(grid, &phi, side == INSIDE ? -1 : 1, part->centroid,
                            part->fraction * volume / cell->area);
  }
}

static void MeasureAtSolid(const Parts *parts, IrregularCell *cell) {
  const Derivatives distance =
      CentralDerivatives(parts->grid, parts->metrics->walls->solid->distance, cell->node);
  UnitNormal(distance.gradient, 0, 1, cell->wall_normal);
  for (Part *part = cell->part; part < cell->part + 2; part++)
    if (part->wall_area > 0)
      part->wall_depth =
          DepthOf(parts->grid, &distance, 1, part->centroid,
                  part->fraction * parts->metrics->volume[cell->node] / part->wall_area);
}

// At a solid, inside fluid that belongs to no body counts as outside, as in IntegrateBodies.
static PetscErrorCode AddCutCell(const LevelSet *level_set, const Bodies *bodies,
                                 PetscReal *const shared[SHARED], const PetscInt at[3],
                                 Parts *parts) {
  const Metrics *metrics = parts->metrics;
  const PetscInt n = GridOffset(parts->grid, at);
  const PetscInt entry = metrics->solid_entry ? metrics->solid_entry[n] : -1;
  const struct SolidCell *solid = entry >= 0 ? &metrics->solid_cells.item[entry] : NULL;
  const CellPart fluid = solid ? solid->fluid : WholeCell(parts->grid, at, INSIDE);

  PetscFunctionBeginUser;
  parts->kind[n] = (PetscReal)parts->cells.count;
  const PetscBool goes_by_label = shared[VOLUME][n] < 0 && level_set->phi[n] < 0;
  PetscCall(AddCell(parts, at,
                    goes_by_label && bodies->label[n] < 0 ? OUTSIDE : SideOf(level_set->phi[n])));
  IrregularCell *cell = &ListLast(parts->cells);
  if (shared[VOLUME][n] >= 0) {
    CellPart inside = {shared[VOLUME][n], shared[AREA][n], .wetted = shared[WETTED][n]};
    for (PetscInt d = 0; d < parts->grid->dim; d++) inside.centroid[d] = shared[CENTROID + d][n];
    SplitAtInterface(parts, level_set, &fluid, &inside, cell);
  } else if (solid) {
    SetPart(parts, &fluid, PETSC_TRUE, cell, &cell->part[cell->major]);
    PetscCall(PetscArraycpy(cell->part[cell->major].aperture, solid->aperture, FACES));
  }
  if (solid) MeasureAtSolid(parts, cell);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListCutParts(const LevelSet *level_set, const Bodies *bodies,
                                   PetscReal *const shared[SHARED], Parts *parts) {
  const Box box = CellsAround(parts->grid, 2);
  const PetscInt *solid_entry = parts->metrics->solid_entry;

  PetscFunctionBeginUser;
  parts->cells.count = 0;
  FOR_EACH_ROW (row, box)
    for (PetscInt i = row[0], n = GridOffset(parts->grid, row); i < box.hi[0]; i++, n++)
      if (shared[VOLUME][n] >= 0 || (solid_entry && solid_entry[n] >= 0))
        PetscCall(AddCutCell(level_set, bodies, shared, (PetscInt[3]){i, row[1], row[2]}, parts));
      else
        parts->kind[n] = FluidFraction(level_set->walls, n) < 0.5
                             ? NO_FLUID
                             : RegularKind(SideOf(level_set->phi[n]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A side that fluid crosses has no ghost values, so the cells beside it take one-sided gradients.
static PetscBool NeedsListing(const Parts *parts, const PetscInt at[3], PetscInt node) {
  const Case *problem = parts->metrics->walls->problem;
  for (PetscInt face = 0; face < 2 * parts->grid->dim; face++) {
    if (parts->kind[Across(parts->grid, node, face)] == parts->kind[node]) continue;
    if (!IsOnSide(parts->grid, at, face) || problem->follows[face / 2] ||
        IsPermeable(CaseWall(problem, face), face / 2))
      return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

static PetscErrorCode ListWholeParts(Parts *parts) {
  const Grid *grid = parts->grid;
  const Box box = CellsAround(grid, 1);
  const PetscInt first = parts->cells.count;

  PetscFunctionBeginUser;
  FOR_EACH_ROW (row, box)
    for (PetscInt i = row[0], n = GridOffset(grid, row); i < box.hi[0]; i += LANES, n += LANES) {
      const Lanes kind = LoadLanes(parts->kind + n);
      Mask differs = {0};
      for (PetscInt face = 0; face < 2 * grid->dim; face++)
        differs |= LoadLanes(parts->kind + Across(grid, n, face)) != kind;
      differs &= FirstLanes(box.hi[0] - i) & (kind < 0) & (kind > (PetscReal)NO_FLUID);
      for (PetscInt l = 0; l < LANES && AnyLane(differs); l++) {
        const PetscInt at[3] = {i + l, row[1], row[2]};
        if (differs[l] && NeedsListing(parts, at, n + l))
          PetscCall(AddCell(parts, at, MajorSide(parts, n + l)));
      }
    }
  for (PetscInt k = first; k < parts->cells.count; k++) {
    IrregularCell *cell = &parts->cells.item[k];
    cell->part[cell->major] = parts->metrics->whole;
    parts->kind[cell->node] = (PetscReal)k;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Each face takes the smaller of the apertures that its two cells give it. The gradient minimises
// the sum of aperture (difference - gradient . dx)^2 / |dx|^2.
static void Connect(const Parts *parts, Side side, IrregularCell *cell) {
  const Grid *grid = parts->grid;
  const PetscInt dim = grid->dim;
  Part *part = &cell->part[side];
  PetscReal matrix[6] = {0}, trace = 0;
  for (PetscInt face = 0; face < 2 * dim; face++) {
    const PetscInt d = face / 2, next = Across(grid, cell->node, face);
    const Part *other = PartAt(parts, side, next);
    const PetscReal outward = face % 2 ? 1 : -1;
    PetscReal dx[3], *weight = part->weight[face];
    weight[d] = 0;
    if (IsOnSide(grid, cell->at, face)) continue;
    part->aperture[face] = PetscMin(part->aperture[face], other->aperture[face ^ 1]);
    if (part->aperture[face] == 0) continue;
    part->minor_neighbours |= (unsigned)(MajorSide(parts, next) != side) << face;
    for (PetscInt e = 0; e < 3; e++) dx[e] = other->centroid[e] - part->centroid[e];
    dx[d] += outward * grid->h[d] * GridWidth(grid, d, d, cell->at[d] + face % 2);
    const PetscReal per_length = 1 / PetscMax(sqrt(Dot(dx, dx)), LEAST_DISTANCE * grid->h_min);
    const PetscReal area =
        part->aperture[face] * parts->metrics->area[d][FaceNode(grid, cell->node, face)];
    part->conductance[face] = area * per_length;
    for (PetscInt e = 0; e < dim; e++) {
      part->skewness[face][e] = area * ((e == d ? outward : 0) - dx[e] * per_length);
      weight[e] = part->aperture[face] * PetscSqr(per_length) * dx[e];
    }
    AddOuterProduct(dim, part->aperture[face] * PetscSqr(per_length), dx, matrix);
    trace += part->aperture[face];
  }
  if (trace == 0) return;
  for (PetscInt d = 0; d < dim; d++) PackedRow(matrix, d)[d] += REGULARIZATION * trace;
  Cholesky(dim, matrix);
  for (PetscInt face = 0; face < 2 * dim; face++) CholeskySolve(dim, matrix, part->weight[face]);
}

PetscErrorCode PartsBuild(const LevelSet *level_set, const Bodies *bodies,
                          const PetscReal *is_orphan, Parts *parts) {
  const Grid *grid = parts->grid;
  const Box complete = CellsAround(grid, 1);
  PetscReal *shared[SHARED];

  PetscFunctionBeginUser;
  PetscCall(FieldsGet(grid, CENTROID + grid->dim, shared));
  PetscCall(ShareCutCells(grid, &bodies->cut_cells, is_orphan, shared));
  PetscCall(ListCutParts(level_set, bodies, shared, parts));
  PetscCall(FieldsRestore(grid, CENTROID + grid->dim, shared));
  PetscCall(ListWholeParts(parts));
  FOR_EACH (IrregularCell, cell, parts->cells)
    for (Side side = INSIDE; side <= OUTSIDE; side++)
      if (cell->part[side].fraction > 0 && BoxContains(&complete, cell->at))
        Connect(parts, side, cell);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscInt BodyOfPart(const Parts *parts, const Bodies *bodies, Side side, const PetscInt at[3]) {
  const Grid *grid = parts->grid;
  const Box around = BoxGrow(CellBox(at), grid->dim, 1), boxes[2] = {CellBox(at), around};
  for (PetscInt k = 0; k < 2; k++)
    FOR_EACH_NODE (near, boxes[k]) {
      const PetscInt n = GridOffset(grid, near);
      if (parts->kind[n] == NO_FLUID || MajorSide(parts, n) != side ||
          !IsFluidCell(parts->metrics->walls, n))
        continue;
      const PetscInt body = BodyAt(bodies, n);
      if (body >= 0 && SideOfBody(bodies, body) == side) return body;
    }
  return -1;
}
