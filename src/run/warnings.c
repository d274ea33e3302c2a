// Warnings on standard error. Those that are reasons to doubt the result are also kept, for the
// summary and the last lines of the run.
#include "diagnostics/drag_check.h"
#include "run/simulation.h"
#include "text/text.h"
#include "wall/checks.h"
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

PetscErrorCode RunWarnOfResult(Meniscus simulation, const char *text) {
  if (!TextAddLine(&simulation->problem->result_warnings, text)) return PETSC_SUCCESS;
  return RunWarn(simulation, "%s", text);
}

static PetscErrorCode ForwardWarning(void *simulation, const char *text) {
  return RunWarnOfResult(simulation, text);
}

PetscErrorCode RunCheckSolid(Meniscus simulation, const Walls *walls) {
  return CheckSolid(walls, (WarningSink){ForwardWarning, simulation});
}

// In the order in which they arose, so that a restart lists them as the unbroken run does.
static PetscErrorCode WarnOfChecks(Meniscus simulation) {
  const ResultChecks *checks = &simulation->checks;
  ResultCheck order[RESULT_CHECKS];
  PetscInt count = 0;

  PetscFunctionBeginUser;
  for (ResultCheck check = 0; check < RESULT_CHECKS; check++) {
    if (!(checks->size[check] > 0)) continue;
    PetscInt place = count++;
    for (; place > 0 && checks->time[order[place - 1]] > checks->time[check]; place--)
      order[place] = order[place - 1];
    order[place] = check;
  }
  for (PetscInt n = 0; n < count; n++)
    PetscCall(RunWarnOfResult(simulation,
                              ResultCheckText(checks, order[n], simulation->problem->dim).text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RunCheckResult(Meniscus simulation, const Measures *measures) {
  ResultChecks *checks = &simulation->checks;
  const Flow *flow = simulation->flow;
  Line drag = {""};

  PetscFunctionBeginUser;
  ResultChecksUpdate(&simulation->grid, simulation->problem, simulation->counts.step,
                     simulation->flow->state.t, measures, checks);
  PetscCall(WarnOfChecks(simulation));
  FOR_EACH (const Model, model, flow->models) {
    Line line = {""};
    if (model->ops->warn) PetscCall(model->ops->warn(model->data, flow, &line));
    if (*line.text) PetscCall(RunWarnOfResult(simulation, line.text));
  }
  PetscCall(CheckDrag(&flow->jump, &flow->bodies, checks->drift, &drag));
  if (*drag.text) PetscCall(RunWarnOfResult(simulation, drag.text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RunRepeatWarnings(Meniscus simulation) {
  const char *line = simulation->problem->result_warnings;

  PetscFunctionBeginUser;
  if (line) PetscCall(PetscPrintf(simulation->comm, "Reasons to doubt them:\n"));
  for (; line && *line; line = strchr(line, '\n') + 1)
    PetscCall(PetscPrintf(simulation->comm, "  - %.*s\n", (int)strcspn(line, "\n"), line));
  PetscFunctionReturn(PETSC_SUCCESS);
}
