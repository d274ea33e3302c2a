// Numbers the separate bodies of the inside fluid, across ranks and periodic sides.
#pragma once

#include "levelset/levelset.h"

// Writes the number of its body into each inside cell and into the outside cells near it, and -1
// elsewhere. Bodies are numbered by their first cell, whatever the rank count.
PetscErrorCode LabelBodies(const LevelSet *level_set, PetscReal *label, PetscInt *count);
