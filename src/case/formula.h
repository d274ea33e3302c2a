// A scalar function of position, time and the interface normal: a number, an expression or a C
// callback. A null Formula is one that was not given, and evaluates to zero.
#pragma once

#include "compat.h"

typedef struct Formula Formula;

// `normal` may be null where the formula cannot depend on it.
PetscReal FormulaEvaluate(const Formula *formula, const PetscReal x[3], PetscReal t,
                          const PetscReal normal[3]);
PetscBool FormulaVariesInSpace(const Formula *formula);
PetscBool FormulaVariesInTime(const Formula *formula);
