// The interface's position, normal and curvature. Each blends the quintic interpolant of phi with
// second-order central differences by the smoothness indicator, which is 0 throughout at order 1.
#pragma once

#include "levelset/levelset.h"

typedef struct {
  PetscReal gradient[3], normal[3];
  PetscReal hessian[3][3];
  PetscReal curvature; // div n
} Geometry;

// Whether the extended level set has the signs of phi in two cells.
static inline PetscBool HasSignsOfExtended(const LevelSet *level_set, PetscInt a, PetscInt b) {
  return SideOf(level_set->phi[a]) == SideOf(level_set->extended[a]) &&
         SideOf(level_set->phi[b]) == SideOf(level_set->extended[b]);
}

// Sets the smoothness and the face values from phi, whose padding and band are up to date.
PetscErrorCode LevelSetUpdateGeometry(LevelSet *level_set);

// At the point s of the interface, in index coordinates of the cells, on an edge along `axis` on
// which phi rises or falls as `sign` says. Only the jump in pressure needs the curvature.
Geometry GeometryAt(const LevelSet *level_set, const PetscReal s[3], PetscReal smoothness,
                    PetscBool with_curvature, PetscInt axis, PetscReal sign);

// From derivatives of phi: the sum of the dim - 1 principal curvatures in the grid's own space; and
// div n at the index coordinate s along the radius.
PetscReal CartesianCurvature(const LevelSet *level_set, const Derivatives *derivatives);
PetscReal Curvature(const LevelSet *level_set, const Derivatives *derivatives, PetscReal s);
