#include "solver/corrected.h"
#include "numerics/sum.h"

PetscErrorCode CorrectedCreate(const Operator *op, Corrected *system) {
  const Grid *grid = op->grid;

  PetscFunctionBeginUser;
  *system = (Corrected){.op = op};
  FOR_EACH_BLOCK (l, grid->dim)
    FOR_EACH_ROW (at, grid->unknowns[l]) {
      const RowWeights weights = OperatorWeights(op, l, at);
      system->volume[l] += weights.factor * Sum(op->block[l].lattice.n[0], weights.along);
    }
  PetscCall(GridReduce(grid, MPI_SUM, LOCATIONS, system->volume));
  PetscCall(PetscLogEventRegister("SaddleCorrect", MAT_CLASSID, &system->event));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CorrectedDestroy(Corrected *system) {
  PetscFunctionBeginUser;
  PetscCall(
      PetscFree5(system->row, system->factor, system->value, system->extra, system->extra_value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CorrectedSetCorrection(Corrected *system, const Correction *correction,
                                      PetscInt length) {
  const Operator *op = system->op;
  const Grid *grid = op->grid;
  const PetscInt count = correction->rows;

  PetscFunctionBeginUser;
  system->correction = correction;
  system->length = length;
  PetscCall(
      PetscFree5(system->row, system->factor, system->value, system->extra, system->extra_value));
  PetscCall(PetscMalloc5(count, &system->row, count, &system->factor, count, &system->value,
                         correction->extras, &system->extra, correction->extras,
                         &system->extra_value));
  for (PetscInt e = 0; e < count; e++) {
    const Location l = correction->location[e];
    PetscInt at[3];
    GridIndices(grid, correction->node[e], at);
    PetscCheck(BoxContains(&grid->unknowns[l], at), PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
               "Entry %" PetscInt_FMT " of the correction is not on one of this rank's unknowns",
               e);
    const RowWeights weights = OperatorWeights(op, l, at);
    system->row[e] = op->start[l] + BoxOffset(&grid->unknowns[l], at);
    system->factor[e] =
        weights.factor * weights.along[0] * (l == CENTRE ? grid->h_min : 1 / op->sigma);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CorrectedApply(const Corrected *system, PetscBool with_sources,
                              PetscReal *const u[3], const PetscReal *extra) {
  const Correction *correction = system->correction;

  PetscFunctionBeginUser;
  PetscCall(PetscLogEventBegin(system->event, 0, 0, 0, 0));
  PetscCall(correction->apply(correction->context, with_sources, u, extra, system->value,
                              system->extra_value));
  PetscCall(PetscLogEventEnd(system->event, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The unit of an array's entries, in the caller's units. See operator.h.
static PetscReal Unit(const Operator *op, Location l) {
  return l == CENTRE ? op->sigma * op->grid->h_min : 1;
}

static void Gather(const Operator *op, PetscReal *const x[LOCATIONS], PetscReal *restrict array) {
  const Grid *grid = op->grid;
  FOR_EACH_BLOCK (l, grid->dim) {
    const PetscInt n = op->block[l].lattice.n[0];
    const PetscReal scale = 1 / Unit(op, l);
    FOR_EACH_ROW (at, grid->unknowns[l]) {
      const PetscReal *row = x[l] + GridOffset(grid, at);
      for (PetscInt i = 0; i < n; i++) array[i] = scale * row[i];
      array += n;
    }
    if (l != CENTRE) StencilZeroMasked(&op->block[l], array - op->block[l].lattice.size);
  }
}

void CorrectedAddChange(const Corrected *system, const PetscReal *restrict change,
                        PetscReal *const x[LOCATIONS], PetscReal *extra) {
  const Operator *op = system->op;
  const Grid *grid = op->grid;
  FOR_EACH_BLOCK (l, grid->dim) {
    const PetscInt n = op->block[l].lattice.n[0];
    const PetscReal unit = Unit(op, l);
    FOR_EACH_ROW (at, grid->unknowns[l]) {
      PetscReal *row = x[l] + GridOffset(grid, at);
      for (PetscInt i = 0; i < n; i++) row[i] += unit * change[i];
      change += n;
    }
  }
  for (PetscInt e = 0; e < system->correction->extras; e++) extra[e] += change[e];
}

// Adds the viscous flux of the Dirichlet values on side s of axis d to the rows of component c. A
// normal component has its value on the next face. A tangential one has it half-way to the ghost
// node, and a slip length further.
static void AddBoundaryStress(const Operator *op, PetscInt c, PetscInt d, PetscInt s,
                              const PetscReal *u, PetscReal *r) {
  const Grid *grid = op->grid;
  const Stencil *block = &op->block[c];
  Box layer = grid->unknowns[c];
  PetscInt k = block->lattice.side[2 * d + s];
  if (!block->lattice.size) return;
  layer.lo[d] = s ? layer.hi[d] - 1 : layer.lo[d];
  layer.hi[d] = layer.lo[d] + 1;
  FOR_EACH_NODE (at, layer) {
    const PetscReal *node = u + GridOffset(grid, at), past = node[(2 * s - 1) * grid->stride[d]];
    const PetscReal value = d == c ? past : *node + (past - *node) * (0.5 + grid->slip[d][s]);
    r[op->start[c] + block->lattice.border[k]] += block->border_conductance[k] * value;
    k++;
  }
}

// The flux through the prescribed faces on side s of axis c.
static void AddBoundaryFlux(const Operator *op, PetscInt c, PetscInt s, const PetscReal *u,
                            PetscReal *r) {
  const Grid *grid = op->grid;
  const Lattice *cells = &op->block[CENTRE].lattice;
  PetscReal *const *open = op->coefficients->open;
  const PetscReal outward = (2 * s - 1) * grid->h_min / grid->h[c];
  Box layer = grid->owned;
  PetscInt k = cells->side[2 * c + s];
  layer.lo[c] = s * grid->cells[c];
  layer.hi[c] = layer.lo[c] + 1;
  FOR_EACH_NODE (at, layer)
    r[op->start[CENTRE] + cells->border[k++]] += open && open[c][GridOffset(grid, at)] == 0
                                                     ? 0
                                                     : outward * OperatorAreas(op, c, at).factor *
                                                           *OperatorAreas(op, c, at).along *
                                                           u[GridOffset(grid, at)];
}

static void SubtractSource(const Operator *op, PetscReal *restrict r) {
  const Grid *grid = op->grid;
  FOR_EACH_ROW (at, grid->owned) {
    const RowWeights weights = OperatorWeights(op, CENTRE, at);
    const PetscReal *source = op->coefficients->source + GridOffset(grid, at);
    for (PetscInt i = 0; i < BoxExtent(&grid->owned, 0); i++)
      *r++ -= grid->h_min * weights.factor * weights.along[i] * source[i];
  }
}

// r = b - r on the rows of component c. Returns the sum of squares of what these rows balance:
// the velocity, the right-hand side and the pressure, each as a velocity.
static PetscReal SubtractFromForce(const Operator *op, PetscInt c, const PetscReal *b,
                                   PetscReal *const x[LOCATIONS], PetscReal *restrict size,
                                   PetscReal *restrict r) {
  const Grid *grid = op->grid;
  const Box *box = &grid->unknowns[c];
  const PetscInt n = BoxExtent(box, 0);
  const PetscReal per_length = 1 / grid->h[c];
  PetscReal squares = 0;
  FOR_EACH_ROW (at, *box) {
    const PetscInt offset = GridOffset(grid, at), first = BoxOffset(box, at);
    const RowWeights weights = OperatorWeights(op, c, at);
    const PetscReal factor = weights.factor / op->sigma;
    const PetscReal *inverse = op->block[c].inverse_diagonal + first;
    const PetscReal *force = b + offset, *u = x[c] + offset, *p = x[CENTRE] + offset;
    for (PetscInt i = 0; i < n; i++) {
      const PetscReal weight = factor * weights.along[i];
      r[first + i] = weight * force[i] - r[first + i];
      size[i] = PetscAbsReal(u[i]) +
                weight * inverse[i] * (PetscAbsReal(force[i]) + per_length * PetscAbsReal(p[i]));
    }
    squares += SumOfProducts(n, size, size);
  }
  return squares;
}

PetscErrorCode CorrectedResidual(const Corrected *system, PetscReal *const b[3],
                                 PetscReal *const x[LOCATIONS], const PetscReal *extra,
                                 PetscReal *work, PetscReal *r, PetscReal *terms) {
  const Operator *op = system->op;
  const Grid *grid = op->grid;
  PetscReal squares = 0;

  PetscFunctionBeginUser;
  Gather(op, x, work);
  PetscCall(OperatorMultiply(op, 1, work, r));
  for (PetscInt i = op->start[CENTRE]; i < op->size; i++) r[i] = -r[i];
  if (op->coefficients->source) SubtractSource(op, r + op->start[CENTRE]);
  for (PetscInt c = 0; c < grid->dim; c++)
    squares += SubtractFromForce(op, c, b[c], x, work, r + op->start[c]);
  for (PetscInt d = 0; d < grid->dim; d++)
    for (PetscInt s = 0; s < 2; s++) {
      if (op->block[CENTRE].lattice.linked[d][s] || grid->boundary[d][s] == BOUNDARY_OUTFLOW)
        continue;
      for (PetscInt c = 0; c < grid->dim; c++) AddBoundaryStress(op, c, d, s, x[c], r);
      AddBoundaryFlux(op, d, s, x[d], r);
    }
  PetscCall(CorrectedApply(system, PETSC_TRUE, x, extra));
  for (PetscInt e = 0; e < system->length - op->size; e++)
    r[op->size + e] = e < system->correction->extras ? system->extra_value[e] - extra[e] : 0;
  CorrectedAddEntries(system, 1, r);
  PetscCall(CorrectedScale(system, r));
  PetscCall(GridReduce(grid, MPI_SUM, 1, &squares));
  *terms = PetscSqrtReal(squares);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Cells without a pressure get 0.
static PetscErrorCode RemovePoreMeans(const Operator *op, PetscReal *p) {
  const Grid *grid = op->grid;
  PetscReal *packed = op->scratch;

  PetscFunctionBeginUser;
  FOR_EACH_NODE (at, grid->owned)
    packed[BoxOffset(&grid->owned, at)] =
        op->pores->label[GridOffset(grid, at)] < 0 ? 0 : p[GridOffset(grid, at)];
  if (op->block[CENTRE].singular) PetscCall(OperatorRemovePoreMeans(op, MEAN_OF_VALUES, packed));
  FOR_EACH_NODE (at, grid->owned) p[GridOffset(grid, at)] = packed[BoxOffset(&grid->owned, at)];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CorrectedRemoveMeanPressure(const Corrected *system, PetscReal *p) {
  const Operator *op = system->op;
  const Grid *grid = op->grid;
  const PetscInt n = BoxExtent(&grid->owned, 0);
  PetscReal mean = 0;

  PetscFunctionBeginUser;
  if (op->pores) PetscCall(RemovePoreMeans(op, p));
  if (op->pores || !op->block[CENTRE].singular) PetscFunctionReturn(PETSC_SUCCESS);
  FOR_EACH_ROW (at, grid->owned)
    mean += OperatorWeights(op, CENTRE, at).factor *
            SumOfProducts(n, p + GridOffset(grid, at), OperatorWeights(op, CENTRE, at).along);
  PetscCall(GridReduce(grid, MPI_SUM, 1, &mean));
  mean /= system->volume[CENTRE];
  FOR_EACH_ROW (at, grid->owned) {
    PetscReal *row = p + GridOffset(grid, at);
    for (PetscInt i = 0; i < n; i++) row[i] -= mean;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
