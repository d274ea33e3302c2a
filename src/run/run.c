// The time loop: set up, step, retry, record, and end with the state saved.
#include "jump/extent.h"
#include "run/schedule.h"
#include "run/simulation.h"
#include "time/start.h"
#include "time/stepper.h"

static const char *Advice(Meniscus simulation) {
  if (*simulation->flow->evaluation_error.text)
    return "Try a formula that holds at that place and time";
  if (simulation->problem->steady)
    return "Try another -solver, more -cells, -order 1 or a larger -jump_ksp_max_it; "
           "-jump_ksp_monitor shows the solve";
  return "Try a smaller -dt, -max_dt or -cfl, more -cells, another -solver or -order 1; "
         "-jump_ksp_monitor shows the solve";
}

// Saves what it can, the checkpoint first. Raises `error` if there is one, or a failure to write.
static PetscErrorCode End(Meniscus simulation, MeniscusStatus status, PetscErrorCode error,
                          const char *reason) {
  const char *folder = simulation->problem->output;
  const PetscReal t = simulation->flow->state.t;
  IoFault checkpoint = {""}, fault = {""}, summary = {""};

  PetscFunctionBeginUser;
  ProgressClearLine(&simulation->progress);
  PetscCall(RunWriteCheckpoint(simulation, &checkpoint));
  fault = checkpoint;
  PetscCall(RunWriteFrame(simulation, &fault));
  if (!error && Faulted(&fault)) {
    error = PETSC_ERR_FILE_WRITE;
    reason = fault.text;
  }
  simulation->status = error ? MENISCUS_FAILED : status;
  PetscCall(RunWriteSummary(simulation, reason, &summary));
  PetscCall(RunCloseOutput(simulation));
  PetscCheck(!error || Faulted(&checkpoint), simulation->comm, error,
             "%s. The last good state, at t = %.6g, is saved in %s for -restart", reason, t,
             folder);
  PetscCheck(!error, simulation->comm, error,
             "%s. The state at t = %.6g could not be saved; any earlier checkpoint is intact",
             reason, t);
  if (Faulted(&summary)) simulation->status = MENISCUS_FAILED;
  PetscCheck(!Faulted(&summary), simulation->comm, PETSC_ERR_FILE_WRITE, "%s", summary.text);
  if (!simulation->verbose) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(
      PetscPrintf(simulation->comm,
                  "%s after %s at step %" PetscInt_FMT ", t = %.6g: %s.\nResults are in %s%s\n",
                  status == MENISCUS_FINISHED ? "Finished" : "Stopped",
                  FormatDuration(MPI_Wtime() - simulation->start).text, simulation->counts.step, t,
                  reason, folder, status == MENISCUS_FINISHED ? "" : "; add -restart to go on"));
  PetscCall(RunRepeatWarnings(simulation));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsFinished(Meniscus simulation) {
  if (simulation->problem->steady) return simulation->has_solved;
  return ScheduleIsOver(simulation->problem, simulation->counts.step, simulation->flow->state.t) ||
         RunMeetsStop(simulation);
}

// Whether one more step and the files of the end might not fit. Until a checkpoint has been timed,
// writing is taken to last as long as a step.
static PetscBool IsOutOfTime(Meniscus simulation) {
  const PetscReal limit = simulation->problem->max_wall_time;
  const PetscReal save = PetscMax(simulation->longest_save, simulation->longest_step);
  return limit > 0 &&
         MPI_Wtime() - simulation->start + simulation->longest_step + 2 * save >= limit;
}

static PetscErrorCode EndAtCore(Meniscus simulation, PetscInt side) {
  const Case *problem = simulation->problem;
  const char axis = "xyz"[side / 2];
  const PetscBool may_follow =
      !problem->follows[side / 2] && !problem->solid && !(problem->axisymmetric && axis == 'x');
  char reason[1024];

  PetscFunctionBeginUser;
  PetscCall(PetscSNPrintf(
      reason, sizeof reason,
      "the interface is about to leave -core through its %s end along %c, given as %g. Widen -core "
      "there, with more -cells, and go on with -start_from %s and a new -output%s%.*s",
      side % 2 ? "upper" : "lower", axis, (double)problem->core[side / 2][side % 2],
      problem->output, may_follow ? "; or start anew with -follow " : "", (int)may_follow, &axis));
  PetscCall(End(simulation, MENISCUS_FAILED, PETSC_ERR_NOT_CONVERGED, reason));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Ends the run if any rank has a reason to. Only the first rank may know of `fault`.
static PetscErrorCode EndIfDue(Meniscus simulation, IoFault *fault) {
  const Case *problem = simulation->problem;
  enum { FAULTED, ASKED, LATE, REASONS };
  PetscReal any[REASONS] = {Faulted(fault), simulation->stop_requested, IsOutOfTime(simulation)};
  PetscInt escape;

  PetscFunctionBeginUser;
  PetscCall(GridReduce(&simulation->grid, MPI_MAX, REASONS, any));
  PetscCall(FindEscape(&simulation->grid, &simulation->flow->jump.cuts, &escape));
  if (any[FAULTED] > 0) {
    PetscCall(IoFaultShare(simulation->comm, fault));
    PetscCall(End(simulation, MENISCUS_FAILED, PETSC_ERR_FILE_WRITE, fault->text));
  } else if (escape >= 0) PetscCall(EndAtCore(simulation, escape));
  else if (IsFinished(simulation)) {
    const PetscBool counted = simulation->counts.step >= problem->max_steps;
    PetscCall(End(simulation, MENISCUS_FINISHED, PETSC_SUCCESS,
                  problem->steady            ? "the steady solve converged"
                  : RunMeetsStop(simulation) ? "-stop_when was met"
                  : counted                  ? "-max_steps was reached"
                                             : "-end_time was reached"));
  } else if (any[ASKED] > 0 || any[LATE] > 0)
    PetscCall(End(simulation, MENISCUS_STOPPED, PETSC_SUCCESS,
                  any[ASKED] > 0 ? "a stop was asked for" : "-max_wall_time was near"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A frame is written before the checkpoint of its step, so that no restart leaves a gap.
static PetscErrorCode RecordState(Meniscus simulation, PetscBool frame, PetscBool checkpoint) {
  IoFault fault = {""};

  PetscFunctionBeginUser;
  RunWriteStep(simulation, &fault);
  if (frame || checkpoint) PetscCall(IoFaultShare(simulation->comm, &fault));
  if (frame) PetscCall(RunWriteFrame(simulation, &fault));
  if (checkpoint) PetscCall(RunWriteCheckpoint(simulation, &fault));
  if (simulation->monitor) PetscCall(simulation->monitor(simulation, simulation->monitor_context));
  PetscCall(EndIfDue(simulation, &fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Fraction(Meniscus simulation) {
  return ScheduleFraction(simulation->problem, simulation->counts.step, simulation->flow->state.t);
}

static PetscErrorCode BindFormulas(Meniscus simulation) {
  Case *problem = simulation->problem;

  PetscFunctionBeginUser;
  RegistryBind(&simulation->flow->registry, &problem->fields);
  for (PetscInt i = 0; i < problem->formula_count; i++) {
    const char *missing = FormulaMissingField(problem->formulas[i]);
    PetscCheck(!missing, simulation->comm, PETSC_ERR_USER_INPUT,
               "-%s: uses the field '%s', which this case does not have",
               FormulaName(problem->formulas[i]), missing);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StartFlow(Meniscus simulation) {
  PetscBool has_subgrid_body = PETSC_FALSE;

  PetscFunctionBeginUser;
  PetscCall(FlowCreate(simulation->problem, &simulation->grid, &simulation->model_types,
                       simulation->options, simulation->prefix, &simulation->flow));
  PetscCall(BindFormulas(simulation));
  PetscCall(RunCheckSolid(simulation, &simulation->flow->walls));
  if (simulation->problem->restart) PetscCall(RunRestore(simulation));
  else if (*simulation->problem->start_from) PetscCall(RunStartFrom(simulation, &has_subgrid_body));
  else PetscCall(FlowInitialize(simulation->flow, &has_subgrid_body));
  if (has_subgrid_body)
    PetscCall(RunWarnOfResult(simulation,
                              "-interface has a body smaller than a cell, which the grid "
                              "cannot resolve and may lose; use more -cells"));
  PetscCall(RunMeasure(simulation));
  PetscCall(RunCheckStop(simulation));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A solid has to be laid on the grid to be checked.
static PetscErrorCode CheckOnly(Meniscus simulation, PetscReal *porosity) {
  const Grid *grid = &simulation->grid;
  Grid wide;
  Walls walls;

  PetscFunctionBeginUser;
  if (simulation->problem->restart) PetscCall(RunRestore(simulation));
  else if (*simulation->problem->start_from)
    PetscCall(RunStartFrom(simulation, &(PetscBool){PETSC_FALSE}));
  if (!simulation->problem->solid) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(GridWiden(grid, LevelSetPadding(simulation->problem, grid), &wide));
  PetscCall(WallsCreate(simulation->problem, grid, &wide, &walls));
  const PetscErrorCode error = RunCheckSolid(simulation, &walls);
  *porosity = FluidVolume(&walls) / BoxVolume(grid);
  PetscCall(WallsDestroy(&walls));
  PetscCall(GridDestroyPadding(&wide));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Introduce(Meniscus simulation, PetscReal porosity) {
  const Case *problem = simulation->problem;
  Line share = {""};

  PetscFunctionBeginUser;
  PetscCall(MeniscusView(simulation, NULL));
  LineAppend(&share, "%.4g of the box is fluid", (double)porosity);
  if (problem->solid)
    PetscCall(CaseViewRow(PETSC_VIEWER_STDOUT_(simulation->comm), "porosity", share.text));
  PetscCall(RunViewEstimate(simulation, PETSC_VIEWER_STDOUT_(simulation->comm)));
  if (problem->check)
    PetscCall(PetscPrintf(simulation->comm, "The case is valid; -check computes nothing.\n"));
  else if (problem->restart)
    PetscCall(PetscPrintf(simulation->comm, "Going on from step %" PetscInt_FMT ", t = %.6g.\n",
                          simulation->counts.step, simulation->flow->state.t));
  else if (*problem->start_from)
    PetscCall(PetscPrintf(simulation->comm, "Starting from %s at t = %.6g.\n", problem->start_from,
                          simulation->flow->state.t));
  if (!problem->check && IsRoot(simulation->comm))
    simulation->progress = ProgressStart(Fraction(simulation), MPI_Wtime());
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckOptionsOnly(Meniscus simulation) {
  PetscFunctionBeginUser;
  if (simulation->verbose) {
    PetscCall(MeniscusView(simulation, NULL));
    PetscCall(PetscPrintf(simulation->comm, "The options are valid; -check tries more.\n"));
  }
  simulation->is_set_up = PETSC_TRUE;
  simulation->status = MENISCUS_FINISHED;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Everything that can be refused is tried before the output folder is touched.
PetscErrorCode MeniscusSetUp(Meniscus simulation) {
  PetscFunctionBeginUser;
  if (simulation->is_set_up) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(simulation->status != MENISCUS_FAILED, simulation->comm, PETSC_ERR_ORDER,
             "Setting up has failed before: destroy this simulation and create another");
  simulation->status = MENISCUS_FAILED;
  if (!simulation->problem) PetscCall(MeniscusSetFromOptions(simulation));
  const Case *problem = simulation->problem;
  RunNoteStart(simulation);
  PetscCall(RunCheckFolder(simulation));
  if (problem->checks_options_only) PetscFunctionReturn(CheckOptionsOnly(simulation));
  PetscCall(GridCreate(simulation->comm, problem, &simulation->grid));
  PetscReal porosity = 1;
  if (!problem->check || problem->stop) { // only a flow has the columns that -stop_when may name
    PetscCall(StartFlow(simulation));
    porosity = FluidVolume(&simulation->flow->walls) / BoxVolume(&simulation->grid);
    if (!problem->check) PetscCall(RunOpenOutput(simulation));
  } else PetscCall(CheckOnly(simulation, &porosity));
  if (simulation->verbose) PetscCall(Introduce(simulation, porosity));
  simulation->is_set_up = PETSC_TRUE;
  simulation->status = problem->check ? MENISCUS_FINISHED : MENISCUS_RUNNING;
  simulation->saved_at = MPI_Wtime();
  simulation->setup_seconds = simulation->saved_at - simulation->start;
  if (!problem->check && !problem->steady)
    PetscCall(RecordState(simulation, !problem->restart, !problem->restart));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CountSolve(Meniscus simulation, const SolveReport *report,
                                 StepCounts *counts) {
  PetscFunctionBeginUser;
  counts->outer_iterations += (PetscReal)report->outer_iterations;
  counts->inner_iterations += (PetscReal)report->inner_iterations;
  counts->outer_total += (PetscReal)report->outer_iterations;
  counts->inner_total += (PetscReal)report->inner_iterations;
  if (simulation->has_solved || !report->converged) PetscFunctionReturn(PETSC_SUCCESS);
  simulation->has_solved = PETSC_TRUE;
  PetscCall(CaseWarnUnusedSolverOptions(simulation->comm, simulation->options, simulation->prefix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveSteady(Meniscus simulation, StepCounts *counts) {
  SolveReport report;
  char reason[1024];

  PetscFunctionBeginUser;
  PetscCall(FlowSolveSteady(simulation->flow, &report));
  PetscCall(CountSolve(simulation, &report, counts));
  if (report.converged) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscSNPrintf(reason, sizeof reason, "the steady solve failed (%s). %s", report.reason,
                          Advice(simulation)));
  PetscCall(End(simulation, MENISCUS_FAILED, PETSC_ERR_NOT_CONVERGED, reason));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Where nothing bounds the step, as in fluid at rest that only -max_steps ends, it is the time that
// momentum takes to diffuse across a cell.
static PetscErrorCode PlanStep(Meniscus simulation, PetscReal *end) {
  const Case *problem = simulation->problem;
  const Fluid *fluid = &problem->fluid[OUTSIDE];
  const PetscReal t = simulation->flow->state.t, unbounded = PetscSqrtReal(PETSC_MAX_REAL);
  PetscReal dt = problem->dt;

  PetscFunctionBeginUser;
  if (dt == 0) dt = PetscMin(simulation->flow->next_dt, problem->max_dt);
  else dt = PetscClipInterval(t, ldexp(dt, -(int)simulation->flow->doublings), dt);
  *end = ScheduleStepEnd(problem, t, dt);
  if (*end > unbounded)
    *end = t + PetscSqr(simulation->grid.h_min) * fluid->density / fluid->viscosity;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CountRetry(Meniscus simulation, const char *cause, PetscReal dt) {
  enum { MAX_WARNINGS = 20 };
  if (++simulation->retries > MAX_WARNINGS) return PETSC_SUCCESS;
  return RunWarn(simulation, "step %" PetscInt_FMT " failed (%s); retrying with dt = %.6g%s",
                 simulation->counts.step + 1, cause, dt,
                 simulation->retries < MAX_WARNINGS
                     ? ""
                     : ". Later retries are only counted, in " SUMMARY_FILE);
}

// A step that fails is halved. Later steps double again, one at a time, back to the planned length.
static PetscErrorCode Advance(Meniscus simulation, StepCounts *counts) {
  const PetscReal t = simulation->flow->state.t;
  SolveReport report = {.reason = "the step is too small to advance the time"};
  PetscReal planned = t;
  char reason[1024];

  PetscFunctionBeginUser;
  PetscCall(PlanStep(simulation, &planned));
  for (; counts->halvings <= MAX_HALVINGS; counts->halvings++) {
    const PetscReal end =
        counts->halvings ? t + ldexp(planned - t, -(int)counts->halvings) : planned;
    if (!(end > t)) break;
    if (counts->dt > 0) PetscCall(CountRetry(simulation, report.reason, end - t));
    counts->dt = end - t;
    PetscCall(FlowAdvance(simulation->flow, end,
                          ScheduleNearsOutput(simulation->problem, t, end - t), &report));
    PetscCall(CountSolve(simulation, &report, counts));
    if (!report.converged) continue;
    counts->step++;
    counts->halvings = PetscMax(counts->halvings - 1, 0);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  simulation->counts.halvings = 0;
  simulation->saved_step = -1;
  PetscCall(PetscSNPrintf(reason, sizeof reason,
                          "step %" PetscInt_FMT " failed, even with dt = %.6g (%s). %s",
                          counts->step + 1, counts->dt, report.reason, Advice(simulation)));
  PetscCall(End(simulation, MENISCUS_FAILED, PETSC_ERR_NOT_CONVERGED, reason));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// By the first rank's clock. Unless an interval is given, checkpoints are at least a minute apart
// and take at most a hundredth of the wall time.
static PetscErrorCode IsCheckpointOverdue(Meniscus simulation, PetscBool *overdue) {
  const PetscReal given = simulation->problem->checkpoint_wall_time;
  const PetscReal interval = given > 0 ? given : PetscMax(60, 100 * simulation->last_save);
  int late = MPI_Wtime() - simulation->saved_at >= interval;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Bcast(&late, 1, MPI_INT, 0, simulation->comm));
  *overdue = late != 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeStep(Meniscus simulation) {
  const Case *problem = simulation->problem;
  const PetscReal before = simulation->flow->state.t, started = MPI_Wtime();
  StepCounts counts = simulation->counts;
  PetscBool overdue = PETSC_FALSE;

  PetscFunctionBeginUser;
  counts.dt = counts.outer_iterations = counts.inner_iterations = 0;
  PetscCall(problem->steady ? SolveSteady(simulation, &counts) : Advance(simulation, &counts));
  simulation->counts = counts;
  PetscCall(RunMeasure(simulation));
  simulation->longest_step = PetscMax(simulation->longest_step, MPI_Wtime() - started);
  if (!problem->steady)
    ProgressUpdate(&simulation->progress, &simulation->row, RunStepLimit(simulation).cause,
                   Fraction(simulation), MPI_Wtime());
  const PetscReal now = simulation->flow->state.t;
  PetscCall(IsCheckpointOverdue(simulation, &overdue));
  PetscCall(RecordState(simulation, ScheduleIsDue(problem->output_interval, before, now),
                        overdue || ScheduleIsDue(problem->checkpoint_interval, before, now)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MeniscusStep(Meniscus simulation) {
  PetscFunctionBeginUser;
  PetscCall(MeniscusSetUp(simulation));
  if (simulation->status == MENISCUS_RUNNING) PetscCall(EndIfDue(simulation, &(IoFault){""}));
  if (simulation->status == MENISCUS_RUNNING) PetscCall(TakeStep(simulation));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MeniscusRun(Meniscus simulation) {
  PetscFunctionBeginUser;
  PetscCall(MeniscusStep(simulation));
  while (simulation->status == MENISCUS_RUNNING) PetscCall(TakeStep(simulation));
  PetscFunctionReturn(PETSC_SUCCESS);
}
