// The normal equations of the fits (fit.h).
#pragma once

#include "jump/fit.h"

// Builds and factors those of every fit in the list.
PetscErrorCode FitsFactor(const LevelSet *level_set, Fits *fits);

// Sets the coefficients of every fit from a velocity.
void FitsSolve(const LevelSet *level_set, PetscReal *const u[3], Fits *fits);
