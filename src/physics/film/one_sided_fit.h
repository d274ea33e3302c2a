// The geometry of a cut beside a film. The level set has a ridge in the film's middle, which any
// difference across it takes for curvature (Macklin and Lowengrub 2006). So a quadratic is fitted,
// by weighted least squares, to the cells on the cut's own side of that ridge.
#pragma once

#include "jump/jump.h"
#include "wall/rows.h"

// `other` is the distance to the body across the film. The terms of d(kappa), as a function of
// d(phi) in the cells, are added to the last of the rows with the factor `share`.
PetscErrorCode FitOwnSide(const LevelSet *level_set, const Cut *cut, const Plane *other,
                          PetscReal share, Geometry *geometry, AffineRows *response);
