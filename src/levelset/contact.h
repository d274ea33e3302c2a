// Contact angles, as a curvature in the first cells beside a wall.
#pragma once

#include "levelset/geometry.h"

// For the cut at s, on an edge that starts in cell `at`: if it lies beside a wall with a contact
// angle, adds the curvature that turns the interface to it.
void AddContactAngles(const LevelSet *level_set, const PetscInt at[3], const PetscReal s[3],
                      PetscReal t, Geometry *geometry);

// Adds that curvature's part to a CurvatureResponse.
void AddContactResponse(const LevelSet *level_set, const PetscInt at[3], const PetscReal s[3],
                        PetscReal t, const Geometry *geometry, Jet *response);
