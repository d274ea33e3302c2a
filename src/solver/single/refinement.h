// Decides when and for how long `fused` iterates in single precision (gmres.h).
#pragma once

#include "solver/single/gmres.h"

typedef struct {
  PetscBool is_allowed; // by the preset and the options
  PetscBool is_active;  // until it falls short in the present solve
  PetscInt cycle;       // the length of its next cycle
  PetscReal reached;    // the reduction that the last one claims
  PetscBool was_full;   // whether that one ran to its length
  SingleGmres gmres;
} Refinement;

// Any option under `prefix` jump_ or saddle_, other than a tolerance of the outer iteration, speaks
// of PETSc's solvers. It rules single precision out.
PetscErrorCode RefinementCreate(Outer *outer, SolverPreset preset, const char *prefix,
                                Refinement *refinement);

// At the start of each solve, with the stiffness of its Tolerance.
void RefinementReset(Refinement *refinement, PetscReal stiffness);

// As OuterPass, for a residual of this norm. If it fails, the change is zero.
PetscErrorCode RefinementPass(Refinement *refinement, PetscReal norm, PetscReal reduction,
                              PetscInt budget, PetscInt *iterations);

// Given the true reduction of that pass: lengthens the cycle, or gives up.
void RefinementJudge(Refinement *refinement, PetscReal reduction);
