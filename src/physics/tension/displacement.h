// The implicit displacement of the interface. The level set is first advected with a velocity
// extrapolated in time. The new velocity u then moves it further by
//
//   d(phi) = -gamma dt grad phi . (u - u_ref)
//
// where u_ref is the velocity extrapolated to the end of the step, and both are taken at the
// closest point of the interface. Since u - u_ref is of order dt^2, the step stays of second order.
// For gamma >= 1/2 it is A-stable.
#pragma once

#include "advection/state.h"

typedef struct {
  PetscInt node;
  PetscReal reference;   // -gamma dt grad phi . u_ref
  PetscReal factor[3];   // -gamma dt d(phi)/dx_c
  StencilPlace place[3]; // of the cubic that interpolates u_c
} DisplacedCell;

typedef struct {
  const LevelSet *level_set;
  PetscReal t;
  LIST(DisplacedCell) cells; // the narrow band, with the inner cells first
  PetscInt inner;            // the number of cells within the curvature's stencil
  PetscReal *change;         // d(phi), a field with its padding filled
  PetscReal *velocity[3];    // on the wide grid
} Displacement;

// gamma, which is 1 for backward Euler.
PetscReal OffCentring(const Case *problem, const Step *step);

// Sets up the interpolation for the level set as it is, with `reference` as u_ref.
PetscErrorCode DisplacementBegin(const LevelSet *level_set, const Step *step,
                                 PetscReal *const reference[3], Displacement *displacement);
PetscErrorCode DisplacementEnd(Displacement *displacement);

// Collective. Sets `change` in the inner cells. Without sources, `u` is a change of the velocity:
// it has homogeneous boundary values, and u_ref is left out.
PetscErrorCode DisplacementNearCuts(Displacement *displacement, PetscBool with_sources,
                                    PetscReal *const u[3]);

// Collective. Sets `change` in the whole narrow band, and gives its largest magnitude in the inner
// cells, in units of h.
PetscErrorCode DisplacementInBand(Displacement *displacement, PetscReal *const u[3],
                                  PetscReal *largest);
