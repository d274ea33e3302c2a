// Gravity, the body forces and the pressure on open faces, on the right-hand side.
#pragma once

#include "jump/jump.h"

PetscErrorCode AddForces(const Jump *jump, PetscReal t, PetscReal *const b[3]);
