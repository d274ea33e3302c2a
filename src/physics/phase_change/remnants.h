// A body that shrinks below what the grid resolves is taken out of the level set, and passes the
// rest of its mass at a point. Its radius falls as it did: linearly at a given flux, and by the d^2
// law where diffusion sets the flux.
#pragma once

#include "physics/phase_change/masses.h"

extern const TableDeclaration RemnantTables[];

// Collective. Turns such bodies into remnants, and clears their flows.
PetscErrorCode TakeOutSmallBodies(PhaseChange *change, const Step *step, BodyFlow *flows);

// Sets what each passes in the step, and their total.
PetscErrorCode AdvanceRemnants(PhaseChange *change, const Step *step);

// Collective. Adds their change of volume to the source.
PetscErrorCode AddRemnantSources(PhaseChange *change, PetscReal dt);

// The mass that they pass in a unit of time, now.
PetscReal RemnantFlow(const PhaseChange *change, const Remnant *remnant);
