#include "solver/vector_kernels.h"
#include "numerics/sum.h"
#include <petsc/private/vecimpl.h>

static PetscErrorCode Dot(Vec x, Vec y, PetscScalar *product) {
  const PetscReal *a, *b;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(x, &a));
  PetscCall(VecGetArrayRead(y, &b));
  *product = SumOfProducts(x->map->n, a, b);
  PetscCall(VecRestoreArrayRead(y, &b));
  PetscCall(VecRestoreArrayRead(x, &a));
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, product, 1, MPIU_REAL, MPI_SUM, PetscObjectComm((PetscObject)x)));
  PetscCall(PetscLogFlops(2.0 * x->map->n));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Axpy(Vec y, PetscScalar factor, Vec x) {
  const PetscInt size = y->map->n;
  const PetscReal *in;
  PetscReal *out;

  PetscFunctionBeginUser;
  if (factor == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArray(y, &out));
  for (PetscInt i = 0; i < size; i++) out[i] += factor * in[i];
  PetscCall(VecRestoreArray(y, &out));
  PetscCall(VecRestoreArrayRead(x, &in));
  PetscCall(PetscLogFlops(2.0 * size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A factor of zero clears whatever the vector held, as in PETSc.
static PetscErrorCode Scale(Vec x, PetscScalar factor) {
  const PetscInt size = x->map->n;
  PetscReal *values;

  PetscFunctionBeginUser;
  PetscCall(VecGetArray(x, &values));
  for (PetscInt i = 0; i < size; i++) values[i] = factor != 0 ? factor * values[i] : 0;
  PetscCall(VecRestoreArray(x, &values));
  PetscCall(PetscLogFlops(size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void VecInstallKernels(Vec vec) {
  vec->ops->dot = vec->ops->tdot = Dot;
  vec->ops->axpy = Axpy;
  vec->ops->scale = Scale;
}
