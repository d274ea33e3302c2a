// The stopping criterion of a step's linear solve. The algebraic error need only be small beside
// the truncation error.
#pragma once

#include "flow/flow.h"

// For a solve that has no good first guess.
Tolerance ColdTolerance(void);

// For one that starts from the solution of nearly the same system.
Tolerance WarmTolerance(void);

// Collective. For the step whose velocity is extrapolated to be `guess`. `for_output` says that it
// is one of the last before the pressure is saved.
PetscErrorCode StepTolerance(const Flow *flow, PetscReal *const guess[3], PetscBool for_output,
                             Tolerance *tolerance);
