// Averaging of the pressure jump, for a high ratio of viscosities.
//
// A cell of the more viscous fluid can have several faces in the less viscous one. The correction
// of each such face implies a ghost pressure in that cell. These agree to second order, but their
// errors scale with the greater viscosity, and would drive a large spurious flow through the faces.
// So the faces all take the mean, however well the interface is resolved.
#pragma once

#include "jump/jump.h"

// Collective. Changes the entries of C that belong to those faces.
PetscErrorCode AveragePressureJumps(const Jump *jump, PetscBool with_sources,
                                    PetscReal *row_values);
