// The options -shape_NAME, -voxels_NAME and -within_NAME.
#include "case/reader.h"
#include <stdlib.h>
#include <string.h>

static void CheckShapeName(Reader *reader, const char *option, const char *name) {
  if (!IsLetter(*name) || name[NameLength(name)])
    Refuse(reader, option, "a name is a letter and then letters, digits or underscores");
  if (strlen(name) > MAX_WORD)
    Refuse(reader, option, "the name is longer than the limit of %d letters", MAX_WORD);
  if (FormulaNameIsBuiltIn(name) || FormulaHasFunction(name))
    Refuse(reader, option, "'%s' is built into formulas; choose another name", name);
}

// Beside the case file that gave the path, if it is there. To be freed.
static char *Locate(const Reader *reader, const char *option, const char *path) {
  const Entry *entry = InputFind(reader->source.input, option);
  const char *file = entry && !strcmp(entry->value, path) ? entry->place.file : NULL;
  const char *slash = file && *path != '/' ? strrchr(file, '/') : NULL;
  char *beside = TextFormat("%.*s%s", slash ? (int)(slash + 1 - file) : 0, slash ? file : "", path);
  if (ShapeFileExists(beside) || !ShapeFileExists(path)) return beside;
  free(beside);
  return TextFormat("%s", path);
}

// A formula of `value`.
typedef struct WithinRule {
  Formula *formula;
  FormulaFields fields;
  double value;
} WithinRule;

static PetscReal SampleValue(const PetscReal x[3] PETSC_UNUSED, FieldTrace trace PETSC_UNUSED,
                             const void *rule) {
  return ((const WithinRule *)rule)->value;
}

static PetscBool IsWithin(double value, void *context) {
  WithinRule *rule = context;
  rule->value = value;
  return fabs(FormulaTry(rule->formula, (PetscReal[]){0, 0, 0}, 0, NULL)) > 0;
}

static PetscErrorCode ReadRule(Reader *reader, NamedShape *named, ShapeSettings *settings) {
  const OptionName option = Name("within_%s", named->name);
  const char *text = Lookup(reader, option.text);
  PetscFunctionBeginUser;
  if (!text) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscNew(&named->rule));
  WithinRule *rule = named->rule;
  rule->fields = (FormulaFields){{{"value", SampleValue, rule}}, 1};
  PetscCall(Record(reader, option.text, text));
  PetscCall(ParseFormulaOf(reader, option.text, text, &rule->fields, &rule->formula));
  if (!FormulaUsesFieldsAlone(rule->formula))
    Refuse(reader, option.text,
           "takes a condition on value alone, such as 'value == 2' or 'value > 90'");
  settings->is_within = IsWithin;
  settings->context = rule;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadVoxelCounts(Reader *reader, ShapeSettings *settings) {
  const OptionName option = Name("voxels_%s", settings->name);
  PetscReal counts[3] = {0, 0, 0};
  PetscInt given;
  PetscFunctionBeginUser;
  if (!Lookup(reader, option.text)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ReadList(reader, option.text, 3, counts, &given));
  for (PetscInt d = 0; d < PetscClipInterval(given, 2, 3); d++)
    if (given > 3 || !(counts[d] >= 1 && counts[d] <= INT_MAX) || counts[d] != floor(counts[d]))
      Refuse(reader, option.text, "takes two or three whole numbers, as in 200,200,400");
    else settings->voxels[d] = (int)counts[d];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadShape(Reader *reader, const char *option) {
  const char *given = Lookup(reader, option);
  Shapes *shapes = reader->problem->shapes;
  const char *name = option + strlen("shape_");
  Line fault;
  PetscFunctionBeginUser;
  CheckShapeName(reader, option, name);
  if (!*given) Refuse(reader, option, "a value is missing; it takes a file");
  if (Refused(reader)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscRealloc((size_t)(shapes->count + 1) * sizeof *shapes->item, &shapes->item));
  NamedShape *named = &shapes->item[shapes->count++];
  *named = (NamedShape){.used = PETSC_FALSE};
  PetscCall(PetscStrncpy(named->name, name, sizeof named->name));
  ShapeSettings settings = {.name = name};
  PetscCall(ReadVoxelCounts(reader, &settings));
  PetscCall(ReadRule(reader, named, &settings));
  if (Refused(reader)) PetscFunctionReturn(PETSC_SUCCESS);
  char *path = Locate(reader, option, given);
  PetscCall(ShapeRead(reader->comm, path, &settings, &named->shape, &fault));
  if (!named->shape) Refuse(reader, option, "%.400s: %s", path, fault.text);
  else if (named->rule && !ShapeIsImage(named->shape))
    Refuse(reader, Name("within_%s", name).text,
           "is for pictures and voxels, and %.400s has neither", path);
  PetscCall(Record(reader, option, path));
  free(path);
  PetscCall(ShareRefusal(reader));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckHasShape(Reader *reader, const char *option) {
  const char *name = strchr(option, '_') + 1;
  if (!ShapesFind(reader->problem->shapes, name))
    Refuse(reader, option, "there is no -shape_%s", name);
  return PETSC_SUCCESS;
}

PetscErrorCode ReadShapes(Reader *reader) {
  PetscFunctionBeginUser;
  PetscCall(PetscNew(&reader->problem->shapes));
  PetscCall(VisitFamily(reader, "shape_", ReadShape));
  PetscCall(VisitFamily(reader, "voxels_", CheckHasShape));
  PetscCall(VisitFamily(reader, "within_", CheckHasShape));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FitShapes(Reader *reader) {
  const Case *problem = reader->problem;
  const Shape *faulty = NULL;
  PetscBool periodic[3] = {PETSC_FALSE};
  Line fault = {""};
  for (PetscInt d = 0; d < problem->dim; d++)
    periodic[d] = problem->boundary[d][0].type == BOUNDARY_PERIODIC;
  for (PetscInt i = 0; i < problem->formula_count && !faulty; i++)
    faulty = FormulaFitShapes(problem->formulas[i], periodic, &fault);
  for (int i = 0; i < problem->shapes->count; i++) {
    const NamedShape *named = &problem->shapes->item[i];
    const OptionName option = Name("shape_%s", named->name);
    const char *path = Lookup(reader, option.text), *warning = ShapeWarning(named->shape);
    if (named->shape == faulty) Refuse(reader, option.text, "%.400s: %s", path, fault.text);
    else if (*warning) WarnOfResult(reader, option.text, "%.400s: %s", path, warning);
  }
  return PETSC_SUCCESS;
}

PetscErrorCode DestroyShapes(Case *problem) {
  Shapes *shapes = problem->shapes;
  PetscFunctionBeginUser;
  if (!shapes) PetscFunctionReturn(PETSC_SUCCESS);
  for (int i = 0; i < shapes->count; i++) {
    NamedShape *named = &shapes->item[i];
    ShapeDestroy(&named->shape);
    if (named->rule) PetscCall(FormulaDestroy(&named->rule->formula));
    PetscCall(PetscFree(named->rule));
  }
  PetscCall(PetscFree(shapes->item));
  PetscCall(PetscFree(problem->shapes));
  PetscFunctionReturn(PETSC_SUCCESS);
}
