#include "case/reader.h"
#include <stdlib.h>
#include <string.h>

static void Require(Reader *reader, const char *name, const char *unless) {
  if (!Given(reader, name)) Refuse(reader, name, "is required%s", unless);
}

static PetscBool IsZero(const Formula *formula) {
  return FormulaIsConstant(formula) && FormulaEvaluate(formula, NULL, 0, NULL) == 0;
}

static PetscErrorCode ReadGravity(Reader *reader) {
  Case *problem = reader->problem;
  PetscInt count;
  PetscFunctionBeginUser;
  PetscCall(ReadFormulaList(reader, "gravity", 3, problem->gravity, &count));
  PetscCall(Record(reader, "gravity", problem->dim == 2 ? "0,0" : "0,0,0"));
  if (count > 0) CheckEntryCount(reader, "gravity", count, problem->dim);
  for (PetscInt d = 0; d < 3; d++) {
    if (FormulaVariesInSpace(problem->gravity[d]))
      Refuse(reader, "gravity",
             "may vary in time only; -SIDE_force_x and the like may vary in space");
    else if (!isfinite(FormulaTry(problem->gravity[d], problem->lower, 0, NULL)))
      Refuse(reader, "gravity", "is not finite at t = 0");
  }
  if (problem->axisymmetric && !IsZero(problem->gravity[0]))
    Refuse(reader, "gravity",
           "must lie along the axis y in an -axisymmetric case, but gx is not 0");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindPeakGravity(Reader *reader) {
  Case *problem = reader->problem;
  GravitySample(problem, 0, problem->steady ? 0 : CaseDuration(problem), &problem->gravity_range);
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadFluid(Reader *reader, Side side) {
  Case *problem = reader->problem;
  Fluid *fluid = &problem->fluid[side];
  const char *name = SideNames[side];
  Formula *const *g = problem->gravity;
  PetscFunctionBeginUser;
  PetscCall(ReadPositive(reader, Name("%s_density", name).text, &fluid->density));
  PetscCall(ReadViscosity(reader, side));
  for (PetscInt d = 0; d < problem->dim; d++) {
    const OptionName own = Name("%s_initial_%c", name, "uvw"[d]),
                     both = Name("initial_%c", "uvw"[d]);
    PetscCall(ReadFormula(reader, Given(reader, own.text) ? own.text : both.text,
                          &fluid->initial_velocity[d]));
    PetscCall(ReadFormula(reader, Name("%s_force_%c", name, "xyz"[d]).text, &fluid->force[d]));
    PetscCall(
        ReadFormula(reader, Name("%s_exact_%c", name, "uvw"[d]).text, &fluid->exact_velocity[d]));
  }
  PetscCall(ReadFormula(reader, Name("%s_exact_p", name).text, &fluid->exact_pressure));
  if (!problem->steady || !IsZero(g[0]) || !IsZero(g[1]) || !IsZero(g[2]))
    Require(reader, Name("%s_density", name).text, ", unless the case is -steady without gravity");
  Require(reader, Name("%s_viscosity", name).text, "");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadInterface(Reader *reader) {
  Case *problem = reader->problem;
  PetscFunctionBeginUser;
  Require(reader, "interface", ": a formula that is negative inside");
  PetscCall(ReadFormula(reader, "interface", &problem->interface));
  PetscCall(ReadFormula(reader, "exact_interface", &problem->exact_interface));
  PetscCall(ReadFormula(reader, "surface_tension", &problem->surface_tension));
  for (PetscInt d = 0; d < problem->dim; d++)
    PetscCall(ReadFormula(reader, Name("interface_force_%c", "xyz"[d]).text,
                          &problem->interface_force[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadPhysics(Reader *reader) {
  PetscFunctionBeginUser;
  PetscCall(ReadFlag(reader, "steady", &reader->problem->steady));
  PetscCall(ReadInterface(reader));
  PetscCall(ReadGravity(reader));
  PetscCall(ReadFluid(reader, INSIDE));
  PetscCall(ReadFluid(reader, OUTSIDE));
  for (PetscInt d = 0; d < reader->problem->dim; d++) {
    const OptionName inside = Name("inside_initial_%c", "uvw"[d]);
    if (Given(reader, inside.text) && Given(reader, Name("outside_initial_%c", "uvw"[d]).text))
      RefuseIneffective(reader, Name("initial_%c", "uvw"[d]).text, inside.text,
                        "each fluid has a starting velocity of its own");
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadStop(Reader *reader) {
  Case *problem = reader->problem;
  PetscReal steps = 0;
  PetscFunctionBeginUser;
  problem->end_time = PETSC_MAX_REAL;
  problem->max_steps = PETSC_MAX_INT;
  PetscCall(ReadNumber(reader, "end_time", &problem->end_time));
  if (problem->end_time < 0)
    Refuse(reader, "end_time", "must not be negative, but is %g", (double)problem->end_time);
  PetscCall(ReadNumber(reader, "max_steps", &steps));
  if (steps < 0 || steps > INT_MAX || steps != PetscFloorReal(steps))
    Refuse(reader, "max_steps", "must be a whole number from 0 to %d, not %.15g", INT_MAX,
           (double)steps);
  else if (Given(reader, "max_steps")) problem->max_steps = (PetscInt)steps;
  PetscCall(ReadStopCondition(reader));
  if (!problem->steady && !Given(reader, "max_steps") && !Given(reader, "stop_when"))
    Require(reader, "end_time", ", unless -max_steps, -stop_when or -steady is given");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void WarnIfGiven(Reader *reader, const char *name, const char *why) {
  if (Given(reader, name)) Warn(reader, name, "ignored, since %s", why);
}

static PetscErrorCode ReadSteps(Reader *reader) {
  static const char *const of_time[] = {
      "end_time",       "max_steps",       "stop_when",          "dt", "max_dt", "cfl",
      "step_tolerance", "output_interval", "checkpoint_interval"};
  Case *problem = reader->problem;
  PetscFunctionBeginUser;
  problem->max_dt = PETSC_MAX_REAL;
  PetscCall(ReadPositive(reader, "dt", &problem->dt));
  PetscCall(ReadPositive(reader, "max_dt", &problem->max_dt));
  PetscCall(ReadPositive(reader, "cfl", &problem->cfl));
  PetscCall(ReadPositive(reader, "step_tolerance", &problem->step_tolerance));
  PetscCall(ReadFlag(reader, "frozen_interface", &problem->frozen_interface));
  if (problem->cfl > 1) Refuse(reader, "cfl", "must be at most 1, not %g", (double)problem->cfl);
  if (problem->steady)
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(of_time); i++)
      WarnIfGiven(reader, of_time[i], "the case is -steady");
  else if (problem->dt > 0) {
    WarnIfGiven(reader, "cfl", "-dt fixes the step");
    WarnIfGiven(reader, "step_tolerance", "-dt fixes the step");
    if (problem->dt > problem->max_dt)
      RefuseIneffective(reader, "max_dt", "dt", "-dt fixes a larger step");
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadMethod(Reader *reader) {
  Case *problem = reader->problem;
  PetscReal order = 2;
  PetscInt solver = 0;
  PetscFunctionBeginUser;
  PetscCall(ReadNumber(reader, "order", &order));
  if (order != 1 && order != 2) Refuse(reader, "order", "must be 1 or 2, not %g", (double)order);
  problem->order = order == 1 ? 1 : 2;
  problem->conserve_volume = problem->order == 2;
  PetscCall(ReadFlag(reader, "conserve_volume", &problem->conserve_volume));
  problem->implicit_tension = problem->order == 2;
  PetscCall(ReadFlag(reader, "implicit_tension", &problem->implicit_tension));
  if (problem->implicit_tension && problem->order == 1)
    RefuseIneffective(reader, "implicit_tension", "order", "-order 1 is the explicit scheme");
  if (problem->order == 1 || problem->steady || problem->frozen_interface)
    problem->implicit_tension = PETSC_FALSE;
  PetscCall(ReadChoice(reader, "solver", &solver));
  problem->solver = (SolverPreset)solver;
  PetscCall(ReadSwitches(reader));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void NameCase(const Input *input, Case *problem) {
  const char *path = input && input->file_count ? input->files[0] : "case";
  const char *base = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
  const char *dot = strrchr(base + strspn(base, "."), '.');
  snprintf(problem->name, sizeof problem->name, "%.*s",
           (int)(dot ? (size_t)(dot - base) : strlen(base)), base);
}

// A path may hold blanks, so it takes in all of its line.
static void WarnOfCommentInPath(Reader *reader, const char *name) {
  const Entry *entry = InputFind(reader->source.input, name);
  if (!entry || !entry->place.file || entry->quote) return;
  for (const char *c = entry->value; (c = strchr(c, ' ')); c++)
    if (TextStartsForeignComment(c + 1)) {
      Warn(reader, name, "all of '%s' is taken as the path; a comment starts with #",
           TextExcerpt(entry->value).text);
      return;
    }
}

static PetscErrorCode ReadOutput(Reader *reader) {
  enum { MAX_PATH = PETSC_MAX_PATH_LEN - 256 }; // leaves room for the names of the files
  Case *problem = reader->problem;
  const char *folder = Lookup(reader, "output");
  PetscFunctionBeginUser;
  NameCase(reader->source.input, problem);
  if (!folder) snprintf(problem->output, sizeof problem->output, "output/%s", problem->name);
  else if (!*folder) Refuse(reader, "output", "a value is missing; it takes a folder");
  else if (strlen(folder) > MAX_PATH)
    Refuse(reader, "output", "the path is longer than the limit of %d bytes", MAX_PATH);
  else PetscCall(PetscStrncpy(problem->output, folder, sizeof problem->output));
  PetscCall(Record(reader, "output", problem->output));
  WarnOfCommentInPath(reader, "output");
  const char *start = Lookup(reader, "start_from");
  if (start && (!*start || strlen(start) > MAX_PATH))
    Refuse(reader, "start_from", "takes the folder of a run, of at most %d bytes", MAX_PATH);
  else if (start) {
    PetscCall(PetscStrncpy(problem->start_from, start, sizeof problem->start_from));
    PetscCall(Record(reader, "start_from", start));
  }
  PetscCall(ReadFlag(reader, "overwrite", &problem->overwrite));
  PetscCall(ReadFlag(reader, "restart", &problem->restart));
  PetscCall(ReadFlag(reader, "check", &problem->check));
  if (Lookup(reader, "check_options"))
    PetscCall(ReadFlag(reader, "check_options", &problem->checks_options_only));
  problem->check = problem->check || problem->checks_options_only;
  PetscCall(ReadPositive(reader, "output_interval", &problem->output_interval));
  PetscCall(ReadPositive(reader, "checkpoint_interval", &problem->checkpoint_interval));
  PetscCall(ReadPositive(reader, "checkpoint_wall_time", &problem->checkpoint_wall_time));
  PetscCall(ReadPositive(reader, "max_wall_time", &problem->max_wall_time));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RunStages(Reader *reader) {
  static PetscErrorCode (*const stages[])(Reader *) = {CheckNames,        ReadGrid,
                                                       ReadShapes,        NameScalars,
                                                       NameShearRate,     ReadPhysics,
                                                       ReadBoundaries,    ReadScalars,
                                                       ReadSurfactant,    FitShapes,
                                                       ReadStop,          ReadSteps,
                                                       ReadCore,          ReadFollow,
                                                       FindPeakGravity,   ReadMethod,
                                                       ReadOutput,        ReadDepth,
                                                       ReadCoalescence,   ReadPhaseChange,
                                                       ReadMeasures,      CheckUseOfFields,
                                                       CheckOtherOptions, CheckMemory,
                                                       DevelopInlets,     CheckFormulasOnGrid,
                                                       CheckNetInflow};
  PetscFunctionBeginUser;
  PetscCall(PetscFPTrapPush(PETSC_FP_TRAP_OFF)); // the checks look for NaN themselves
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(stages) && !Refused(reader); i++) {
    if (stages[i] == CheckMemory && reader->problem->checks_options_only) break;
    PetscCall(stages[i](reader));
    PetscCall(ShareRefusal(reader));
  }
  PetscCall(PetscFPTrapPop());
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CaseCreate(MPI_Comm comm, const CaseSource *source, Case **problem) {
  Reader reader = {.comm = comm, .source = *source};
  PetscFunctionBeginUser;
  *problem = NULL;
  if (!source->prefix) reader.source.prefix = "";
  PetscCall(PetscNew(&reader.problem));
  reader.problem->fields = source->fields;
  PetscCall(RunStages(&reader));
  if (Refused(&reader)) PetscCall(CaseDestroy(&reader.problem));
  else if (reader.warnings) PetscCall(PetscFPrintf(comm, PETSC_STDERR, "%s", reader.warnings));
  free(reader.warnings);
  PetscCheck(!Refused(&reader), comm, PETSC_ERR_USER_INPUT, "%s", reader.refusal);
  *problem = reader.problem;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CaseDestroy(Case **problem) {
  Case *c = *problem;
  PetscFunctionBeginUser;
  if (!c) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt i = 0; i < c->formula_count; i++) PetscCall(FormulaDestroy(&c->formulas[i]));
  PetscCall(PetscFree(c->formulas));
  PetscCall(DestroyShapes(c));
  PetscCall(DestroyInlets(c));
  if (c->stop) PetscCall(FormulaDestroy(&c->stop->formula));
  PetscCall(PetscFree(c->stop));
  for (PetscInt d = 0; d < 3; d++) PetscCall(AxisDestroy(&c->axis[d]));
  for (PetscInt d = 0; d < 3; d++)
    PetscCall(PetscFree2(c->interface_crossings[d], c->solid_crossings[d]));
  PetscCall(PetscFree(c->probes));
  PetscCall(PetscFree(c->scalars));
  PetscCall(PetscFree(c->shear_rate));
  for (PetscInt i = 0; i < c->setting_count; i++) {
    PetscCall(PetscFree(c->settings[i].name));
    PetscCall(PetscFree(c->settings[i].value));
  }
  PetscCall(PetscFree(c->settings));
  free(c->result_warnings);
  PetscCall(PetscFree(*problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}
