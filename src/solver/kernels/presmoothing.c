#include "solver/pressure_smoother.h"

PetscErrorCode PressureSmootherApply(PressureSmoother *smoother, const Corrected *system,
                                     const Real *r, Real *rest, Real *work) {
  const Operator *op = smoother->op;
  Real *p = rest + op->start[CENTRE];

  PetscFunctionBeginUser;
  if (system->correction->apply_to_extras || !op->coefficients->smoothed_cells) {
    PetscCall(PetscArraycpy(rest, r, op->start[CENTRE]));
    PetscCall(CorrectedAddExtrasColumns(system, r + op->size, rest));
    r = rest;
  }
  if (!op->coefficients->smoothed_cells) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(OperatorMultiplyBlock(op, CENTRE, PETSC_FALSE, r, p));
  for (PetscInt n = 0; n < smoother->cells.count; n++)
    smoother->pressure.item[n] =
        op->continuity_sign * smoother->weight.item[n] * p[smoother->cells.item[n]];
  PetscCall(PetscArrayzero(p, op->block[CENTRE].lattice.size));
  PressureSmootherAdd(smoother, p);
  for (PetscInt c = 0; c < op->grid->dim; c++) {
    const Real *inverse = InPrecision(&op->block[c])->inverse_diagonal;
    const PetscInt first = op->start[c], size = op->block[c].lattice.size;
    PetscCall(OperatorMultiplyBlock(op, c, PETSC_FALSE, rest, work));
#pragma omp simd
    for (PetscInt i = 0; i < size; i++) rest[first + i] = r[first + i] - inverse[i] * work[i];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

void PressureSmootherAdd(const PressureSmoother *smoother, Real *p) {
  for (PetscInt n = 0; n < smoother->cells.count; n++)
    p[smoother->cells.item[n]] += (Real)smoother->pressure.item[n];
}
