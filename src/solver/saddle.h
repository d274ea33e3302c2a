// The solver of the saddle-point system (A - C) x = b. It is an inner-outer iteration: a flexible
// Krylov method on A - C, preconditioned by an inexact solve with the symmetric Stokes operator A.
#pragma once

#include "solver/system.h"
#include <petscksp.h>

typedef struct Saddle Saddle;

typedef struct {
  PetscBool converged; // judged on the true residual
  const char *reason;  // static text, if it did not
  PetscInt outer_iterations, inner_iterations;
  PetscReal initial_residual, final_residual;
} SolveReport;

// The residual's norm must fall by the factor `reduction`, and below the velocity `bound`. The
// second is needed because a light fluid can make the first norm far larger than any change of the
// flow.
typedef struct {
  PetscReal reduction, bound;
  PetscReal stiffness; // the factor by which an error may exceed its residual; 0 if none is known
} Tolerance;

// `prefix` goes before jump_ and saddle_ in option names; `options` and `prefix` may be null.
PetscErrorCode SaddleCreate(const Grid *grid, SolverPreset preset, PetscOptions options,
                            const char *prefix, Saddle **saddle);
PetscErrorCode SaddleDestroy(Saddle **saddle);
PetscErrorCode SaddleGetSolvers(Saddle *saddle, KSP *outer, KSP *inner);

// Solves (A - C) x = b. `x` and `extra` bring a guess whose padding is filled with the true
// boundary values, and return the solution on the rank's unknowns (the caller fills the padding
// again). `b` holds the unweighted right-hand side of each momentum row. The residual of the guess
// meets `tolerance`, or falls by -jump_ksp_rtol if that is given, or to round-off. Without an
// outflow face the mean of the continuity rows is removed, and the pressure returns with zero mean.
PetscErrorCode SaddleSolve(Saddle *saddle, const Coefficients *coefficients,
                           const Correction *correction, PetscReal *const b[3], Tolerance tolerance,
                           PetscReal *const x[LOCATIONS], PetscReal *extra, SolveReport *report);
