// The rows of history.csv and the tables of bodies, and the names of their columns.
#include "diagnostics/probes.h"
#include "diagnostics/wall_forces.h"
#include "run/simulation.h"

static const char *const centroid[] = {"centroid_x", "centroid_y", "centroid_z"};
static const char *const velocity[] = {"velocity_x", "velocity_y", "velocity_z"};
static const char *const momentum[] = {"momentum_x", "momentum_y", "momentum_z"};

static const char *const extent[3][2] = {
    {"min_x", "max_x"}, {"min_y", "max_y"}, {"min_z", "max_z"}};
static const char *const event_counts[] = {"merges", "splits", "entries", "exits"}; // by EventKind

_Static_assert(36 + MOST_MODEL_COLUMNS + 6 * WALLS + (5 + MOST_FORMULA_FIELDS) * MAX_PROBES <=
                   RECORD_CAPACITY,
               "room for every column");

// The column OWNER_quantity. Its name is kept by the simulation, at the column's own place.
static void AddColumn(Meniscus simulation, const char *owner, const char *quantity,
                      PetscReal value) {
  char *name = simulation->column_names[simulation->row.count];
  snprintf(name, sizeof *simulation->column_names, "%s_%s", owner, quantity);
  RecordAdd(&simulation->row, name, value);
}

static PetscErrorCode AddProbes(Meniscus simulation) {
  const Case *problem = simulation->problem;
  ProbeValues readings[MAX_PROBES];

  PetscFunctionBeginUser;
  PetscCall(ReadProbes(simulation->flow, readings));
  for (PetscInt n = 0; n < problem->probe_count; n++) {
    const char *name = problem->probes[n].name;
    for (PetscInt c = 0; c < problem->dim; c++)
      AddColumn(simulation, name, (char[]){"uvw"[c], 0}, readings[n].velocity[c]);
    AddColumn(simulation, name, "p", readings[n].pressure);
    AddColumn(simulation, name, "level_set", readings[n].level_set);
    const PetscReal *sampled = readings[n].sampled;
    FOR_EACH (const Field, field, simulation->flow->registry.fields)
      if (field->declared->flags & SAMPLED)
        AddColumn(simulation, name, field->declared->name[0], *sampled++);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsWall(const Case *problem, PetscInt wall) {
  return CaseIsBoundedBy(problem, wall) &&
         (wall == SOLID_WALL || !IsPermeable(CaseWall(problem, wall), wall / 2));
}

static PetscBool HasFlowRate(const Case *problem, PetscInt wall) {
  return IsOpen(CaseWall(problem, wall)) || CaseWall(problem, wall)->type == BOUNDARY_VELOCITY;
}

static PetscErrorCode AddWallForces(Meniscus simulation, WallForce forces[WALLS]) {
  static const char *const force[] = {"force_x", "force_y", "force_z"};
  const Case *problem = simulation->problem;

  PetscFunctionBeginUser;
  PetscCall(MeasureWallForces(simulation->flow, forces));
  for (PetscInt wall = 0; wall < WALLS; wall++) {

    const char *name = WallName(wall);
    for (PetscInt d = 0; d < problem->dim && IsWall(problem, wall); d++)
      AddColumn(simulation, name, force[d], forces[wall].force[d]);
    if (IsWall(problem, wall)) AddColumn(simulation, name, "wetted_area", forces[wall].wetted_area);
    if (HasFlowRate(problem, wall))
      AddColumn(simulation, name, "flow_rate", forces[wall].flow_rate);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RunMeasure(Meniscus simulation) {
  const PetscInt dim = simulation->grid.dim;
  const PetscBool planar = dim == 2 && !simulation->grid.axisymmetric;
  const StepCounts *counts = &simulation->counts;
  Record *row = &simulation->row;
  WallForce forces[WALLS] = {0};
  Measures measures;

  PetscFunctionBeginUser;
  PetscCall(StageBegin(simulation->flow, STAGE_MEASURE));
  PetscCall(Measure(simulation->flow, &measures));
  PetscCall(StageEnd(simulation->flow, STAGE_MEASURE));
  row->count = 0;
  RecordAdd(row, "step", (PetscReal)counts->step);
  RecordAdd(row, "t", simulation->flow->state.t);
  RecordAdd(row, "dt", counts->dt);
  RecordAdd(row, "volume", measures.volume);
  for (PetscInt d = 0; d < dim; d++) RecordAdd(row, centroid[d], measures.centroid[d]);
  for (PetscInt d = 0; d < dim; d++) RecordAdd(row, velocity[d], measures.velocity[d]);
  RecordAdd(row, "interface_area", measures.interface_area);
  RecordAdd(row, planar ? "circularity" : "sphericity", measures.roundness);
  RecordAdd(row, "bodies", (PetscReal)measures.bodies);
  RecordAdd(row, "max_speed", measures.max_speed);
  RecordAdd(row, "kinetic_energy", measures.kinetic_energy);
  RecordAdd(row, "volume_correction", measures.volume_correction);
  RecordAdd(row, "outer_iterations", counts->outer_iterations);
  RecordAdd(row, "inner_iterations", counts->inner_iterations);
  RecordAdd(row, "potential_energy", measures.potential_energy);
  RecordAdd(row, "surface_energy", measures.surface_energy);
  if (simulation->problem->forces) PetscCall(AddWallForces(simulation, forces));
  PetscCall(AddProbes(simulation));
  for (PetscInt d = 0; d < dim; d++) RecordAdd(row, momentum[d], measures.momentum[d]);
  for (PetscInt n = 0; n < measures.columns; n++)
    RecordAdd(row, measures.column[n].name, measures.column[n].value);
  for (PetscInt wall = 0; wall < WALLS && simulation->problem->forces; wall++)
    if (HasFlowRate(simulation->problem, wall))
      AddColumn(simulation, WallName(wall), "inside_flow_rate", forces[wall].inside_flow_rate);
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(event_counts) && simulation->problem->stop; k++)
    RecordAdd(row, event_counts[k], simulation->flow->bodies.event_counts[k]);
  PetscCall(RunCheckResult(simulation, &measures));
  PetscFunctionReturn(PETSC_SUCCESS);
}

Record RunBodyRow(Meniscus simulation, const BodyTable *table, const BodyMeasures *body) {
  Record row = {0};
  RecordAdd(&row, "t", simulation->flow->state.t);
  RecordAdd(&row, "body", body->number);
  RecordAdd(&row, "volume", body->volume);
  for (PetscInt d = 0; d < simulation->grid.dim; d++)
    RecordAdd(&row, centroid[d], body->centroid[d]);
  for (PetscInt d = 0; d < simulation->grid.dim; d++)
    RecordAdd(&row, velocity[d], body->velocity[d]);
  RecordAdd(&row, "interface_area", body->area);
  for (PetscInt k = 0; k < 2 * simulation->grid.dim; k++)
    RecordAdd(&row, extent[k / 2][k % 2], body->extent[k / 2][k % 2]);
  RecordAdd(&row, "pressure", body->pressure);
  for (PetscInt k = 0; k < table->contents; k++)
    if (!RecordFind(&row, table->content_name[k]))
      RecordAdd(&row, table->content_name[k], body->content[k]);
  return row;
}

Record RunEventRow(Meniscus simulation, const Event *event) {
  const Grid *grid = &simulation->grid;
  Record row = {0};
  RecordAdd(&row, "t", simulation->flow->state.t);
  RecordAdd(&row, "event", event->kind);
  RecordAdd(&row, "body", event->number);
  RecordAdd(&row, "parent", event->parent);
  RecordAdd(&row, "volume", event->body.volume);
  for (PetscInt d = 0; d < grid->dim; d++)
    RecordAdd(&row, centroid[d],
              d < (PetscInt)grid->axisymmetric
                  ? 0
                  : event->body.centre[d] + event->body.periodic_shift[d]);
  RecordAdd(&row, "open", IsLeaving(&event->body) ? -1 : event->body.open != 0);
  return row;
}
