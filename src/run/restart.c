// Turns the state of a run into a checkpoint, and back.
#include "io/checkpoint.h"
#include "run/simulation.h"
#include "time/mean_velocity.h"
#include "time/start.h"

// The checkpoint's names for the numbers of ResultChecks, in its order. "doubt_X" is the size of a
// check that has given its warning, and "doubt_X_t" the time at which it did.
static const char *const CheckNamesInFile[] = {"doubt_energy",
                                               "doubt_thin",
                                               "doubt_lost",
                                               "doubt_restored",
                                               "doubt_drag",
                                               "doubt_unstable",
                                               "doubt_step",
                                               "doubt_momentum",
                                               "doubt_damping",
                                               "doubt_energy_t",
                                               "doubt_thin_t",
                                               "doubt_lost_t",
                                               "doubt_restored_t",
                                               "doubt_drag_t",
                                               "doubt_unstable_t",
                                               "doubt_step_t",
                                               "doubt_momentum_t",
                                               "doubt_damping_t",
                                               "first_energy",
                                               "least_energy",
                                               "released_energy",
                                               "lost_volume",
                                               "restored_volume",
                                               "drift_x",
                                               "drift_y",
                                               "drift_z",
                                               "momentum_change_x",
                                               "momentum_change_y",
                                               "momentum_change_z",
                                               "most_kinetic_energy",
                                               "wave_periods",
                                               "throughput",
                                               "thin_steps",
                                               "thin_share",
                                               "thin_x",
                                               "thin_y",
                                               "thin_z",
                                               "corrected_steps",
                                               "corrected_share",
                                               "corrected_x",
                                               "corrected_y",
                                               "corrected_z"};
enum { CHECK_NUMBERS = PETSC_STATIC_ARRAY_LENGTH(CheckNamesInFile) };
_Static_assert(CHECK_NUMBERS * sizeof(PetscReal) == offsetof(ResultChecks, has_last),
               "a name for each number");

// A number that changes with the solid's size or place, and is 0 without one.
static PetscReal SolidChecksum(Meniscus simulation) {
  const Solid *solid = simulation->flow ? simulation->flow->walls.solid : NULL;
  const Case *problem = simulation->problem;
  PetscReal mark = 0;
  for (PetscInt d = 0; d < problem->dim && solid; d++)
    mark += (solid->moment[d] - problem->lower[d] * solid->volume) /
            (GridLength(solid->grid, d) * sqrt(2.0 + d));
  return solid ? 1 + (mark + solid->volume) / BoxVolume(solid->grid) : 0;
}

// The numbers are the StepCounts, in their order. The notes start with the origin.
static Checkpoint Describe(Meniscus simulation) {
  const StepCounts *counts = &simulation->counts;
  Checkpoint checkpoint = {.state = simulation->flow ? &simulation->flow->registry : NULL,
                           .notes = simulation->origin};
  Record *numbers = &checkpoint.numbers;
  for (PetscInt i = 0; i < CHECK_NUMBERS; i++)
    RecordAdd(&checkpoint.notes, CheckNamesInFile[i], ((const PetscReal *)&simulation->checks)[i]);
  RecordAdd(&checkpoint.notes, "solid_mark", SolidChecksum(simulation));
  RecordAdd(&checkpoint.notes, "shape_revision", 1);
  RecordAdd(&checkpoint.notes, "mean_depth",
            simulation->problem->depth ? simulation->grid.mean_depth : 0);
  RecordAdd(numbers, "step", (PetscReal)counts->step);
  RecordAdd(numbers, "step_halvings", (PetscReal)counts->halvings);
  RecordAdd(numbers, "step_length", counts->dt);
  RecordAdd(numbers, "step_outer_iterations", counts->outer_iterations);
  RecordAdd(numbers, "step_inner_iterations", counts->inner_iterations);
  RecordAdd(numbers, "outer_iterations", counts->outer_total);
  RecordAdd(numbers, "inner_iterations", counts->inner_total);
  return checkpoint;
}

PetscErrorCode RunWriteCheckpoint(Meniscus simulation, IoFault *fault) {
  const PetscReal started = MPI_Wtime();
  Checkpoint checkpoint = Describe(simulation);
  Flow *flow = simulation->flow;

  PetscFunctionBeginUser;
  if (simulation->saved_step == simulation->counts.step) PetscFunctionReturn(PETSC_SUCCESS);
  TableSynchronize(&simulation->history, fault);
  TableSynchronize(&simulation->events, fault);
  for (Side side = INSIDE; side <= OUTSIDE; side++)
    TableSynchronize(&simulation->bodies[side], fault);
  PetscCall(MeanVelocity(flow, flow->materials.denser, &flow->state.denser));
  CallModels(flow->models, prepare_output, flow);
  PetscCall(FlowImposeSolidVelocity(simulation->flow, PETSC_TRUE));
  PetscCall(CheckpointWrite(&simulation->grid, simulation->problem->output, &checkpoint, fault));
  PetscCall(FlowImposeSolidVelocity(simulation->flow, PETSC_FALSE));
  if (!Faulted(fault)) simulation->saved_step = simulation->counts.step;
  simulation->saved_at = MPI_Wtime();
  simulation->last_save = simulation->saved_at - started;
  simulation->longest_save = PetscMax(simulation->longest_save, simulation->last_save);
  simulation->output_seconds += simulation->last_save;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void RestoreCounts(const Checkpoint *checkpoint, StepCounts *counts, IoFault *fault) {
  const PetscReal *own = checkpoint->numbers.value;
  if (own[0] >= 0 && own[0] < (PetscReal)PETSC_MAX_INT && own[1] >= 0 && own[1] <= MAX_HALVINGS)
    *counts =
        (StepCounts){(PetscInt)own[0], (PetscInt)own[1], own[2], own[3], own[4], own[5], own[6]};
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
  char name[128];

  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < simulation->origin.count; i++) {
    const Formula *formula = StartingFormula(simulation->problem, i);
    if (stored->value[i] == simulation->origin.value[i]) continue;
    if (formula) snprintf(name, sizeof name, "%s", FormulaName(formula));
    else snprintf(name, sizeof name, "initial_%c", "uvw"[(i - 1) / 2]);
    Line line = {""};
    LineAppend(&line,
               "-%s: differs from the one that this run started with, but -restart takes "
               "the %s from the checkpoint; use -overwrite to start anew",
               name, i == 0 ? "interface" : "velocity");
    PetscCall(RunWarnOfResult(simulation, line.text));
  }
  PetscCall(PetscArraycpy(simulation->origin.value, stored->value, simulation->origin.count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Release 0.3 smoothed images in another way, and did not repeat periodic packs.
static PetscErrorCode CheckSameSolid(Meniscus simulation, Record *notes, IoFault *fault) {
  const PetscReal mark = *RecordFind(notes, "solid_mark");
  if (fabs(mark - SolidChecksum(simulation)) <= 1e-9) return PETSC_SUCCESS;
  if (*RecordFind(notes, "shape_revision") == 0 && mark != 0 && simulation->problem->solid &&
      simulation->problem->shapes->count > 0)
    return RunWarnOfResult(simulation,
                           "-restart: the solid is not quite that of the checkpoint, whose "
                           "release read shapes less accurately; the run goes on with this one");
  IoFaultSet(fault,
             "the checkpoint is of another -solid; use -start_from to go on from it with this one");
  return PETSC_SUCCESS;
}

PetscErrorCode RunRestore(Meniscus simulation) {
  Checkpoint checkpoint = Describe(simulation);
  const PetscReal depth = *RecordFind(&checkpoint.notes, "mean_depth");
  IoFault fault = {""};

  PetscFunctionBeginUser;
  RecordSet(&checkpoint.notes, "solid_mark", 0);
  RecordSet(&checkpoint.notes, "shape_revision", 0);
  RecordSet(&checkpoint.notes, "mean_depth", 0);
  PetscCall(CheckpointRead(&simulation->grid, simulation->problem->output, &checkpoint, &fault));
  if (fabs(*RecordFind(&checkpoint.notes, "mean_depth") - depth) > 1e-9 * depth)
    IoFaultSet(
        &fault,
        "the checkpoint is of another -depth; use -start_from to go on from it with this one");
  if (simulation->flow && !Faulted(&fault))
    PetscCall(CheckSameSolid(simulation, &checkpoint.notes, &fault));
  RestoreCounts(&checkpoint, &simulation->counts, &fault);
  PetscCall(PetscMemcpy(&simulation->checks, RecordFind(&checkpoint.notes, CheckNamesInFile[0]),
                        CHECK_NUMBERS * sizeof(PetscReal)));
  if (simulation->flow && !Faulted(&fault)) PetscCall(FlowResume(simulation->flow));
  PetscCall(RunRefuse(simulation, "-restart", &fault));
  PetscCall(WarnOfAnotherStart(simulation, &checkpoint.notes));
  PetscFunctionReturn(PETSC_SUCCESS);
}
