// The equilibrated rows of A - C (corrected.h).
#include "grid/boundary.h"
#include "solver/corrected.h"
#include "solver/kernels/sum.h"

// Added to an inverse diagonal, so that a masked row gives 0 and not 0 / 0, without a branch.
static const Real tiny = (Real)1e-36;

void CorrectedAddEntries(const Corrected *system, PetscReal sign, Real *y) {
  for (PetscInt e = 0; e < system->correction->rows; e++)
    y[system->row[e]] += (Real)(sign * system->factor[e] * system->value[e]);
}

// Enforces the compatibility condition of a singular block, by subtracting the sum of its rows as a
// uniform source: of volume in a closed box, or of force along an axis with no friction.
static PetscErrorCode RemoveSource(const Corrected *system, Location l, Real *restrict row) {
  const Operator *op = system->op;
  const PetscInt n = op->block[l].lattice.n[0];
  PetscReal sum = SumEntries(op->block[l].lattice.size, row);

  PetscFunctionBeginUser;
  PetscCall(GridReduce(op->grid, MPI_SUM, 1, &sum));
  sum /= system->volume[l];
  FOR_EACH_ROW (at, op->grid->unknowns[l]) {
    const RowWeights weights = OperatorWeights(op, l, at);
    const Real source = (Real)(weights.factor * sum);
    for (PetscInt i = 0; i < n; i++) row[i] -= source * (Real)weights.along[i];
    row += n;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CorrectedScale(const Corrected *system, Real *restrict y) {
  const Operator *op = system->op;
  const Lattice *cells = &op->block[CENTRE].lattice;

  PetscFunctionBeginUser;
  FOR_EACH_BLOCK (l, cells->dim)
    if (op->block[l].singular)
      PetscCall(l == CENTRE && op->pores
                    ? OperatorRemovePoreMeans(op, MEAN_OF_SOURCES, y + op->start[l])
                    : RemoveSource(system, l, y + op->start[l]));
  for (PetscInt c = 0; c < cells->dim; y += op->block[c++].lattice.size)
    for (PetscInt i = 0; i < op->block[c].lattice.size; i++)
      y[i] *= InPrecision(&op->block[c])->inverse_diagonal[i];
  if (!op->grid->axisymmetric && !op->grid->stretched) PetscFunctionReturn(PETSC_SUCCESS);
  FOR_EACH_ROW (at, op->grid->owned) {
    const RowWeights weights = OperatorWeights(op, CENTRE, at);
    for (PetscInt i = 0; i < cells->n[0]; i++) y[i] /= (Real)(weights.factor * weights.along[i]);
    y += cells->n[0];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

void CorrectedUnscale(const Corrected *system, Location l, const Real *restrict r,
                      Real *restrict b) {
  const Operator *op = system->op;
  const Lattice *lattice = &op->block[l].lattice;
  r += op->start[l];
  if (l != CENTRE) {
    const Real *inverse = InPrecision(&op->block[l])->inverse_diagonal;
    for (PetscInt i = 0; i < lattice->size; i++) b[i] = r[i] / (inverse[i] + tiny);
    return;
  }
  FOR_EACH_ROW (at, op->grid->owned) {
    const RowWeights weights = OperatorWeights(op, CENTRE, at);
    const Real factor = (Real)(op->continuity_sign * weights.factor);
    for (PetscInt i = 0; i < lattice->n[0]; i++) b[i] = factor * (Real)weights.along[i] * r[i];
    r += lattice->n[0];
    b += lattice->n[0];
  }
}

PetscErrorCode CorrectedEliminateVelocity(const Corrected *system, const Real *velocity, Real *work,
                                          Real *b) {
  const PetscInt size = system->op->block[CENTRE].lattice.size;

  PetscFunctionBeginUser;
  PetscCall(OperatorMultiplyBlock(system->op, CENTRE, PETSC_FALSE, velocity, work));
  for (PetscInt i = 0; i < size; i++) b[i] -= work[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void StoreExtras(const Corrected *system, const Real *extra) {
  for (PetscInt e = 0; e < system->correction->extras; e++) system->extra[e] = extra[e];
}

PetscErrorCode CorrectedAddExtrasColumns(const Corrected *system, const Real *extra, Real *r) {
  const Correction *correction = system->correction;
  const Operator *op = system->op;

  PetscFunctionBeginUser;
  if (!correction->apply_to_extras) PetscFunctionReturn(PETSC_SUCCESS);
  StoreExtras(system, extra);
  PetscCall(correction->apply_to_extras(correction->context, system->extra, system->value));
  for (PetscInt e = 0; e < correction->rows; e++) {
    const Location l = correction->location[e];
    if (system->value[e] == 0 || l == CENTRE) continue;
    r[system->row[e]] += (Real)(system->factor[e] * system->value[e] *
                                op->block[l].inverse_diagonal[system->row[e] - op->start[l]]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Copies component c of x into a field, and fills its ghosts.
static PetscErrorCode FillField(const Operator *op, PetscInt c, const Real *x, PetscReal *field) {
  const Grid *grid = op->grid;
  const Coefficients *coefficients = op->coefficients;
  const PetscInt n = op->block[c].lattice.n[0];
  FOR_EACH_ROW (at, grid->unknowns[c]) {
    PetscReal *out = field + GridOffset(grid, at);
    COVER_ROW(i, 0, n, out[i] = x[i]);
    x += n;
  }
  return coefficients->fill_ghosts ? coefficients->fill_ghosts(coefficients->context, c, field)
                                   : FillVelocity(grid, NULL, 0, c, field);
}

PetscErrorCode CorrectedMultiply(const Corrected *system, const Real *x, Real *y) {
  const Operator *op = system->op;
  const Grid *grid = op->grid;
  PetscReal *velocity[3] = {NULL, NULL, NULL};

  PetscFunctionBeginUser;
  PetscCall(FieldsGet(grid, grid->dim, velocity));
  for (PetscInt c = 0; c < grid->dim; c++)
    PetscCall(FillField(op, c, x + op->start[c], velocity[c]));
  StoreExtras(system, x + op->size);
  PetscCall(CorrectedApply(system, PETSC_FALSE, velocity, system->extra));
  PetscCall(FieldsRestore(grid, grid->dim, velocity));
  for (PetscInt e = 0; e < system->length - op->size; e++)
    y[op->size + e] =
        e < system->correction->extras ? (Real)(system->extra[e] - system->extra_value[e]) : 0;
  PetscCall(OperatorMultiply(op, 1, x, y));
  CorrectedAddEntries(system, -1, y);
  PetscCall(CorrectedScale(system, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}
