// The outer iteration: restarted flexible GMRES (Saad, SIAM J. Sci. Comput. 14, 1993) on A - C,
// preconditioned by the inner solver.
#pragma once

#include "solver/corrected.h"
#include "solver/inner.h"
#include "solver/pressure_smoother.h"

typedef struct {
  const Corrected *system;
  Inner *inner;
  PressureSmoother smoother;
  KSP ksp;
  PetscInt length; // of the vectors on this rank, with room for more extras
  Vec residual, change, work;

  // The restart length starts short, to save memory, and doubles whenever a cycle stagnates. It is
  // 0 where the options have fixed it.
  PetscInt restart, longest_restart;

  // Of the pass under way. `mark` is the iteration at which stagnation was last tested.
  PetscReal reduction, first_norm, marked_norm;
  PetscInt budget, mark, inner_iterations;
  PetscBool stalled;
} Outer;

// Sets the preset, then the options under `prefix`.
PetscErrorCode OuterCreate(const Corrected *system, Inner *inner, SolverPreset preset,
                           const char *prefix, Outer *outer);
PetscErrorCode OuterDestroy(Outer *outer);

// The iterations whose vectors fit in so many numbers: each keeps two.
PetscInt OuterIterationsWithin(const Grid *grid, PetscReal numbers, PetscInt fewest, PetscInt most);

// Collective. Makes room in the vectors for this many extras.
PetscErrorCode OuterReserve(Outer *outer, PetscInt extras);

// Finds `change` from `residual`, until that has fallen by the factor `reduction`, the iteration
// stalls, or `budget` iterations are spent.
PetscErrorCode OuterPass(Outer *outer, PetscReal reduction, PetscInt budget, PetscInt *iterations,
                         PetscInt *inner_iterations);

// residual -= (A - C) change
PetscErrorCode OuterUpdateResidual(Outer *outer, PetscReal *norm);
