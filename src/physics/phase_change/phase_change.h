// Phase change. With m the mass flux along n, from the inside fluid to the outside one,
//
//   [u] = w n,   w = m [1 / rho],     [sigma n] = T + m w n,     V = u . n - m / rho
//
// where V is the interface's normal speed, which either side gives. m is held in the cells near the
// interface, constant along the normals.
#pragma once

#include "flow/flow.h"
#include "jump/velocity_jump.h"

// A body that has shrunk below what the grid resolves, and goes on as a point. See remnants.h.
typedef struct {
  PetscReal x[3];
  PetscReal mass;      // that has yet to pass along n: positive for a body of the inside fluid
  PetscReal time_left; // until it is gone
  PetscReal passed;    // of that mass, in the last step
} Remnant;

typedef struct {
  Flow *flow;
  PetscReal *flux, *old_flux;        // m now, and a step before
  PetscReal *is_outside[3];          // 1 on the faces that held the outside fluid in the last solve
  PetscReal mass_flow;               // the integral of m
  PetscReal greatest_flux;           // of |m|
  PetscReal has_stepped;             // on this grid
  PetscReal thin_travel, has_warned; // see WarnOfThinDrivingLayer
  LIST(Remnant) remnants;

  // Of the step.
  VelocityJump velocity;
  PetscReal *source;     // of volume, for the solver
  PetscReal planned;     // the mass that the bodies' targets were changed by
  PetscReal passed;      // the mass that has in fact passed in this step
  PetscReal of_remnants; // the mass that those pass
  PetscReal layer;       // the thickness of the driver's boundary layer
  const char *failure;   // why the step must be rejected, or null
} PhaseChange;

// [1 / rho]
static inline PetscReal VolumeJump(const PhaseChange *change) {
  const Material *fluid = change->flow->materials.reference;
  return 1 / fluid[OUTSIDE].density - 1 / fluid[INSIDE].density;
}

// m in a cell, extrapolated to the middle of the step.
static inline PetscReal MidStepFlux(const PhaseChange *change, const Step *step, PetscInt node) {
  return change->flux[node] + 0.5 * step->ratio * (change->flux[node] - change->old_flux[node]);
}
