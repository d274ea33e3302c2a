#include "jump/resolution.h"

// Of the shortest wave that the grid holds well, which has k h = 1/4:
// omega^2 = (|[rho]| g k + beta k^3) / (rho_in + rho_out).
PetscReal WaveFrequency(const Grid *grid, const Case *problem, PetscReal tension) {
  const Fluid *in = &problem->fluid[INSIDE], *out = &problem->fluid[OUTSIDE];
  const PetscReal k = 0.25 / grid->h_min;
  if (problem->steady || problem->frozen_interface) return 0;
  return PetscSqrtReal((CaseBuoyancy(problem) * k + tension * k * k * k) /
                       (in->density + out->density));
}

// omega h^2 / nu, with omega the greater of |grad u| and the waves' frequency: the square of the
// cell's size over the thickness of a viscous layer.
static PetscReal CellReynolds(const LevelSet *level_set, PetscReal *const u[3], PetscReal frequency,
                              PetscInt node) {
  const Grid *grid = level_set->grid;
  const Fluid *fluid = level_set->problem->fluid;
  const PetscReal per_diffusivity = PetscMax(fluid[INSIDE].density / fluid[INSIDE].viscosity,
                                             fluid[OUTSIDE].density / fluid[OUTSIDE].viscosity);
  PetscReal change = 0;
  for (PetscInt c = 0; c < grid->dim; c++)
    for (PetscInt d = 0; d < grid->dim; d++) {
      const PetscReal *lower = u[c] + node, *upper = lower + grid->stride[c];
      const PetscInt s = grid->stride[d];
      change += PetscSqr(0.25 * (lower[s] + upper[s] - lower[-s] - upper[-s]) * grid->h[d]);
    }
  return PetscMax(PetscSqrtReal(change), frequency * PetscSqr(grid->h_min)) * per_diffusivity;
}

PetscReal LayerResolution(const LevelSet *level_set, PetscReal *const u[3], PetscReal frequency,
                          PetscInt node) {
  return level_set->problem->steady ? 1 : Fade(CellReynolds(level_set, u, frequency, node), 2, 8);
}

PetscReal ShapeResolution(const LevelSet *level_set, PetscInt node) {
  const Grid *grid = level_set->grid;
  const PetscReal *smoothness = level_set->smoothness + node;
  PetscReal least = smoothness[0];
  for (PetscInt d = 0; d < grid->dim; d++)
    least = PetscMin(least, PetscMin(smoothness[-grid->stride[d]], smoothness[grid->stride[d]]));
  return least;
}
