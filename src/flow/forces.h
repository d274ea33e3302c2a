// Gravity and the body forces, on the right-hand side.
#pragma once

#include "jump/jump.h"

void AddForces(const Jump *jump, PetscReal t, PetscReal *const b[3]);
