// Builds the operator from the coefficients.
#include "solver/operator.h"

static PetscErrorCode CreateMetric(Operator *op) {
  const Grid *grid = op->grid;
  const PetscInt count = BoxExtent(&grid->owned, 0) + 3;
  const PetscReal outer = GridMetric(grid, GridCoordinate(grid, 0, 0, grid->cells[0]));

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc5(count, &op->face_metric, count, &op->cell_weight, count, &op->u_weight,
                         count, &op->cell_coupling, count, &op->u_coupling));
  for (PetscInt j = 0; j < count; j++) {
    const PetscInt i = grid->owned.lo[0] - 1 + j;
    op->face_metric[j] = GridMetric(grid, GridCoordinate(grid, 0, 0, i)) / outer;
    op->cell_weight[j] = GridMetric(grid, GridCoordinate(grid, CENTRE, 0, i)) / outer *
                         GridWidth(grid, CENTRE, 0, i);
    op->u_weight[j] =
        op->face_metric[j] * OperatorVolumeFraction(grid, 0, i) * GridWidth(grid, 0, 0, i);
    op->cell_coupling[j] = op->face_metric[j] / GridWidth(grid, 0, 0, i);
    op->u_coupling[j] = GridMetric(grid, GridCoordinate(grid, CENTRE, 0, i - 1)) /
                        (outer * GridWidth(grid, CENTRE, 0, i - 1));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OperatorCreate(const Grid *grid, Operator *op) {
  PetscFunctionBeginUser;
  *op = (Operator){.grid = grid, .continuity_sign = 1};
  FOR_EACH_BLOCK (l, grid->dim) {
    PetscCall(LatticeCreate(grid, l, &op->block[l].lattice));
    if (l != CENTRE) PetscCall(StencilAllocate(&op->block[l]));
    op->start[l] = op->size;
    op->size += op->block[l].lattice.size;
  }
  op->block[CENTRE].singular = PETSC_TRUE;
  for (PetscInt d = 0; d < grid->dim; d++)
    for (PetscInt s = 0; s < 2; s++)
      if (grid->boundary[d][s] == BOUNDARY_OUTFLOW) op->block[CENTRE].singular = PETSC_FALSE;
  PetscCall(CreateMetric(op));
  PetscCall(FieldCreate(grid, &op->scratch));
  PetscCall(PetscLogEventRegister("SaddleMultiply", MAT_CLASSID, &op->event));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OperatorDestroy(Operator *op) {
  PetscFunctionBeginUser;
  for (Location l = 0; l < LOCATIONS; l++) PetscCall(StencilDestroy(&op->block[l]));
  PetscCall(PetscFree5(op->face_metric, op->cell_weight, op->u_weight, op->cell_coupling,
                       op->u_coupling));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Infinite if a value is not a number.
static PetscReal Largest(const Grid *grid, const Box *box, const PetscReal *field) {
  PetscReal largest = 0;
  FOR_EACH_ROW (at, *box) {
    const PetscReal *row = field + GridOffset(grid, at);
    for (PetscInt i = 0; i < BoxExtent(box, 0); i++)
      if (!(row[i] <= largest)) largest = PetscIsNanReal(row[i]) ? INFINITY : row[i];
  }
  return largest;
}

static PetscErrorCode SetScale(Operator *op) {
  const Grid *grid = op->grid;
  const Coefficients *coefficients = op->coefficients;
  PetscReal largest = 0;

  PetscFunctionBeginUser;
  for (PetscInt c = 0; c < grid->dim; c++) {
    const Box *box = &grid->unknowns[c];
    const PetscReal resistance =
        (coefficients->inertia != 0
             ? coefficients->inertia * Largest(grid, box, coefficients->density[c])
             : 0) +
        (coefficients->friction[c] ? Largest(grid, box, coefficients->friction[c]) : 0);
    largest = PetscMax(largest, resistance);
  }
  PetscCall(GridReduce(grid, MPI_MAX, 1, &largest));
  op->sigma = coefficients->most_viscosity / PetscSqr(grid->h_min) + largest;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// mass = weight (m rho + k + [radial] mu / r^2) / sigma
static void SetMass(Operator *op, PetscInt c) {
  const Grid *grid = op->grid;
  const Coefficients *coefficients = op->coefficients;
  const Box *box = &grid->unknowns[c];
  const PetscInt n = BoxExtent(box, 0);
  const PetscBool radial = c == 0 && grid->axisymmetric;
  if (radial) coefficients->viscosity(coefficients->context, c, CENTRE, op->scratch);
  FOR_EACH_ROW (at, *box) {
    const PetscInt offset = GridOffset(grid, at);
    const RowWeights weights = OperatorWeights(op, c, at);
    const PetscReal factor = weights.factor * coefficients->inertia / op->sigma;
    PetscReal *restrict mass = op->block[c].mass + BoxOffset(box, at);
    if (coefficients->inertia == 0)
      for (PetscInt i = 0; i < n; i++) mass[i] = 0;
    else
      for (PetscInt i = 0; i < n; i++)
        mass[i] = factor * weights.along[i] * coefficients->density[c][offset + i];
    for (PetscInt i = 0; i < n && coefficients->friction[c]; i++)
      mass[i] +=
          weights.factor * weights.along[i] * coefficients->friction[c][offset + i] / op->sigma;
    if (!radial) continue;
    for (PetscInt i = 0; i < n; i++) {
      const PetscReal r = GridCoordinate(grid, 0, 0, at[0] + i);
      mass[i] += weights.factor * weights.along[i] * op->scratch[offset + i] / (op->sigma * r * r);
    }
  }
}

typedef struct {
  const Operator *op;
  PetscInt c;
} Component;

// conductance = (relative area over length) r mu / (sigma h_d^2), with mu in op->scratch.
static void ViscousRow(const void *context, PetscInt d, const PetscInt local[3], PetscInt count,
                       PetscReal *restrict conductance) {
  const Component *component = context;
  const Operator *op = component->op;
  const Grid *grid = op->grid;
  const PetscInt c = component->c, *lo = grid->unknowns[c].lo;
  const PetscInt at[3] = {lo[0] + local[0], lo[1] + local[1], lo[2] + local[2]};
  const PetscReal *viscosity = op->scratch + GridOffset(grid, at);
  const RowWeights weights = OperatorCouplings(op, c, d, at);
  const PetscReal factor = weights.factor / (op->sigma * PetscSqr(grid->h[d]));
  for (PetscInt i = 0; i < count; i++) conductance[i] = factor * weights.along[i] * viscosity[i];
}

// The factor on the conductance of an edge that leaves the box: 0 for a Neumann condition, and
// otherwise the inverse of the distance to the Dirichlet value, in cells.
static PetscReal BoundaryFactor(const Grid *grid, PetscInt d, PetscInt end, PetscBool normal) {
  const BoundaryType type = grid->boundary[d][end];
  if (type == BOUNDARY_OUTFLOW || type == BOUNDARY_PERIODIC) return 0;
  if (normal) return 1;
  return type == BOUNDARY_SLIP ? 0 : 1 / (0.5 + grid->slip[d][end]);
}

// Masked nodes get no mass. The conductance of an edge that ends on one, its drag, goes into the
// mass of the unknown at its other end.
static void ApplyMask(Operator *op, PetscInt c) {
  const Grid *grid = op->grid;
  const EdgeValues *drags = &op->coefficients->drag;
  const Box *box = &grid->unknowns[c];
  Stencil *block = &op->block[c];
  for (const EdgeValue *drag = drags->item; drag < drags->item + drags->count; drag++) {
    PetscInt at[3];
    if (drag->component != c) continue;
    GridIndices(grid, drag->node, at);
    const RowWeights weights = OperatorWeights(op, c, at);
    block->mass[BoxOffset(box, at)] += weights.factor * weights.along[0] * drag->value / op->sigma;
  }
  FOR_EACH_ROW (at, *box) {
    const PetscReal *open = op->coefficients->open[c] + GridOffset(grid, at);
    for (PetscInt i = 0, n = BoxOffset(box, at); i < BoxExtent(box, 0); i++, n++)
      block->mass[n] *= open[i];
  }
}

static void ApplySideFactors(Operator *op, PetscInt c) {
  const EdgeValues *factors = &op->coefficients->side_factor;
  Stencil *block = &op->block[c];
  for (const EdgeValue *edge = factors->item; edge < factors->item + factors->count; edge++) {
    const PetscInt d = edge->axis;
    Box layer = op->grid->unknowns[c];
    PetscInt at[3];
    if (edge->component != c) continue;
    GridIndices(op->grid, edge->node, at);
    layer.lo[d] = at[d];
    layer.hi[d] = at[d] + 1;
    block->border_conductance[block->lattice.side[2 * d + edge->end] + BoxOffset(&layer, at)] *=
        edge->value;
  }
}

// Zeroes the viscosity in op->scratch on the edges that touch a masked node.
static void MaskEdges(const Operator *op, PetscInt c, PetscInt d) {
  const PetscReal *restrict open = op->coefficients->open[c];
  PetscReal *restrict viscosity = op->scratch;
  for (PetscInt s = op->grid->stride[d], n = s; n < op->grid->size; n++)
    viscosity[n] = open[n] * open[n - s] > 0 ? viscosity[n] : 0;
}

// Returns the smallest ratio of a mass to its diagonal entry.
static PetscReal SetVelocityBlock(Operator *op, PetscInt c) {
  const Grid *grid = op->grid;
  const Component component = {op, c};
  Stencil *block = &op->block[c];
  PetscReal fraction = 1;

  SetMass(op, c);
  if (op->pores) ApplyMask(op, c);
  block->singular = !HasBulkResistance(op->coefficients) && !op->touches_solid;
  for (PetscInt d = 0; d < grid->dim; d++) {
    const PetscReal factor[2] = {BoundaryFactor(grid, d, 0, d == c),
                                 BoundaryFactor(grid, d, 1, d == c)};
    op->coefficients->viscosity(op->coefficients->context, c, d, op->scratch);
    if (op->pores) MaskEdges(op, c, d);
    StencilSetConductances(block, d, factor, ViscousRow, &component);
    if (factor[0] + factor[1] > 0) block->singular = PETSC_FALSE;
  }
  ApplySideFactors(op, c);
  StencilSetDiagonal(block);

#pragma omp simd reduction(min : fraction)
  for (PetscInt i = 0; i < block->lattice.size; i++)
    fraction = PetscMin(
        fraction, block->inverse_diagonal[i] > 0 ? block->mass[i] * block->inverse_diagonal[i] : 1);
  return fraction;
}

static PetscErrorCode EnableMask(Operator *op) {
  PetscReal drags = (PetscReal)op->coefficients->drag.count;

  PetscFunctionBeginUser;
  PetscCall(GridReduce(op->grid, MPI_MAX, 1, &drags));
  op->touches_solid = drags > 0;
  op->pores = op->coefficients->pores;
  FOR_EACH_BLOCK (l, op->grid->dim) op->block[l].has_mask = PETSC_TRUE;
  op->block[CENTRE].singular = op->pores->closed_count > 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OperatorSetCoefficients(Operator *op, const Coefficients *coefficients,
                                       PetscBool *finite) {
  const Grid *grid = op->grid;
  PetscReal fraction[3] = {1, 1, 1};

  PetscFunctionBeginUser;
  op->coefficients = coefficients;
  if (coefficients->open && !op->pores) PetscCall(EnableMask(op));
  PetscCall(SetScale(op));
  *finite = !PetscIsInfOrNanReal(op->sigma);
  if (!*finite) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt c = 0; c < grid->dim; c++) fraction[c] = SetVelocityBlock(op, c);
  PetscCall(GridReduce(grid, MPI_MIN, 3, fraction));
  for (PetscInt c = 0; c < grid->dim; c++)
    op->stiffness[c] = fraction[c] > 0 ? 1 / fraction[c] - 1 : PETSC_INFINITY;
  PetscFunctionReturn(PETSC_SUCCESS);
}
