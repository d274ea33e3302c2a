// The preconditioner of `fused` in single precision: the block-triangular split of inner.h, on the
// same multigrid levels, with the pressure pre-smoother. PETSc's vectors cannot hold such numbers,
// so the cycles are run here.
#pragma once

#include "solver/outer.h"

typedef struct {
  Outer *outer;
  float *viscosity;       // of the Schur complement
  float *rhs;             // of one block
  LIST(float) coarse;     // the right-hand side and the solution of every coarser level
  Vec last[LOCATIONS][2]; // the same for a block's last level, if that has an algebraic solver
} Triangular;

// To be called once the inner solver's blocks are set up.
PetscErrorCode TriangularSetUp(Triangular *triangular);
PetscErrorCode TriangularDestroy(Triangular *triangular);

// z = A^-1 r, roughly.
PetscErrorCode TriangularApply(Triangular *triangular, const float *r, float *z);
