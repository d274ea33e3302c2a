// The pressure on an outflow face: that of the same fluids at rest. It is hydrostatic along the
// face, zero at its top, and higher inside by the mean capillary pressure where the interface
// crosses it.
#pragma once

#include "jump/jump.h"

PetscErrorCode AddOutflowPressure(const Jump *jump, PetscReal *const b[3]);
