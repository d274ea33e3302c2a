// A zero level to measure distances to: of a formula, or of the interpolant of a field.
#pragma once

#include "levelset/levelset.h"

typedef struct {
  const Grid *grid;
  const PetscReal *samples; // at the cell centres, padding included
  const Formula *formula;   // null if the samples are all there is
  PetscReal t;
} Surface;

// A point of the surface on the line between two cell centres.
typedef struct {
  PetscReal x[3], normal[3];
  PetscReal smoothness;
} Seed;

// The formula at x, taken around periodic axes.
PetscReal SurfaceValue(const Surface *surface, const PetscReal x[3]);

// Value and gradient.
Jet SurfaceJet(const Surface *surface, const PetscReal x[3]);

// The seed between cell `at` and the next along `axis`, whose samples differ in sign.
Seed SurfaceSeed(const Surface *surface, const PetscInt at[3], PetscInt axis);

// The unsigned distance from the centre of cell `at`, given the seed nearest to it.
PetscReal SurfaceDistance(const Surface *surface, const PetscInt at[3], const Seed *seed);
