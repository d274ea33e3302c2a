// The normal equations of the fits (fit.h).
#pragma once

#include "jump/fit.h"

// Sets the coefficients of every fit from a velocity. The first call after FitsBuild factors them.
PetscErrorCode FitsSolve(const LevelSet *level_set, PetscReal *const u[3], Fits *fits);
