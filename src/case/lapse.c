// Formulas that go wrong during a run.
#include "case/case.h"

static Lapse Describe(const Case *problem, const char *name, const FormulaLapse *lapse) {
  const PetscReal *x = lapse->x;
  char value[32], z[32] = "";
  Lapse described;
  if (isfinite(lapse->value))
    snprintf(value, sizeof value, "%s (%.3g)", lapse->value < 0 ? "negative" : "out of range",
             lapse->value);
  else snprintf(value, sizeof value, "%s", isnan(lapse->value) ? "NaN" : "infinite");
  if (problem->dim == 3) snprintf(z, sizeof z, ", z = %g", x[2]);
  snprintf(described.text, sizeof described.text, "-%s is %s at x = %g, y = %g%s, t = %g", name,
           value, x[0], x[1], z, lapse->t);
  return described;
}

PetscErrorCode CaseTakeLapse(MPI_Comm comm, const Case *problem, Lapse *lapse) {
  PetscMPIInt first = PETSC_MPI_INT_MAX;
  PetscBool varies = PETSC_FALSE;

  PetscFunctionBeginUser;
  *lapse = (Lapse){""};
  for (PetscInt i = problem->formula_count; i-- > 0;) {
    const Formula *formula = problem->formulas[i];
    const FormulaLapse own = FormulaTakeLapse(formula);
    if (own.found) *lapse = Describe(problem, FormulaName(formula), &own);
    varies = varies || !FormulaIsConstant(formula);
  }
  if (!varies) PetscFunctionReturn(PETSC_SUCCESS);
  if (*lapse->text) PetscCallMPI(MPI_Comm_rank(comm, &first));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm));
  if (first < PETSC_MPI_INT_MAX)
    PetscCallMPI(MPI_Bcast(lapse->text, sizeof lapse->text, MPI_CHAR, first, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
