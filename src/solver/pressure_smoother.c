#include "solver/pressure_smoother.h"

PetscErrorCode PressureSmootherSetUp(const Operator *op, PetscReal *work,
                                     PressureSmoother *smoother) {
  const IntList *smoothed_cells = op->coefficients->smoothed_cells;

  PetscFunctionBeginUser;
  smoother->op = op;
  smoother->cells.count = smoothed_cells ? smoothed_cells->count : 0;
  if (!smoothed_cells) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ListReserve(smoother->cells, smoothed_cells->count));
  PetscCall(ListReserve(smoother->weight, smoothed_cells->count));
  PetscCall(ListReserve(smoother->pressure, smoothed_cells->count));
  PetscCall(OperatorSchurDiagonal(op, work));
  for (PetscInt n = 0; n < smoothed_cells->count; n++) {
    PetscInt at[3];
    GridIndices(op->grid, smoothed_cells->item[n], at);
    const PetscInt cell = smoother->cells.item[n] = BoxOffset(&op->grid->owned, at);
    smoother->weight.item[n] = work[cell] > 0 ? 1 / work[cell] : 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PressureSmootherDestroy(PressureSmoother *smoother) {
  PetscFunctionBeginUser;
  PetscCall(PetscFree(smoother->cells.item));
  PetscCall(PetscFree(smoother->weight.item));
  PetscCall(PetscFree(smoother->pressure.item));
  PetscFunctionReturn(PETSC_SUCCESS);
}
