// Solves for the diffusion of one scalar: GMRES, with the option prefix scalar_. Its preconditioner
// is a cycle of multigrid on the cells, and Jacobi's on the second parts.
#pragma once

#include "physics/scalar/diffusion.h"
#include "solver/multigrid.h"

struct DiffusionSolver {
  Diffusion diffusion;
  KSP ksp, on_cells;
  Multigrid multigrid;
  Mat shell;
  Vec rhs, change, cell_vector[2];
  PetscInt length;        // of the vectors on this rank, with room to spare
  PetscBool has_own_rtol; // from the options
};

PetscErrorCode DiffusionSolverCreate(Scalar *scalar, DiffusionSolver **created);
PetscErrorCode DiffusionSolverDestroy(DiffusionSolver **solver);

// Collective. Solves m capacity (theta - target) = div(k grad theta) + source, for the operator as
// it has been assembled. The scalar's values are the first guess, and the target is that less `lag`
// times its rates.
PetscErrorCode DiffusionSolve(DiffusionSolver *solver, const Conditions *conditions,
                              PetscReal inertia, PetscReal lag, PetscBool *converged);
