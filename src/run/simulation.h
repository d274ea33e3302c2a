// The object behind the public header: a case, its flow and its output.
#pragma once

#include "diagnostics/body_measures.h"
#include "diagnostics/result_checks.h"
#include "io/progress.h"
#include "io/series.h"
#include "io/table.h"
#include <meniscus.h>

enum { MAX_HALVINGS = 6 };

// What a restart needs beside the flow.
typedef struct {
  PetscInt step;
  PetscInt halvings; // of the next step, while the run recovers from one that failed
  PetscReal dt;
  PetscReal outer_iterations, inner_iterations; // of the last step, its retries included
  PetscReal outer_total, inner_total;
} StepCounts;

struct MeniscusSimulation {
  MPI_Comm comm;
  PetscOptions options;
  char *prefix;
  Input *input;
  CaseCallback *callbacks;
  PetscInt callback_count;
  ModelTypes model_types;
  MeniscusMonitor monitor;
  void *monitor_context;
  PetscBool verbose;

  Case *problem;
  Grid grid;
  Flow *flow;

  // For the library's users, and made when first asked for.
  DM mac;
  Vec solution, level_set;

  PetscBool is_set_up, has_solved, stop_requested;
  MeniscusStatus status;
  StepCounts counts;
  PetscInt retries; // since this process began
  Record origin;    // fingerprints of the formulas that set the state at t = 0
  ResultChecks checks;
  Record row; // the latest of the history
  char column_names[RECORD_CAPACITY][MAX_PROBE_NAME + MAX_WORD + 2];

  int folder; // the handle that claims it, or -1
  Table history, bodies[2], events;
  Series series;
  Progress progress;
  PetscInt saved_step; // of the last checkpoint that this run wrote, or -1

  // Wall time: when the run began, and how long things took.
  PetscReal start, setup_seconds, output_seconds, longest_step, longest_save;
  PetscReal saved_at, last_save; // of the last checkpoint
};

// Adds a model to the built-in ones, before the case is read. Not collective.
PetscErrorCode RunAddModel(Meniscus simulation, const ModelOps *type);

// The rest is collective, unless it says otherwise.

// Raises the fault of any rank as bad input, under the option's name.
PetscErrorCode RunRefuse(Meniscus simulation, const char *option, IoFault *fault);

// Refuses, as bad input, a folder that the run may not write into; claims it if it is there.
PetscErrorCode RunCheckFolder(Meniscus simulation);

// Sets `origin` from the case. Not collective.
void RunNoteStart(Meniscus simulation);

// Restores the step counts and the flow; without a flow, only checks that the checkpoint fits the
// grid.
PetscErrorCode RunRestore(Meniscus simulation);

// Sets the state from the checkpoint of -start_from.
PetscErrorCode RunStartFrom(Meniscus simulation, PetscBool *has_subgrid_body);

// Makes the folder and drops what an earlier run wrote beyond the present state.
PetscErrorCode RunOpenOutput(Meniscus simulation);
PetscErrorCode RunCloseOutput(Meniscus simulation);

// Updates the row from the flow.
PetscErrorCode RunMeasure(Meniscus simulation);

// Not collective.
Record RunBodyRow(Meniscus simulation, const BodyTable *table, const BodyMeasures *body);
Record RunEventRow(Meniscus simulation, const Event *event);

// Refuses a -stop_when that names something other than the row's columns.
PetscErrorCode RunCheckStop(Meniscus simulation);

// Whether -stop_when holds for the row. Not collective.
PetscBool RunMeetsStop(Meniscus simulation);

// Appends the row and the events of a step that the files do not have yet. Not collective.
void RunWriteStep(Meniscus simulation, IoFault *fault);

PetscErrorCode RunWriteFrame(Meniscus simulation, IoFault *fault);
PetscErrorCode RunWriteCheckpoint(Meniscus simulation, IoFault *fault);
PetscErrorCode RunWriteSummary(Meniscus simulation, const char *reason, IoFault *fault);

// One line on standard error.
PetscErrorCode RunWarn(Meniscus simulation, const char *format, ...) PETSC_ATTRIBUTE_FORMAT(2, 3);

// The same for a reason to doubt the result, which is kept. One that has been given is not
// repeated.
PetscErrorCode RunWarnOfResult(Meniscus simulation, const char *text);
PetscErrorCode RunCheckSolid(Meniscus simulation, const Walls *walls);
PetscErrorCode RunCheckResult(Meniscus simulation, const Measures *measures);
PetscErrorCode RunRepeatWarnings(Meniscus simulation);

// Rows that follow those of CaseView.
PetscErrorCode RunViewEstimate(Meniscus simulation, PetscViewer viewer);

// The next step, and what limits it. For a run that has taken one.
StepLimit RunStepLimit(Meniscus simulation);
