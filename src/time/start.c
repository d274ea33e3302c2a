#include "time/start.h"
#include "bodies/storage.h"
#include "flow/interface.h"
#include "grid/boundary.h"
#include "jump/extent.h"
#include "jump/mixture.h"
#include "time/controller.h"
#include "time/mean_velocity.h"
#include "time/tolerance.h"

// Interpolation moves an interface by less than this share of the larger of the two grids' cells.
#define INTERPOLATION_ERROR 0.1

// Volumes that differ by less than this fraction are those of the same fluid.
#define SAME_VOLUME 1e-3

// The projection is a step this many times shorter than the stable one.
#define PROJECTION_SHORTENING 1e8

static void SetInitialVelocity(const LevelSet *level_set, PetscReal *const u[3]) {
  const Grid *grid = level_set->grid;
  const Fluid *fluid = level_set->problem->fluid;
  for (PetscInt c = 0; c < grid->dim; c++)
    FOR_EACH_NODE (at, grid->unknowns[c]) {
      const PetscInt n = GridOffset(grid, at);
      PetscReal x[3];
      GridPosition(grid, c, at, x);
      u[c][n] = FormulaTry(fluid[SideOf(level_set->face[c][n])].initial_velocity[c], x, 0, NULL);
    }
}

// The two fluids' starting velocities may disagree at the interface. A face between them then takes
// its share of the other fluid's momentum, as it takes its density.
static void ShareInitialMomentum(const Jump *jump, PetscReal *const u[3]) {
  const CutList *cuts = &jump->cuts;
  const Fluid *fluid = jump->problem->fluid;
  for (PetscInt n = cuts->first[CENTRE]; n < cuts->count; n++) {
    const Cut *cut = &cuts->item[n];
    const CutFace face = FaceOfCut(jump->level_set, cut);
    const Fluid *own = &fluid[face.side], *other = &fluid[OtherSide(face.side)];
    const PetscInt c = cut->axis;
    const PetscReal slip = FormulaTry(other->initial_velocity[c], cut->x, 0, NULL) -
                           FormulaTry(own->initial_velocity[c], cut->x, 0, NULL);
    const PetscReal density = MaterialAt(jump->materials, OtherSide(face.side), cut->x).density;
    if (density == 0 || PetscIsInfOrNanReal(slip)) continue;
    u[c][face.node] += slip * face.other_share * density / jump->coefficients.density[c][face.node];
  }
}

static PetscBool HasSubgridBody(const Grid *grid, const Bodies *bodies) {
  const PetscReal *h = grid->h;
  for (PetscInt b = 0; b < bodies->list.count; b++) {
    const Body *body = &bodies->list.item[b];
    if (body->volume < Breadth(grid, body->centre[0]) * h[0] * h[1] * h[2]) return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

static PetscErrorCode SetInterface(LevelSet *level_set, const Formula *formula, PetscReal t,
                                   PetscBool *has_subgrid_body) {
  PetscFunctionBeginUser;
  PetscCall(LevelSetFromFormula(level_set, formula, t, has_subgrid_body));
  PetscCall(LevelSetUpdateBand(level_set, t));
  PetscCall(LevelSetUpdateGeometry(level_set));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StartModels(Flow *flow) {
  PetscFunctionBeginUser;
  PetscCall(RegistryFillGhosts(&flow->registry, NULL));
  FOR_EACH (const Model, model, flow->models) {
    if (model->ops->start) PetscCall(model->ops->start(model->data, flow));
    PetscCall(RegistryFillGhosts(&flow->registry, model->data));
  }
  PetscCall(FlowBuildJump(flow, flow->state.t, 0, flow->state.x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Whether the velocity is zero on all ranks, ghost values included.
static PetscErrorCode IsAtRest(const Grid *grid, PetscReal *const u[3], PetscBool *is_at_rest) {
  PetscReal moves = 0;

  PetscFunctionBeginUser;
  for (PetscInt c = 0; c < grid->dim; c++)
    for (PetscInt n = 0; n < grid->size && moves == 0; n++) moves = u[c][n] != 0;
  PetscCall(GridReduce(grid, MPI_MAX, 1, &moves));
  *is_at_rest = moves == 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Once the velocity is final. The ghost velocities of fluids at rest are the zeros that they start
// as.
static PetscErrorCode Finish(Flow *flow, PetscBool *has_subgrid_body) {
  State *state = &flow->state;
  PetscBool is_at_rest = PETSC_FALSE;

  PetscFunctionBeginUser;
  *has_subgrid_body = *has_subgrid_body || HasSubgridBody(flow->grid, &flow->bodies);
  PetscCall(FillSolution(&flow->walls, state->t, state->x));
  if (!*flow->problem->start_from && !flow->jump.extra)
    PetscCall(IsAtRest(flow->grid, state->x, &is_at_rest));
  if (!is_at_rest) PetscCall(JumpExtendVelocity(&flow->jump, state->x, &state->ghost));
  if (!flow->problem->steady) PetscCall(PlanNextStep(flow));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FlowInitialize(Flow *flow, PetscBool *has_subgrid_body) {
  LevelSet *level_set = &flow->level_set;
  State *state = &flow->state;

  PetscFunctionBeginUser;
  PetscCall(SetInterface(level_set, flow->problem->interface, 0, has_subgrid_body));
  SetInitialVelocity(level_set, state->x);
  PetscCall(FillSolution(&flow->walls, 0, state->x));
  PetscCall(BodiesStart((Instant){0, state->x, 0}, level_set, &flow->bodies));
  PetscCall(StartModels(flow));
  if (CaseUses(flow->problem, INITIAL_MOMENTUM)) ShareInitialMomentum(&flow->jump, state->x);
  PetscCall(Finish(flow, has_subgrid_body));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void SumVolumes(const Bodies *bodies, PetscReal volume[2]) {
  for (PetscInt b = 0; b < bodies->list.count; b++)
    volume[SideOfBody(bodies, b)] += bodies->list.item[b].volume;
}

// Each body takes its target from the old ones that it overlaps, as in a step, with or without
// -conserve_volume. It gets their volume if interpolation can have made the difference: another box
// may well hold more or less of a pool. The old bodies count as open, so that one which lies
// outside this box leaves its volume to no other.
static PetscErrorCode KeepVolumes(Flow *flow, PetscReal old_h, InterpolationReport *report) {
  const PetscReal tolerance = INTERPOLATION_ERROR * PetscMax(flow->grid->h_max, old_h);
  const Instant now = {flow->state.t, flow->state.x, 0};
  Bodies *bodies = &flow->bodies;
  const Bodies old = *bodies;

  PetscFunctionBeginUser;
  SumVolumes(bodies, report->volume[0]);
  FOR_EACH (Body, body, bodies->list) {
    body->target = body->volume;
    body->open = 1;
  }
  PetscCall(BodiesUpdate(PETSC_FALSE, now, &flow->level_set, bodies));
  FOR_EACH (Body, body, bodies->list)
    if (fabs(body->target - body->volume) > tolerance * body->area) body->target = body->volume;
  PetscCall(FlowUpdateInterface(flow, PETSC_TRUE, now));
  bodies->correction = 0;
  bodies->events.count = 0;
  PetscCall(PetscArraycpy(bodies->event_counts, old.event_counts, EVENT_KINDS));
  SumVolumes(bodies, report->volume[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Each fluid's velocity, with its ghost values, is smooth and has been interpolated as such. A face
// takes that of its own fluid, and a mixed one the mean of both by mass (jump/mixture.h).
static void TakeOwnFluidsVelocity(const Jump *jump, State *state) {
  const Grid *grid = jump->grid;
  const Cut *cuts = PressureCuts(&jump->cuts);
  for (PetscInt c = 0; c < grid->dim; c++)
    FOR_EACH_NODE (at, grid->unknowns[c]) {
      const PetscInt n = GridOffset(grid, at);
      state->x[c][n] += state->ghost.to_fluid[SideOf(jump->level_set->face[c][n])][c][n];
    }
  for (PetscInt k = 0; k < PressureCutCount(&jump->cuts); k++) {
    const CutFace face = FaceOfCut(jump->level_set, &cuts[k]);
    const PetscInt c = cuts[k].axis;
    state->x[c][face.node] += OtherMassFraction(jump, &cuts[k]) *
                              (state->ghost.to_fluid[OtherSide(face.side)][c][face.node] -
                               state->ghost.to_fluid[face.side][c][face.node]);
  }
}

// A projection: a step so short that nothing but the pressure has time to act. That pressure is
// dropped. Interpolation has blurred the jump of the velocity gradient, so the divergence is not
// corrected for it.
static PetscErrorCode Project(Flow *flow, PetscBool *converged) {
  const Grid *grid = flow->grid;
  State *state = &flow->state;
  Jump *jump = &flow->jump;
  PetscReal *b[3] = {NULL, NULL, NULL}, *const x[LOCATIONS] = {state->x[0], state->x[1],
                                                               state->x[2], flow->trial[CENTRE]};
  SolveReport report;

  PetscFunctionBeginUser;
  PetscCall(FillSolution(&flow->walls, state->t, state->x));
  PetscCall(PlanNextStep(flow));
  jump->coefficients.inertia = PROJECTION_SHORTENING / flow->next_dt;
  PetscCall(PetscArrayzero(jump->resolution.item, jump->resolution.count));
  PetscCall(PetscArrayzero(x[CENTRE], grid->size));
  PetscCall(FieldsGet(grid, grid->dim, b));
  for (PetscInt c = 0; c < grid->dim; c++)
    for (PetscInt n = 0; n < grid->size; n++)
      b[c][n] = jump->coefficients.inertia * jump->coefficients.density[c][n] * x[c][n];
  PetscCall(SaddleSolve(flow->saddle, &jump->coefficients, &jump->correction, b, ColdTolerance(), x,
                        jump->extra, &report));
  PetscCall(FieldsRestore(grid, grid->dim, b));
  *converged = report.converged;
  PetscCall(FillSolution(&flow->walls, state->t, state->x));
  PetscCall(FlowBuildJump(flow, state->t, 0, state->x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The faces beside the interface are not those of the old grid, and a fast gas gives them another
// momentum. So the denser fluid gets back the mean velocity that the checkpoint holds, and is
// projected once more. That needs the new box to hold the same fluid.
static PetscErrorCode ProjectKeepingMomentum(Flow *flow, PetscBool *converged) {
  const Side denser = flow->materials.denser;
  State *state = &flow->state;
  const Mean *old = &state->denser;
  Mean now;

  PetscFunctionBeginUser;
  TakeOwnFluidsVelocity(&flow->jump, state);
  PetscCall(Project(flow, converged));
  if (!*converged) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JumpExtendVelocity(&flow->jump, state->x, &state->ghost));
  PetscCall(MeanVelocity(flow, denser, &now));
  if (!(fabs(old->volume - now.volume) < SAME_VOLUME * now.volume))
    PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt c = flow->grid->axisymmetric; c < flow->grid->dim; c++)
    AddToFluidVelocity(&flow->jump, denser, c, old->velocity[c] - now.velocity[c], state->x[c]);
  PetscCall(Project(flow, converged));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FlowStartInterpolated(Flow *flow, const Formula *interface, PetscReal old_h,
                                     InterpolationReport *report) {
  State *state = &flow->state;

  PetscFunctionBeginUser;
  *report = (InterpolationReport){.converged = PETSC_TRUE};
  PetscCall(SetInterface(&flow->level_set, interface, state->t, NULL));
  PetscCall(FillSolution(&flow->walls, state->t, state->x));
  PetscCall(KeepVolumes(flow, old_h, report));
  PetscCall(StartModels(flow));
  PetscCall(FindEscape(flow->grid, &flow->jump.cuts, &report->escape));
  if (report->escape >= 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (!flow->problem->steady) PetscCall(ProjectKeepingMomentum(flow, &report->converged));
  PetscCall(Finish(flow, &report->has_subgrid_body));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The jump is built again, as the measures and the checks of a run read it between steps. A
// checkpoint of a steady solution has no next step yet. The old velocity is stored with its ghost
// values in the solid.
PetscErrorCode FlowResume(Flow *flow) {
  State *state = &flow->state;

  PetscFunctionBeginUser;
  PetscCall(BodiesCheckLabels(flow->grid, &flow->bodies));
  PetscCall(RegistryFillGhosts(&flow->registry, NULL));
  if (flow->level_set.is_clipped &&
      !RegistryFind(&flow->registry, &flow->level_set.extended)->was_read)
    PetscCall(PetscArraycpy(flow->level_set.extended, flow->level_set.phi, flow->grid->size));
  CallModels(flow->models, resume, flow);
  for (PetscInt c = 0; c < flow->grid->dim; c++)
    PetscCall(FillVelocity(flow->grid, flow->problem, state->t - state->last_dt, c,
                           state->old_velocity[c]));
  PetscCall(FillSolution(&flow->walls, state->t, state->x));
  PetscCall(FlowRestoreInterface(flow));
  PetscCall(FlowBuildJump(flow, state->t, state->last_dt > 0 ? 1 / state->last_dt : 0, state->x));
  if (flow->next_dt == 0 && !flow->problem->steady) PetscCall(PlanNextStep(flow));
  PetscFunctionReturn(PETSC_SUCCESS);
}
