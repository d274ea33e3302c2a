#include "diagnostics/result_checks.h"
#include "grid/metric.h"

// The error of the energy's measure, for each unit of interface area. That of the surface energy is
// a share of the tension, and that of the potential energy a share of |[rho]| g h^2.
#define SURFACE_ENERGY_ERROR 2e-3
#define WETTING_ENERGY_ERROR 2e-2
#define POTENTIAL_ENERGY_ERROR 1e-2

// A momentum that sums to nearly nothing is judged against this share of sqrt(2 M K) instead. With
// M the mass and K the kinetic energy, that is the most that the fluids could have.
#define LEAST_MOMENTUM_SHARE 0.2

// A fluid with less than this fraction of the whole volume counts as absent.
#define NEGLIGIBLE_VOLUME 1e-9

// Cells across a body that the grid resolves.
#define RESOLVED_CELLS 8

static PetscReal SmallerVolume(const Measures *now) {
  return PetscMin(now->volume, now->fluid_volume - now->volume);
}

static PetscBool WettingVaries(const Boundary *face) {
  return FormulaVariesInTime(face->angle[RECEDING]) || FormulaVariesInTime(face->angle[ADVANCING]);
}

// Whether a given force, a varying tension or a change of phase acts.
static PetscBool IsForced(const Case *problem) {
  PetscBool forced = problem->frozen_interface || CaseChangesPhase(problem) ||
                     !FormulaIsConstant(problem->surface_tension);
  for (PetscInt d = 0; d < problem->dim; d++)
    forced = forced || problem->fluid[INSIDE].force[d] || problem->fluid[OUTSIDE].force[d] ||
             problem->interface_force[d] || FormulaVariesInTime(problem->gravity[d]);
  return forced;
}

// Whether anything but weight and an even surface tension can do work on the fluids.
static PetscBool IsDriven(const Case *problem) {
  PetscBool driven = IsForced(problem) || WettingVaries(&problem->surface);
  for (PetscInt d = 0; d < problem->dim; d++) {
    driven =
        driven || problem->surface.velocity[d] ||
        (problem->gravity_range.peak[d] > 0 && problem->boundary[d][0].type == BOUNDARY_PERIODIC);
    for (const Boundary *face = problem->boundary[d]; face < problem->boundary[d] + 2; face++)
      driven = driven || face->type == BOUNDARY_VELOCITY || face->type == BOUNDARY_PRESSURE ||
               face->interface || WettingVaries(face);
  }
  return driven;
}

// Whether nothing can change the momentum along an axis.
static PetscBool KeepsMomentum(const Case *problem, PetscInt axis) {
  PetscBool keeps = problem->boundary[axis][0].type == BOUNDARY_PERIODIC && !problem->solid &&
                    !problem->depth && problem->gravity_range.peak[axis] == 0 && !IsForced(problem);
  for (PetscInt side = 0; side < 2 * problem->dim; side++) {
    const Boundary *face = CaseWall(problem, side);
    keeps = keeps && (face->type == BOUNDARY_PERIODIC ||
                      (face->type == BOUNDARY_SLIP && HasRightAngle(face)));
  }
  return keeps;
}

// The relative change of the momentum along such axes. It counts from the first step, which
// projects the starting velocity.
static PetscReal MomentumDrift(const Case *problem, PetscInt steps, const Measures *now,
                               ResultChecks *checks) {
  const PetscReal mass = problem->fluid[INSIDE].density * now->volume +
                         problem->fluid[OUTSIDE].density * (now->fluid_volume - now->volume);
  PetscReal first[3] = {0, 0, 0}, *change = checks->momentum_change;
  checks->most_kinetic_energy = PetscMax(checks->most_kinetic_energy, now->kinetic_energy);
  for (PetscInt d = 0; d < problem->dim && steps > 1; d++) {
    if (!KeepsMomentum(problem, d)) continue;
    change[d] += now->momentum[d] - checks->last.momentum[d];
    first[d] = now->momentum[d] - change[d];
  }
  const PetscReal scale = PetscMax(
      sqrt(Dot(first, first)), LEAST_MOMENTUM_SHARE * sqrt(2 * mass * checks->most_kinetic_energy));
  return scale > 0 ? sqrt(Dot(change, change)) / scale : 0;
}

// The error of the energy's measure, which is greatest at a contact line.
static PetscReal EnergyError(const Grid *grid, const Case *problem, const Measures *now) {
  const PetscReal share =
      CaseHasContactAngles(problem) ? WETTING_ENERGY_ERROR : SURFACE_ENERGY_ERROR;
  return now->interface_area *
         (share * problem->scales.tension +
          POTENTIAL_ENERGY_ERROR * CaseBuoyancy(problem) * PetscSqr(grid->h_max));
}

// The rise of the mechanical energy over what has been released, or over the error of its measure
// if that is more. The count starts again after the first step,
// which projects the starting velocity, and whenever the interface has let fluid through an open
// face.
static PetscReal EnergyGain(const Grid *grid, const Case *problem, PetscInt steps,
                            const Measures *now, ResultChecks *checks) {
  const PetscReal energy = now->kinetic_energy + now->potential_energy + now->surface_energy;
  const PetscReal error = EnergyError(grid, problem, now) + 1e-12 * fabs(energy);
  if (steps <= 1 || checks->released == 0 || now->is_open || checks->last.is_open) {
    checks->first_energy = checks->least_energy = energy;
    checks->released = 0;
  }
  checks->least_energy = PetscMin(checks->least_energy, energy);
  checks->released =
      PetscMax(checks->released, now->kinetic_energy + PetscMax(checks->first_energy - energy, 0));
  const PetscReal gain = energy - checks->least_energy;
  if (IsDriven(problem) || checks->released == 0) return 0;
  return gain / PetscMax(checks->released, error);
}

// The periods that free waves have run while their Stokes layer, sqrt(2 nu / omega), was thinner
// than half a cell. The scheme's own damping, of either sign, then rivals that of viscosity.
static PetscReal UnresolvedPeriods(const Grid *grid, const Case *problem, PetscReal dt,
                                   const Measures *now, ResultChecks *checks) {
  const Fluid *denser = &problem->fluid[DenserSide(problem)];
  const PetscBool is_unresolved =
      8 * denser->viscosity < now->frequency * denser->density * PetscSqr(grid->h_max);
  if (is_unresolved && now->interface_area > 0 && !IsDriven(problem) &&
      now->kinetic_energy > EnergyError(grid, problem, now))
    checks->periods += now->frequency * dt / (2 * PETSC_PI);
  return checks->periods;
}

static PetscReal VolumeLoss(const Measures *now, ResultChecks *checks) {
  const PetscReal smaller = PetscMax(SmallerVolume(now), SmallerVolume(&checks->last));
  if (!now->is_open && !checks->last.is_open) checks->lost += checks->last.volume - now->volume;
  return smaller > NEGLIGIBLE_VOLUME * now->fluid_volume ? fabs(checks->lost) / smaller : 0;
}

static void NoteIncidence(PetscReal share, const PetscReal x[3], Incidence *incidence) {
  *incidence = (Incidence){incidence->steps + 1, share, {x[0], x[1], x[2]}};
}

// The corrections, over all of the inside fluid that the box has held. The first cells of a fluid
// that enters are poorly measured, and are judged against a body of RESOLVED_CELLS to a side.
static PetscReal RestoredShare(const Grid *grid, const Measures *now, ResultChecks *checks) {
  const Measures *last = &checks->last;
  const PetscBool is_open = now->is_open || last->is_open;
  const PetscReal before = checks->throughput > 0 ? checks->throughput : last->volume;
  const PetscReal correction = now->volume_correction - last->volume_correction;
  checks->throughput = before + (is_open ? PetscMax(now->volume - last->volume, 0) : 0);
  if (checks->throughput == 0 || now->volume == 0) return 0;
  checks->restored = (checks->restored * before + correction * now->volume) / checks->throughput;
  if (correction > 0 && checks->size[CHECK_RESTORED] == 0)
    NoteIncidence(checks->restored, now->corrected_at, &checks->corrected);
  const PetscReal resolved = pow(RESOLVED_CELLS * grid->h_max, (PetscReal)grid->dim) *
                             Breadth(grid, RESOLVED_CELLS * grid->h_max);
  return checks->restored * (is_open ? PetscMin(1, checks->throughput / resolved) : 1);
}

// The share of the interface that bounds thin films and bodies.
static PetscReal ThinShare(const Measures *now, ResultChecks *checks) {
  if (now->thin.area == 0 || now->interface_area == 0) return 0;
  const PetscReal share = PetscMin(1, now->thin.volume / SmallerVolume(now));
  const PetscBool is_new = checks->has_last || checks->thin.steps == 0; // a restart measures again
  if (checks->size[CHECK_THIN] == 0 && is_new) NoteIncidence(share, now->thin.x, &checks->thin);
  return PetscMin(1, now->thin.area / now->interface_area);
}

// The cell size over the thickness D / sqrt(Re) of the boundary layer around the bodies of the
// dispersed fluid. Their drag matters once they have swept through their own mass of the other
// fluid.
static PetscReal CellOverLayer(const Grid *grid, const Case *problem, PetscReal dt,
                               const Measures *now, ResultChecks *checks) {
  const Fluid *around = &problem->fluid[2 * now->volume < now->fluid_volume ? OUTSIDE : INSIDE];
  const PetscReal mass = problem->fluid[INSIDE].density + problem->fluid[OUTSIDE].density;
  if (now->interface_area == 0) return 0;
  const PetscReal diameter =
      2 * (PetscReal)(grid->dim + grid->axisymmetric) * SmallerVolume(now) / now->interface_area;
  for (PetscInt d = 0; d < grid->dim; d++) checks->drift[d] += dt * now->relative_velocity[d];
  if (around->density * sqrt(Dot(checks->drift, checks->drift)) < mass * diameter ||
      diameter < 2 * grid->h_max)
    return 0;
  return grid->h_max *
         sqrt(around->density * sqrt(Dot(now->relative_velocity, now->relative_velocity)) /
              (around->viscosity * diameter));
}

void ResultChecksUpdate(const Grid *grid, const Case *problem, PetscInt steps, PetscReal t,
                        const Measures *now, ResultChecks *checks) {
  const PetscReal threshold[RESULT_CHECKS] = {[CHECK_ENERGY] = 0.1,
                                              [CHECK_THIN] = 0.1,
                                              [CHECK_LOST] = problem->conserve_volume ? 1e-3 : 1e-2,
                                              [CHECK_RESTORED] = 0.1,
                                              [CHECK_DRAG] = 0.5,
                                              [CHECK_UNSTABLE] = STIFF_SLACK,
                                              [CHECK_COARSE_STEP] = 0.05,
                                              [CHECK_MOMENTUM] = 0.01,
                                              [CHECK_DAMPING] = 50};
  PetscReal size[RESULT_CHECKS] = {[CHECK_THIN] = ThinShare(now, checks)};
  if (checks->has_last && !problem->steady) {
    size[CHECK_ENERGY] = EnergyGain(grid, problem, steps, now, checks);
    size[CHECK_LOST] = VolumeLoss(now, checks);
    const PetscReal drift = MomentumDrift(problem, steps, now, checks);
    if (checks->most_kinetic_energy > EnergyError(grid, problem, now)) size[CHECK_MOMENTUM] = drift;
    size[CHECK_DAMPING] = UnresolvedPeriods(grid, problem, t - checks->last_time, now, checks);
    size[CHECK_RESTORED] = RestoredShare(grid, now, checks);
    size[CHECK_DRAG] = CellOverLayer(grid, problem, t - checks->last_time, now, checks);
  }
  if (problem->dt > 0 && !problem->frozen_interface && now->capillary_step_ratio > STIFF_SLACK) {
    if (problem->implicit_tension) size[CHECK_COARSE_STEP] = now->step_error;
    else size[CHECK_UNSTABLE] = now->capillary_step_ratio;
  }
  for (ResultCheck check = 0; check < RESULT_CHECKS; check++) {
    if (checks->size[check] > 0 || !(size[check] > threshold[check])) continue;
    checks->size[check] = size[check];
    checks->time[check] = t;
  }
  checks->last = *now;
  checks->last_time = t;
  checks->has_last = PETSC_TRUE;
}
