// Advects the level set with an extension velocity. Each cell of the narrow band takes the velocity
// of the interface nearest to it, so the level set stays a distance, and is not sheared by the flow
// further away (Adalsteinsson and Sethian 1999).
#pragma once

#include "advection/state.h"

// For a state whose extension velocity is constant along the normals already.
PetscErrorCode AdvectWithExtension(const State *state, const Step *step, LevelSet *level_set);

// Reads the velocity at each cell's closest point on the interface, at the middle of the step.
// `smoothing` is the hyperdiffusion's rate of change of phi, which is added as a normal velocity.
PetscErrorCode AdvectWithClosestPoints(const State *state, const Step *step,
                                       const PetscReal *smoothing, LevelSet *level_set);

// For a cell of the band: grad phi, and the point, in index coordinates, whose velocity moves it.
void ExtensionPoint(const LevelSet *level_set, PetscInt node, PetscReal gradient[3],
                    PetscReal s[3]);

// The same for its closest point on the interface, which is kept clear of the walls.
void ClosestPointOf(const LevelSet *level_set, PetscInt node, PetscReal gradient[3],
                    PetscReal s[3]);

// Collective. Extrapolates the extension velocity to the middle of the step, on the wide grid and
// relative to it. A rate of change s of phi, if given, adds the normal velocity -s grad phi.
PetscErrorCode SetWideVelocity(const LevelSet *level_set, const State *state, const Step *step,
                               const PetscReal *smoothing, PetscReal *const extension[3]);
