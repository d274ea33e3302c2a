// Evaluating a formula.
#include "formula/region.h"
#include "text/text.h"
#include <string.h>

const char *const VariableNames[VARIABLES] = {"x", "y", "z", "t", "nx", "ny", "nz", "speed"};

PetscErrorCode FormulaCreate(Formula **formula) {
  PetscFunctionBeginUser;
  PetscCall(PetscNew(formula));
  PetscCall(PetscNew(&(*formula)->workings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FormulaFromFunction(FormulaFunction function, void *context, Formula **formula) {
  PetscFunctionBeginUser;
  PetscCall(FormulaCreate(formula));
  (*formula)->function = function;
  (*formula)->context = context;
  (*formula)->uses = USES_POSITION | USES_TIME;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FormulaSetSteady(Formula *formula) {
  formula->uses &= ~(unsigned)USES_TIME;
}

PetscErrorCode FormulaDestroy(Formula **formula) {
  PetscFunctionBeginUser;
  if (!*formula) PetscFunctionReturn(PETSC_SUCCESS);
  for (Term *term = (*formula)->terms, *next; term; term = next) {
    next = term->next;
    if (term->parser) mupRelease(term->parser);
    free(term->text);
    PetscCall(PetscFree(term->inputs));
    PetscCall(PetscFree(term));
  }
  PetscCall(PetscFree((*formula)->varying.term));
  RegionDestroy((*formula)->workings->region);
  PetscCall(PetscFree((*formula)->workings));
  PetscCall(PetscFree(*formula));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FormulaSetName(Formula *formula, const char *name) {
  snprintf(formula->name, sizeof formula->name, "%s", name);
}

void FormulaSetBox(Formula *formula, PetscInt dim, const PetscReal lower[3],
                   const PetscReal upper[3]) {
  formula->dim = dim;
  for (PetscInt d = 0; d < dim; d++) formula->box[d] = (Range){lower[d], upper[d]};
  if (formula->has_choice && formula->uses & USES_POSITION)
    formula->workings->region = RegionCreate(&formula->varying, dim, lower, upper);
}

const char *FormulaName(const Formula *formula) {
  return formula ? formula->name : "";
}

typedef struct {
  PetscReal value;
  int cropped; // calls of an image beyond its border
} Outcome;

static inline Outcome EvaluateTerms(const Formula *formula, const PetscReal x[3]) {
  Workings *workings = formula->workings;
  int cropped = 0;
  for (int d = 0; d < 3; d++) workings->variables[d] = x[d];
  const Sequence *sequence =
      workings->region ? RegionTerms(workings->region, x) : &formula->varying;
  for (int i = 0; i < sequence->count; i++) {
    Term *term = sequence->term[i];
    if (term->parser) cropped += TermEvaluate(term);
    TermPassOn(term);
  }
  return (Outcome){sequence->term[sequence->count - 1]->value, cropped};
}

// An image that reaches a face of the box runs on past it. Otherwise ghost cells would find a
// surface all along that face.
static PetscReal ContinueImages(const Formula *formula, const PetscReal x[3], Outcome own) {
  PetscReal confined[3] = {x[0], x[1], x[2]};
  for (PetscInt d = 0; d < formula->dim; d++)
    confined[d] = PetscClipInterval(x[d], formula->box[d].least, formula->box[d].most);
  if (confined[0] == x[0] && confined[1] == x[1] && confined[2] == x[2]) return own.value;
  const Outcome on_face = EvaluateTerms(formula, confined);
  return on_face.cropped < own.cropped ? on_face.value : own.value;
}

static PetscBool UsesField(const Formula *formula, int f) {
  return formula->uses >> (VARIABLES + f) & 1;
}

static void SampleFields(const Formula *formula, const PetscReal x[3]) {
  for (int f = 0; f < formula->fields->count; f++) {
    const FormulaField *field = &formula->fields->item[f];
    if (UsesField(formula, f))
      formula->workings->fields[f] =
          field->sample ? field->sample(x, formula->trace, field->context) : NAN;
  }
}

void FormulaSetTrace(Formula *formula, FieldTrace trace) {
  formula->trace = trace;
}

PetscBool FormulaUsesField(const Formula *formula, const char *name) {
  for (int f = 0; formula && f < MOST_FORMULA_FIELDS; f++)
    if (UsesField(formula, f) && (!name || TextSame(name, formula->fields->item[f].name)))
      return PETSC_TRUE;
  return PETSC_FALSE;
}

const char *FormulaMissingField(const Formula *formula) {
  for (int f = 0; formula && f < MOST_FORMULA_FIELDS; f++)
    if (UsesField(formula, f) && !formula->fields->item[f].sample)
      return formula->fields->item[f].name;
  return NULL;
}

PetscReal FormulaTry(const Formula *formula, const PetscReal x[3], PetscReal t,
                     const PetscReal normal[3]) {
  static const PetscReal no_normal[3] = {0, 0, 0};
  if (!formula) return 0;
  if (!formula->uses) return formula->constant;
  if (!normal) normal = no_normal;
  if (formula->function) return formula->function(x, t, normal, formula->context);
  for (int d = 0; d < 3; d++) formula->workings->variables[NORMAL + d] = normal[d];
  formula->workings->variables[TIME] = t;
  if (formula->uses >> VARIABLES) SampleFields(formula, x);
  const Outcome outcome = EvaluateTerms(formula, x);
  return outcome.cropped ? ContinueImages(formula, x, outcome) : outcome.value;
}

PetscReal FormulaEvaluate(const Formula *formula, const PetscReal x[3], PetscReal t,
                          const PetscReal normal[3]) {
  const PetscReal value = FormulaTry(formula, x, t, normal);
  if (!isfinite(value)) FormulaNoteError(formula, value, x, t);
  return value;
}

void FormulaNoteError(const Formula *formula, PetscReal value, const PetscReal x[3], PetscReal t) {
  FormulaError *evaluation_error = &formula->workings->evaluation_error;
  if (!evaluation_error->found && isfinite(x[0] + x[1] + x[2]))
    *evaluation_error = (FormulaError){PETSC_TRUE, value, {x[0], x[1], x[2]}, t};
}

FormulaError FormulaTakeError(const Formula *formula) {
  const FormulaError evaluation_error = formula->workings->evaluation_error;
  formula->workings->evaluation_error.found = PETSC_FALSE;
  return evaluation_error;
}

PetscReal FormulaFingerprint(const Formula *formula) {
  if (FormulaIsConstant(formula)) return FormulaTry(formula, NULL, 0, NULL);
  return formula->function ? PETSC_MAX_REAL : (PetscReal)(formula->hash >> 12);
}

static PetscBool Uses(const Formula *formula, unsigned variables) {
  return formula && (formula->uses & variables);
}

PetscBool FormulaVariesInSpace(const Formula *formula) {
  return Uses(formula, USES_POSITION | USES_NORMAL);
}

PetscBool FormulaVariesInTime(const Formula *formula) {
  return Uses(formula, USES_TIME);
}

PetscBool FormulaUsesZ(const Formula *formula) {
  return Uses(formula, USES_Z) && !formula->function;
}

PetscBool FormulaUsesNormal(const Formula *formula) {
  return Uses(formula, USES_NORMAL);
}

PetscBool FormulaUsesSpeed(const Formula *formula) {
  return Uses(formula, 1u << SPEED);
}

PetscBool FormulaUsesFieldsAlone(const Formula *formula) {
  return Uses(formula, ~0u) && !formula->names_variable;
}

void FormulaSetSpeed(const Formula *formula, PetscReal speed) {
  formula->workings->variables[SPEED] = speed;
}

PetscBool FormulaIsConstant(const Formula *formula) {
  return !Uses(formula, ~0u);
}

NamedShape *ShapesFind(const Shapes *shapes, const char *name) {
  for (int i = 0; shapes && i < shapes->count; i++)
    if (TextSame(name, shapes->item[i].name)) return &shapes->item[i];
  return NULL;
}

PetscBool FormulaNameIsBuiltIn(const char *name) {
  for (int v = 0; v < SPEED; v++)
    if (TextSame(name, VariableNames[v])) return PETSC_TRUE;
  return TextSame(name, "pi");
}
