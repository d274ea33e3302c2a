#include "diagnostics/result_checks.h"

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

static PetscReal SmallerVolume(const Measures *now) {
  return PetscMin(now->volume, now->fluid_volume - now->volume);
}

static PetscBool WettingVaries(const Boundary *face) {
  return FormulaVariesInTime(face->angle[RECEDING]) || FormulaVariesInTime(face->angle[ADVANCING]);
}

// Whether a given force or a varying tension acts.
static PetscBool IsForced(const Case *problem) {
  PetscBool forced = problem->frozen_interface || !FormulaIsConstant(problem->surface_tension);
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
                    problem->gravity_range.peak[axis] == 0 && !IsForced(problem);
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
  if (!now->is_open && !checks->last.is_open) {
    checks->lost += checks->last.volume - now->volume;
    checks->restored += now->volume_correction - checks->last.volume_correction;
  }
  return smaller > NEGLIGIBLE_VOLUME * now->fluid_volume ? fabs(checks->lost) / smaller : 0;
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
                                              [CHECK_THIN] = 0,
                                              [CHECK_LOST] = problem->conserve_volume ? 1e-3 : 1e-2,
                                              [CHECK_RESTORED] = 0.1,
                                              [CHECK_DRAG] = 0.5,
                                              [CHECK_UNSTABLE] = STIFF_SLACK,
                                              [CHECK_COARSE_STEP] = 0.05,
                                              [CHECK_MOMENTUM] = 0.01,
                                              [CHECK_DAMPING] = 50};
  PetscReal size[RESULT_CHECKS] = {[CHECK_THIN] = now->thin_places};
  if (checks->has_last && !problem->steady) {
    size[CHECK_ENERGY] = EnergyGain(grid, problem, steps, now, checks);
    size[CHECK_LOST] = VolumeLoss(now, checks);
    const PetscReal drift = MomentumDrift(problem, steps, now, checks);
    if (checks->most_kinetic_energy > EnergyError(grid, problem, now)) size[CHECK_MOMENTUM] = drift;
    size[CHECK_DAMPING] = UnresolvedPeriods(grid, problem, t - checks->last_time, now, checks);
    size[CHECK_RESTORED] = checks->restored;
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

Line ResultCheckText(const ResultChecks *checks, ResultCheck check) {
  const PetscReal size = checks->size[check], t = checks->time[check];
  Line line = {""};
  switch (check) {
  case CHECK_ENERGY:
    LineAppend(&line,
               "energy has appeared that no force or boundary supplied: %.0f%% of what the flow "
               "had released by t = %.3g; use more -cells or a smaller -max_dt",
               100 * size, t);
    break;
  case CHECK_THIN:
    LineAppend(
        &line,
        "a body or film is too thin for the grid to hold at t = %.3g, so the grid decides when it "
        "breaks, merges or vanishes; use more -cells, and trust what does not change",
        t);
    break;
  case CHECK_LOST:
    LineAppend(&line,
               "volume was lost: %.2g%% of a fluid by t = %.3g; use more -cells, and keep "
               "-conserve_volume on",
               100 * size, t);
    break;
  case CHECK_RESTORED:
    LineAppend(&line,
               "much volume was restored: %.0f%% of the inside fluid by t = %.3g, which the "
               "interface's motion had lost or gained; use more -cells",
               100 * size, t);
    break;
  case CHECK_DRAG:
    LineAppend(&line,
               "the viscous layer that sets the drag on a drop or bubble is unresolved: %.2g cells "
               "thick at t = %.3g, so its speed may be off by a tenth or more; use more -cells, "
               "until the layer has three",
               1 / size, t);
    break;
  case CHECK_UNSTABLE:
    LineAppend(&line,
               "-dt is %.3g times the limit of explicit surface tension at t = %.3g, so the "
               "interface may be unstable; use a smaller -dt, or -order 2 with -implicit_tension",
               size, t);
    break;
  case CHECK_COARSE_STEP:
    LineAppend(&line,
               "-dt is too long for the interface's motion: a step errs by about %.0f%% of its "
               "travel at t = %.3g; use a smaller -dt, or the automatic step",
               100 * size, t);
    break;
  case CHECK_MOMENTUM:
    LineAppend(&line,
               "momentum has changed along a periodic axis on which nothing acts: by %.2g%% at "
               "t = %.3g; use more -cells",
               100 * size, t);
    break;
  case CHECK_DAMPING:
    LineAppend(&line,
               "waves or eddies have run for %.0f periods by t = %.3g with their viscous layer "
               "unresolved, so their energy may be off by 5%% or more; use more -cells, and trust "
               "what does not change",
               size, t);
    break;
  case RESULT_CHECKS:
    break;
  }
  return line;
}
