// Surface tension: the traction T = beta kappa n - grad_s beta, which is the Laplace pressure and
// the Marangoni stress. The curvature is that of the interface after its advection, and so is
// explicit. In a step past the capillary limit, implicit.h adds its change.
#include "diagnostics/measures.h"
#include "physics/models.h"
#include "physics/tension/implicit.h"

// In cells: the half-width of the differences of the tension's formula. Their truncation error is
// then far below the grid's, and so is their round-off.
#define GRADIENT_STEP 1e-3

// A negative tension below this fraction of its value at t = 0 is round-off, and no error.
#define NEGATIVE_ROUND_OFF 1e-12

// Implicit steps cost a drop in Marangoni flow about 1% of its speed. So they are used there only
// if the CFL limit is this many times the explicit step.
#define MARANGONI_STEP_RATIO 100

// The iterations of an implicit step grow as a power of its length: about the first in creeping
// flow, and the second where the shortest capillary waves are not damped.
#define VISCOUS_GROWTH 0.3
#define INERTIAL_GROWTH 0.8

// By central differences, one-sided at a side of the box.
static void TensionGradient(const Grid *grid, const Formula *tension, const PetscReal x[3],
                            PetscReal t, PetscReal gradient[3]) {
  for (PetscInt d = 0; d < grid->dim; d++) {
    PetscReal before[3] = {x[0], x[1], x[2]}, after[3] = {x[0], x[1], x[2]};
    before[d] -= GRADIENT_STEP * grid->h[d];
    after[d] += GRADIENT_STEP * grid->h[d];
    if (!GridIsPeriodic(grid, d)) {
      GridConfine(grid, before);
      GridConfine(grid, after);
    }
    gradient[d] =
        (FormulaEvaluate(tension, after, t, NULL) - FormulaEvaluate(tension, before, t, NULL)) /
        (after[d] - before[d]);
  }
}

// With grad_s = grad - n (n . grad), T = (beta kappa + n . grad beta) n - grad beta.
static void AddCapillaryTraction(const Grid *grid, const Formula *formula, const Cut *cut,
                                 PetscReal t, Traction *traction) {
  const PetscReal *n = cut->geometry.normal;
  PetscReal x[3] = {cut->x[0], cut->x[1], cut->x[2]}, gradient[3] = {0, 0, 0};
  if (!FormulaIsConstant(formula)) GridConfine(grid, x);
  const PetscReal tension = traction->tension = FormulaEvaluate(formula, x, t, NULL);
  if (tension < 0 && -tension > NEGATIVE_ROUND_OFF * fabs(FormulaTry(formula, x, 0, NULL)))
    FormulaNoteError(formula, tension, x, t);
  if (FormulaVariesInSpace(formula)) TensionGradient(grid, formula, x, t, gradient);
  const PetscReal normal_part = tension * traction->curvature + Dot(gradient, n);
  for (PetscInt d = 0; d < grid->dim; d++) traction->vector[d] += normal_part * n[d] - gradient[d];
}

static PetscErrorCode AddTraction(void *model PETSC_UNUSED, Flow *flow, PetscReal t) {
  Tractions *tractions = &flow->jump.tractions;
  for (PetscInt n = 0; n < tractions->count; n++) {
    AddCapillaryTraction(flow->grid, flow->problem->surface_tension, &flow->jump.cuts.item[n], t,
                         &tractions->item[n]);
    tractions->most_tension = PetscMax(tractions->most_tension, tractions->item[n].tension);
  }
  return GridReduce(flow->grid, MPI_MAX, 1, &tractions->most_tension);
}

static PetscReal CapillaryLimit(const Flow *flow, PetscReal tension) {
  return tension > 0 ? flow->scheme->capillary_limit(flow->grid, &flow->materials, tension)
                     : PETSC_MAX_REAL;
}

// The automatic step uses the scheme's reserve of stability in 3D, where the error in space hides
// what that adds in time.
static PetscReal ExplicitLimit(const Case *problem, const Scheme *scheme, const Grid *grid,
                               const Materials *materials, PetscReal tension) {
  const PetscBool has_reserve =
      grid->dim == 3 && problem->dt == 0 && !CaseHasContactAngles(problem);
  return scheme->capillary_limit(grid, materials, tension) +
         (has_reserve ? scheme->capillary_reserve * CapillaryWaveLimit(grid, materials, tension)
                      : 0);
}

static PetscErrorCode MakeImplicit(void *model, Flow *flow, StepSystem *system) {
  const PetscReal tension = flow->jump.tractions.most_tension;
  const Materials materials = LeastViscous(&flow->materials);
  const PetscBool is_stiff =
      tension > 0 && system->step.dt / STIFF_SLACK > ExplicitLimit(flow->problem, flow->scheme,
                                                                   flow->grid, &materials, tension);
  return flow->problem->implicit_tension && is_stiff ? ImplicitTensionBegin(model, flow, system)
                                                     : PETSC_SUCCESS;
}

static PetscErrorCode Check(void *model, const StepSystem *system, const char **reason) {
  ImplicitTension *implicit = model;
  return implicit->flow ? ImplicitTensionCheck(implicit, system, reason) : PETSC_SUCCESS;
}

static PetscErrorCode EndStep(void *model, Flow *flow PETSC_UNUSED) {
  ImplicitTension *implicit = model;
  return implicit->flow ? ImplicitTensionEnd(implicit) : PETSC_SUCCESS;
}

static PetscErrorCode Accept(void *model, Flow *flow, const Step *step) {
  ImplicitTension *implicit = model;

  PetscFunctionBeginUser;
  if (implicit->flow) PetscCall(ImplicitTensionAccept(implicit, step));
  PetscCall(EndStep(implicit, flow));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Limit(const void *model PETSC_UNUSED, const StepConditions *now,
                            StepLimits *limits) {
  const Case *problem = now->problem;
  if (problem->frozen_interface || !(now->scales.tension > 0)) return PETSC_SUCCESS;
  const PetscReal capillary =
      ExplicitLimit(problem, now->scheme, now->grid, now->materials, now->scales.tension);
  TightenLimit(&limits->stable, capillary, "surface tension");
  if (problem->implicit_tension) {
    const PetscReal inertial_share =
        CapillaryWaveLimit(now->grid, now->materials, now->scales.tension) /
        now->scheme->capillary_limit(now->grid, now->materials, now->scales.tension);
    limits->stiff = PetscMin(limits->stiff, capillary);
    limits->growth = VISCOUS_GROWTH + (INERTIAL_GROWTH - VISCOUS_GROWTH) * inertial_share;
  }
  if (CaseUses(problem, STIFFNESS_STEP_LIMIT) && problem->solid)
    TightenLimit(&limits->implicit, StiffestStep(now->grid, now->materials, now->scales.tension),
                 "contact lines");
  if (CaseUses(problem, EXPLICIT_MARANGONI) && FormulaVariesInSpace(problem->surface_tension) &&
      !FormulaUsesField(problem->surface_tension, "surfactant") &&
      MARANGONI_STEP_RATIO * limits->stable.dt * now->scales.crossing_rate > problem->cfl)
    limits->implicit.dt = 0;
  return PETSC_SUCCESS;
}

// The surface energy is the integral of beta over the interface.
static PetscErrorCode AddEnergy(const void *model PETSC_UNUSED, const Flow *flow,
                                Measures *measures) {
  PetscReal energy = 0, x[3];

  PetscFunctionBeginUser;
  FOR_EACH (const CutCell, cell, flow->bodies.cut_cells) {
    PetscInt at[3];
    GridIndices(flow->grid, cell->node, at);
    GridPosition(flow->grid, CENTRE, at, x);
    energy += FormulaTry(flow->problem->surface_tension, x, flow->state.t, NULL) * cell->part.area;
  }
  PetscCall(GridReduce(flow->grid, MPI_SUM, 1, &energy));
  measures->surface_energy += energy;
  measures->capillary_step_ratio = flow->state.last_dt / CapillaryLimit(flow, flow->scales.tension);
  PetscFunctionReturn(PETSC_SUCCESS);
}

const ModelOps TensionModel = {.applies = CaseHasTension,
                               .size = sizeof(ImplicitTension),
                               .traction = AddTraction,
                               .make_implicit = MakeImplicit,
                               .check = Check,
                               .accept = Accept,
                               .reject = EndStep,
                               .limit = Limit,
                               .measure = AddEnergy};
