// The velocity and pressure, with the earlier time levels that a two-step method needs.
#pragma once

#include "jump/jump.h"
#include "registry/registry.h"

// The volume of one fluid, and its mean velocity.
typedef struct {
  PetscReal volume, velocity[3];
} Mean;

typedef struct {
  PetscReal t, last_dt;
  PetscReal usable_steps;     // how many past steps may be used to extrapolate in time: 0, 1 or 2
  PetscReal *x[LOCATIONS];    // velocity and pressure
  PetscReal *old_velocity[3]; // at t - last_dt
  PetscReal *acceleration[3]; // Du/Dt, over the last step
  PetscReal *pressure_rate;   // dp/dt, likewise
  GhostVelocity ghost;
  PetscReal *old_to_extension[3]; // ghost.to_extension at t - last_dt
  Mean denser;                    // as of the last checkpoint, for -start_from
} State;

extern const Declarations StateDeclarations;

// The step from t to t + dt. `ratio` is dt over the last step for BDF2, and 0 for backward Euler. A
// steady solve has dt = 0.
typedef struct {
  PetscReal t, dt, ratio;
} Step;

// How fast the interface can respond, as of the last step. The same on all ranks.
typedef struct {
  PetscReal tension;       // the most anywhere on the interface
  PetscReal buoyancy;      // |[rho]| |g|, at its greatest
  PetscReal crossing_rate; // cells crossed in a unit of time: the recent peak
} FlowScales;

// Component c of the extension velocity at a face, extrapolated to the middle of the step.
static inline PetscReal MidStepExtension(const State *state, const Step *step, PetscInt c,
                                         PetscInt node) {
  const PetscReal ahead = 0.5 * step->ratio;
  return (1 + ahead) * (state->x[c][node] + state->ghost.to_extension[c][node]) -
         ahead * (state->old_velocity[c][node] + state->old_to_extension[c][node]);
}

// The same, relative to the grid.
static inline PetscReal MidStepVelocity(const Grid *grid, const State *state, const Step *step,
                                        PetscInt c, PetscInt node) {
  return MidStepExtension(state, step, c, node) - grid->place->velocity[c];
}

// Fills the padding of a velocity and pressure with the boundary values at time t.
PetscErrorCode FillSolution(Walls *walls, PetscReal t, PetscReal *const x[LOCATIONS]);

// The extension velocity, u + to_extension, along the normal at a cut.
PetscReal NormalSpeed(const Grid *grid, const Cut *cut, PetscReal *const u[3],
                      PetscReal *const to_extension[3]);
