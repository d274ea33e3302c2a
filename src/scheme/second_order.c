// The second-order scheme: BDF2 along characteristics, jump conditions from a least-squares fit,
// and closest points of a quintic interpolant for the extension velocity and for reinitialisation.
#include "advection/hyperdiffusion.h"
#include "advection/interface.h"
#include "levelset/kinks.h"
#include "scheme/scheme.h"

// Reinitialisation is due once the accumulated Courant number is large, and at every step while
// there is a contact line. There phi must be a distance on both sides of the join with its
// extrapolation into the wall, or that join would count as curvature.
static PetscErrorCode ReinitializeIfDue(PetscReal t, LevelSet *level_set) {
  const PetscBool has_moved_far = level_set->courant_sum > REINITIALIZE_COURANT;
  const PetscBool has_line =
      level_set->has_contact_line > 0 && CaseUses(level_set->problem, CONTACT_REINITIALIZATION);

  PetscFunctionBeginUser;
  if (!has_moved_far && !has_line) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LevelSetReinitialize(level_set, t, !has_moved_far));
  PetscCall(LevelSetExtendIntoWalls(level_set, NULL, t));
  PetscCall(LevelSetUpdateBand(level_set, t));
  PetscCall(LevelSetUpdateGeometry(level_set));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The hyperdiffusion reads cells beside the interface, but moves them only with their closest
// points. Noise among those cells is thus not damped, and would drive a growing flow in a tilted
// pool at rest. So a period of the damped gravity wave also makes a reinitialisation due.
static PetscReal CourantOfDamping(const InterfaceMotion *motion, const LevelSet *level_set) {
  const PetscReal omega = GravityDampingRate(level_set, motion->materials, motion->scales);
  if (!CaseUses(level_set->problem, REINITIALIZATION_AT_REST)) return 0;
  return REINITIALIZE_COURANT * omega * motion->step->dt / (2 * PETSC_PI);
}

static PetscErrorCode Advect(const InterfaceMotion *motion, LevelSet *level_set) {
  PetscReal *smoothing;

  PetscFunctionBeginUser;
  PetscCall(ReinitializeIfDue(motion->step->t, level_set));
  PetscCall(FieldsGet(level_set->grid, 1, &smoothing));
  PetscCall(HyperdiffusionRate(level_set, motion->materials, motion->scales, motion->step->dt,
                               smoothing));
  PetscCall(AdvectWithClosestPoints(motion->state, motion->step, smoothing, level_set));
  PetscCall(FieldsRestore(level_set->grid, 1, &smoothing));
  level_set->courant_sum += CourantOfDamping(motion, level_set);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The kinks are those of the old level set, whose smoothness is known.
static PetscErrorCode MoveInterface(const InterfaceMotion *motion, LevelSet *level_set) {
  const Case *problem = level_set->problem;
  PetscBool has_kinks = PETSC_FALSE;
  PetscReal *kinks;

  PetscFunctionBeginUser;
  PetscCall(FieldsGet(level_set->grid, 1, &kinks));
  if (problem->conserve_volume && CaseUses(problem, LOCAL_VOLUME_CORRECTION)) {
    PetscCall(LevelSetMarkKinks(level_set, motion->step->t, kinks));
    PetscCall(LevelSetWidenKinks(level_set, motion->step->t, kinks, &has_kinks));
  }
  PetscCall(Advect(motion, level_set));
  if (has_kinks)
    PetscCall(CorrectVolumeLocally(motion->state, motion->step, motion->materials, motion->old,
                                   kinks, level_set));
  PetscCall(FieldsRestore(level_set->grid, 1, &kinks));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The viscous part of the capillary limit is this much shorter where one fluid has less than the
// first of these shares of the two viscosities, and whole from the second.
#define CONTRAST_MARGIN 0.3
#define FULL_MARGIN_SHARE 0.02
#define NO_MARGIN_SHARE 0.09

// The interface moves with an extrapolated velocity, which is stable in creeping flow while
// dt beta k < 2 (mu_in + mu_out). The shortest wave has k h = pi sqrt(dim - 1), and half that step
// is safe. The friction f mu of a shallow chip adds f / (2 k^2) of itself to each viscosity.
static PetscReal CapillaryLimit(const Grid *grid, const Materials *materials, PetscReal tension) {
  const Material *in = &materials->reference[INSIDE], *out = &materials->reference[OUTSIDE];
  const PetscReal k = PETSC_PI * PetscSqrtReal((PetscReal)grid->dim - 1) / grid->h_min;
  const PetscReal sum = in->viscosity + out->viscosity;
  const PetscReal share = PetscMin(in->viscosity, out->viscosity) / sum;
  const PetscReal safety =
      1 - CONTRAST_MARGIN * SmoothStepDown(share, FULL_MARGIN_SHARE, NO_MARGIN_SHARE);
  return CapillaryWaveLimit(grid, materials, tension) +
         safety * sum * (1 + 0.5 * GridLeastFriction(grid) / (k * k)) / (tension * k);
}

// Over densities, viscosities and offsets, a drop turns unstable between 1.4 and 2 times the wave
// limit in 3D. The study `explicit_stability` checks this margin.
#define CAPILLARY_RESERVE 0.3

// Its first step is backward Euler, and so is kept short.
const Scheme SecondOrderScheme = {.jumps = &SecondOrderJumps,
                                  .has_high_order_geometry = PETSC_TRUE,
                                  .uses_bdf2 = PETSC_TRUE,
                                  .first_step = 0.2,
                                  .move_interface = MoveInterface,
                                  .transport_momentum = TransportMomentumByFluid,
                                  .correct_acceleration = AccelerateMixedFaces,
                                  .capillary_limit = CapillaryLimit,
                                  .capillary_reserve = CAPILLARY_RESERVE};
