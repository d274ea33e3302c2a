// What a checkpoint holds of a Flow, and how the flow goes on from it.
#include "flow/state.h"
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
  PetscCall(
      BodiesIntegrate(bodies, &flow->level_set, (Instant){flow->t, flow->x}, &flow->cut_cells));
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
