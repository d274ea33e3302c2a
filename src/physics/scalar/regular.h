// Advection in the regular cells: an unsplit finite-volume scheme of second order, with a third-
// order term along the flow (Leonard 1979). Each cell scales the deviations of the values that
// leave it, so that they and the mean of what stays lie within the range of its neighbours (Zhang
// and Shu 2010). The new value is then a convex combination, if no cell loses more than its volume.
#pragma once

#include "physics/scalar/motion.h"

// Sets the value that each face would carry out of each cell, on the rank's cells and one layer
// around them.
void ReconstructFaces(const Motion *motion, const PetscReal *value,
                      PetscReal *const carried[FACES]);

// In place, on the rank's cells that are regular before and after.
void UpdateRegularCells(const Motion *motion, PetscReal *const carried[FACES], PetscReal *value);
