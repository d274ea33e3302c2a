// An iteration passes over the basis twice. The first pass finds its products with the new vector
// and with its own last one. These give the coefficients of modified Gram-Schmidt (Swirydowicz et
// al., Numer. Linear Algebra Appl. 28, 2021), which the second pass subtracts.
#define SINGLE_PRECISION
#include "solver/single/gmres.h"
#include <float.h>

enum { BLOCK = 32768 }; // entries that stay in the cache while the basis passes by

// The first vectors of the basis lie in the outer iteration's `work` and `change`, two in each.
// Those are free until the basis has done its part.
enum { BORROWED = 4 };

// The basis is not quite of unit length, and the matrices are those of the normalised vectors.
typedef struct {
  PetscReal norm[LONGEST_CYCLE + 1];
  PetscReal gram[LONGEST_CYCLE][LONGEST_CYCLE];
  PetscReal column[LONGEST_CYCLE][LONGEST_CYCLE + 1]; // of the Hessenberg matrix, and then of its R
  PetscReal cosine[LONGEST_CYCLE], sine[LONGEST_CYCLE], rhs[LONGEST_CYCLE + 1];
} Arnoldi;

static PetscErrorCode FreeVectors(SingleGmres *gmres) {
  PetscFunctionBeginUser;
  for (PetscInt j = BORROWED; j <= LONGEST_CYCLE; j++) PetscCall(PetscFree(gmres->basis[j]));
  for (PetscInt j = 0; j < LONGEST_CYCLE; j++) PetscCall(PetscFree(gmres->direction[j]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SingleGmresDestroy(SingleGmres *gmres) {
  PetscFunctionBeginUser;
  PetscCall(FreeVectors(gmres));
  PetscCall(TriangularDestroy(&gmres->preconditioner));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Provide(const SingleGmres *gmres, float **vector) {
  return *vector ? PETSC_SUCCESS : PetscMalloc1(gmres->length, vector);
}

// sums[0] += v . a  and  sums[1] += v . b, with several partial sums so that their additions
// overlap.
static inline void AddProducts(ptrdiff_t count, const float *v, const float *a, const float *b,
                               PetscReal sums[2]) {
  enum { WIDTH = 2 * REAL_LANES };
  float of_a[WIDTH] = {0}, of_b[WIDTH] = {0}, with_a = 0, with_b = 0;
  ptrdiff_t i = 0;
  for (; i + WIDTH <= count; i += WIDTH)
    for (ptrdiff_t l = 0; l < WIDTH; l++) {
      of_a[l] += v[i + l] * a[i + l];
      of_b[l] += v[i + l] * b[i + l];
    }
#pragma omp simd reduction(+ : with_a, with_b)
  for (ptrdiff_t l = 0; l < WIDTH; l++) {
    with_a += of_a[l];
    with_b += of_b[l];
  }
  for (; i < count; i++) {
    with_a += v[i] * a[i];
    with_b += v[i] * b[i];
  }
  sums[0] += with_a;
  sums[1] += with_b;
}

// Sets column j of the Hessenberg matrix down to its diagonal. `rest` estimates the entry below.
static PetscErrorCode Project(const SingleGmres *gmres, PetscInt j, Arnoldi *arnoldi,
                              PetscReal *rest) {
  float *const *v = gmres->basis;
  PetscReal sums[LONGEST_CYCLE + 1][2] = {0}, *h = arnoldi->column[j];

  PetscFunctionBeginUser;
  for (ptrdiff_t first = 0; first < gmres->length; first += BLOCK)
    for (PetscInt i = 0; i <= j + 1; i++)
      AddProducts(PetscMin(BLOCK, gmres->length - first), v[i] + first, v[j + 1] + first,
                  v[j] + first, sums[i]);
  PetscCall(
      GridReduce(gmres->preconditioner.outer->system->op->grid, MPI_SUM, 2 * (j + 2), sums[0]));
  PetscReal squared = sums[j + 1][0];
  for (PetscInt i = 0; i <= j; i++) {
    arnoldi->gram[j][i] = sums[i][1] / (arnoldi->norm[i] * arnoldi->norm[j]);
    h[i] = sums[i][0] / arnoldi->norm[i];
    for (PetscInt k = 0; k < i; k++) h[i] -= arnoldi->gram[i][k] * h[k];
    squared -= h[i] * h[i];
  }
  *rest = sqrt(PetscMax(squared, FLT_EPSILON * sums[j + 1][0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Makes basis vector j + 1 orthogonal to the others, and completes column j.
static PetscErrorCode Orthogonalize(const SingleGmres *gmres, PetscInt j, Arnoldi *arnoldi) {
  PetscReal *h = arnoldi->column[j], rest = 0, squared[2] = {0, 0};
  float factor[LONGEST_CYCLE];

  PetscFunctionBeginUser;
  PetscCall(Project(gmres, j, arnoldi, &rest));
  const float scale = (float)(1 / rest);
  for (PetscInt i = 0; i <= j; i++) factor[i] = (float)(h[i] / arnoldi->norm[i]);
  for (ptrdiff_t first = 0; first < gmres->length; first += BLOCK) {
    const ptrdiff_t count = PetscMin(BLOCK, gmres->length - first);
    float *restrict w = gmres->basis[j + 1] + first;
    for (PetscInt i = j; i >= 0; i--) {
      const float *v = gmres->basis[i] + first, times = i == 0 ? scale : 1;
      for (ptrdiff_t n = 0; n < count; n++) w[n] = times * (w[n] - factor[i] * v[n]);
    }
    AddProducts(count, w, w, w, squared);
  }
  PetscCall(GridReduce(gmres->preconditioner.outer->system->op->grid, MPI_SUM, 1, squared));
  arnoldi->norm[j + 1] = sqrt(squared[0]);
  h[j + 1] = rest * arnoldi->norm[j + 1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Givens rotations bring column j to triangular form.
static void Rotate(PetscInt j, Arnoldi *arnoldi) {
  PetscReal *h = arnoldi->column[j], *cosine = arnoldi->cosine, *sine = arnoldi->sine;
  for (PetscInt i = 0; i < j; i++) {
    const PetscReal upper = cosine[i] * h[i] + sine[i] * h[i + 1];
    h[i + 1] = cosine[i] * h[i + 1] - sine[i] * h[i];
    h[i] = upper;
  }
  const PetscReal length = hypot(h[j], h[j + 1]);
  cosine[j] = h[j] / length;
  sine[j] = h[j + 1] / length;
  h[j] = length;
  arnoldi->rhs[j + 1] = -sine[j] * arnoldi->rhs[j];
  arnoldi->rhs[j] *= cosine[j];
}

// change = norm Z R^-1 rhs
static PetscErrorCode SetChange(const SingleGmres *gmres, PetscInt count, PetscReal norm,
                                Arnoldi *arnoldi) {
  PetscReal *y = arnoldi->rhs, *change;

  PetscFunctionBeginUser;
  for (PetscInt j = count - 1; j >= 0; j--) {
    y[j] /= arnoldi->column[j][j];
    for (PetscInt i = 0; i < j; i++) y[i] -= arnoldi->column[j][i] * y[j];
  }
  PetscCall(VecGetArrayWrite(gmres->preconditioner.outer->change, &change));
  for (ptrdiff_t first = 0; first < gmres->length; first += BLOCK)
    for (PetscInt j = 0; j < count; j++) {
      const ptrdiff_t end = PetscMin(first + BLOCK, gmres->length);
      const PetscReal factor = norm * y[j];
      const float *z = gmres->direction[j];
      for (ptrdiff_t n = first; n < end; n++) change[n] = (j ? change[n] : 0) + factor * z[n];
    }
  PetscCall(VecRestoreArrayWrite(gmres->preconditioner.outer->change, &change));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StartBasis(SingleGmres *gmres, PetscReal norm) {
  const Outer *outer = gmres->preconditioner.outer;
  const PetscReal *residual, scale = 1 / norm;

  PetscFunctionBeginUser;
  if (gmres->length != outer->length) PetscCall(FreeVectors(gmres));
  gmres->length = outer->length;
  for (PetscInt k = 0; k < BORROWED; k += 2) {
    PetscReal *array;
    PetscCall(VecGetArrayWrite(k ? outer->change : outer->work, &array));
    gmres->basis[k] = (float *)array;
    gmres->basis[k + 1] = gmres->basis[k] + gmres->length;
    PetscCall(VecRestoreArrayWrite(k ? outer->change : outer->work, &array));
  }
  PetscCall(VecGetArrayRead(outer->residual, &residual));
  for (PetscInt n = 0; n < gmres->length; n++) gmres->basis[0][n] = (float)(scale * residual[n]);
  PetscCall(VecRestoreArrayRead(outer->residual, &residual));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SingleGmresCycle(SingleGmres *gmres, PetscReal norm, PetscReal wanted, PetscInt most,
                                PetscInt *iterations, PetscReal *reached) {
  const Corrected *system = gmres->preconditioner.outer->system;
  Arnoldi arnoldi;
  PetscInt j = 0;

  PetscFunctionBeginUser;
  PetscCall(StartBasis(gmres, norm));
  *reached = arnoldi.norm[0] = arnoldi.rhs[0] = 1;
  for (; j < most && wanted < reached[0]; j++) {
    PetscCall(Provide(gmres, &gmres->direction[j]));
    PetscCall(Provide(gmres, &gmres->basis[j + 1]));
    PetscCall(TriangularApply(&gmres->preconditioner, gmres->basis[j], gmres->direction[j]));
    PetscCall(CorrectedMultiply(system, gmres->direction[j], gmres->basis[j + 1]));
    PetscCall(Orthogonalize(gmres, j, &arnoldi));
    Rotate(j, &arnoldi);
    *reached = fabs(arnoldi.rhs[j + 1]);
  }
  *iterations = j;
  if (isfinite(*reached)) PetscCall(SetChange(gmres, j, norm, &arnoldi));
  PetscFunctionReturn(PETSC_SUCCESS);
}
