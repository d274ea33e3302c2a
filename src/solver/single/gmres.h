// One cycle of flexible GMRES on A - C in single precision, preconditioned by triangular.h. It
// moves half the bytes of the outer iteration's own. The caller recomputes the residual in PETSc's
// precision, so the rounding changes no result (Turner and Walker, SIAM J. Sci. Stat. Comput. 13,
// 1992).
#pragma once

#include "solver/single/triangular.h"

enum { LONGEST_CYCLE = 60 };

typedef struct {
  Triangular preconditioner;
  PetscInt length; // of the vectors, each of which is allocated when it is first needed
  float *basis[LONGEST_CYCLE + 1], *direction[LONGEST_CYCLE];
} SingleGmres;

PetscErrorCode SingleGmresDestroy(SingleGmres *gmres);

// Sets the outer iteration's `change` from its `residual`, whose norm is given. It takes at most
// `most` iterations to reduce that by the factor `wanted`. `reached` is the factor by its own
// recurrence; if that is not finite, `change` is not set.
PetscErrorCode SingleGmresCycle(SingleGmres *gmres, PetscReal norm, PetscReal wanted, PetscInt most,
                                PetscInt *iterations, PetscReal *reached);
