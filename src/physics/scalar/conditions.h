// What the case gives to the diffusion of a scalar: sources, and the conditions on the walls and at
// a saturated interface.
#pragma once

#include "physics/scalar/scalar.h"

// The flow from a surface into a part: inflow - conductance (theta - reference).
typedef struct {
  PetscInt node, at[3], surface;
  Side side;
  PetscReal conductance, inflow;
  PetscReal flow;        // its value, once theta is known
  PetscBool is_crossing; // whether it comes from the mass that changes its phase
  PetscReal value;       // that theta is held at, if it is
} Exchange;

typedef struct {
  PetscReal t, dt, reference;
  PartField source; // per volume, in work fields; null if there is none
  LIST(Exchange) exchanges;

  PetscReal lag; // the implicit part of the step

  // On this rank.
  Bounds given;        // the values that the surfaces hold
  Bounds allowed;      // what sources and given fluxes may drive theta to
  PetscReal stiffness; // the greatest rate at which a source responds to theta
} Conditions;

// Sources are explicit: all scalars evaluate theirs for the same extrapolated values, so that a
// reaction gives to one what it takes from another.
PetscErrorCode ConditionsBegin(Scalar *scalar, PetscReal t, PetscReal dt, Conditions *conditions);

// A flux that falls as theta rises is implicit.
PetscErrorCode ListExchanges(Scalar *scalar, Conditions *conditions);
PetscErrorCode ConditionsEnd(const Scalar *scalar, Conditions *conditions);
