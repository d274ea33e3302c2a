// Gravity: the body force rho g, where g is uniform and may vary in time.
#include "diagnostics/measures.h"
#include "physics/models.h"

// Over a step, a varying g may depart from a straight line by this fraction of its range. That
// gives a sinusoid about 40 steps to a period.
#define MAX_NONLINEARITY 3e-3

// The fraction of the step at which that is tested. At the golden section, no whole number of
// periods fits both parts of the step.
#define PROBE_FRACTION 0.382

// A step that fails the test is shortened by this factor, at most so many times. The cap is for a g
// that jumps, which no step resolves.
#define STEP_REDUCTION 0.9
enum { MAX_REDUCTIONS = 100 };

// The step limits need the range of g over the run. A case with no end time has sampled g only over
// a guessed duration, which is doubled whenever a step passes it.
typedef struct {
  PetscReal horizon; // the latest time that a step has asked about
  PetscReal sampled; // the time that `range` covers; 0 while the case's own range is enough
  GravityRange range;
} GravityState;

static const NumberDeclaration Numbers[] = {
    {"gravity_horizon", .offset = offsetof(GravityState, horizon)}, {.name = NULL}};

static PetscBool Varies(const Case *problem) {
  return FormulaVariesInTime(problem->gravity[0]) || FormulaVariesInTime(problem->gravity[1]) ||
         FormulaVariesInTime(problem->gravity[2]);
}

static PetscBool Applies(const Case *problem) {
  return Varies(problem) || Dot(problem->gravity_range.peak, problem->gravity_range.peak) > 0;
}

static const GravityRange *RangeOf(const GravityState *self, const Case *problem) {
  return self->sampled > 0 ? &self->range : &problem->gravity_range;
}

static PetscReal Buoyancy(const GravityState *self, const Case *problem) {
  return GravityBuoyancy(problem, RangeOf(self, problem));
}

static void SampleToHorizon(GravityState *self, const Case *problem) {
  PetscReal reached = PetscMax(self->sampled, CaseDuration(problem));
  while (reached > 0 && reached < PetscMin(self->horizon, problem->end_time)) {
    self->range = *RangeOf(self, problem);
    GravitySample(problem, reached, 2 * reached, &self->range);
    self->sampled = reached *= 2;
  }
}

static PetscErrorCode Resume(void *model, Flow *flow) {
  SampleToHorizon(model, flow->problem);
  return PETSC_SUCCESS;
}

static PetscErrorCode Begin(void *model, Flow *flow, const Step *step PETSC_UNUSED) {
  flow->scales.buoyancy = Buoyancy(model, flow->problem);
  return PETSC_SUCCESS;
}

// Gravity puts no traction on the interface, but the jump conditions and the open faces read it
// from the tractions.
static PetscErrorCode SetTraction(void *model, Flow *flow, PetscReal t) {
  Tractions *tractions = &flow->jump.tractions;
  tractions->buoyancy = Buoyancy(model, flow->problem);
  return PetscArraycpy(tractions->gravity, CaseGravity(flow->problem, t).along, 3);
}

// b += rho g, with the density of the operator, so that fluids at rest are in balance.
static PetscErrorCode AddSources(void *model PETSC_UNUSED, Flow *flow, StepSystem *system) {
  const Grid *grid = flow->grid;
  for (PetscInt c = 0; c < grid->dim; c++) {
    const PetscReal *restrict density = flow->jump.coefficients.density[c],
                              g = flow->jump.tractions.gravity[c];
    PetscReal *restrict b = system->b[c];
    if (g == 0) continue;
    FOR_EACH_ROW (at, grid->unknowns[c])
      for (PetscInt n = GridOffset(grid, at), end = n + BoxExtent(&grid->unknowns[c], 0); n < end;
           n++)
        b[n] += density[n] * g;
  }
  return PETSC_SUCCESS;
}

// In Stokes flow the longest gravity wave relaxes fastest, in a time of about mu / (|[rho]| g L).
// The limit is cfl times that.
static PetscReal StokesLimit(const StepConditions *now, PetscReal buoyancy, PetscReal viscosity) {
  return now->problem->cfl * viscosity / (buoyancy * LongestSide(now->grid));
}

// The shortest gravity wave needs dt <= sqrt(cfl h (rho_in + rho_out) / (|[rho]| g)). If viscosity
// overdamps every wave, the longer limit of Stokes flow holds instead. In a shallow chip the
// shortest wave relaxes fastest, by Darcy's law.
static PetscReal WaveLimit(const StepConditions *now, PetscReal buoyancy) {
  const Material *in = &now->materials->reference[INSIDE],
                 *out = &now->materials->reference[OUTSIDE];
  if (buoyancy == 0 || now->problem->frozen_interface ||
      !CaseUses(now->problem, GRAVITY_STEP_LIMIT))
    return PETSC_MAX_REAL;
  const PetscReal wave =
      PetscSqrtReal(now->problem->cfl * now->grid->h_min * (in->density + out->density) / buoyancy);
  const PetscReal darcy = now->problem->cfl * now->grid->h_min * GridLeastFriction(now->grid) *
                          (in->viscosity + out->viscosity) / (PETSC_PI * buoyancy);
  return PetscMax(PetscMax(wave, darcy),
                  StokesLimit(now, buoyancy, PetscMin(in->viscosity, out->viscosity)));
}

// Gravity stays explicit in a step with implicit tension. Its limit there is the sharper one of
// Stokes flow, from the relaxation time 2 (mu_in + mu_out) k / (|[rho]| g) with k = pi / L.
static PetscErrorCode Limit(const void *model, const StepConditions *now, StepLimits *limits) {
  const Material *fluid = now->materials->reference;
  const PetscReal buoyancy = Buoyancy(model, now->problem), wave = WaveLimit(now, buoyancy);
  if (wave == PETSC_MAX_REAL) return PETSC_SUCCESS;
  const PetscReal stokes =
      StokesLimit(now, buoyancy, PETSC_PI * (fluid[INSIDE].viscosity + fluid[OUTSIDE].viscosity));
  TightenLimit(&limits->stable, wave, "gravity");
  TightenLimit(&limits->implicit, PetscMax(stokes, wave), "gravity");
  return PETSC_SUCCESS;
}

// Shortens dt until g is nearly linear in time over the step from t. `swing` is the range of g.
static PetscReal VariationLimit(const Case *problem, PetscReal swing, PetscReal t, PetscReal dt) {
  if (!CaseUses(problem, VARYING_GRAVITY_STEP_LIMIT)) return dt;
  for (PetscInt tries = 0; tries < MAX_REDUCTIONS && swing > 0; tries++, dt *= STEP_REDUCTION) {
    PetscReal nonlinearity = 0;
    for (Formula *const *g = problem->gravity; g < problem->gravity + problem->dim; g++)
      nonlinearity += fabs((1 - PROBE_FRACTION) * FormulaTry(*g, problem->lower, t, NULL) +
                           PROBE_FRACTION * FormulaTry(*g, problem->lower, t + dt, NULL) -
                           FormulaTry(*g, problem->lower, t + PROBE_FRACTION * dt, NULL));
    if (!(nonlinearity > MAX_NONLINEARITY * swing)) break;
  }
  return dt;
}

// Extends the sampled range to the end of the chosen step, and shortens that step to suit it.
static PetscErrorCode Resolve(void *model, const StepConditions *now, StepLimit *chosen) {
  const Case *problem = now->problem;
  GravityState *self = model;
  const PetscReal known = Buoyancy(self, problem),
                  dt = problem->dt > 0 ? problem->dt : PetscMin(chosen->dt, problem->max_dt);
  if (!Varies(problem)) return PETSC_SUCCESS;
  self->horizon = PetscMax(self->horizon, now->t + dt);
  SampleToHorizon(self, problem);
  if (Buoyancy(self, problem) > known)
    TightenLimit(chosen, WaveLimit(now, Buoyancy(self, problem)), "gravity");
  TightenLimit(chosen, VariationLimit(problem, RangeOf(self, problem)->swing, now->t, chosen->dt),
               "the change of gravity");
  return PETSC_SUCCESS;
}

// The potential energy is -(the integral of rho g . x) over both fluids. It follows from the
// measured volume and centroid.
static PetscErrorCode AddEnergy(const void *model PETSC_UNUSED, const Flow *flow,
                                Measures *measures) {
  const Case *problem = flow->problem;
  const PetscReal outside = flow->materials.reference[OUTSIDE].density,
                  excess = flow->materials.reference[INSIDE].density - outside;
  const Solid *solid = flow->walls.solid;
  const Gravity g = CaseGravity(problem, flow->state.t);
  for (PetscInt d = 0; d < problem->dim; d++) {
    const PetscReal moment =
        solid ? solid->moment[d]
              : measures->fluid_volume * 0.5 * (problem->lower[d] + problem->upper[d]);
    measures->potential_energy -= g.along[d] * outside * moment;
    if (measures->volume > 0)
      measures->potential_energy -= g.along[d] * excess * measures->volume * measures->centroid[d];
  }
  return PETSC_SUCCESS;
}

const ModelOps GravityModel = {.applies = Applies,
                               .size = sizeof(GravityState),
                               .state.numbers = Numbers,
                               .resume = Resume,
                               .begin = Begin,
                               .traction = SetTraction,
                               .sources = AddSources,
                               .limit = Limit,
                               .resolve = Resolve,
                               .measure = AddEnergy};
