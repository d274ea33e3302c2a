// The error of a long step, estimated from how the interface's speed bends in time.
#pragma once

#include "flow/state.h"

// The interface's normal speed at a cut: in the last step, and extrapolated to this one.
typedef struct {
  PetscReal last, next;
} Expected;

// Before the state takes a step, and after. The first allocates, if the case has any use for it;
// the second updates the pace's running means, and frees.
PetscErrorCode PaceExpect(const Jump *jump, const Step *step, const State *state,
                          Expected **expected);
PetscErrorCode PaceCompare(const Jump *jump, const Step *step, Expected **expected, State *state);

// The step whose error is at the case's tolerance.
PetscReal AccurateStep(const Grid *grid, const Case *problem, const Pace *pace);

// The error of a step, over its travel.
PetscReal StepError(const Grid *grid, const Pace *pace, PetscReal dt);

// Of the interface at a cut, along its normal.
PetscReal NormalSpeed(const Grid *grid, const Cut *cut, PetscReal *const u[3],
                      PetscReal *const to_carrier[3]);
