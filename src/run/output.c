// Turns the state of a run into the named fields and numbers that src/io writes.
#include "bodies/events.h"
#include "diagnostics/errors.h"
#include "io/folder.h"
#include "io/summary.h"
#include "run/simulation.h"

static void Tell(void *simulation, const char *text) {
  PetscCallContinue(RunWarn(simulation, "%s", text));
}

PetscErrorCode RunRefuse(Meniscus simulation, const char *option, IoFault *fault) {
  PetscFunctionBeginUser;
  PetscCall(IoFaultShare(simulation->comm, fault));
  PetscCheck(!Faulted(fault), simulation->comm, PETSC_ERR_USER_INPUT, "%s: %s", option,
             fault->text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A case is valid whatever its folder holds now, so -check only warns of that.
PetscErrorCode RunCheckFolder(Meniscus simulation) {
  const Case *problem = simulation->problem;
  IoFault fault = {""}, warning = {""};

  PetscFunctionBeginUser;
  if (IsRoot(simulation->comm)) {
    FolderCheckWritable(problem->output, &fault);
    if (!problem->check && PathExists(problem->output))
      simulation->folder = FolderClaim(problem->output, &fault);
    if (!problem->restart)
      FolderCheckFree(problem->output, problem->overwrite, problem->check ? &warning : &fault);
  }
  PetscCall(RunRefuse(simulation, "-output", &fault));
  if (Faulted(&warning)) PetscCall(RunWarn(simulation, "-output: %s", warning.text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A table whose rows start with their time. A file of that name may be the user's own, from before
// runs wrote one.
static PetscErrorCode OpenTable(Meniscus simulation, const char *name, const char *signature,
                                const Record *columns, Table *table, IoFault *fault) {
  const Case *problem = simulation->problem;
  const Path path = PathJoin(problem->output, name);
  const PetscReal t = simulation->flow->state.t;
  if (!IsRoot(simulation->comm)) return PETSC_SUCCESS;
  if (PathExists(path.text) && !FileIsOurs(path.text, signature))
    return RunWarn(simulation,
                   "-output holds a %s that Meniscus did not write; it is left as it is, and this "
                   "run writes none",
                   name);
  if (!problem->restart) FileRemove(path.text, fault);
  TableOpen(problem->output, name, columns, problem->steady ? t : nextafter(t, INFINITY), table,
            fault);
  return PETSC_SUCCESS;
}

static PetscErrorCode OpenBodyTables(Meniscus simulation, IoFault *fault) {
  BodyTable table;

  PetscFunctionBeginUser;
  PetscCall(MeasureBodies(simulation->flow, INSIDE, &table));
  Record columns = RunBodyRow(simulation, &table, &(BodyMeasures){0});
  PetscCall(PetscFree(table.item));
  for (Side side = INSIDE; side <= OUTSIDE; side++)
    PetscCall(OpenTable(simulation, side == INSIDE ? BODIES_FILE : OUTSIDE_BODIES_FILE,
                        BODIES_SIGNATURE, &columns, &simulation->bodies[side], fault));
  columns = RunEventRow(simulation, &(Event){0});
  PetscCall(
      OpenTable(simulation, EVENTS_FILE, EVENTS_SIGNATURE, &columns, &simulation->events, fault));
  simulation->events.words = EventNames;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A restart keeps what was written up to its step; a steady one solves that step again.
PetscErrorCode RunOpenOutput(Meniscus simulation) {
  const Case *problem = simulation->problem;
  const PetscInt end_step = problem->restart ? simulation->counts.step + !problem->steady : 0;
  IoFault fault = {""};

  PetscFunctionBeginUser;
  if (IsRoot(simulation->comm)) {
    if (simulation->folder < 0) { // another run may have made it in the meantime
      simulation->folder = FolderClaim(problem->output, &fault);
      FolderCheckFree(problem->output, problem->overwrite, &fault);
    }
    FolderClear(problem->output, problem->restart, &fault);
    TableOpen(problem->output, HISTORY_FILE, &simulation->row, (PetscReal)end_step,
              &simulation->history, &fault);
  }
  PetscCall(OpenBodyTables(simulation, &fault));
  PetscCall(SeriesOpen(&simulation->flow->registry, problem->output, end_step,
                       (Listener){Tell, simulation}, &simulation->series, &fault));
  PetscCall(RunRefuse(simulation, "-output", &fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RunCloseOutput(Meniscus simulation) {
  TableClose(&simulation->history);
  TableClose(&simulation->events);
  for (Side side = INSIDE; side <= OUTSIDE; side++) TableClose(&simulation->bodies[side]);
  if (simulation->problem) FolderRelease(simulation->problem->output, &simulation->folder);
  return SeriesClose(&simulation->series);
}

void RunWriteStep(Meniscus simulation, IoFault *fault) {
  if ((PetscReal)simulation->counts.step <= simulation->history.last) return;
  TableAppend(&simulation->history, &simulation->row, fault);
  FOR_EACH (const Event, event, simulation->flow->bodies.events) {
    const Record row = RunEventRow(simulation, event);
    TableAppend(&simulation->events, &row, fault);
  }
}

static PetscErrorCode WriteBodies(Meniscus simulation, Side side, IoFault *fault) {
  Table *table = &simulation->bodies[side];
  const PetscBool is_new = simulation->flow->state.t > table->last;
  BodyTable bodies;

  PetscFunctionBeginUser;
  PetscCall(MeasureBodies(simulation->flow, side, &bodies));
  for (PetscInt b = 0; b < bodies.count && is_new && table->file; b++) {
    const Record row = RunBodyRow(simulation, &bodies, &bodies.item[b]);
    TableAppend(table, &row, fault);
  }
  PetscCall(PetscFree(bodies.item));
  PetscCall(IoFaultShare(simulation->comm, fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RunWriteFrame(Meniscus simulation, IoFault *fault) {
  const PetscReal started = MPI_Wtime();
  Flow *flow = simulation->flow;

  PetscFunctionBeginUser;
  for (Side side = INSIDE; side <= OUTSIDE; side++) PetscCall(WriteBodies(simulation, side, fault));
  CallModels(flow->models, prepare_output, flow);
  PetscCall(FlowImposeSolidVelocity(flow, PETSC_TRUE));
  PetscCall(
      SeriesAppend(&simulation->series, (Frame){simulation->counts.step, flow->state.t}, fault));
  PetscCall(FlowImposeSolidVelocity(flow, PETSC_FALSE));
  simulation->output_seconds += MPI_Wtime() - started;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListErrors(Meniscus simulation, Record *record) {
  Flow *flow = simulation->flow;
  Measures of_models = {0};
  Errors errors;

  PetscFunctionBeginUser;
  CallModels(flow->models, compare, flow, &of_models);
  PetscCall(MeasureErrors(&flow->level_set, flow->state.t, flow->state.x, &errors));
  if (*errors.evaluation_error.text) {
    Line line = {""};
    LineAppend(&line, "%s, so the error against it is not known", errors.evaluation_error.text);
    PetscCall(RunWarnOfResult(simulation, line.text));
  }
  if (errors.has_velocity) {
    RecordAdd(record, "velocity_max", errors.velocity_max);
    RecordAdd(record, "velocity_l2", errors.velocity_l2);
  }
  if (errors.has_pressure) {
    RecordAdd(record, "pressure_max", errors.pressure_max);
    RecordAdd(record, "pressure_l2", errors.pressure_l2);
  }
  if (errors.has_interface) RecordAdd(record, "interface_max", errors.interface_max);
  for (PetscInt n = 0; n < of_models.columns; n++)
    RecordAdd(record, of_models.column[n].name, of_models.column[n].value);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Each is that of the slowest rank.
static PetscErrorCode ListSeconds(Meniscus simulation, Record *record) {
  RecordAdd(record, "total", MPI_Wtime() - simulation->start);
  RecordAdd(record, "setup", simulation->setup_seconds);
  for (FlowStage stage = 0; stage < FLOW_STAGES; stage++)
    RecordAdd(record, FlowStageNames[stage], simulation->flow->seconds[stage]);
  RecordAdd(record, "output", simulation->output_seconds);
  for (PetscInt i = 0; i < record->count; i++)
    record->value[i] = round(record->value[i] * 1e6) / 1e6;
  return GridReduce(&simulation->grid, MPI_MAX, record->count, record->value);
}

PetscErrorCode RunWriteSummary(Meniscus simulation, const char *reason, IoFault *fault) {
  const char *const statuses[] = {"running", "finished", "stopped", "failed"};
  Summary summary = {.status = statuses[simulation->status], .reason = reason};
  PetscMPIInt ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(simulation->comm, &ranks));
  RecordAdd(&summary.totals, "ranks", ranks);
  RecordAdd(&summary.totals, "steps", (PetscReal)simulation->counts.step);
  RecordAdd(&summary.totals, "retries", (PetscReal)simulation->retries);
  RecordAdd(&summary.totals, "t", simulation->flow->state.t);
  RecordAdd(&summary.totals, "outer_iterations", simulation->counts.outer_total);
  RecordAdd(&summary.totals, "inner_iterations", simulation->counts.inner_total);
  if (simulation->has_solved || !simulation->problem->steady)
    PetscCall(ListErrors(simulation, &summary.errors));
  PetscCall(ListSeconds(simulation, &summary.seconds));
  if (IsRoot(simulation->comm)) SummaryWrite(simulation->problem, &summary, fault);
  PetscCall(IoFaultShare(simulation->comm, fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}
