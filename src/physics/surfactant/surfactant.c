// The model of a surfactant. It moves once the interface has, and before the species, which then
// complete its adsorption.
#include "diagnostics/body_measures.h"
#include "diagnostics/measures.h"
#include "flow/interface.h"
#include "grid/boundary.h"
#include "grid/interpolate.h"
#include "physics/models.h"
#include "physics/scalar/step.h"
#include "physics/surfactant/adsorption.h"
#include "physics/surfactant/amounts.h"
#include "physics/surfactant/closest_points.h"
#include "physics/surfactant/diffusion.h"
#include "physics/surfactant/marangoni.h"
#include "physics/surfactant/transport.h"
#include <float.h>

// Areas that differ by less than this fraction are those of the same interface, on two grids.
#define SAME_AREA 0.05

// In cells. After a change of grid, Gamma is trusted this near the interface.
#define INTERPOLATED_REACH 1.5

static PetscBool Diffuses(const Case *problem) {
  return problem->surfactant.diffusivity > 0;
}

static PetscBool Adsorbs(const Case *problem) {
  return CountAdsorbing(problem) > 0;
}

static PetscBool IsElastic(const Case *problem) {
  return FormulaUsesField(problem->surface_tension, "surfactant");
}

static PetscReal Sample(const PetscReal x[3], FieldTrace trace PETSC_UNUSED, const void *field) {
  return SurfactantAt(((const Field *)field)->owner, x);
}

// The case names Gamma for the formulas, so it is declared when the model is created.
static const FieldDeclaration Fields[] = {{{"surfactant"},
                                           offsetof(Surfactant, value),
                                           SAMPLED,
                                           GHOSTS_EVEN,
                                           INTERPOLATE_CUBIC,
                                           .output = "surfactant",
                                           .sample = Sample},
                                          {{"surfactant_diffusion"},
                                           offsetof(Surfactant, diffusion_rate),
                                           .ghosts = GHOSTS_EVEN,
                                           .is_needed = Diffuses},
                                          {{"surfactant_adsorption"},
                                           offsetof(Surfactant, adsorption_rate),
                                           .ghosts = GHOSTS_EVEN,
                                           .is_needed = Adsorbs},
                                          {.name = {NULL}}};

static const NumberDeclaration Numbers[] = {
    {"surfactant_total", offsetof(Surfactant, total), KEPT_ON_NEW_GRID},
    {"surfactant_area", offsetof(Surfactant, area), KEPT_ON_NEW_GRID},
    {"surfactant_variation", offsetof(Surfactant, variation), KEPT_ON_NEW_GRID},
    {"surfactant_longest_step", .offset = offsetof(Surfactant, longest_step)},
    {"surfactant_elasticity", .offset = offsetof(Surfactant, elasticity)},
    {.name = NULL}};

static PetscErrorCode Create(void *model, Flow *flow) {
  Surfactant *surfactant = model;

  PetscFunctionBeginUser;
  surfactant->flow = flow;
  PetscCall(RegistryDeclare(&flow->registry, flow->problem,
                            &(Declarations){Fields, .numbers = Numbers}, surfactant));
  if (Diffuses(flow->problem)) PetscCall(SurfaceDiffusionCreate(surfactant));
  if (Adsorbs(flow->problem)) PetscCall(FieldCreate(flow->grid, &surfactant->uptake));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(void *model) {
  Surfactant *surfactant = model;
  PetscCall(KSPDestroy(&surfactant->ksp));
  PetscCall(PetscFree(surfactant->points.item));
  return PetscFree(surfactant->loads.item);
}

static PetscErrorCode Survey(Surfactant *surfactant) {
  PetscFunctionBeginUser;
  PetscCall(ListSurfacePoints(surfactant));
  PetscCall(AssignPoints(surfactant));
  PetscCall(SurveyLoads(surfactant));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetFromFormula(Surfactant *surfactant) {
  const Flow *flow = surfactant->flow;
  PetscReal least = 0;

  PetscFunctionBeginUser;
  FOR_EACH (const SurfacePoint, point, surfactant->points) {
    PetscReal x[3];
    PositionOfPoint(flow->grid, point->s, x);
    const PetscReal value = FormulaTry(flow->problem->surfactant.initial, x, flow->state.t, NULL);
    if (point->area > 0) least = PetscMin(least, isfinite(value) ? value : -INFINITY);
    surfactant->value[point->node] = isfinite(value) ? PetscMax(value, 0) : 0;
  }
  PetscCall(GridReduce(flow->grid, MPI_MIN, 1, &least));
  PetscCall(SurveyLoads(surfactant));
  PetscCheck(least >= -PETSC_SQRT_MACHINE_EPSILON * surfactant->total /
                          PetscMax(surfactant->area, DBL_MIN),
             flow->grid->comm, PETSC_ERR_USER_INPUT,
             "-surfactant: must be finite and not negative on the interface, but is %g there",
             isfinite(least) ? (double)least : NAN);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool WasRead(const Surfactant *surfactant) {
  return RegistryFind(&surfactant->flow->registry, &surfactant->value)->was_read;
}

// An interface that has come whole from another grid gets its total back.
static PetscErrorCode Start(void *model, Flow *flow) {
  Surfactant *surfactant = model;
  const PetscReal total = surfactant->total, area = surfactant->area;

  PetscFunctionBeginUser;
  PetscCall(Survey(surfactant));
  if (!WasRead(surfactant)) PetscFunctionReturn(SetFromFormula(surfactant));
  PetscCall(ExtendSurfactant(surfactant, INTERPOLATED_REACH * flow->grid->h_max));
  PetscCall(SurveyLoads(surfactant));
  if (fabs(surfactant->area - area) < SAME_AREA * area) surfactant->total = total;
  PetscCall(RestoreLoads(surfactant));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Resume(void *model, Flow *flow) {
  Surfactant *surfactant = model;

  PetscFunctionBeginUser;
  PetscCall(FlowRestoreInterface(flow));
  PetscCall(WasRead(surfactant) ? Survey(surfactant) : Start(model, flow));
  PetscCall(RegistryFillGhosts(&flow->registry, model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Begin(void *model, Flow *flow PETSC_UNUSED, const Step *step PETSC_UNUSED) {
  Surfactant *surfactant = model;
  surfactant->failure = NULL;
  surfactant->bend = 0;
  return Survey(surfactant);
}

static PetscErrorCode PredictAdsorption(Surfactant *surfactant, PetscReal dt) {
  PetscFunctionBeginUser;
  surfactant->expected = surfactant->total;
  PetscCall(PetscArrayzero(surfactant->uptake, surfactant->flow->grid->size));
  FOR_EACH (const SurfacePoint, point, surfactant->points) {
    PetscReal *value = surfactant->value + point->node,
              *rate = surfactant->adsorption_rate + point->node;
    *rate = PetscMax(*rate, -*value / dt);
    *value += dt * *rate;
  }
  PetscCall(FillEven(surfactant->flow->grid, CENTRE, surfactant->adsorption_rate));
  PetscCall(SurveyLoads(surfactant));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsOpenAnywhere(const Loads *loads) {
  FOR_EACH (const Load, load, *loads)
    if (load->open > 0) return PETSC_TRUE;
  return PETSC_FALSE;
}

// The correction of the interface after the solve only changes the areas.
static PetscErrorCode Advect(void *model, Flow *flow, const Step *step) {
  const PetscBool is_correction = flow->state.t > step->t;
  Surfactant *surfactant = model;

  PetscFunctionBeginUser;
  if (!is_correction) {
    PetscCall(ListSurfacePoints(surfactant));
    PetscCall(AdvectSurfactant(surfactant, step));
  }
  PetscCall(AssignPoints(surfactant));
  if (!flow->problem->frozen_interface) PetscCall(InheritLoads(surfactant));
  else if (IsOpenAnywhere(&surfactant->loads)) PetscCall(SurveyLoads(surfactant));
  PetscCall(RestoreLoads(surfactant));
  if (is_correction || !(surfactant->uptake || surfactant->ksp)) PetscFunctionReturn(PETSC_SUCCESS);
  if (surfactant->uptake) PetscCall(PredictAdsorption(surfactant, step->dt));
  if (surfactant->ksp) PetscCall(DiffuseSurfactant(surfactant, step));
  PetscCall(RestoreLoads(surfactant));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The waves of an elastic surface limit an explicit step as those of the same tension do.
static PetscErrorCode AddTraction(void *model, Flow *flow, PetscReal t) {
  Surfactant *surfactant = model;

  PetscFunctionBeginUser;
  if (IsElastic(flow->problem)) PetscCall(MeasureElasticity(surfactant, t));
  flow->jump.tractions.most_tension =
      PetscMax(flow->jump.tractions.most_tension, surfactant->elasticity);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The step is held to the scalars' measure of error (scalar/step.h).
static PetscErrorCode PlanStep(void *model, Flow *flow, StepSystem *system) {
  Surfactant *surfactant = model;
  const PetscReal dt = system->step.dt,
                  mean = surfactant->area > 0 ? surfactant->total / surfactant->area : 0;
  PetscReal sums[3] = {surfactant->bend, 0,
                       0}; // and the integrals of |Gamma - its mean| and of |j|

  PetscFunctionBeginUser;
  if (dt == 0 || !(surfactant->uptake || surfactant->ksp)) PetscFunctionReturn(PETSC_SUCCESS);
  FOR_EACH (const SurfacePoint, point, surfactant->points) {
    sums[1] += point->area * fabs(surfactant->value[point->node] - mean);
    sums[2] +=
        surfactant->uptake ? point->area * fabs(surfactant->adsorption_rate[point->node]) : 0;
  }
  PetscCall(GridReduce(flow->grid, MPI_SUM, 3, sums));
  surfactant->variation = PetscMax(surfactant->variation, sums[1]) + dt * sums[2];
  surfactant->longest_step =
      AccurateScalarStep(flow, dt, sums[0], sums[1], surfactant->variation, surfactant->total);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool MayBeImplicit(const Case *problem) {
  return (problem->implicit_tension || (problem->frozen_interface && problem->order == 2)) &&
         CaseUses(problem, IMPLICIT_MARANGONI);
}

static PetscErrorCode MakeImplicit(void *model, Flow *flow, StepSystem *system) {
  Surfactant *surfactant = model;
  const Materials materials = LeastViscous(&flow->materials);
  const PetscBool is_stiff =
      surfactant->elasticity > 0 &&
      system->step.dt > STIFF_SLACK * flow->scheme->capillary_limit(flow->grid, &materials,
                                                                    surfactant->elasticity);
  return is_stiff && MayBeImplicit(flow->problem) ? MarangoniBegin(surfactant, system)
                                                  : PETSC_SUCCESS;
}

static PetscErrorCode Check(void *model, const StepSystem *system, const char **reason) {
  Surfactant *surfactant = model;
  if (surfactant->failure) *reason = surfactant->failure;
  return surfactant->marangoni ? MarangoniCheck(surfactant, system, reason) : PETSC_SUCCESS;
}

static PetscErrorCode Accept(void *model, Flow *flow PETSC_UNUSED, const Step *step PETSC_UNUSED) {
  Surfactant *surfactant = model;
  if (surfactant->marangoni) PetscCall(MarangoniAccept(surfactant));
  return MarangoniEnd(surfactant);
}

static PetscErrorCode Reject(void *model, Flow *flow PETSC_UNUSED) {
  return MarangoniEnd(model);
}

static PetscReal FirstStep(const StepConditions *now) {
  const Case *problem = now->problem;
  const PetscReal diffusivity = problem->surfactant.diffusivity;
  const ScalarCase like = {.capacity = {1, 1},
                           .conductivity = {diffusivity, diffusivity},
                           .source = {problem->surfactant.initial}};
  return Diffuses(problem) || Adsorbs(problem) ? ScalarFirstStep(problem, now->grid, &like)
                                               : PETSC_MAX_REAL;
}

static PetscErrorCode Limit(const void *model, const StepConditions *now, StepLimits *limits) {
  const Surfactant *surfactant = model;
  StepLimit limit = {PetscMax(surfactant->longest_step, FirstStep(now)),
                     "the surfactant (-step_tolerance)"};
  if (surfactant->elasticity > 0 && !MayBeImplicit(now->problem))
    TightenLimit(&limit,
                 now->scheme->capillary_limit(now->grid, now->materials, surfactant->elasticity),
                 "the Marangoni stress");
  TightenLimit(&limits->stable, limit.dt, limit.cause);
  TightenLimit(&limits->implicit, limit.dt, limit.cause);
  return PETSC_SUCCESS;
}

static PetscErrorCode AddColumn(const void *model, const Flow *flow PETSC_UNUSED,
                                Measures *measures) {
  AddMeasure(measures, "surfactant", ((const Surfactant *)model)->total);
  return PETSC_SUCCESS;
}

static PetscErrorCode AddContent(void *model, const Flow *flow, BodyTable *table) {
  const Surfactant *surfactant = model;
  PetscReal *amounts;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(flow->bodies.list.count, &amounts));
  FOR_EACH (const CutCell, cell, flow->bodies.cut_cells) {
    const PetscInt b = BodyNear(&flow->level_set, &flow->bodies, table->side, cell->node);
    if (b >= 0) amounts[b] += cell->part.area * surfactant->value[cell->node];
  }
  PetscCall(AddBodyContent(flow, "surfactant", amounts, table));
  PetscCall(PetscFree(amounts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// At the closest points of the cut cells. The second error is weighted by area.
static PetscErrorCode Compare(void *model, Flow *flow, Measures *errors) {
  const Formula *exact = flow->problem->surfactant.exact;
  Surfactant *surfactant = model;
  PetscReal most = 0, squares = 0;

  PetscFunctionBeginUser;
  if (!exact) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Survey(surfactant));
  FOR_EACH (const SurfacePoint, point, surfactant->points) {
    PetscReal x[3];
    if (point->area == 0) continue;
    PositionOfPoint(flow->grid, point->s, x);
    const PetscReal error =
        surfactant->value[point->node] - FormulaEvaluate(exact, x, flow->state.t, NULL);
    most = PetscMax(most, fabs(error));
    squares += point->area * PetscSqr(error);
  }
  PetscCall(GridReduce(flow->grid, MPI_MAX, 1, &most));
  PetscCall(GridReduce(flow->grid, MPI_SUM, 1, &squares));
  AddMeasure(errors, "surfactant_max", isfinite(squares) ? most : NAN);
  AddMeasure(errors, "surfactant_l2", sqrt(squares));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const ModelOps SurfactantModel = {.applies = CaseHasSurfactant,
                                  .size = sizeof(Surfactant),
                                  .create = Create,
                                  .destroy = Destroy,
                                  .start = Start,
                                  .resume = Resume,
                                  .begin = Begin,
                                  .advect = Advect,
                                  .traction = AddTraction,
                                  .sources = PlanStep,
                                  .make_implicit = MakeImplicit,
                                  .check = Check,
                                  .accept = Accept,
                                  .reject = Reject,
                                  .limit = Limit,
                                  .measure = AddColumn,
                                  .measure_bodies = AddContent,
                                  .compare = Compare};
