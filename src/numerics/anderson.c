#include "numerics/anderson.h"
#include "numerics/least_squares.h"
#include <float.h>

enum { SLOTS = ANDERSON_DEPTH + 1, PACKED = ANDERSON_DEPTH * SLOTS / 2 };

// Of each diagonal entry. The residuals become dependent as the iteration converges.
#define REGULARIZATION 1e-8

static PetscErrorCode Keep(Anderson *anderson, const PetscReal *image, const PetscReal *x) {
  const PetscInt slot = anderson->newest = anderson->count ? (anderson->newest + 1) % SLOTS : 0;
  anderson->count = PetscMin(anderson->count + 1, SLOTS);
  if (!anderson->image[slot])
    PetscCall(PetscMalloc2(anderson->length + 1, &anderson->image[slot], anderson->length + 1,
                           &anderson->residual[slot]));
  for (PetscInt i = 0; i < anderson->length; i++) {
    anderson->image[slot][i] = image[i];
    anderson->residual[slot][i] = image[i] - x[i];
  }
  return PETSC_SUCCESS;
}

PetscErrorCode AndersonUpdate(Anderson *anderson, const PetscReal *image, const PetscReal *weight,
                              PetscReal *x) {
  PetscReal sums[PACKED + ANDERSON_DEPTH] = {0}, *gamma = sums + PACKED, change[ANDERSON_DEPTH];
  PetscInt older[ANDERSON_DEPTH];

  PetscFunctionBeginUser;
  PetscCall(Keep(anderson, image, x));
  const PetscInt depth = anderson->count - 1;
  const PetscReal *residual = anderson->residual[anderson->newest];
  for (PetscInt k = 0; k < depth; k++) older[k] = (anderson->newest + SLOTS - 1 - k) % SLOTS;
  for (PetscInt i = 0; i < anderson->length; i++) {
    for (PetscInt k = 0; k < depth; k++) {
      change[k] = residual[i] - anderson->residual[older[k]][i];
      gamma[k] += weight[i] * change[k] * residual[i];
    }
    AddOuterProduct(depth, weight[i], change, sums);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, PACKED + ANDERSON_DEPTH, MPIU_REAL, MPI_SUM,
                             anderson->comm));
  for (PetscInt k = 0; k < depth; k++)
    PackedRow(sums, k)[k] = (1 + REGULARIZATION) * PackedRow(sums, k)[k] + DBL_MIN;
  Cholesky(depth, sums);
  CholeskySolve(depth, sums, gamma);
  for (PetscInt i = 0; i < anderson->length; i++) {
    x[i] = image[i];
    for (PetscInt k = 0; k < depth; k++)
      x[i] -= gamma[k] * (image[i] - anderson->image[older[k]][i]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AndersonReset(Anderson *anderson) {
  anderson->count = 0;
  for (PetscInt slot = 0; slot < SLOTS; slot++)
    PetscCall(PetscFree2(anderson->image[slot], anderson->residual[slot]));
  return PETSC_SUCCESS;
}
