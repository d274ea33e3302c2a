// The life of a Flow: its fields, its first state and its storage.
#include "flow/state.h"
#include "grid/boundary.h"
#include <petsctime.h>

const char *const FlowStageNames[FLOW_STAGES] = {"level_set", "cuts", "momentum", "solve",
                                                 "measure"};

// Every field that the flow itself owns. Returns how many there are.
static PetscInt OwnFields(Flow *flow, PetscReal **fields[48]) {
  Continuation *continuation = &flow->continuation;
  PetscInt count = 0;
  for (PetscInt c = 0; c < flow->grid->dim; c++) {
    PetscReal **components[] = {
        flow->x,        flow->old_velocity,         flow->acceleration,
        flow->trial,    continuation->side[INSIDE], continuation->side[OUTSIDE],
        flow->departed, continuation->carrier,      flow->old_carrier,
        flow->b};
    for (size_t n = 0; n < PETSC_STATIC_ARRAY_LENGTH(components); n++)
      fields[count++] = &components[n][c];
  }
  for (PetscInt n = 0; n < 3; n++) fields[count++] = &flow->work[n];
  fields[count++] = &flow->x[CENTRE];
  fields[count++] = &flow->trial[CENTRE];
  fields[count++] = &flow->pressure_rate;
  fields[count++] = &flow->old_phi;
  return count;
}

PetscErrorCode FlowCreate(const Case *problem, const Grid *grid, PetscOptions options,
                          const char *prefix, Flow **created) {
  static const char *const events[FLOW_STAGES] = {"FlowLevelSet", "FlowCuts", "FlowMomentum",
                                                  "FlowSolve", "FlowMeasure"};
  PetscReal **fields[48];

  PetscFunctionBeginUser;
  PetscCall(PetscNew(created));
  Flow *flow = *created;
  flow->problem = problem;
  flow->grid = grid;
  for (PetscInt n = OwnFields(flow, fields); n-- > 0;) PetscCall(FieldCreate(grid, fields[n]));
  PetscCall(LevelSetCreate(problem, grid, &flow->level_set));
  PetscCall(JumpCreate(&flow->level_set, &flow->jump));
  PetscCall(BodiesCreate(grid, &flow->bodies));
  PetscCall(BodiesCreate(grid, &flow->new_bodies));
  PetscCall(SaddleCreate(grid, problem->solver, options, prefix, &flow->saddle));
  for (PetscInt s = 0; s < FLOW_STAGES; s++)
    PetscCall(PetscLogEventRegister(events[s], DM_CLASSID, &flow->event[s]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FlowDestroy(Flow **destroyed) {
  Flow *flow = *destroyed;
  PetscReal **fields[48];

  PetscFunctionBeginUser;
  if (!flow) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt n = OwnFields(flow, fields); n-- > 0;) PetscCall(PetscFree(*fields[n]));
  PetscCall(SaddleDestroy(&flow->saddle));
  PetscCall(BodiesDestroy(&flow->bodies));
  PetscCall(BodiesDestroy(&flow->new_bodies));
  PetscCall(JumpDestroy(&flow->jump));
  PetscCall(LevelSetDestroy(&flow->level_set));
  PetscCall(PetscFree(flow->cut_cells.item));
  PetscCall(PetscFree(flow->band_velocity.item));
  PetscCall(PetscFree(*destroyed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FillSolution(const Flow *flow, PetscReal t, PetscReal *const x[LOCATIONS]) {
  PetscFunctionBeginUser;
  for (PetscInt c = 0; c < flow->grid->dim; c++)
    PetscCall(FillVelocity(flow->grid, flow->problem, t, c, x[c]));
  PetscCall(FillPressure(flow->grid, x[CENTRE]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void SetInitialVelocity(Flow *flow) {
  const Grid *grid = flow->grid;
  const Fluid *fluid = flow->problem->fluid;
  for (PetscInt c = 0; c < grid->dim; c++)
    FOR_EACH_NODE (at, grid->unknowns[c]) {
      const PetscInt n = GridOffset(grid, at);
      PetscReal x[3];
      GridPosition(grid, c, at, x);
      flow->x[c][n] = FormulaEvaluate(fluid[SideOf(flow->level_set.face[c][n])].initial_velocity[c],
                                      x, 0, NULL);
    }
}

// The two fluids' starting velocities may disagree at the interface. A face between them then takes
// its share of the other fluid's momentum, as it takes its density.
static void ShareInitialMomentum(Flow *flow) {
  const CutList *cuts = &flow->jump.cuts;
  const Fluid *fluid = flow->problem->fluid;
  for (PetscInt n = cuts->first[CENTRE]; n < cuts->count; n++) {
    const Cut *cut = &cuts->item[n];
    const CutFace face = FaceOfCut(&flow->level_set, cut);
    const Fluid *own = &fluid[face.side], *other = &fluid[OtherSide(face.side)];
    const PetscInt c = cut->axis;
    const PetscReal slip = FormulaEvaluate(other->initial_velocity[c], cut->x, 0, NULL) -
                           FormulaEvaluate(own->initial_velocity[c], cut->x, 0, NULL);
    if (other->density == 0 || PetscIsInfOrNanReal(slip)) continue;
    flow->x[c][face.node] +=
        slip * face.other_share * other->density / flow->jump.coefficients.density[c][face.node];
  }
}

static PetscBool HasSubgridBody(const Flow *flow) {
  const PetscReal *h = flow->grid->h;
  for (PetscInt b = 0; b < flow->bodies.list.count; b++) {
    const Body *body = &flow->bodies.list.item[b];
    const PetscReal ring = flow->grid->axisymmetric ? 2 * PETSC_PI * body->centre[0] : 1;
    if (body->volume < ring * h[0] * h[1] * h[2]) return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

PetscErrorCode FlowInitialize(Flow *flow, PetscBool *has_subgrid_body) {
  LevelSet *level_set = &flow->level_set;

  PetscFunctionBeginUser;
  PetscCall(LevelSetMissesBody(level_set, has_subgrid_body));
  PetscCall(LevelSetDistanceToFormula(level_set, flow->problem->interface, 0, level_set->phi));
  PetscCall(LevelSetUpdateBand(level_set, 0));
  PetscCall(LevelSetUpdateGeometry(level_set));
  PetscCall(BodiesFind(&flow->bodies, NULL, level_set, 0, &flow->cut_cells));
  *has_subgrid_body = *has_subgrid_body || HasSubgridBody(flow);

  SetInitialVelocity(flow);
  PetscCall(FillSolution(flow, 0, flow->x));
  PetscCall(JumpBuild(&flow->jump, 0, flow->x));
  ShareInitialMomentum(flow);
  PetscCall(FillSolution(flow, 0, flow->x));
  PetscCall(Continue(&flow->jump, flow->x, NULL, flow->work, &flow->continuation));
  if (!flow->problem->steady) PetscCall(PlanNextStep(flow));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void StoreField(FlowStorage *storage, const char *name, Location location,
                       PetscReal *values) {
  storage->field[storage->fields].name = name;
  storage->field[storage->fields].location = location;
  storage->field[storage->fields++].values = values;
}

static void StoreNumber(FlowStorage *storage, const char *name, PetscReal *value) {
  storage->number[storage->numbers].name = name;
  storage->number[storage->numbers++].value = value;
}

FlowStorage FlowGetStorage(Flow *flow) {
  static const char *const velocity[3] = {"u", "v", "w"};
  const struct {
    const char *name[3];
    PetscReal **values;
  } vectors[] = {
      {{"old_u", "old_v", "old_w"}, flow->old_velocity},
      {{"acceleration_u", "acceleration_v", "acceleration_w"}, flow->acceleration},
      {{"to_inside_u", "to_inside_v", "to_inside_w"}, flow->continuation.side[INSIDE]},
      {{"to_outside_u", "to_outside_v", "to_outside_w"}, flow->continuation.side[OUTSIDE]},
      {{"to_carrier_u", "to_carrier_v", "to_carrier_w"}, flow->continuation.carrier},
      {{"old_to_carrier_u", "old_to_carrier_v", "old_to_carrier_w"}, flow->old_carrier}};
  FlowStorage storage = {0};
  for (PetscInt c = 0; c < flow->grid->dim; c++) StoreField(&storage, velocity[c], c, flow->x[c]);
  StoreField(&storage, "pressure", CENTRE, flow->x[CENTRE]);
  StoreField(&storage, "level_set", CENTRE, flow->level_set.phi);
  StoreField(&storage, "pressure_rate", CENTRE, flow->pressure_rate);
  StoreField(&storage, "body", CENTRE, flow->bodies.label);
  for (size_t v = 0; v < PETSC_STATIC_ARRAY_LENGTH(vectors); v++)
    for (PetscInt c = 0; c < flow->grid->dim; c++)
      StoreField(&storage, vectors[v].name[c], c, vectors[v].values[c]);
  StoreNumber(&storage, "t", &flow->t);
  StoreNumber(&storage, "last_dt", &flow->last_dt);
  StoreNumber(&storage, "next_dt", &flow->next_dt);
  StoreNumber(&storage, "trusted_steps", &flow->history);
  StoreNumber(&storage, "recent_crossing_rate", &flow->recent_rate);
  StoreNumber(&storage, "most_tension", &flow->tension);
  StoreNumber(&storage, "travel", &flow->level_set.travel);
  StoreNumber(&storage, "volume_correction", &flow->bodies.correction);
  return storage;
}

void FlowGetBodyTable(const Flow *flow, PetscInt *length, const PetscReal **table) {
  *length = BODY_NUMBERS * flow->bodies.list.count;
  *table = (const PetscReal *)flow->bodies.list.item;
}

static PetscErrorCode ResumeBodies(Flow *flow, PetscInt length, const PetscReal *table) {
  const Grid *grid = flow->grid;
  Bodies *bodies = &flow->bodies;
  PetscReal strays = 0;

  PetscFunctionBeginUser;
  bodies->list.count = length / BODY_NUMBERS;
  FOR_EACH_NODE (at, grid->owned)
    strays += !(bodies->label[GridOffset(grid, at)] < (PetscReal)bodies->list.count);
  PetscCall(GridReduce(grid, MPI_SUM, 1, &strays));
  PetscCheck(length % BODY_NUMBERS == 0 && strays == 0, grid->comm, PETSC_ERR_USER_INPUT,
             "-restart: the checkpoint is damaged: its table of bodies does not match its fields");

  PetscCall(ListReserve(bodies->list, bodies->list.count));
  PetscCall(PetscArrayzero(bodies->list.item, bodies->list.count));
  PetscCall(BodiesIntegrate(bodies, &flow->level_set, flow->t, &flow->cut_cells));
  PetscCall(PetscMemcpy(bodies->list.item, table, (size_t)length * sizeof *table));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FlowResume(Flow *flow, PetscInt length, const PetscReal *table) {
  const Grid *grid = flow->grid;

  PetscFunctionBeginUser;
  PetscCall(FillSolution(flow, flow->t, flow->x));
  for (PetscInt c = 0; c < grid->dim; c++) {
    PetscCall(FillVelocity(grid, flow->problem, flow->t - flow->last_dt, c, flow->old_velocity[c]));
    PetscCall(FillMirrored(grid, c, flow->acceleration[c]));
    PetscCall(FillMirrored(grid, c, flow->continuation.side[INSIDE][c]));
    PetscCall(FillMirrored(grid, c, flow->continuation.side[OUTSIDE][c]));
  }
  PetscCall(LevelSetUpdateBand(&flow->level_set, flow->t));
  PetscCall(LevelSetUpdateGeometry(&flow->level_set));
  PetscCall(ResumeBodies(flow, length, table));
  if (flow->next_dt > 0 || flow->problem->steady) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JumpBuild(&flow->jump, flow->t, flow->x)); // a steady solution starts an unsteady run
  PetscCall(PlanNextStep(flow));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StageBegin(Flow *flow, FlowStage stage) {
  PetscFunctionBeginUser;
  PetscCall(PetscLogEventBegin(flow->event[stage], 0, 0, 0, 0));
  PetscCall(PetscTimeSubtract(&flow->seconds[stage]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StageEnd(Flow *flow, FlowStage stage) {
  PetscFunctionBeginUser;
  PetscCall(PetscTimeAdd(&flow->seconds[stage]));
  PetscCall(PetscLogEventEnd(flow->event[stage], 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal FlowTime(const Flow *flow) {
  return flow->t;
}

PetscReal FlowStageSeconds(const Flow *flow, FlowStage stage) {
  return flow->seconds[stage];
}

Saddle *FlowSaddle(const Flow *flow) {
  return flow->saddle;
}

PetscReal *const *FlowSolution(const Flow *flow) {
  return flow->x;
}

const PetscReal *FlowLevelSet(const Flow *flow) {
  return flow->level_set.phi;
}
