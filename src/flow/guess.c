#include "flow/guess.h"
#include "grid/boundary.h"

PetscErrorCode GuessVelocity(const LevelSet *level_set, const State *state, const Step *step,
                             PetscReal *const u[3]) {
  const Grid *grid = level_set->grid;
  const PetscReal ratio = state->history > 0 ? PetscMin(step->dt / state->last_dt, 3) : 0;

  PetscFunctionBeginUser;
  for (PetscInt c = 0; c < grid->dim; c++) {
    const PetscReal *restrict now = state->x[c], *restrict old = state->old_velocity[c];
    PetscReal *restrict guess = u[c];
    for (PetscInt n = 0; n < grid->size; n++) guess[n] = now[n] + ratio * (now[n] - old[n]);
    PetscCall(FillVelocity(grid, level_set->problem, step->t + step->dt, c, guess));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The old pressure of the fluid that has just reached a cell, extrapolated from its neighbours.
static PetscReal ArrivingPressure(const Grid *grid, Side side, const PetscReal *p,
                                  const PetscReal *old_phi) {
  PetscReal sum = 0, weights = 0;
  for (PetscInt next = 0; next < 2 * grid->dim; next++) {
    const PetscInt s = (next % 2 ? 1 : -1) * grid->stride[next / 2];
    if (SideOf(old_phi[s]) != side) continue;
    const PetscReal weight = PetscSqr(old_phi[s]) + 1e-300;
    sum += weight * (SideOf(old_phi[2 * s]) == side ? 2 * p[s] - p[2 * s] : p[s]);
    weights += weight;
  }
  return weights > 0 ? sum / weights : p[0];
}

PetscErrorCode GuessPressure(const LevelSet *level_set, const State *state, const Step *step,
                             const PetscReal *old_phi, PetscReal *old, PetscReal *p) {
  const Grid *grid = level_set->grid;
  const PetscReal ahead = state->history > 1 ? PetscMin(step->dt, 3 * state->last_dt) : 0;

  PetscFunctionBeginUser;
  PetscCall(PetscArraycpy(old, state->x[CENTRE], grid->size));
  for (PetscInt b = 0; b < level_set->band.count; b++) {
    const PetscInt n = level_set->band.item[b];
    const Side side = SideOf(level_set->phi[n]);
    if (side != SideOf(old_phi[n]))
      old[n] = ArrivingPressure(grid, side, state->x[CENTRE] + n, old_phi + n);
  }
  for (PetscInt n = 0; n < grid->size; n++) p[n] = old[n] + ahead * state->pressure_rate[n];
  PetscCall(FillPressure(grid, p));
  PetscFunctionReturn(PETSC_SUCCESS);
}
