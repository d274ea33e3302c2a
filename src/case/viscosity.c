// The viscosities: numbers, or formulas with a yield stress.
#include "case/reader.h"
#include <float.h>

static PetscReal ShearRate(const PetscReal x[3] PETSC_UNUSED, FieldTrace trace PETSC_UNUSED,
                           const void *value) {
  return *(const PetscReal *)value;
}

// Before any formula that may use it is parsed.
PetscErrorCode NameShearRate(Reader *reader) {
  Case *problem = reader->problem;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&problem->shear_rate));
  *problem->shear_rate = 1;
  problem->fields.item[problem->fields.count++] =
      (FormulaField){"shear_rate", ShearRate, problem->shear_rate};
  PetscCall(ReadPositive(reader, "least_shear_rate", &problem->least_shear_rate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadViscosity(Reader *reader, Side side) {
  Case *problem = reader->problem;
  Fluid *fluid = &problem->fluid[side];
  const OptionName viscosity = Name("%s_viscosity", SideNames[side]),
                   yield = Name("%s_yield_stress", SideNames[side]);
  Formula *formula = NULL;
  PetscReal middle[3];

  PetscFunctionBeginUser;
  PetscCall(ReadFormula(reader, viscosity.text, &formula));
  if (Given(reader, yield.text)) PetscCall(ReadFormula(reader, yield.text, &fluid->yield_stress));
  for (PetscInt d = 0; d < 3; d++)
    middle[d] = d < problem->dim ? 0.5 * (problem->core[d][0] + problem->core[d][1]) : 0;
  fluid->viscosity = FormulaTry(formula, middle, 0, NULL);
  if (!FormulaIsConstant(formula)) {
    fluid->varying_viscosity = formula;
    if (!(fluid->viscosity > 0 && isfinite(fluid->viscosity))) fluid->viscosity = 1;
  } else if (formula && fluid->viscosity <= 0)
    Refuse(reader, viscosity.text, "must be positive, not %g", (double)fluid->viscosity);
  else if (formula && fluid->viscosity < DBL_MIN)
    Refuse(reader, viscosity.text, "%g is too small", (double)fluid->viscosity);
  if (!FormulaIsConstant(fluid->yield_stress)) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscReal stress = FormulaTry(fluid->yield_stress, NULL, 0, NULL);
  if (stress < 0) Refuse(reader, yield.text, "must not be negative, but is %g", (double)stress);
  if (stress == 0) fluid->yield_stress = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}
