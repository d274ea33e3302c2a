// Reinitialisation in pseudo-time (Sussman, Smereka and Osher 1994): second-order ENO, TVD
// Runge-Kutta and subcell resolution of the interface (Min and Gibou 2007), with a local step (Min
// 2010).
#include "levelset/levelset.h"

// The Courant number of a pseudo-step, summed over the axes, on a cell's shortest distance to a
// neighbour or to the interface.
#define PSEUDO_COURANT 0.9

// A floor on the fraction of an edge up to the interface, which is a divisor.
#define LEAST_FRACTION 1e-12

enum { PSEUDO_STEPS = 3, SIDES = 6 }; // three steps carry the distance further than a flow step

static PetscReal SecondDifference(const PetscReal *f, PetscInt stride) {
  return Minmod(f[-stride] - 2 * f[0] + f[stride], f[0] - 2 * f[stride] + f[2 * stride]);
}

// The fraction of the way to the neighbour at which the ENO parabola vanishes; -1 if it is uncut.
static PetscReal SubcellFraction(const PetscReal *f, PetscInt stride) {
  if (SideOf(f[0]) == SideOf(f[stride])) return -1;
  const PetscReal a = 0.5 * SecondDifference(f, stride), b = f[stride] - f[0] - a;
  const PetscReal root = PetscSqrtReal(PetscMax(b * b - 4 * a * f[0], 0));
  const PetscReal denominator = f[0] < 0 ? b + root : b - root;
  return denominator != 0 ? PetscClipInterval(-2 * f[0] / denominator, LEAST_FRACTION, 1) : 1;
}

// The change of one cell in its pseudo-step, with Godunov's upwind |grad phi|.
static PetscReal PseudoStep(const Grid *grid, const PetscReal *f, PetscReal sign,
                            const PetscReal fraction[SIDES]) {
  PetscReal slope_squared = 0, nearest = grid->h_min;
  for (PetscInt d = 0; d < grid->dim; d++) {
    PetscReal steepest = 0;
    for (PetscInt end = 0; end < 2; end++) {
      const PetscInt stride = (2 * end - 1) * grid->stride[d];
      const PetscBool cut = fraction[2 * d + end] > 0;
      const PetscReal theta = cut ? fraction[2 * d + end] : 1;
      const PetscReal rise =
          ((cut ? 0 : f[stride]) - f[0]) / theta - 0.5 * theta * SecondDifference(f, stride);
      steepest = PetscMax(steepest, -sign * rise / grid->h[d]);
      nearest = PetscMin(nearest, theta * grid->h[d]);
    }
    slope_squared += PetscSqr(steepest);
  }
  return -PSEUDO_COURANT / (PetscReal)grid->dim * nearest * sign *
         (PetscSqrtReal(slope_squared) - 1);
}

PetscErrorCode LevelSetReinitializeInPseudoTime(LevelSet *level_set, PetscReal t) {
  const Grid *grid = level_set->grid;
  const PetscInt count = level_set->band.count, *cells = level_set->band.item;
  const PetscReal least = 1e-30 * grid->h_min; // keeps an inside cell strictly negative
  PetscReal *phi = level_set->extended;

  PetscFunctionBeginUser;
  PetscCall(ListReserve(level_set->work, (SIDES + 2) * count));
  PetscReal *start = level_set->work.item, *change = start + count, *fraction = change + count;
  for (PetscInt n = 0; n < count; n++)
    for (PetscInt side = 0; side < 2 * grid->dim; side++)
      fraction[SIDES * n + side] =
          SubcellFraction(phi + cells[n], (side % 2 ? 1 : -1) * grid->stride[side / 2]);
  for (PetscInt stage = 0; stage < 2 * PSEUDO_STEPS; stage++) {
    for (PetscInt n = 0; n < count; n++)
      change[n] =
          PseudoStep(grid, phi + cells[n], phi[cells[n]] < 0 ? -1 : 1, fraction + SIDES * n);
    for (PetscInt n = 0; n < count; n++) {
      PetscReal *f = phi + cells[n], value = *f + change[n];
      if (stage % 2) value = 0.5 * (start[n] + value);
      else start[n] = *f;
      *f = *f < 0 ? PetscClipInterval(value, -level_set->cap, -least)
                  : PetscClipInterval(value, 0, level_set->cap);
    }
    PetscCall(FillLevelSet(grid, level_set->problem, t, phi));
  }
  level_set->courant_sum = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
