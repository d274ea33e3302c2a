// The surfactant as formulas and probes read it.
#include "grid/interpolate.h"
#include "physics/surfactant/closest_points.h"

// Of the size of Gamma: the step of a difference quotient.
#define DIFFERENCE_STEP 1e-7

PetscReal SurfactantAt(const Surfactant *surfactant, const PetscReal x[3]) {
  const Flow *flow = surfactant->flow;
  const Grid *grid = flow->grid;
  PetscReal s[3];
  NearestImage(grid, x, s);
  const PetscBool is_near =
      fabs(InterpolateLinear(grid, flow->level_set.extended, s)) < grid->h_max;
  const PetscReal smoothness = is_near ? InterpolateLinear(grid, flow->level_set.smoothness, s) : 0;
  return PetscMax(InterpolateOnInterface(grid, surfactant->value, s, smoothness), 0) +
         surfactant->shift;
}

PetscReal DerivativeBySurfactant(Surfactant *surfactant, const Formula *formula,
                                 const PetscReal x[3], PetscReal t) {
  const PetscReal step =
      DIFFERENCE_STEP * (surfactant->total > 0 ? surfactant->total / surfactant->area : 1);
  const PetscReal value = FormulaTry(formula, x, t, NULL);
  surfactant->shift = step;
  const PetscReal shifted = FormulaTry(formula, x, t, NULL);
  surfactant->shift = 0;
  return isfinite(shifted - value) ? (shifted - value) / step : 0;
}
