#include "saddle/bearing.h"

PetscErrorCode BearingSetUp(const Operator *op, PetscReal *work, Bearing *bearing) {
  const IntList *bearers = op->coefficients->bearers;

  PetscFunctionBeginUser;
  bearing->op = bearers ? op : NULL;
  bearing->cells.count = bearers ? bearers->count : 0;
  if (!bearers) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ListReserve(bearing->cells, bearers->count));
  PetscCall(ListReserve(bearing->weight, bearers->count));
  PetscCall(ListReserve(bearing->pressure, bearers->count));
  PetscCall(OperatorSchurDiagonal(op, work));
  for (PetscInt n = 0; n < bearers->count; n++) {
    PetscInt at[3];
    GridIndices(op->grid, bearers->item[n], at);
    const PetscInt cell = bearing->cells.item[n] = BoxOffset(&op->grid->owned, at);
    bearing->weight.item[n] = work[cell] > 0 ? 1 / work[cell] : 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BearingDestroy(Bearing *bearing) {
  PetscFunctionBeginUser;
  PetscCall(PetscFree(bearing->cells.item));
  PetscCall(PetscFree(bearing->weight.item));
  PetscCall(PetscFree(bearing->pressure.item));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BearingTake(Bearing *bearing, PetscReal *work, PetscReal *b) {
  const Operator *op = bearing->op;

  PetscFunctionBeginUser;
  if (!op) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt c = 0; c < op->grid->dim; c++) {
    const PetscReal *restrict force = b + op->start[c], *restrict inverse =
                                                            op->block[c].inverse_diagonal;
    PetscReal *restrict yield = work + op->start[c];
    for (PetscInt i = 0; i < op->block[c].lattice.size; i++) yield[i] = force[i] * inverse[i];
  }
  PetscReal *p = work + op->start[CENTRE];
  PetscCall(OperatorMultiplyBlock(op, CENTRE, PETSC_FALSE, work, p));
  for (PetscInt n = 0; n < bearing->cells.count; n++)
    bearing->pressure.item[n] =
        op->continuity_sign * bearing->weight.item[n] * p[bearing->cells.item[n]];
  PetscCall(PetscArrayzero(p, op->block[CENTRE].lattice.size));
  BearingAdd(bearing, work);
  for (PetscInt c = 0; c < op->grid->dim; c++)
    PetscCall(OperatorMultiplyBlock(op, c, PETSC_FALSE, work, work + op->start[c]));
  for (PetscInt i = 0; i < op->start[CENTRE]; i++) b[i] -= work[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

void BearingAdd(const Bearing *bearing, PetscReal *x) {
  for (PetscInt n = 0; n < bearing->cells.count; n++)
    x[bearing->op->start[CENTRE] + bearing->cells.item[n]] += bearing->pressure.item[n];
}
