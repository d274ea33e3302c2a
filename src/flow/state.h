// The inside of a Flow, and the parts of its step.
#pragma once

#include "flow/flow.h"
#include "jump/continuation.h"
#include "levelset/bodies.h"

struct Flow {
  const Case *problem;
  const Grid *grid;
  LevelSet level_set;
  Jump jump;
  Saddle *saddle;
  Bodies bodies;
  CutCellList cut_cells;

  PetscReal t, last_dt;
  PetscReal history;       // how many of the last steps' differences can be trusted: 0, 1 or 2
  PetscReal next_dt;       // the automatic step
  PetscReal recent_rate;   // cells crossed per unit of time, at most, lately
  PetscReal tension;       // the most surface tension anywhere on the interface
  PetscReal *x[LOCATIONS]; // velocity and pressure
  PetscReal *old_velocity[3];
  PetscReal *acceleration[3]; // along the flow, over the last step
  PetscReal *pressure_rate;
  Continuation continuation;
  PetscReal *old_carrier[3];

  // A step works in these, and keeps the state whole until its solve has converged. Before its
  // momentum is traced and after its result is kept, they are scratch.
  PetscReal *trial[LOCATIONS];
  PetscReal *departed[3]; // the old velocity at the departure points
  PetscReal *b[3];
  PetscReal *old_phi;
  PetscReal *old_pressure; // as the fluid now in each cell had it
  Bodies new_bodies;
  RealList band_velocity;
  Lapse lapse; // of a formula, in the last attempt

  PetscLogEvent event[FLOW_STAGES];
  PetscLogDouble seconds[FLOW_STAGES];
};

// The step from t to t + dt. `ratio` is dt over the last step for BDF2, and 0 for backward Euler.
typedef struct {
  PetscReal t, dt, ratio;
} Step;

static inline void SwapFields(PetscReal **a, PetscReal **b) {
  PetscReal *held = *a;
  *a = *b;
  *b = held;
}

PetscErrorCode StageBegin(Flow *flow, FlowStage stage);
PetscErrorCode StageEnd(Flow *flow, FlowStage stage);

// Fills the padding of a velocity and pressure with the boundary values at time t.
PetscErrorCode FillSolution(const Flow *flow, PetscReal t, PetscReal *const x[LOCATIONS]);

// Continues the velocity across the interface, and the acceleration unless that is null.
PetscErrorCode ContinueSolution(Flow *flow, PetscReal *const acceleration[3]);

// Advects the level set, redistances it, and sets new_bodies.
PetscErrorCode MoveInterface(Flow *flow, const Step *step);

// The rate at which phi is to change so that wrinkles flatten.
PetscErrorCode WrinkleVelocity(const Flow *flow, const Step *step, PetscReal *rate);

// Sets `departed`, and b to the inertia's part of the right-hand side.
PetscErrorCode TraceMomentum(Flow *flow, const Step *step);

// Adds gravity, the body forces and the pressure at outflow faces to b.
PetscErrorCode AddForces(Flow *flow, PetscReal t);
PetscErrorCode AddOutflowPressure(Flow *flow);

// The most cells that the flow crosses in a unit of time, along any axis.
PetscErrorCode CrossingRate(const Flow *flow, PetscReal *const u[3], PetscReal *rate);

// Sets next_dt from the state and the cuts.
PetscErrorCode PlanNextStep(Flow *flow);
