// A pressure pre-smoother for high contrast: one Jacobi step on the Schur complement, before the
// inner solve. A force on a face in the light or less viscous fluid is mostly balanced by the
// pressure of the cell of the other fluid beside it. A block preconditioner would first answer with
// a velocity that is too large by the contrast, and take many iterations to undo that. So those
// cells take
//
//   p = G^T D^-1 b / diag(G^T D^-1 G)
//
// with G the gradient and D the diagonal of the velocity blocks. The inner solver gets b - G p.
#pragma once

#include "solver/corrected.h"

typedef struct {
  const Operator *op;
  IntList cells;   // the smoothed cells, as indices into the pressure block
  RealList weight; // 1 / diag(G^T D^-1 G)
  RealList pressure;
} PressureSmoother;

// To be called once the operator has its coefficients. `work` has room for a vector of it.
PetscErrorCode PressureSmootherSetUp(const Operator *op, PetscReal *work,
                                     PressureSmoother *smoother);
PetscErrorCode PressureSmootherDestroy(PressureSmoother *smoother);

// Finds p for an equilibrated residual r, whose momentum rows are D^-1 b. It adds the columns of
// the extras to b first. Sets the momentum rows of `rest` to D^-1 (b - G p); its pressure block
// and `work`, a block, are work space.
PetscErrorCode PressureSmootherApply(PressureSmoother *smoother, const Corrected *system,
                                     const Real *r, Real *rest, Real *work)
    KERNEL(PressureSmootherApply);

// Adds p to a pressure block.
void PressureSmootherAdd(const PressureSmoother *smoother, Real *p) KERNEL(PressureSmootherAdd);
