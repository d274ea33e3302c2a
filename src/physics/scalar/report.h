// The scalars' columns of the history, and their errors against exact solutions.
#pragma once

#include "diagnostics/measures.h"
#include "physics/scalar/scalar.h"

void ScalarNameColumns(Scalar *scalar);
void ScalarMeasure(const Scalar *scalar, Measures *measures);

// Both are collective.
PetscErrorCode ScalarMeasureBodies(const Scalar *scalar, BodyTable *table);
PetscErrorCode ScalarCompare(Scalar *scalar, Measures *errors);
