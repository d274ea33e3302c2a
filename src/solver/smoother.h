// The Chebyshev polynomial smoother, as Jacobi sweeps with varying weights (Adams, Brezina, Hu and
// Tuminaro, J. Comput. Phys. 188, 2003). It vectorises, it is symmetric, and its result does not
// depend on the ranks.
#pragma once

#include "solver/stencil.h"

typedef struct {
  const Stencil *stencil;
  PetscReal lowest, highest; // the eigenvalues of K over its diagonal that are damped
  void *scratch;             // room for a vector
  PetscLogEvent event;
} Smoother;

// Each iteration is two sweeps.
PetscErrorCode SmootherApply(const Smoother *smoother, PetscInt iterations, PetscBool from_zero,
                             const Real *b, Real *x) KERNEL(SmootherApply);

// Makes `ksp` this smoother.
PetscErrorCode SmootherInstall(Smoother *smoother, KSP ksp, PetscInt iterations);
