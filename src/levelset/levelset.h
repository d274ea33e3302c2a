// The level set: a signed distance within a band around the interface, and constant beyond it.
#pragma once

#include "grid/interpolate.h"
#include "levelset/padding.h"

typedef struct {
  const Grid *grid;
  const Case *problem;
  Grid wide;             // padded deeply enough to reach the interface from anywhere in the band
  PetscReal *phi;        // negative inside
  PetscReal cap;         // |phi| beyond the band
  PetscReal travel;      // cells that the interface has moved since it was last redistanced
  IntList band;          // this rank's cells whose value can change
  PetscReal *smoothness; // 1 where high-order interpolation of phi can be trusted, 0 at a kink
  PetscReal *face[3];    // phi on the faces
  RealList work;
} LevelSet;

static inline Side SideOf(PetscReal phi) {
  return phi < 0 ? INSIDE : OUTSIDE;
}

// Whether a cell lies in the first layers beside a side that the interface does not meet squarely.
static inline PetscBool NearContactAngle(const LevelSet *level_set, const PetscInt at[3],
                                         PetscInt layers) {
  for (PetscInt d = 0; d < level_set->grid->dim; d++) {
    const Boundary *pair = level_set->problem->boundary[d];
    if (at[d] < layers && !MeetsSquarely(&pair[0])) return PETSC_TRUE;
    if (at[d] >= level_set->grid->cells[d] - layers && !MeetsSquarely(&pair[1])) return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

PetscErrorCode LevelSetCreate(const Case *problem, const Grid *grid, LevelSet *level_set);
PetscErrorCode LevelSetDestroy(LevelSet *level_set);

// After phi has changed on the rank's cells: fills its padding and finds the band.
PetscErrorCode LevelSetUpdateBand(LevelSet *level_set, PetscReal t);

// phi_t + w . grad phi = 0 from t to t + dt. `w` holds three components for each cell of the band.
PetscErrorCode LevelSetAdvect(LevelSet *level_set, const PetscReal *w, PetscReal t, PetscReal dt);

// After advection to time t: brings in the fluid that the velocity u draws through open sides.
PetscErrorCode LevelSetLetIn(LevelSet *level_set, PetscReal *const u[3], PetscReal t, PetscReal dt);

// A few pseudo-time steps of phi_s + sign(phi) (|grad phi| - 1) = 0, with subcell resolution.
PetscErrorCode LevelSetRelaxToDistance(LevelSet *level_set, PetscReal t);

// Replaces phi with the distance to the zero level of its own quintic interpolant.
PetscErrorCode LevelSetRedistance(LevelSet *level_set, PetscReal t);

// Writes the capped distance to the zero level of a formula on the rank's cells. `misses_body`, if
// given, tells whether the formula encloses a region that holds no cell centre.
PetscErrorCode LevelSetDistanceToFormula(LevelSet *level_set, const Formula *formula, PetscReal t,
                                         PetscReal *distance, PetscBool *misses_body);
