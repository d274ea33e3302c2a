// Declares the state of one scalar. Its names in checkpoints are scalar_NAME_*.
#pragma once

#include "physics/scalar/scalar.h"

PetscErrorCode ScalarDeclare(Scalar *scalar);
