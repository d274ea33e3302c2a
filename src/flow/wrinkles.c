// A wrinkle a few cells long drives eddies that hardly move it, so surface tension alone leaves it
// to grow, or to push on the drop. The interface therefore also moves along its normal at the sixth
// difference of phi over the capillary time of a cell. For a resolved shape that is of fifth order.
#include "flow/state.h"
#include "grid/boundary.h"

// The rate, in units of length per time, at which phi is to change.
static PetscErrorCode SetSmoothingRate(const LevelSet *level_set, PetscReal per_time,
                                       PetscReal *rate) {
  const Grid *grid = level_set->grid;

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(rate, grid->size));
  for (PetscInt b = 0; b < level_set->band.count; b++) {
    const PetscInt n = level_set->band.item[b];
    const PetscReal *f = level_set->phi + n, *smooth = level_set->smoothness + n;
    for (PetscInt d = 0; d < grid->dim && PetscAbsReal(*f) < 3 * grid->h_max; d++) {
      const PetscInt s = grid->stride[d];
      const PetscReal sixth =
          f[-3 * s] + f[3 * s] - 6 * (f[-2 * s] + f[2 * s]) + 15 * (f[-s] + f[s]) - 20 * f[0];
      rate[n] += per_time * smooth[-s] * smooth[0] * smooth[s] * sixth / 64;
    }
  }
  PetscCall(FillEven(grid, CENTRE, rate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// That small error would still stir a drop at rest, which has no wrinkles. So the smoothing sets in
// only as the flow's speed nears this share of the capillary speed of a cell.
#define ONSET 0.003

PetscErrorCode WrinkleVelocity(const Flow *flow, const Step *step, PetscReal *rate) {
  const Fluid *in = &flow->problem->fluid[INSIDE], *out = &flow->problem->fluid[OUTSIDE];
  const PetscReal h = flow->grid->h_min;
  const PetscReal inertial = PetscSqrtReal((in->density + out->density) * h * flow->tension);
  const PetscReal capillary =
      flow->tension / (h * (inertial + 2 * (in->viscosity + out->viscosity)));
  const PetscReal per_time = PetscMin(PetscMin(capillary, flow->recent_rate / ONSET), 1 / step->dt);
  return SetSmoothingRate(&flow->level_set, flow->problem->order == 2 ? per_time : 0, rate);
}
