// Matrix-free geometric multigrid for a stencil: the levels, smoothers and transfers of a PCMG. It
// is cell-centred, with piecewise constant transfers and rediscretised coarse operators.
#pragma once

#include "solver/smoother.h"
#include "solver/transfer.h"

enum { MAX_LEVELS = 64 };

// Starts zeroed but for `scratch`. Levels count from the finest; each is made when first needed.
typedef struct {
  PetscReal *scratch;             // borrowed, as long as the finest level
  Transfer *transfer[MAX_LEVELS]; // [l] leads from level l to level l + 1
  Smoother smoother[MAX_LEVELS];
  PetscInt levels, wanted_levels; // wanted by the options, or 0
  PetscInt last_iterations;       // of the smoother on the last level; 0 for an algebraic solve
  KSP last_solver;                // that level's, which belongs to the PCMG
} Multigrid;

// KSPSetFromOptions, with a check of the number of levels.
PetscErrorCode MultigridSetFromOptions(Multigrid *multigrid, KSP ksp);

// Gives `ksp` the stencil's present coefficients, and their levels if its PC is PCMG. `stiffness`
// bounds the ratio of a node's conductances to its mass. Coarsening stops at the level where that
// is small, since the smoother alone solves a diagonally dominant system.
PetscErrorCode MultigridSetOperators(Multigrid *multigrid, Stencil *stencil, PetscReal stiffness,
                                     KSP ksp);
PetscErrorCode MultigridDestroy(Multigrid *multigrid);
