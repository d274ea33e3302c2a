// What a checkpoint holds of a Flow, and how the flow goes on from it.
#include "flow/parts.h"
#include "flow/timestep.h"
#include "grid/boundary.h"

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
      {{"old_u", "old_v", "old_w"}, flow->state.old_velocity},
      {{"acceleration_u", "acceleration_v", "acceleration_w"}, flow->state.acceleration},
      {{"to_inside_u", "to_inside_v", "to_inside_w"}, flow->state.continuation.side[INSIDE]},
      {{"to_outside_u", "to_outside_v", "to_outside_w"}, flow->state.continuation.side[OUTSIDE]},
      {{"to_carrier_u", "to_carrier_v", "to_carrier_w"}, flow->state.continuation.carrier},
      {{"old_to_carrier_u", "old_to_carrier_v", "old_to_carrier_w"}, flow->state.old_carrier}};
  FlowStorage storage = {0};
  for (PetscInt c = 0; c < flow->grid->dim; c++)
    StoreField(&storage, velocity[c], c, flow->state.x[c]);
  StoreField(&storage, "pressure", CENTRE, flow->state.x[CENTRE]);
  StoreField(&storage, "level_set", CENTRE, flow->level_set.phi);
  StoreField(&storage, "pressure_rate", CENTRE, flow->state.pressure_rate);
  StoreField(&storage, "body", CENTRE, flow->state.bodies.label);
  for (size_t v = 0; v < PETSC_STATIC_ARRAY_LENGTH(vectors); v++)
    for (PetscInt c = 0; c < flow->grid->dim; c++)
      StoreField(&storage, vectors[v].name[c], c, vectors[v].values[c]);
  StoreNumber(&storage, "t", &flow->state.t);
  StoreNumber(&storage, "last_dt", &flow->state.last_dt);
  StoreNumber(&storage, "next_dt", &flow->state.pace.next_dt);
  StoreNumber(&storage, "trusted_steps", &flow->state.history);
  StoreNumber(&storage, "recent_crossing_rate", &flow->state.pace.recent_rate);
  StoreNumber(&storage, "most_tension", &flow->state.pace.tension);
  StoreNumber(&storage, "travel", &flow->level_set.travel);
  StoreNumber(&storage, "volume_correction", &flow->state.bodies.correction);
  return storage;
}

void FlowGetBodyTable(const Flow *flow, PetscInt *length, const PetscReal **table) {
  *length = BODY_NUMBERS * flow->state.bodies.list.count;
  *table = (const PetscReal *)flow->state.bodies.list.item;
}

static PetscErrorCode ResumeBodies(Flow *flow, PetscInt length, const PetscReal *table) {
  const Grid *grid = flow->grid;
  Bodies *bodies = &flow->state.bodies;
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
  PetscCall(BodiesIntegrate(bodies, &flow->level_set, (Instant){flow->state.t, flow->state.x}));
  PetscCall(PetscMemcpy(bodies->list.item, table, (size_t)length * sizeof *table));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FlowResume(Flow *flow, PetscInt length, const PetscReal *table) {
  const Grid *grid = flow->grid;

  PetscFunctionBeginUser;
  PetscCall(FillSolution(grid, flow->problem, flow->state.t, flow->state.x));
  for (PetscInt c = 0; c < grid->dim; c++) {
    PetscCall(FillVelocity(grid, flow->problem, flow->state.t - flow->state.last_dt, c,
                           flow->state.old_velocity[c]));
    PetscCall(FillMirrored(grid, c, flow->state.acceleration[c]));
    PetscCall(FillMirrored(grid, c, flow->state.continuation.side[INSIDE][c]));
    PetscCall(FillMirrored(grid, c, flow->state.continuation.side[OUTSIDE][c]));
  }
  PetscCall(LevelSetUpdateBand(&flow->level_set, flow->state.t));
  PetscCall(LevelSetUpdateGeometry(&flow->level_set));
  PetscCall(ResumeBodies(flow, length, table));
  if (flow->state.pace.next_dt > 0 || flow->problem->steady) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(JumpBuild(&flow->jump, flow->state.t,
                      flow->state.x)); // a steady solution starts an unsteady run
  PetscCall(PlanNextStep(&flow->jump, &flow->state));
  PetscFunctionReturn(PETSC_SUCCESS);
}
