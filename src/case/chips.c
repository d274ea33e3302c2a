// The options for drops in chips: surfactant, coalescence and the depth.
#include "case/reader.h"

static PetscErrorCode ReadAdsorption(Reader *reader, ScalarCase *species) {
  const OptionName name = Name("adsorption_%s", species->name);
  const Side side = species->capacity[OUTSIDE] > 0 ? OUTSIDE : INSIDE;

  PetscFunctionBeginUser;
  if (species->is_heat || !Given(reader, name.text)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ReadFormula(reader, name.text, &species->adsorption));
  if (!CaseHasSurfactant(reader->problem))
    Refuse(reader, name.text, "needs -surfactant, which gives that at the start and may be 0");
  if (species->saturation)
    Refuse(reader, name.text,
           "cannot be used with -saturation_%s, which holds the value at the interface",
           species->name);
  if (species->conductivity[side] == 0)
    Refuse(reader, name.text, "needs a positive -%s_diffusivity_%s", SideNames[side],
           species->name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadSurfactant(Reader *reader) {
  static const char *const dependent[] = {"surfactant_diffusivity", "inside_exact_surfactant",
                                          "outside_exact_surfactant"};
  Case *problem = reader->problem;
  SurfactantCase *surfactant = &problem->surfactant;

  PetscFunctionBeginUser;
  PetscCall(ReadFormula(reader, "surfactant", &surfactant->initial));
  for (PetscInt k = 0; k < problem->scalar_count; k++)
    PetscCall(ReadAdsorption(reader, &problem->scalars[k]));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(dependent) && !surfactant->initial; i++)
    RefuseIneffective(reader, dependent[i], "surfactant", "there is no -surfactant");
  if (!surfactant->initial) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ReadNotNegative(reader, dependent[0], &surfactant->diffusivity));
  PetscCall(
      ReadFormula(reader, dependent[Given(reader, dependent[1]) ? 1 : 2], &surfactant->exact));
  if (FormulaIsConstant(surfactant->initial) && FormulaTry(surfactant->initial, NULL, 0, NULL) < 0)
    Refuse(reader, "surfactant", "must not be negative");
  if (problem->steady)
    WarnOfResult(reader, "steady",
                 "solves for the flow alone, so the surfactant keeps its starting values; run in "
                 "time to find its steady state");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadCoalescence(Reader *reader) {
  Case *problem = reader->problem;
  PetscBool coalescence = PETSC_TRUE;

  PetscFunctionBeginUser;
  PetscCall(ReadFlag(reader, "coalescence", &coalescence));
  problem->prevents_coalescence = !coalescence && !problem->frozen_interface;
  if (problem->prevents_coalescence && !CaseHasTension(problem))
    Refuse(reader, "coalescence",
           "false needs a positive -surface_tension, which sets the pressure that a film bears");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckDepthOnGrid(Reader *reader) {
  const Case *problem = reader->problem;
  const PetscInt64 row = problem->axis[0].count;
  PetscInt64 begin, end;

  PetscFunctionBeginUser;
  PetscCall(ShareOfRank(reader,
                        FormulaIsConstant(problem->depth) || problem->checks_options_only
                            ? 1
                            : row * problem->axis[1].count,
                        &begin, &end));
  for (PetscInt64 i = begin; i < end && !Refused(reader); i++) {
    const PetscReal x[3] = {CaseCoordinate(problem, 0, PETSC_FALSE, (PetscInt)(i % row)),
                            CaseCoordinate(problem, 1, PETSC_FALSE, (PetscInt)(i / row)), 0};
    const PetscReal depth = FormulaTry(problem->depth, x, 0, NULL);
    if (!(depth > 0 && isfinite(depth)))
      Refuse(
          reader, "depth",
          "must be positive in the whole box, but is %g at x = %g, y = %g; -solid makes side walls",
          (double)depth, (double)x[0], (double)x[1]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadDepth(Reader *reader) {
  Case *problem = reader->problem;
  PetscReal degrees = 180;

  PetscFunctionBeginUser;
  PetscCall(ReadFormula(reader, "depth", &problem->depth));
  if (!problem->depth) {
    RefuseIneffective(reader, "depth_contact_angle", "depth", "there is no -depth");
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(ReadNumber(reader, "depth_contact_angle", &degrees));
  problem->depth_angle = degrees * PETSC_PI / 180;
  if (degrees < 0 || degrees > 180)
    Refuse(reader, "depth_contact_angle", "must lie between 0 and 180 degrees, not at %g",
           (double)degrees);
  if (problem->dim == 3 || problem->axisymmetric)
    Refuse(reader, "depth", "is for a planar case, and this one is %s",
           problem->dim == 3 ? "3D" : "-axisymmetric");
  if (FormulaVariesInTime(problem->depth) && Lookup(reader, "depth"))
    Refuse(reader, "depth", "may not depend on t");
  if (FormulaVariesInSpace(problem->depth) && CaseFollows(problem))
    Refuse(reader, "follow",
           "cannot be used with a -depth that varies, which keeps its place on the grid");
  if (!FormulaUsesField(problem->depth, NULL)) PetscCall(CheckDepthOnGrid(reader));
  PetscFunctionReturn(PETSC_SUCCESS);
}
