// The cells that hold the surfactant, and interpolation among them.
#pragma once

#include "physics/surfactant/surfactant.h"

// The half-width of their band, less the margin by which the interface may be displaced in a step.
PetscReal SafeReach(const Grid *grid);

// Collective. Lists the points for the level set as it is.
PetscErrorCode ListSurfacePoints(Surfactant *surfactant);

// Collective. Gets a field of the wide grid with the values of the cells in which |phi| < reach,
// and NaN in all others.
PetscErrorCode GetWideBand(const LevelSet *level_set, const PetscReal *field, const PetscReal *phi,
                           PetscReal reach, PetscReal **wide);

// By a cubic, as far as phi is smooth. Near a ridge that would read another part of the interface,
// with negative weights, so the interpolation is linear there. Cells that hold NaN are left out,
// and the result is NaN if all do.
PetscReal InterpolateOnInterface(const Grid *grid, const PetscReal *field, const PetscReal s[3],
                                 PetscReal smoothness);

// div_s w in the cells near the interface, from central differences, with the normals of the mean
// of two level sets. Collective: it gets a field of the wide grid.
PetscErrorCode GetDilatation(const Surfactant *surfactant, const PetscReal *other_phi,
                             PetscReal *const w[3], PetscReal **wide);
