#include "jump/resolution.h"

// |grad u| h^2 / nu: the square of the cell's size over the thickness of a viscous layer.
static PetscReal CellReynolds(const LevelSet *level_set, PetscReal *const u[3], PetscInt node) {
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
  return PetscSqrtReal(change) * per_diffusivity;
}

PetscReal Resolution(const LevelSet *level_set, PetscReal *const u[3], PetscInt node) {
  const Grid *grid = level_set->grid;
  const PetscReal *smoothness = level_set->smoothness + node;
  PetscReal least = smoothness[0];
  for (PetscInt d = 0; d < grid->dim; d++)
    least = PetscMin(least, PetscMin(smoothness[-grid->stride[d]], smoothness[grid->stride[d]]));
  if (level_set->problem->steady) return least;
  return least * Fade(CellReynolds(level_set, u, node), 2, 8);
}
