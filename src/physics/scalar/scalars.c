// The model of heat and dissolved species: finite volumes on the parts that each fluid fills of the
// cells. It runs once the interface has moved, so that the flow's solve sees the new fields.
#include "flow/interface.h"
#include "physics/models.h"
#include "physics/scalar/interface.h"
#include "physics/scalar/layer.h"
#include "physics/scalar/report.h"
#include "physics/scalar/smooth.h"
#include "physics/scalar/solver.h"
#include "physics/scalar/step.h"
#include "physics/scalar/storage.h"

// The share of a cell that the automatic step lets leave it, with a margin for a flow that speeds
// up.
#define PLANNED_COURANT 0.85

// Volumes that differ by less than this fraction are those of the same fluid.
#define SAME_VOLUME 1e-3

static const FieldDeclaration Fields[] = {
    {{"scalar_orphans"}, .offset = offsetof(Scalars, is_orphan)}, {.name = {NULL}}};
static const NumberDeclaration Numbers[] = {
    {"scalar_courant_rate", .offset = offsetof(Scalars, courant_rate)}, {.name = NULL}};

static PetscBool Applies(const Case *problem) {
  return problem->scalar_count > 0;
}

static PetscBool IsSampled(const Case *problem, const char *name) {
  for (PetscInt i = 0; i < problem->formula_count; i++)
    if (FormulaUsesField(problem->formulas[i], name)) return PETSC_TRUE;
  return problem->probe_count > 0;
}

static PetscErrorCode Create(void *model, Flow *flow) {
  Scalars *scalars = model;

  PetscFunctionBeginUser;
  scalars->flow = flow;
  scalars->surfactant = ModelsFind(&flow->models, &SurfactantModel);
  scalars->change = ModelsFind(&flow->models, &PhaseChangeModel);
  PetscCall(MetricsCreate(&flow->walls, &scalars->metrics));
  for (PetscInt k = 0; k < 2; k++) PetscCall(PartsCreate(&scalars->metrics, &scalars->slots[k]));
  scalars->parts = scalars->old_parts = scalars->slots;
  PetscCall(PetscCalloc1(flow->problem->scalar_count, &scalars->item));
  scalars->count = flow->problem->scalar_count;
  FOR_EACH (Scalar, scalar, *scalars) {
    scalar->given = &flow->problem->scalars[scalar - scalars->item];
    scalar->all = scalars;
    scalar->is_sampled = IsSampled(flow->problem, scalar->given->name);
    ScalarNameColumns(scalar);
    PetscCall(ScalarDeclare(scalar));
    PetscCall(DiffusionSolverCreate(scalar, &scalar->solver));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(void *model) {
  Scalars *scalars = model;

  PetscFunctionBeginUser;
  FOR_EACH (Scalar, scalar, *scalars) {
    PetscCall(DiffusionSolverDestroy(&scalar->solver));
    PetscCall(PetscFree(scalar->depths.item));
  }
  PetscCall(PetscFree(scalars->item));
  PetscCall(PetscFree(scalars->motion.swept.item));
  for (PetscInt k = 0; k < 2; k++) PetscCall(PartsDestroy(&scalars->slots[k]));
  PetscCall(MetricsDestroy(&scalars->metrics));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void SetFromFormulas(const Scalar *scalar, PetscReal t) {
  const Parts *parts = scalar->all->parts;
  FOR_EACH_NODE (at, parts->grid->owned)
    for (Side side = INSIDE; side <= OUTSIDE; side++) {
      const PetscInt n = GridOffset(parts->grid, at);
      const Part *part = PartAt(parts, side, n);
      PetscReal x[3];
      if (part->fraction == 0 || !Holds(scalar, side)) continue;
      CentroidOf(parts->grid, at, part, x);
      *ValueAt(parts, scalar->value, side, n) =
          FormulaEvaluate(scalar->given->initial[side], x, t, NULL) / scalar->given->scale[side];
    }
}

// A fluid that has the volume that it had on the other grid gets its mean back.
static PetscErrorCode SetFromOtherGrid(Scalar *scalar) {
  Moments now[2];

  PetscFunctionBeginUser;
  PetscCall(ScalarFromSmooth(scalar));
  PetscCall(MeasureMoments(scalar->all->parts, scalar->value, scalar->bounds.least, now));
  for (Side side = INSIDE; side <= OUTSIDE; side++)
    if (Holds(scalar, side) &&
        fabs(now[side].volume - scalar->volume[side]) < SAME_VOLUME * now[side].volume)
      RepairTotal(scalar->all->parts, (PetscReal[2]){side == INSIDE, side == OUTSIDE}, now,
                  -Excess(&now[side], scalar->mean[side]), scalar->value);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode BuildParts(Scalars *scalars, PetscBool knows_orphans) {
  const Flow *flow = scalars->flow;
  FOR_EACH (const CutCell, cell, flow->bodies.cut_cells)
    if (!knows_orphans) scalars->is_orphan[cell->node] = cell->is_orphan;
  return PartsBuild(&flow->level_set, &flow->bodies, scalars->is_orphan, scalars->parts);
}

static PetscBool WasRead(const Scalar *scalar, PetscReal *const *field) {
  return RegistryFind(&scalar->all->flow->registry, field)->was_read;
}

// A scalar that a checkpoint lacks starts from its formula.
static PetscErrorCode Start(void *model, Flow *flow) {
  Scalars *scalars = model;

  PetscFunctionBeginUser;
  PetscCall(BuildParts(scalars, RegistryFind(&flow->registry, &scalars->is_orphan)->was_read));
  FOR_EACH (Scalar, scalar, *scalars) {
    if (WasRead(scalar, &scalar->value.major)) continue;
    if (WasRead(scalar, &scalar->smooth[INSIDE])) PetscCall(SetFromOtherGrid(scalar));
    else SetFromFormulas(scalar, flow->state.t);
  }
  FOR_EACH (Scalar, scalar, *scalars) {
    PetscCall(PartFieldFillGhosts(flow->grid, scalar->value));
    PetscCall(PartFieldFillGhosts(flow->grid, scalar->rate));
    PetscCall(WasRead(scalar, &scalar->value.major) ? ScalarSmooth(scalar)
                                                    : ScalarSurvey(scalar, flow->state.t));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Resume(void *model, Flow *flow) {
  PetscCall(FlowRestoreInterface(flow));
  return Start(model, flow);
}

static PetscErrorCode Begin(void *model, Flow *flow PETSC_UNUSED, const Step *step PETSC_UNUSED) {
  Scalars *scalars = model;
  scalars->old_parts = scalars->parts;
  scalars->failure = NULL;
  return PETSC_SUCCESS;
}

static PetscErrorCode Transport(void *model, Flow *flow, const Step *step) {
  Scalars *scalars = model;

  PetscFunctionBeginUser;
  scalars->old_parts = scalars->parts;
  if (!flow->problem->frozen_interface) {
    scalars->parts = &scalars->slots[scalars->old_parts == scalars->slots];
    PetscCall(BuildParts(scalars, PETSC_FALSE));
  }
  PetscCall(ScalarsStep(scalars, flow->state.t > step->t ? &(Step){.t = flow->state.t} : step));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Check(void *model, const StepSystem *system PETSC_UNUSED,
                            const char **reason) {
  const Scalars *scalars = model;
  if (scalars->failure) *reason = scalars->failure;
  return PETSC_SUCCESS;
}

static PetscErrorCode Reject(void *model, Flow *flow) {
  Scalars *scalars = model;

  PetscFunctionBeginUser;
  scalars->parts = scalars->old_parts;
  PetscCall(FlowRestoreInterface(flow));
  FOR_EACH (Scalar, scalar, *scalars)
    if (scalar->is_sampled) PetscCall(ScalarSmooth(scalar));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Limit(const void *model, const StepConditions *now PETSC_UNUSED,
                            StepLimits *limits) {
  const Scalars *scalars = model;
  StepLimit limit = {PETSC_MAX_REAL, NULL};
  if (scalars->courant_rate > 0)
    TightenLimit(&limit, PLANNED_COURANT / scalars->courant_rate, "the advection of scalars");
  FOR_EACH (const Scalar, scalar, *scalars)
    if (scalar->longest_step > 0)
      TightenLimit(&limit, scalar->longest_step, "diffusion and sources (-step_tolerance)");
  TightenLimit(&limits->stable, limit.dt, limit.cause);
  TightenLimit(&limits->implicit, limit.dt, limit.cause);
  return PETSC_SUCCESS;
}

static PetscErrorCode ResolveStart(void *model, const StepConditions *now, StepLimit *chosen) {
  const Scalars *scalars = model;
  for (PetscInt k = 0; k < now->problem->scalar_count; k++)
    if (!scalars->item || scalars->item[k].longest_step == 0)
      TightenLimit(chosen, ScalarFirstStep(now->problem, now->grid, &now->problem->scalars[k]),
                   "the start of diffusion");
  return PETSC_SUCCESS;
}

static PetscErrorCode AddColumns(const void *model, const Flow *flow PETSC_UNUSED,
                                 Measures *measures) {
  FOR_EACH (const Scalar, scalar, *(const Scalars *)model) ScalarMeasure(scalar, measures);
  return PETSC_SUCCESS;
}

static PetscErrorCode AddContents(void *model, const Flow *flow PETSC_UNUSED, BodyTable *table) {
  FOR_EACH (const Scalar, scalar, *(const Scalars *)model)
    PetscCall(ScalarMeasureBodies(scalar, table));
  return PETSC_SUCCESS;
}

static PetscErrorCode WarnOfLayers(void *model, const Flow *flow PETSC_UNUSED, Line *warning) {
  FOR_EACH (Scalar, scalar, *(Scalars *)model)
    if (!*warning->text) PetscCall(WarnOfThinLayer(scalar, warning));
  if (!*warning->text) WarnOfThinDrivingLayer(model, warning);
  return PETSC_SUCCESS;
}

static PetscErrorCode Compare(void *model, Flow *flow PETSC_UNUSED, Measures *errors) {
  FOR_EACH (Scalar, scalar, *(Scalars *)model) PetscCall(ScalarCompare(scalar, errors));
  return PETSC_SUCCESS;
}

static PetscErrorCode PrepareOutput(void *model, Flow *flow PETSC_UNUSED) {
  FOR_EACH (Scalar, scalar, *(Scalars *)model)
    if (!scalar->is_sampled) PetscCall(ScalarSmooth(scalar));
  return PETSC_SUCCESS;
}

const ModelOps ScalarModel = {.applies = Applies,
                              .size = sizeof(Scalars),
                              .state = {Fields, .numbers = Numbers},
                              .create = Create,
                              .destroy = Destroy,
                              .start = Start,
                              .resume = Resume,
                              .begin = Begin,
                              .advect = Transport,
                              .check = Check,
                              .reject = Reject,
                              .limit = Limit,
                              .resolve = ResolveStart,
                              .measure = AddColumns,
                              .measure_bodies = AddContents,
                              .warn = WarnOfLayers,
                              .compare = Compare,
                              .prepare_output = PrepareOutput};
