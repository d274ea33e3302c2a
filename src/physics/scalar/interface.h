// What the scalars exchange with the interface's own models: the surfactant, and phase change.
//
// Mass that changes its phase takes the value at the interface out of one fluid and brings it into
// the other (advect.c). The interface then has the source
//
//   m L   of heat,     m (a_in / rho_in - a_out / rho_out) theta   of a species with the capacities
//   a,
//
// so a species that stays behind piles up. The driver, whose value there is its saturation, has no
// source. It sets m instead:
//
//   m = q / L   for heat,     m = q / (1 - c / rho_out)   for the inside substance,
//
// where q is its diffusive flux into the fluids and c its saturation.
#pragma once

#include "physics/scalar/conditions.h"

// Over all surfaces: what the fluids gain in a unit of time, and how that falls as theta rises.
typedef struct {
  PetscReal inflow, conductance;
} Gain;

static inline PetscBool IsDriver(const Scalar *scalar) {
  return scalar->given == scalar->all->flow->problem->phase_change.driver;
}

// Lists that source, shared between the two parts of each cut cell by their conductances.
PetscErrorCode AddCrossingSources(const Scalar *scalar, Conditions *conditions);

// The rest is collective, and follows a solve whose exchanges have their flows. This sets m.
PetscErrorCode SetFluxOfDriver(const Scalar *scalar, const Conditions *conditions);

// Hands on what the interface has taken over the step. `unexplained` is what the fluids hold beyond
// the sum of the surfaces' flows. Returns the amount that the fluids are still `owed`.
PetscErrorCode SettleWithInterface(Scalar *scalar, const Conditions *conditions, const Gain *gain,
                                   PetscReal unexplained, PetscReal *owed);

// Warns once the interface has moved by a cell while the driver's layer was thinner than one.
void WarnOfThinDrivingLayer(const Scalars *scalars, Line *warning);
