// Preconditioners for the pressure: approximations to the Schur complement S = G^T K^-1 G, where K
// is the velocity block and G the gradient.
#pragma once

#include "solver/multigrid.h"
#include "solver/operator.h"

typedef struct {
  Operator *op;
  Stencil poisson; // -div (m rho)^-1 grad
  Multigrid multigrid;
  KSP solver;           // of the Poisson equation
  PetscReal *viscosity; // on the cells, scaled
} Schur;

// Makes `pc` the preconditioner of Cahouet and Chabard (Int. J. Numer. Meth. Fluids 8, 1988):
//
//   S^-1 = mu + m (-div rho^-1 grad)^-1
PetscErrorCode SchurCreate(Operator *op, PC pc, Schur *schur);
PetscErrorCode SchurDestroy(Schur *schur);

// The second term is there in unsteady flow, with friction, and with a solid.
static inline PetscBool SchurHasPoisson(const Operator *op) {
  return HasBulkResistance(op->coefficients) || op->touches_solid;
}

// Updates it to the operator's coefficients. The solvers of the velocity blocks must be set up.
PetscErrorCode SchurUpdate(Schur *schur, const KSP *velocity);

// Sets the operator's block at CENTRE, for preconditioners that want a matrix: G^T diag(K)^-1 G,
// or in steady flow its diagonal, which is about 1 / mu.
PetscErrorCode SchurSetSparseModel(Operator *op);
