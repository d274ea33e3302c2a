#include "solver/pressure_smoother.h"

PetscErrorCode PressureSmootherFind(PressureSmoother *smoother, const Real *velocity, Real *work) {
  const Operator *op = smoother->op;

  PetscFunctionBeginUser;
  if (!op) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(OperatorMultiplyBlock(op, CENTRE, PETSC_FALSE, velocity, work));
  for (PetscInt n = 0; n < smoother->cells.count; n++)
    smoother->pressure.item[n] =
        op->continuity_sign * smoother->weight.item[n] * work[smoother->cells.item[n]];
  PetscFunctionReturn(PETSC_SUCCESS);
}

void PressureSmootherAdd(const PressureSmoother *smoother, Real *p) {
  for (PetscInt n = 0; n < smoother->cells.count; n++)
    p[smoother->cells.item[n]] += (Real)smoother->pressure.item[n];
}
