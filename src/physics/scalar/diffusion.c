#include "physics/scalar/diffusion.h"
#include "physics/scalar/layer.h"

PetscErrorCode DiffusionCreate(Scalar *scalar, Diffusion *diffusion) {
  PetscFunctionBeginUser;
  *diffusion = (Diffusion){.scalar = scalar, .stencil.has_mask = PETSC_TRUE};
  PetscCall(LatticeCreate(scalar->all->metrics.grid, CENTRE, &diffusion->stencil.lattice));
  PetscCall(StencilAllocate(&diffusion->stencil));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DiffusionDestroy(Diffusion *diffusion) {
  PetscCall(StencilDestroy(&diffusion->stencil));
  return PetscFree(diffusion->rows.item);
}

static IrregularRow *RowOf(const Diffusion *diffusion, const IrregularCell *cell) {
  return &diffusion->rows.item[cell - diffusion->parts->cells.item];
}

// The edges to the cells before. A listed cell has the sum of both fluids' conductances.
static void WriteConductances(const void *context, PetscInt d, const PetscInt local[3],
                              PetscInt count, PetscReal *restrict conductance) {
  const Diffusion *diffusion = context;
  const Parts *parts = diffusion->parts;
  const Grid *grid = parts->grid;
  const PetscReal *k = diffusion->scalar->given->conductivity;
  const PetscInt *lo = grid->owned.lo;
  const PetscInt at[3] = {lo[0] + local[0], lo[1] + local[1], lo[2] + local[2]};
  const PetscInt first = GridOffset(grid, at);
  const PetscReal *restrict kind = parts->kind + first, *restrict area =
                                                            parts->metrics->area[d] + first;
  const PetscReal per_length = grid->per_h[d] / (d == 0 ? 1 : GridWidth(grid, d, d, at[d]));
  const PetscReal inside = k[INSIDE] * per_length, outside = k[OUTSIDE] * per_length;
  for (PetscInt i = 0; i < count; i++)
    conductance[i] = area[i] * ((kind[i] == REGULAR_INSIDE ? inside : 0) +
                                (kind[i] == REGULAR_OUTSIDE ? outside : 0));
  for (PetscInt i = 0; i < count && d == 0 && grid->axis[0].face; i++)
    conductance[i] /= GridWidth(grid, 0, 0, at[0] + i);
  for (PetscInt i = 0; i < count; i++) {
    if (kind[i] < 0) continue;
    const Part *part = IrregularAt(parts, first + i)->part;
    conductance[i] =
        k[INSIDE] * part[INSIDE].conductance[2 * d] + k[OUTSIDE] * part[OUTSIDE].conductance[2 * d];
  }
}

static void SetRegularMasses(const Diffusion *diffusion, PetscReal inertia) {
  const Parts *parts = diffusion->parts;
  const Grid *grid = parts->grid;
  const PetscReal inside = inertia * diffusion->scalar->given->capacity[INSIDE],
                  outside = inertia * diffusion->scalar->given->capacity[OUTSIDE];
  FOR_EACH_ROW (at, grid->owned) {
    const PetscInt first = GridOffset(grid, at), count = BoxExtent(&grid->owned, 0);
    const PetscReal *restrict kind = parts->kind + first, *restrict volume =
                                                              parts->metrics->volume + first;
    PetscReal *restrict mass = diffusion->stencil.mass + BoxOffset(&grid->owned, at);
    for (PetscInt i = 0; i < count; i++)
      mass[i] = volume[i] * ((kind[i] == REGULAR_INSIDE ? inside : 0) +
                             (kind[i] == REGULAR_OUTSIDE ? outside : 0));
  }
}

static void CoupleParts(const Scalar *scalar, const IrregularCell *cell, IrregularRow *row) {
  const PetscReal *k = scalar->given->conductivity;
  if (cell->area == 0 || k[INSIDE] == 0 || k[OUTSIDE] == 0 || scalar->given->saturation) return;
  row->transfer = cell->area / (EffectiveDepth(scalar, cell, INSIDE) / k[INSIDE] +
                                EffectiveDepth(scalar, cell, OUTSIDE) / k[OUTSIDE]);
  for (PetscInt d = 0; d < 3; d++)
    row->offset[d] = cell->part[OUTSIDE].centroid[d] - cell->part[INSIDE].centroid[d];
  const PetscReal along_normal = Dot(row->offset, cell->normal);
  for (PetscInt d = 0; d < 3; d++) row->offset[d] -= along_normal * cell->normal[d];
}

static void BeginRow(const Diffusion *diffusion, const IrregularCell *cell, PetscReal inertia) {
  const Parts *parts = diffusion->parts;
  IrregularRow *row = RowOf(diffusion, cell);
  *row = (IrregularRow){.index = -1, .extra = -1};
  for (Side side = INSIDE; side <= OUTSIDE; side++) {
    row->absorption[side] = inertia * diffusion->scalar->given->capacity[side] *
                            cell->part[side].fraction * parts->metrics->volume[cell->node];
    row->is_active[side] = row->absorption[side] > 0;
  }
  if (!cell->is_own) return;
  row->index = BoxOffset(&parts->grid->owned, cell->at);
  diffusion->stencil.mass[row->index] = row->absorption[INSIDE] + row->absorption[OUTSIDE];
  CoupleParts(diffusion->scalar, cell, row);
}

// A side is an edge of the stencil, so that the coarse levels place it right.
static void AddExchange(Diffusion *diffusion, const Exchange *exchange) {
  const Grid *grid = diffusion->parts->grid;
  const IrregularCell *cell = IrregularAt(diffusion->parts, exchange->node);
  Stencil *stencil = &diffusion->stencil;
  if (cell) RowOf(diffusion, cell)->absorption[exchange->side] += exchange->conductance;
  if (exchange->surface >= SOLID_WALL) {
    stencil->mass[BoxOffset(&grid->owned, exchange->at)] += exchange->conductance;
    return;
  }
  const Box layer = GridSideCells(grid, exchange->surface / 2, exchange->surface % 2);
  stencil->border_conductance[stencil->lattice.side[exchange->surface] +
                              BoxOffset(&layer, exchange->at)] += exchange->conductance;
}

static void EndRow(Diffusion *diffusion, const IrregularCell *cell) {
  IrregularRow *row = RowOf(diffusion, cell);
  for (Side side = INSIDE; side <= OUTSIDE; side++) {
    row->diagonal[side] = row->absorption[side] + row->transfer;
    for (PetscInt face = 0; face < FACES; face++)
      row->diagonal[side] +=
          diffusion->scalar->given->conductivity[side] * cell->part[side].conductance[face];
  }
  row->primary = row->diagonal[INSIDE] > row->diagonal[OUTSIDE] ? INSIDE : OUTSIDE;
  if (row->is_active[INSIDE] && row->is_active[OUTSIDE])
    row->extra = diffusion->stencil.lattice.size + diffusion->extras++;
}

PetscErrorCode DiffusionAssemble(Diffusion *diffusion, const Conditions *conditions,
                                 PetscReal inertia) {
  const Parts *parts = diffusion->parts = diffusion->scalar->all->parts;

  PetscFunctionBeginUser;
  diffusion->extras = 0;
  diffusion->rows.count = parts->cells.count;
  PetscCall(ListReserve(diffusion->rows, parts->cells.count));
  for (PetscInt d = 0; d < parts->grid->dim; d++)
    StencilSetConductances(&diffusion->stencil, d, (PetscReal[2]){0, 0}, WriteConductances,
                           diffusion);
  SetRegularMasses(diffusion, inertia);
  FOR_EACH (const IrregularCell, cell, parts->cells) BeginRow(diffusion, cell, inertia);
  FOR_EACH (const Exchange, exchange, conditions->exchanges) AddExchange(diffusion, exchange);
  FOR_EACH (const IrregularCell, cell, parts->cells)
    if (cell->is_own) EndRow(diffusion, cell);
  StencilSetDiagonal(&diffusion->stencil);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void DiffusionPack(const Diffusion *diffusion, PartField field, PetscReal reference, PetscReal *x) {
  const Parts *parts = diffusion->parts;
  const Grid *grid = parts->grid;
  FOR_EACH_ROW (at, grid->owned) {
    const PetscReal *restrict from = field.major + GridOffset(grid, at);
    PetscReal *restrict to = x + BoxOffset(&grid->owned, at);
    for (PetscInt i = 0, count = BoxExtent(&grid->owned, 0); i < count; i++)
      to[i] = from[i] - reference;
  }
  FOR_EACH (const IrregularCell, cell, parts->cells) {
    const IrregularRow *row = RowOf(diffusion, cell);
    if (!cell->is_own) continue;
    const PetscReal primary = *ValueAt(parts, field, row->primary, cell->node);
    x[row->index] = primary - reference;
    if (row->extra >= 0)
      x[row->extra] = *ValueAt(parts, field, OtherSide(row->primary), cell->node) - primary;
  }
  StencilZeroMasked(&diffusion->stencil, x);
}

void DiffusionUnpack(const Diffusion *diffusion, const PetscReal *x, PetscReal reference,
                     PartField field) {
  const Grid *grid = diffusion->parts->grid;
  FOR_EACH_ROW (at, grid->owned) {
    const PetscReal *restrict from = x + BoxOffset(&grid->owned, at);
    PetscReal *restrict to = field.major + GridOffset(grid, at);
    for (PetscInt i = 0, count = BoxExtent(&grid->owned, 0); i < count; i++)
      to[i] = from[i] + reference;
  }
  FOR_EACH (const IrregularCell, cell, diffusion->parts->cells) {
    const IrregularRow *row = RowOf(diffusion, cell);
    if (!cell->is_own) continue;
    field.minor[cell->node] = field.major[cell->node];
    if (row->extra >= 0)
      (row->primary == cell->major ? field.minor : field.major)[cell->node] += x[row->extra];
  }
}

void DiffusionAddToRows(const Diffusion *diffusion, const PetscInt at[3], Side side,
                        PetscReal value, PetscReal *y) {
  const Grid *grid = diffusion->parts->grid;
  const IrregularCell *cell = IrregularAt(diffusion->parts, GridOffset(grid, at));
  const IrregularRow *row = cell ? RowOf(diffusion, cell) : NULL;
  y[BoxOffset(&grid->owned, at)] += value;
  if (row && row->extra >= 0 && side != row->primary) y[row->extra] += value;
}

static inline PetscReal OwnValue(PartField field, const IrregularCell *cell, Side side) {
  return (side == cell->major ? field.major : field.minor)[cell->node];
}

static void SetGradients(const Diffusion *diffusion, PartField field) {
  FOR_EACH (const IrregularCell, cell, diffusion->parts->cells) {
    IrregularRow *row = RowOf(diffusion, cell);
    for (Side side = INSIDE; side <= OUTSIDE; side++)
      if (row->is_active[side])
        PartGradient(diffusion->parts->grid, &cell->part[side], field, cell->node,
                     OwnValue(field, cell, side), row->gradient[side]);
  }
}

// The gradient along the interface is the same in both fluids, and smoother in the better
// conductor.
static PetscReal FlowAcross(const Diffusion *diffusion, PartField field,
                            const IrregularCell *cell) {
  const IrregularRow *row = RowOf(diffusion, cell);
  const PetscReal *k = diffusion->scalar->given->conductivity;
  if (row->transfer == 0) return 0;
  const PetscReal along = (k[INSIDE] * Dot(row->gradient[INSIDE], row->offset) +
                           k[OUTSIDE] * Dot(row->gradient[OUTSIDE], row->offset)) /
                          (k[INSIDE] + k[OUTSIDE]);
  return row->transfer * (OwnValue(field, cell, INSIDE) + along - OwnValue(field, cell, OUTSIDE));
}

// Only a face between two listed cells is skew. Its gradient is the mean of theirs, by volume.
static PetscReal ApplyToPart(const Diffusion *diffusion, const IrregularCell *cell, Side side) {
  const Grid *grid = diffusion->parts->grid;
  const IrregularRow *row = RowOf(diffusion, cell);
  const Part *part = &cell->part[side];
  const PetscReal own = OwnValue(diffusion->work, cell, side);
  PetscReal inflow = 0;
  for (PetscInt face = 0; face < 2 * grid->dim; face++) {
    if (part->conductance[face] == 0) continue;
    const IrregularCell *next = IrregularAt(diffusion->parts, Across(grid, cell->node, face));
    inflow +=
        part->conductance[face] * (AcrossFace(grid, part, diffusion->work, cell->node, face) - own);
    if (!next) continue;
    const PetscReal other = next->part[side].fraction;
    inflow += (part->fraction * Dot(part->skewness[face], row->gradient[side]) +
               other * Dot(part->skewness[face], RowOf(diffusion, next)->gradient[side])) /
              (part->fraction + other);
  }
  return row->absorption[side] * own - diffusion->scalar->given->conductivity[side] * inflow;
}

PetscErrorCode DiffusionApply(Diffusion *diffusion, const PetscReal *x, PetscReal *y) {
  const Grid *grid = diffusion->parts->grid;

  PetscFunctionBeginUser;
  PetscCall(StencilMultiply(&diffusion->stencil, x, y));
  DiffusionUnpack(diffusion, x, 0, diffusion->work);
  PetscCall(HaloExchange(grid->halo, diffusion->work.major));
  PetscCall(HaloExchange(grid->halo, diffusion->work.minor));
  SetGradients(diffusion, diffusion->work);
  FOR_EACH (const IrregularCell, cell, diffusion->parts->cells) {
    const IrregularRow *row = RowOf(diffusion, cell);
    if (!cell->is_own) continue;
    const PetscReal across = FlowAcross(diffusion, diffusion->work, cell);
    PetscReal own[2] = {0, 0};
    for (Side side = INSIDE; side <= OUTSIDE; side++)
      if (row->is_active[side]) own[side] = ApplyToPart(diffusion, cell, side);
    y[row->index] = own[INSIDE] + own[OUTSIDE];
    if (row->extra >= 0)
      y[row->extra] = row->primary == OUTSIDE ? own[INSIDE] + across : own[OUTSIDE] - across;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal DiffusionInterfaceFlow(Diffusion *diffusion, PartField field) {
  PetscReal flow = 0;
  SetGradients(diffusion, field);
  FOR_EACH (const IrregularCell, cell, diffusion->parts->cells)
    if (cell->is_own) flow += FlowAcross(diffusion, field, cell);
  return flow;
}
