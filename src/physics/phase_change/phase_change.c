// The model of phase change. Where a scalar sets the flux, the scalars' model calls
// SetFluxFromFlows and SettleMasses once it has solved for that one.
#include "diagnostics/measures.h"
#include "flow/interface.h"
#include "grid/boundary.h"
#include "physics/models.h"
#include "physics/phase_change/flux.h"
#include "physics/phase_change/jump_terms.h"
#include "physics/phase_change/remnants.h"
#include "registry/rollback.h"

// The steps in which a remnant's source fades, at the least.
#define REMNANT_STEPS 8

// The run starts from rest, and its first step moves neither fluid. So that the error of that is
// small, a fixed step is reached by doubling so many times.
#define DOUBLINGS 8

static const FieldDeclaration Fields[] = {
    {{"mass_flux"}, offsetof(PhaseChange, flux), .ghosts = GHOSTS_EVEN},
    {{"old_mass_flux"}, offsetof(PhaseChange, old_flux), .ghosts = GHOSTS_EVEN},
    {{"is_outside_x", "is_outside_y", "is_outside_z"},
     offsetof(PhaseChange, is_outside),
     .ghosts = GHOSTS_EVEN},
    {.name = {NULL}}};

static const NumberDeclaration Numbers[] = {
    {"mass_flow", .offset = offsetof(PhaseChange, mass_flow)},
    {"greatest_mass_flux", .offset = offsetof(PhaseChange, greatest_flux)},
    {"has_changed_phase", .offset = offsetof(PhaseChange, has_stepped)},
    {"thin_layer_travel", .offset = offsetof(PhaseChange, thin_travel)},
    {"thin_layer_has_warned", .offset = offsetof(PhaseChange, has_warned)},
    {.name = NULL}};

static PetscErrorCode Create(void *model, Flow *flow) {
  PhaseChange *change = model;

  PetscFunctionBeginUser;
  change->flow = flow;
  for (PetscInt c = 0; c < flow->grid->dim; c++) {
    PetscCall(FieldCreate(flow->grid, &change->velocity.jump[c]));
    PetscCall(FieldCreate(flow->grid, &change->velocity.to_interface[c]));
    PetscCall(FieldCreate(flow->grid, &change->velocity.estimate[c]));
  }
  PetscCall(FieldCreate(flow->grid, &change->source));
  flow->doublings = DOUBLINGS;
  flow->jump.velocity_jump = &change->velocity;
  flow->jump.coefficients.source = change->source;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(void *model) {
  return PetscFree(((PhaseChange *)model)->remnants.item);
}

static void NoteSides(PhaseChange *change) {
  const Flow *flow = change->flow;
  for (PetscInt c = 0; c < flow->grid->dim; c++)
    for (PetscInt n = 0; n < flow->grid->size; n++)
      change->is_outside[c][n] = SideOf(flow->level_set.face[c][n]) == OUTSIDE;
}

// The flux of a scalar's starting values may be singular. It gives the first row of the history and
// the first step's length, but the first step's mass is settled after that step.
static PetscErrorCode Start(void *model, Flow *flow) {
  PhaseChange *change = model;

  PetscFunctionBeginUser;
  NoteSides(change);
  if (flow->problem->phase_change.mass_flux) PetscCall(SetGivenFlux(change, flow->state.t));
  else if (!flow->problem->steady) PetscCall(PetscArrayzero(change->flux, flow->grid->size));
  PetscCall(PetscArraycpy(change->old_flux, change->flux, flow->grid->size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Resume(void *model, Flow *flow) {
  PhaseChange *change = model;

  PetscFunctionBeginUser;
  if (RegistryFind(&flow->registry, &change->flux)->was_read) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FlowRestoreInterface(flow));
  PetscCall(Start(model, flow));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Begin(void *model, Flow *flow, const Step *step) {
  PhaseChange *change = model;
  BodyFlow *flows;

  PetscFunctionBeginUser;
  change->failure = NULL;
  if (flow->problem->frozen_interface) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(GetBodyFlows(change, step, &flows));
  PetscCall(TakeOutSmallBodies(change, step, flows));
  PetscCall(PlanMasses(change, step, flows));
  PetscCall(PetscFree(flows));
  PetscCall(AdvanceRemnants(change, step));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A given flux, unless the scalars have asked for it already.
static PetscErrorCode Advect(void *model, Flow *flow, const Step *step) {
  const PetscBool is_due = flow->problem->scalar_count == 0 && flow->state.t == step->t;
  return is_due ? StepGivenFlux(model, step) : PETSC_SUCCESS;
}

static PetscErrorCode AddTraction(void *model, Flow *flow PETSC_UNUSED, PetscReal t PETSC_UNUSED) {
  return SetVelocityJump(model);
}

static PetscErrorCode CheckPores(PhaseChange *change) {
  const Flow *flow = change->flow;
  const Solid *solid = flow->walls.solid;
  PetscReal is_trapped = 0;

  PetscFunctionBeginUser;
  if (!solid || solid->pores.closed_count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  FOR_EACH (const PetscInt, n, flow->level_set.band)
    is_trapped += change->source[*n] != 0 && solid->pores.closed[(PetscInt)solid->pores.label[*n]];
  PetscCall(GridReduce(flow->grid, MPI_MAX, 1, &is_trapped));
  if (is_trapped > 0)
    change->failure =
        "phase change alters the volume in a closed pore of -solid, which cannot take that";
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddSources(void *model, Flow *flow, StepSystem *system) {
  PhaseChange *change = model;

  PetscFunctionBeginUser;
  NoteSides(change);
  PetscCall(AddJumpSources(change, system->b));
  PetscCall(CheckPores(change));
  PetscCheck(!change->failure || system->step.dt > 0, flow->grid->comm, PETSC_ERR_USER_INPUT,
             "-steady: %s", change->failure);
  if (system->step.dt == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(AddRemnantSources(change, system->step.dt));
  for (PetscInt c = 0; c < flow->grid->dim; c++) {
    FollowNewSides(change, RollbackPrevious(&flow->registry, change->is_outside)[c], c,
                   system->x[c], NULL);
    PetscCall(WallsFillVelocity(&flow->walls, system->step.t + system->step.dt, c, system->x[c]));
  }
  system->is_impulsive = change->has_stepped == 0;
  change->has_stepped = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Check(void *model, const StepSystem *system PETSC_UNUSED,
                            const char **reason) {
  const PhaseChange *change = model;
  if (change->failure) *reason = change->failure;
  return PETSC_SUCCESS;
}

// The velocity is extrapolated in time from two levels, which must be of one fluid at each face.
static PetscErrorCode Accept(void *model, Flow *flow, const Step *step PETSC_UNUSED) {
  const PhaseChange *change = model;
  for (PetscInt c = 0; c < flow->grid->dim; c++)
    FollowNewSides(change, RollbackPrevious(&flow->registry, change->is_outside)[c], c,
                   flow->state.old_velocity[c], flow->state.old_to_extension[c]);
  return PETSC_SUCCESS;
}

// The lighter fluid crosses the interface at m / rho, whatever the grid's velocities have shown
// yet.
static PetscErrorCode Limit(const void *model, const StepConditions *now, StepLimits *limits) {
  const PhaseChange *change = model;
  const PetscReal speed =
      change->greatest_flux / now->materials->reference[OtherSide(now->materials->denser)].density;
  StepLimit limit = {speed > 0 ? now->problem->cfl * now->grid->h_min / speed : PETSC_MAX_REAL,
                     "phase change (-cfl)"};
  FOR_EACH (const Remnant, remnant, change->remnants)
    if (remnant->mass != 0)
      TightenLimit(&limit,
                   PetscMax(remnant->time_left / REMNANT_STEPS, change->flow->state.last_dt),
                   "a body that vanishes");
  TightenLimit(&limits->stable, limit.dt, limit.cause);
  TightenLimit(&limits->implicit, limit.dt, limit.cause);
  return PETSC_SUCCESS;
}

// The volume of the inside fluid counts its remnants in, and those of the outside fluid out.
static PetscErrorCode AddColumn(const void *model, const Flow *flow, Measures *measures) {
  const PhaseChange *change = model;
  PetscReal mass_flow = change->mass_flow;
  FOR_EACH (const Remnant, remnant, change->remnants) {
    const PetscReal volume =
        remnant->mass / flow->materials.reference[remnant->mass > 0 ? INSIDE : OUTSIDE].density;
    mass_flow += RemnantFlow(change, remnant);
    measures->volume += volume;
    for (PetscInt d = flow->grid->axisymmetric; d < flow->grid->dim && measures->volume > 0; d++)
      measures->centroid[d] += (remnant->x[d] - measures->centroid[d]) * volume / measures->volume;
  }
  AddMeasure(measures, "interface_mass_flow", mass_flow);
  return PETSC_SUCCESS;
}

const ModelOps PhaseChangeModel = {.applies = CaseChangesPhase,
                                   .size = sizeof(PhaseChange),
                                   .state = {Fields, Numbers, RemnantTables},
                                   .create = Create,
                                   .destroy = Destroy,
                                   .start = Start,
                                   .resume = Resume,
                                   .begin = Begin,
                                   .advect = Advect,
                                   .traction = AddTraction,
                                   .sources = AddSources,
                                   .check = Check,
                                   .accept = Accept,
                                   .limit = Limit,
                                   .measure = AddColumn};
