#include "advection/hyperdiffusion.h"
#include "grid/boundary.h"

// The term's truncation error would drive spurious currents in a drop at rest. So it reaches its
// full strength only once the flow's speed is this fraction of the capillary speed of a cell.
#define ONSET 0.003

// Cells from the interface within which the term is set: as far as its velocity is interpolated.
enum { DAMPED_CELLS = 3 };

// The smoothness indicator turns the term off at a kink of phi, which is no wave.
static PetscErrorCode SetSixthDifferences(const LevelSet *level_set, PetscReal omega,
                                          PetscReal *rate) {
  const Grid *grid = level_set->grid;

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(rate, grid->size));
  FOR_EACH (const Segment, segment, level_set->segments) {
    const PetscReal *f = level_set->extended + segment->node,
                    *smooth = level_set->smoothness + segment->node;
    const Mask is_damped =
        FirstLanes(segment->count) & (AbsLanes(LoadLanes(f)) < DAMPED_CELLS * grid->h_max);
    Lanes sum = {0};
    for (PetscInt d = 0; d < grid->dim; d++) {
      const PetscInt s = grid->stride[d];
      const Lanes sixth = LoadLanes(f - 3 * s) + LoadLanes(f + 3 * s) -
                          6 * (LoadLanes(f - 2 * s) + LoadLanes(f + 2 * s)) +
                          15 * (LoadLanes(f - s) + LoadLanes(f + s)) - 20 * LoadLanes(f);
      sum += omega * LoadLanes(smooth - s) * LoadLanes(smooth) * LoadLanes(smooth + s) * sixth / 64;
    }
    StoreWhere(is_damped, sum, rate + segment->node);
  }
  for (PetscInt b = 0; b < level_set->band.count && level_set->near_film; b++)
    if (level_set->near_film[level_set->band.item[b]] > 0) rate[level_set->band.item[b]] = 0;
  PetscCall(FillEven(grid, CENTRE, rate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The rate at which a wave of wavenumber 1 / h moves under a restoring force per length: the
// inviscid frequency, or the viscous relaxation rate if that is much the lower.
static PetscReal WaveRate(const Materials *materials, PetscReal h, PetscReal stiffness) {
  const Material *in = &materials->reference[INSIDE], *out = &materials->reference[OUTSIDE];
  const PetscReal inertial = PetscSqrtReal((in->density + out->density) * h * stiffness);
  return stiffness / (h * (inertial + 2 * (in->viscosity + out->viscosity)));
}

// The capillary rate is taken off, so gravity counts only on cells wider than the capillary length.
PetscReal GravityDampingRate(const LevelSet *level_set, const Materials *materials,
                             const FlowScales *scales) {
  const PetscReal h = level_set->grid->h_min;
  if (!CaseUses(level_set->problem, GRAVITY_HYPERDIFFUSION)) return 0;
  return PetscMax(WaveRate(materials, h, scales->buoyancy * h * h) -
                      WaveRate(materials, h, scales->tension),
                  0);
}

// omega = max(min(capillary rate, crossing rate / ONSET), gravity rate). An interface that gravity
// holds at rest is flat, so its rate needs no onset. The term is explicit, so omega is at most
// 1 / dt.
static PetscReal DampingRate(const LevelSet *level_set, const Materials *materials,
                             const FlowScales *scales, PetscReal dt) {
  PetscReal omega = WaveRate(materials, level_set->grid->h_min, scales->tension);
  if (!CaseUses(level_set->problem, HYPERDIFFUSION)) return 0;
  if (CaseUses(level_set->problem, HYPERDIFFUSION_ONSET))
    omega = PetscMin(omega, scales->crossing_rate / ONSET);
  return PetscMin(PetscMax(omega, GravityDampingRate(level_set, materials, scales)), 1 / dt);
}

PetscErrorCode HyperdiffusionRate(const LevelSet *level_set, const Materials *materials,
                                  const FlowScales *scales, PetscReal dt, PetscReal *rate) {
  return SetSixthDifferences(level_set, DampingRate(level_set, materials, scales, dt), rate);
}
