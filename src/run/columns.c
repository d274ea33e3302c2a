// The rows of history.csv and the tables of bodies, and the names of their columns.
#include "diagnostics/probes.h"
#include "diagnostics/wall_forces.h"
#include "run/simulation.h"

static const char *const centroid[] = {"centroid_x", "centroid_y", "centroid_z"};
static const char *const velocity[] = {"velocity_x", "velocity_y", "velocity_z"};
static const char *const momentum[] = {"momentum_x", "momentum_y", "momentum_z"};

_Static_assert(32 + MOST_MODEL_COLUMNS + 5 * WALLS + (5 + MOST_FORMULA_FIELDS) * MAX_PROBES <=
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

static PetscErrorCode AddWallForces(Meniscus simulation) {
  static const char *const force[] = {"force_x", "force_y", "force_z"};
  const Case *problem = simulation->problem;
  WallForce forces[WALLS];

  PetscFunctionBeginUser;
  PetscCall(MeasureWallForces(simulation->flow, forces));
  for (PetscInt wall = 0; wall < WALLS; wall++) {
    const Boundary *face = CaseWall(problem, wall);
    const char *name = WallName(wall);
    for (PetscInt d = 0; d < problem->dim && IsWall(problem, wall); d++)
      AddColumn(simulation, name, force[d], forces[wall].force[d]);
    if (IsWall(problem, wall)) AddColumn(simulation, name, "wetted_area", forces[wall].wetted_area);
    if (IsOpen(face) || face->type == BOUNDARY_VELOCITY)
      AddColumn(simulation, name, "flow_rate", forces[wall].flow_rate);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RunMeasure(Meniscus simulation) {
  const PetscInt dim = simulation->grid.dim;
  const PetscBool planar = dim == 2 && !simulation->grid.axisymmetric;
  const StepCounts *counts = &simulation->counts;
  Record *row = &simulation->row;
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
  if (simulation->problem->forces) PetscCall(AddWallForces(simulation));
  PetscCall(AddProbes(simulation));
  for (PetscInt d = 0; d < dim; d++) RecordAdd(row, momentum[d], measures.momentum[d]);
  for (PetscInt n = 0; n < measures.columns; n++)
    RecordAdd(row, measures.column[n].name, measures.column[n].value);
  PetscCall(RunCheckResult(simulation, &measures));
  PetscFunctionReturn(PETSC_SUCCESS);
}

Record RunBodyRow(Meniscus simulation, const BodyMeasures *body) {
  Record row = {0};
  RecordAdd(&row, "t", simulation->flow->state.t);
  RecordAdd(&row, "body", body->number);
  RecordAdd(&row, "volume", body->volume);
  for (PetscInt d = 0; d < simulation->grid.dim; d++)
    RecordAdd(&row, centroid[d], body->centroid[d]);
  for (PetscInt d = 0; d < simulation->grid.dim; d++)
    RecordAdd(&row, velocity[d], body->velocity[d]);
  RecordAdd(&row, "interface_area", body->area);
  return row;
}
