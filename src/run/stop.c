// The condition of -stop_when, on the latest row of the history.
#include "run/simulation.h"
#include "text/text.h"

// Formulas ignore letter case.
static const PetscReal *FindColumn(const Record *row, const char *name) {
  for (PetscInt i = 0; i < row->count; i++)
    if (TextSame(row->name[i], name)) return &row->value[i];
  return NULL;
}

PetscErrorCode RunCheckStop(Meniscus simulation) {
  const StopCondition *stop = simulation->problem->stop;

  PetscFunctionBeginUser;
  for (int k = 0; stop && k < stop->columns.count; k++) {
    const char *name = stop->name[k];
    Nearest nearest = {{0}, 0};
    Line advice = {""};
    for (PetscInt i = 0; i < simulation->row.count; i++)
      NearestConsider(&nearest, name, simulation->row.name[i]);
    if (*nearest.name) LineAppend(&advice, "; did you mean %s?", nearest.name);
    else if (!simulation->problem->forces)
      LineAppend(&advice, "; -forces adds the flow rates and the forces");
    PetscCheck(FindColumn(&simulation->row, name), simulation->comm, PETSC_ERR_USER_INPUT,
               "-stop_when: '%s' is not a column of this case's " HISTORY_FILE "%s", name,
               advice.text);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool RunMeetsStop(Meniscus simulation) {
  StopCondition *stop = simulation->problem->stop;
  if (!stop || simulation->problem->steady) return PETSC_FALSE;
  for (int k = 0; k < stop->columns.count; k++)
    stop->value[k] = *FindColumn(&simulation->row, stop->name[k]);
  return fabs(FormulaTry(stop->formula, (PetscReal[3]){0, 0, 0}, simulation->flow->state.t, NULL)) >
         0;
}
