// The model of viscosities that vary with place, time, the scalars or the shear rate.
#include "flow/interface.h"
#include "physics/models.h"
#include "physics/viscosity/iteration.h"

static const NumberDeclaration Numbers[] = {
    {"peak_shear_rate", offsetof(Viscosities, peak), KEPT_ON_NEW_GRID}, {.name = NULL}};

static PetscReal SampleViscosity(const PetscReal x[3], FieldTrace trace PETSC_UNUSED,
                                 const void *field) {
  const Flow *flow = ((const Viscosities *)((const Field *)field)->owner)->flow;
  PetscReal s[3];
  NearestImage(flow->grid, x, s);
  return MaterialAt(&flow->materials, SideOf(InterpolateLinear(flow->grid, flow->level_set.phi, s)),
                    x)
      .viscosity;
}

static PetscErrorCode Create(void *model, Flow *flow) {
  Viscosities *self = model;
  const Grid *grid = flow->grid;

  PetscFunctionBeginUser;
  self->flow = flow;
  self->anderson.comm = grid->comm;
  for (Side side = INSIDE; side <= OUTSIDE; side++) {
    const Fluid *given = &flow->problem->fluid[side];
    ViscousFluid *fluid = &self->fluid[side];
    if (!ViscosityVaries(given)) continue;
    fluid->side = side;
    fluid->is_nonlinear =
        given->yield_stress || FormulaUsesField(given->varying_viscosity, "shear_rate");
    PetscCall(FieldCreate(grid, &fluid->mu.logarithm));
    FOR_EACH_STRESS (l, grid) {
      PetscCall(FieldCreate(grid, &fluid->mu.at[l]));
      if (fluid->is_nonlinear) PetscCall(FieldCreate(grid, &fluid->rate[l]));
    }
    flow->materials.varying[side] = &fluid->mu;
  }
  self->fields[0] = (FieldDeclaration){{"viscosity"},
                                       offsetof(Viscosities, shown),
                                       CONSTANT | SAMPLED,
                                       .output = "viscosity",
                                       .sample = SampleViscosity};
  PetscCall(RegistryDeclare(&flow->registry, flow->problem, &(Declarations){.fields = self->fields},
                            self));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(void *model) {
  Viscosities *self = model;
  PetscCall(AndersonReset(&self->anderson));
  return PetscFree(self->unknowns.item);
}

// A velocity that no solve has given may jump at the walls, so the iteration starts from an even
// shear rate instead.
static void SetEvenRates(Viscosities *self) {
  const Grid *grid = self->flow->grid;
  FOR_EACH_VARYING (fluid, self)
    FOR_EACH_STRESS (l, grid)
      for (PetscInt n = 0; n < grid->size && fluid->is_nonlinear; n++)
        fluid->rate[l][n] = PetscMax(self->scale, RegularizingRate(self));
}

// From the state, with the interface where that has it.
static PetscErrorCode Begin(void *model, Flow *flow, const Step *step) {
  Viscosities *self = model;

  PetscFunctionBeginUser;
  self->iterations = 0;
  if (!IsNonlinear(self)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SetShearRates(self, flow->state.x, &flow->state.ghost));
  if (flow->state.last_dt > 0 && !flow->problem->steady)
    self->peak = PetscMax(self->peak, self->scale);
  else if (step || flow->problem->steady) SetEvenRates(self);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Start(void *model, Flow *flow) {
  PetscCall(Begin(model, flow, NULL));
  return SetMaterials(model, flow->state.t, PETSC_TRUE);
}

static PetscErrorCode Resume(void *model, Flow *flow) {
  PetscCall(FillSolution(&flow->walls, flow->state.t, flow->state.x));
  PetscCall(FlowRestoreInterface(flow));
  return Start(model, flow);
}

static PetscErrorCode Advance(void *model, Flow *flow, const Step *step) {
  return flow->state.t > step->t ? PETSC_SUCCESS
                                 : SetMaterials(model, step->t + step->dt, PETSC_TRUE);
}

static PetscErrorCode PrepareOutput(void *model, Flow *flow) {
  const Viscosities *self = model;
  FOR_EACH_NODE (at, flow->grid->owned) {
    const PetscInt n = GridOffset(flow->grid, at);
    self->shown[n] =
        IsFluidCell(&flow->walls, n)
            ? MaterialAtNode(&flow->materials, SideOf(flow->level_set.phi[n]), CENTRE, n).viscosity
            : 0;
  }
  return PETSC_SUCCESS;
}

const ModelOps ViscosityModel = {.applies = CaseHasVaryingViscosity,
                                 .size = sizeof(Viscosities),
                                 .state.numbers = Numbers,
                                 .create = Create,
                                 .destroy = Destroy,
                                 .start = Start,
                                 .resume = Resume,
                                 .begin = Begin,
                                 .advect = Advance,
                                 .iterate = IterateViscosities,
                                 .prepare_output = PrepareOutput};
