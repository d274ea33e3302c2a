// Advects a field on the parts from the geometry before a step to that after it. Each fluid keeps
// its own, so nothing crosses the interface.
//
// The level set does not move the volumes that the faces' fluxes F do. So an irregular part does
// not sum fluxes, but takes the value of its own linear profile P at the departure point of its
// new centroid, and adds what the inflow differs from that profile:
//
//   theta = P(departure) + sum F_in (theta_f - P(origin of F)) / max(V, sum F_in)
//
// That is the finite-volume update where the geometry agrees with the fluxes. It is exact for a
// linear field where it does not, and is stable in a part of any size. What it differs from the sum
// of the fluxes is given back to the irregular parts of the same body.
#pragma once

#include "physics/scalar/motion.h"
#include "physics/scalar/repair.h"

typedef struct {
  const ScalarCase *scalar;
  PetscBool is_rate; // the field is a rate of change: first order will do, and it has no inlet
  PetscBool keeps_volumes;  // whether the flow keeps each fluid's volume
  Bounds bounds;            // of the field; what enters widens them
  PetscReal outflow[WALLS]; // returns the amount that leaves through each side, on this rank
  PetscReal lost;           // returns what the total of a rate has lost, which is not repaired
  PetscReal carried; // with phase change: returns the amount that has left the fluids, but not
                     // through the sides
} Advection;

// Collective. The field's ghosts must be filled, and are not afterwards.
PetscErrorCode Advect(const Motion *motion, Advection *advection, PartField field);
