// The bodies' masses. Before the interface moves, each body's target volume changes by the mass
// that it is predicted to pass in the step. Once the new flux is known, the bodies share what the
// total differs from that, and the next correction of their volumes makes it up.
#pragma once

#include "physics/phase_change/phase_change.h"

// Of the interface around one body: the integrals of m and of |m|.
typedef struct {
  PetscReal net, gross;
} BodyFlow;

// All are collective. The first gets an entry for each body, which the caller frees. With a step,
// the flows are those predicted for its middle.
PetscErrorCode GetBodyFlows(const PhaseChange *change, const Step *step, BodyFlow **flows);

PetscErrorCode PlanMasses(PhaseChange *change, const Step *step, const BodyFlow *flows);

// `mass` is what has passed in the step.
PetscErrorCode SettleMasses(PhaseChange *change, PetscReal mass);

// Sets a given flux at the end of the step, and settles its mass by the trapezoidal rule.
PetscErrorCode StepGivenFlux(PhaseChange *change, const Step *step);
