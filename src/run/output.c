// Turns the state of a run into the named fields and numbers that src/io writes, and back.
#include "io/checkpoint.h"
#include "io/folder.h"
#include "io/summary.h"
#include "run/simulation.h"
#include <stdarg.h>
#include <string.h>

PetscErrorCode RunWarn(Meniscus simulation, const char *format, ...) {
  va_list arguments;

  if (!IsRoot(simulation->comm)) return PETSC_SUCCESS;
  ProgressClearLine(&simulation->progress);
  char text[2 * sizeof(IoFault)];
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  fprintf(PETSC_STDERR, "warning: %s\n", text);
  return PETSC_SUCCESS;
}

static void Tell(void *simulation, const char *text) {
  PetscCallContinue(RunWarn(simulation, "%s", text));
}

static PetscErrorCode Refuse(Meniscus simulation, const char *option, IoFault *fault) {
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
  PetscCall(Refuse(simulation, "-output", &fault));
  if (Faulted(&warning)) PetscCall(RunWarn(simulation, "-output: %s", warning.text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A restart keeps what was written up to its step; a steady one solves that step again.
PetscErrorCode RunOpenOutput(Meniscus simulation) {
  const Case *problem = simulation->problem;
  const PetscInt end_step = problem->restart ? simulation->tally.step + !problem->steady : 0;
  IoFault fault = {""};

  PetscFunctionBeginUser;
  if (IsRoot(simulation->comm)) {
    if (simulation->folder < 0) { // another run may have made it in the meantime
      simulation->folder = FolderClaim(problem->output, &fault);
      FolderCheckFree(problem->output, problem->overwrite, &fault);
    }
    FolderClear(problem->output, problem->restart, &fault);
    HistoryOpen(problem->output, &simulation->row, end_step, &simulation->history, &fault);
  }
  PetscCall(SeriesOpen(&simulation->grid, problem->output, end_step, (Listener){Tell, simulation},
                       &simulation->series, &fault));
  PetscCall(Refuse(simulation, "-output", &fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RunCloseOutput(Meniscus simulation) {
  HistoryClose(&simulation->history);
  if (simulation->problem) FolderRelease(simulation->problem->output, &simulation->folder);
  return SeriesClose(&simulation->series);
}

PetscErrorCode RunMeasure(Meniscus simulation) {
  const char *const centroid[] = {"centroid_x", "centroid_y", "centroid_z"};
  const char *const velocity[] = {"velocity_x", "velocity_y", "velocity_z"};
  const PetscInt dim = simulation->grid.dim;
  const PetscBool planar = dim == 2 && !simulation->grid.axisymmetric;
  const Tally *tally = &simulation->tally;
  Record *row = &simulation->row;
  Measures measures;

  PetscFunctionBeginUser;
  PetscCall(FlowMeasure(simulation->flow, &measures));
  row->count = 0;
  RecordAdd(row, "step", (PetscReal)tally->step);
  RecordAdd(row, "t", FlowTime(simulation->flow));
  RecordAdd(row, "dt", tally->dt);
  RecordAdd(row, "volume", measures.volume);
  for (PetscInt d = 0; d < dim; d++) RecordAdd(row, centroid[d], measures.centroid[d]);
  for (PetscInt d = 0; d < dim; d++) RecordAdd(row, velocity[d], measures.velocity[d]);
  RecordAdd(row, "interface_area", measures.interface_area);
  RecordAdd(row, planar ? "circularity" : "sphericity", measures.roundness);
  RecordAdd(row, "bodies", (PetscReal)measures.bodies);
  RecordAdd(row, "max_speed", measures.max_speed);
  RecordAdd(row, "kinetic_energy", measures.kinetic_energy);
  RecordAdd(row, "volume_correction", measures.volume_correction);
  RecordAdd(row, "outer_iterations", tally->outer_iterations);
  RecordAdd(row, "inner_iterations", tally->inner_iterations);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RunWriteFrame(Meniscus simulation, IoFault *fault) {
  const PetscReal started = MPI_Wtime();
  const Flow *flow = simulation->flow;

  PetscFunctionBeginUser;
  PetscCall(SeriesAppend(&simulation->series, (Frame){simulation->tally.step, FlowTime(flow)},
                         FlowSolution(flow), FlowLevelSet(flow), fault));
  simulation->output_seconds += MPI_Wtime() - started;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The numbers of the flow come first, then those of the tally in its own order.
static Checkpoint Describe(Meniscus simulation, const FlowStorage *storage) {
  const Tally *tally = &simulation->tally;
  Checkpoint checkpoint = {.fields = storage->fields, .notes = simulation->origin};
  Record *numbers = &checkpoint.numbers;

  for (PetscInt i = 0; i < storage->fields; i++)
    checkpoint.field[i] =
        (NamedField){storage->field[i].name, storage->field[i].location, storage->field[i].values};
  for (PetscInt i = 0; i < storage->numbers; i++)
    RecordAdd(numbers, storage->number[i].name, *storage->number[i].value);
  RecordAdd(numbers, "step", (PetscReal)tally->step);
  RecordAdd(numbers, "step_halvings", (PetscReal)tally->halvings);
  RecordAdd(numbers, "step_length", tally->dt);
  RecordAdd(numbers, "step_outer_iterations", tally->outer_iterations);
  RecordAdd(numbers, "step_inner_iterations", tally->inner_iterations);
  RecordAdd(numbers, "outer_iterations", tally->outer_total);
  RecordAdd(numbers, "inner_iterations", tally->inner_total);
  return checkpoint;
}

PetscErrorCode RunWriteCheckpoint(Meniscus simulation, IoFault *fault) {
  const PetscReal started = MPI_Wtime();
  const FlowStorage storage = FlowGetStorage(simulation->flow);
  Checkpoint checkpoint = Describe(simulation, &storage);

  PetscFunctionBeginUser;
  if (simulation->saved_step == simulation->tally.step) PetscFunctionReturn(PETSC_SUCCESS);
  FlowGetBodyTable(simulation->flow, &checkpoint.table_length, &checkpoint.table);
  HistorySynchronize(&simulation->history, fault);
  PetscCall(CheckpointWrite(&simulation->grid, simulation->problem->output, &checkpoint, fault));
  if (!Faulted(fault)) simulation->saved_step = simulation->tally.step;
  simulation->saved_at = MPI_Wtime();
  simulation->last_save = simulation->saved_at - started;
  simulation->longest_save = PetscMax(simulation->longest_save, simulation->last_save);
  simulation->output_seconds += simulation->last_save;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void RestoreNumbers(const Record *numbers, const FlowStorage *storage, Tally *tally,
                           IoFault *fault) {
  const PetscReal *own = numbers->value + storage->numbers;

  for (PetscInt i = 0; i < storage->numbers; i++) *storage->number[i].value = numbers->value[i];
  if (own[0] >= 0 && own[0] < (PetscReal)PETSC_MAX_INT && own[1] >= 0 && own[1] <= MAX_HALVINGS)
    *tally = (Tally){(PetscInt)own[0], (PetscInt)own[1], own[2], own[3], own[4], own[5], own[6]};
  else IoFaultSet(fault, CHECKPOINT_FILE " is damaged: its step count is out of range");
}

// Formula i of those that set the state at t = 0.
static const Formula *StartingFormula(const Case *problem, PetscInt i) {
  return i == 0 ? problem->interface : problem->fluid[(i - 1) % 2].initial_velocity[(i - 1) / 2];
}

void RunNoteStart(Meniscus simulation) {
  static const char *const names[] = {"first_interface", "first_inside_u",  "first_outside_u",
                                      "first_inside_v",  "first_outside_v", "first_inside_w",
                                      "first_outside_w"};
  const Case *problem = simulation->problem;
  for (PetscInt i = 0; i <= 2 * problem->dim; i++)
    RecordAdd(&simulation->origin, names[i], FormulaFingerprint(StartingFormula(problem, i)));
}

static PetscErrorCode WarnOfAnotherStart(Meniscus simulation, const Record *stored) {
  char name[128], last[128] = "";

  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < stored->count; i++) {
    const Formula *formula = StartingFormula(simulation->problem, i);
    if (stored->value[i] == simulation->origin.value[i]) continue;
    if (formula) snprintf(name, sizeof name, "%s", FormulaName(formula));
    else snprintf(name, sizeof name, "initial_%c", "uvw"[(i - 1) / 2]);
    if (!strcmp(name, last)) continue;
    PetscCall(RunWarn(simulation,
                      "-%s: differs from the one that this run started with, but -restart takes "
                      "the %s from the checkpoint; use -overwrite to start anew",
                      name, i == 0 ? "interface" : "velocity"));
    PetscCall(PetscStrncpy(last, name, sizeof last));
  }
  simulation->origin = *stored;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RunRestore(Meniscus simulation) {
  const FlowStorage storage =
      simulation->flow ? FlowGetStorage(simulation->flow) : (FlowStorage){0};
  Checkpoint checkpoint = Describe(simulation, &storage);
  IoFault fault = {""};
  PetscReal *table;

  PetscFunctionBeginUser;
  PetscCall(
      CheckpointRead(&simulation->grid, simulation->problem->output, &checkpoint, &table, &fault));
  RestoreNumbers(&checkpoint.numbers, &storage, &simulation->tally, &fault);
  if (simulation->flow && !Faulted(&fault))
    PetscCall(FlowResume(simulation->flow, checkpoint.table_length, table));
  PetscCall(PetscFree(table));
  PetscCall(Refuse(simulation, "-restart", &fault));
  PetscCall(WarnOfAnotherStart(simulation, &checkpoint.notes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListErrors(Meniscus simulation, Record *record) {
  Errors errors;

  PetscFunctionBeginUser;
  PetscCall(FlowErrors(simulation->flow, &errors));
  if (*errors.lapse.text)
    PetscCall(RunWarn(simulation, "%s, so the error against it is not known", errors.lapse.text));
  if (errors.has_velocity) {
    RecordAdd(record, "velocity_max", errors.velocity_max);
    RecordAdd(record, "velocity_l2", errors.velocity_l2);
  }
  if (errors.has_pressure) {
    RecordAdd(record, "pressure_max", errors.pressure_max);
    RecordAdd(record, "pressure_l2", errors.pressure_l2);
  }
  if (errors.has_interface) RecordAdd(record, "interface_max", errors.interface_max);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Each is that of the slowest rank.
static PetscErrorCode ListSeconds(Meniscus simulation, Record *record) {
  RecordAdd(record, "total", MPI_Wtime() - simulation->start);
  RecordAdd(record, "setup", simulation->setup_seconds);
  for (FlowStage stage = 0; stage < FLOW_STAGES; stage++)
    RecordAdd(record, FlowStageNames[stage], FlowStageSeconds(simulation->flow, stage));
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
  RecordAdd(&summary.totals, "steps", (PetscReal)simulation->tally.step);
  RecordAdd(&summary.totals, "retries", (PetscReal)simulation->retries);
  RecordAdd(&summary.totals, "t", FlowTime(simulation->flow));
  RecordAdd(&summary.totals, "outer_iterations", simulation->tally.outer_total);
  RecordAdd(&summary.totals, "inner_iterations", simulation->tally.inner_total);
  if (simulation->has_solved || !simulation->problem->steady)
    PetscCall(ListErrors(simulation, &summary.errors));
  PetscCall(ListSeconds(simulation, &summary.seconds));
  if (IsRoot(simulation->comm)) SummaryWrite(simulation->problem, &summary, fault);
  PetscCall(IoFaultShare(simulation->comm, fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}
