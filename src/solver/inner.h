// The inner solver: a KSP on the MatShell of A, preconditioned by a field split. By default that is
// MINRES with a block-diagonal preconditioner (Elman, Silvester and Wathen, Finite Elements and
// Fast Iterative Solvers). The preset `fused` applies a block-triangular one once.
#pragma once

#include "solver/schur.h"

typedef struct Inner Inner;

// The context of the shell that holds one block of rows of A.
typedef struct {
  const Inner *inner;
  Location location;
} BlockRows;

struct Inner {
  Operator *op;
  KSP ksp;
  Mat matrix;
  Mat splittable; // the same, with the blocks and the diagonal that preconditioners ask for
  IS fields[LOCATIONS];
  BlockRows rows[LOCATIONS];
  Multigrid multigrid[LOCATIONS];
  Schur schur;
  PetscBool triangular;      // the split visits each block once, while its unknowns are still zero
  PetscBool is_applied_once; // with no Krylov method around it
  PetscBool wants_guess;
  PetscBool options_read, uses_schur;
  Vec rhs, solution; // always given the caller's arrays
};

// Sets the preset, then the options under `prefix`.
PetscErrorCode InnerCreate(Operator *op, SolverPreset preset, const char *prefix, Inner *inner);
PetscErrorCode InnerDestroy(Inner *inner);

// Updates the preconditioner to the operator's coefficients. `blocks_only` leaves out the field
// split that joins its blocks, without which InnerSolve cannot run.
PetscErrorCode InnerSetUp(Inner *inner, PetscBool blocks_only);

// Solves A x = b inexactly, with the continuity rows of b times op->continuity_sign. On entry x
// holds the guess (D^-1 b_u, 0), with D the diagonal of the velocity blocks. That leaves little of
// the residual in the momentum rows, and so saves MINRES the iterations that would find them.
PetscErrorCode InnerSolve(Inner *inner, const PetscReal *b, PetscReal *x, PetscInt *iterations);
