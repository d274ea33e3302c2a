#include "jump/resolution.h"

// The cell Reynolds numbers |grad u| h^2 / nu between which the resolution falls from 1 to 0. The
// boundary layer, sqrt(2 nu / |grad u|), is then between one cell and half a cell thick.
#define RESOLVED_REYNOLDS 2
#define UNRESOLVED_REYNOLDS 8

// The same for omega h^2 / nu. A wave's Stokes layer, sqrt(2 nu / omega), is worth fitting until it
// is half a cell thick.
#define RESOLVED_WAVE_REYNOLDS 8
#define UNRESOLVED_WAVE_REYNOLDS 16

// The same for 12 h^2 / H^2 in a chip of depth H. Brinkman's layer, H / sqrt(12), is then between
// one cell and half a cell thick.
#define RESOLVED_FRICTION 1
#define UNRESOLVED_FRICTION 4

// k h of the shortest wave that the grid resolves well, which is 25 cells long.
#define SHORTEST_WAVE 0.25

// The share of one fluid's velocity gradient that the error of a resolved fit passes to the other.
#define CROSS_ERROR 0.01

// omega^2 = (|[rho]| g k + beta k^3) / (rho_in + rho_out), and at most about 1 / dt.
PetscReal WaveFrequency(const Jump *jump) {
  const Material *fluid = jump->materials->reference;
  const Tractions *forces = &jump->tractions;
  const PetscReal k = SHORTEST_WAVE / jump->grid->h_min, inertia = jump->coefficients.inertia;
  if (jump->problem->steady || jump->problem->frozen_interface) return 0;
  const PetscReal omega = PetscSqrtReal((forces->buoyancy * k + forces->most_tension * k * k * k) /
                                        (fluid[INSIDE].density + fluid[OUTSIDE].density));
  return inertia > 0 ? PetscMin(omega, inertia) : omega;
}

// |grad u| h^2 in a cell, from the differences along the edges that lie within one fluid, or along
// all if `within` is null.
static PetscReal ScaledGradient(const LevelSet *level_set, PetscReal *const u[3],
                                const Side *within, PetscInt node) {
  const Grid *grid = level_set->grid;
  PetscReal squared = 0;
  for (PetscInt c = 0; c < grid->dim; c++)
    for (PetscInt d = 0; d < grid->dim; d++) {
      const PetscReal *phi = level_set->face[c];
      PetscReal sum = 0, count = 0;
      for (PetscInt edge = 0; edge < 4; edge++) {
        const PetscInt b = node + edge / 2 * grid->stride[c] + edge % 2 * grid->stride[d];
        const PetscInt a = b - grid->stride[d];
        if (within && (SideOf(phi[a]) != *within || SideOf(phi[b]) != *within)) continue;
        sum += u[c][b] - u[c][a];
        count++;
      }
      squared += PetscSqr(sum / PetscMax(count, 1) * grid->h[d]);
    }
  return PetscSqrtReal(squared);
}

// The greatest ScaledGradient within one fluid, in the cell or one beside it.
static PetscReal GreatestGradientNearby(const LevelSet *level_set, PetscReal *const u[3],
                                        Side within, PetscInt node) {
  PetscReal most = ScaledGradient(level_set, u, &within, node);
  for (PetscInt side = 0; side < 2 * level_set->grid->dim; side++) {
    const PetscInt next = node + (side % 2 ? 1 : -1) * level_set->grid->stride[side / 2];
    most = fmax(most, ScaledGradient(level_set, u, &within, next));
  }
  return most;
}

// The greater of the two fluids' cell Reynolds numbers |grad u| h^2 / nu. A gas shears far faster
// than the liquid beside it, and its gradient says little about the liquid's boundary layer. So the
// fluid of the lower nu counts only its own gradient, any slip that the other's does not explain,
// and the share of the whole gradient that the fit's error passes to it. That share rises to 1
// where the shape is not resolved.
static PetscReal CellReynolds(const LevelSet *level_set, PetscReal *const u[3],
                              const PetscReal nu[2], PetscReal shape_resolution, PetscInt node) {
  const Side low = nu[INSIDE] < nu[OUTSIDE] ? INSIDE : OUTSIDE, high = OtherSide(low);
  const PetscReal whole = ScaledGradient(level_set, u, NULL, node), of_high = whole / nu[high];
  if (!CaseUses(level_set->problem, ONE_SIDED_STRAIN)) return whole / nu[low];
  if (whole / nu[low] <= fmax(of_high, RESOLVED_REYNOLDS)) return of_high;
  const PetscReal own = fmin(ScaledGradient(level_set, u, &low, node), whole);
  const PetscReal slip = whole - GreatestGradientNearby(level_set, u, high, node);
  const PetscReal passed = (1 - (1 - CROSS_ERROR) * shape_resolution) * whole;
  return fmax(of_high, fmax(fmax(own, slip), passed) / nu[low]);
}

PetscReal LayerResolution(const Jump *jump, PetscReal *const u[3], PetscReal frequency,
                          PetscReal shape_resolution, PetscInt node) {
  PetscReal nu[2], of_strain = 0, of_waves = 0;
  const PetscReal of_depth =
      SmoothStepDown(GridLeastFriction(jump->grid) * PetscSqr(jump->grid->h_min), RESOLVED_FRICTION,
                     UNRESOLVED_FRICTION);
  if (jump->problem->steady) return of_depth;
  for (Side side = 0; side < 2; side++) {
    const Material fluid = MaterialAtNode(jump->materials, side, CENTRE, node);
    nu[side] = fluid.viscosity / fluid.density;
  }
  if (CaseUses(jump->problem, REYNOLDS_INDICATOR))
    of_strain = CellReynolds(jump->level_set, u, nu, shape_resolution, node);
  if (CaseUses(jump->problem, WAVE_INDICATOR))
    of_waves = frequency * PetscSqr(jump->grid->h_min) / PetscMin(nu[INSIDE], nu[OUTSIDE]);
  return of_depth *
         PetscMin(SmoothStepDown(of_strain, RESOLVED_REYNOLDS, UNRESOLVED_REYNOLDS),
                  SmoothStepDown(of_waves, RESOLVED_WAVE_REYNOLDS, UNRESOLVED_WAVE_REYNOLDS));
}

// The least smoothness of the level set in the cell and those beside it.
PetscReal ShapeResolution(const LevelSet *level_set, PetscInt node) {
  const Grid *grid = level_set->grid;
  const PetscReal *smoothness = level_set->smoothness + node;
  PetscReal least = smoothness[0];
  if (!CaseUses(level_set->problem, SHAPE_INDICATOR)) return 1;
  for (PetscInt d = 0; d < grid->dim; d++)
    least = PetscMin(least, PetscMin(smoothness[-grid->stride[d]], smoothness[grid->stride[d]]));
  return least;
}
