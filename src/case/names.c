// Options that the table does not settle: misspelt ones, definitions, and those of the solvers.
#include "case/reader.h"
#include <petscksp.h>
#include <stdlib.h>
#include <string.h>

// For an option that is not ours and that nothing has read. A name within one typing error of a
// known one, such as -log_veiw, is refused even if it has one of PETSc's prefixes.
static void CheckUnknown(Reader *reader, const Entry *entry) {
  OptionName name = Name("%s", entry->name);
  TextLower(name.text);
  const Nearest nearest = OptionNearest(name.text);
  if (OptionIsForPetsc(name.text) && nearest.slips != 1) return;
  if (InputFind(reader->source.input, Name("define_%s", name.text).text))
    Refuse(reader, entry->name, "unknown option; did you mean -define_%s?", entry->name);
  const OptionName advice =
      *nearest.name ? Name("did you mean -%s?", nearest.name) : Name("-help lists them all");
  const Entry *before = entry->may_be_term && entry[-1].option ? entry - 1 : NULL;
  if (before && IsNameOfFlow(entry->name))
    Refuse(reader, before->name, "unknown name '%s'; " FLOW_IN_FORMULA, entry->name);
  if (before && (!*before->value || (before->option->kind == KIND_FORMULA && !*nearest.name)))
    Refuse(reader, entry->name, "unknown option, and no defined name that -%s could use; %s",
           before->name, advice.text);
  Refuse(reader, entry->name, "unknown option; %s", advice.text);
}

// Within one file a repeated option is more likely a mistake than an override.
static void CheckRepeats(Reader *reader, const Entry *entry) {
  const Entry *last = InputFind(reader->source.input, entry->name);
  if (last->place.file != entry->place.file || !strcmp(last->value, entry->value)) return;
  if ((TextStartsWith(entry->name, "define_") || TextStartsWith(entry->name, "shape_")) &&
      strcmp(strchr(last->name, '_'), strchr(entry->name, '_')) != 0)
    Refuse(reader, last->name, "clashes with -%s, since names ignore letter case", entry->name);
  else if (entry->place.file)
    Warn(reader, last->name, "replaces the value on line %d", entry->place.line);
}

static void CheckCallbacks(Reader *reader) {
  for (PetscInt i = 0; i < reader->source.callback_count; i++) {
    const char *name = reader->source.callbacks[i].option;
    name += *name == '-';
    const Option *option = OptionFind(name);
    if (!option || option->kind != KIND_FORMULA || TextStartsWith(name, "define_") ||
        TextStartsWith(name, "within_"))
      Refuse(reader, name, "is no formula option, so it cannot take a callback");
  }
}

// Names that the database holds under the prefix and that nothing has read, without that prefix.
typedef struct {
  PetscInt count;
  struct Unread {
    OptionName name;
    const char *value;
  } * options;
} UnreadList;

static PetscErrorCode ListUnread(const CaseSource *source, UnreadList *list) {
  PetscInt count;
  char **names, **values;
  PetscFunctionBeginUser;
  PetscCall(PetscOptionsLeftGet(source->options, &count, &names, &values));
  PetscCall(PetscMalloc1(count, &list->options));
  list->count = 0;
  for (PetscInt i = 0; i < count; i++)
    if (TextStartsWith(names[i], source->prefix))
      list->options[list->count++] = (struct Unread){Name("%s", names[i] + strlen(source->prefix)),
                                                     values[i] ? values[i] : ""};
  PetscCall(PetscOptionsLeftRestore(source->options, &count, &names, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsUnread(const UnreadList *list, const char *name) {
  for (PetscInt i = 0; i < list->count; i++)
    if (TextSame(list->options[i].name.text, name)) return PETSC_TRUE;
  return PETSC_FALSE;
}

static void CheckDefinedName(Reader *reader, const char *option) {
  const char *name = option + strlen("define_");
  if (FormulaNameIsBuiltIn(name))
    Refuse(reader, option, "x, y, z, t, nx, ny, nz and pi are built in, in any letter case");
  if (!IsLetter(*name) || name[NameLength(name)])
    Refuse(reader, option, "a name is a letter and then letters, digits or underscores");
}

PetscErrorCode CheckNames(Reader *reader) {
  const Input *input = reader->source.input;
  UnreadList unread;
  PetscFunctionBeginUser;
  if (input && input->fault) PetscCall(PetscStrncpy(reader->refusal, input->fault, MESSAGE_LENGTH));
  PetscCall(ListUnread(&reader->source, &unread));
  for (int i = 0; input && i < input->entry_count && !Refused(reader); i++) {
    const Entry *entry = &input->entries[i];
    if (!entry->option && !OptionIsForSolver(entry->name) && IsUnread(&unread, entry->name))
      CheckUnknown(reader, entry);
    CheckRepeats(reader, entry);
  }
  for (PetscInt i = 0; i < unread.count; i++)
    if (TextStartsWith(unread.options[i].name.text, "define_"))
      CheckDefinedName(reader, unread.options[i].name.text);
  CheckCallbacks(reader);
  PetscCall(PetscFree(unread.options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The definition in a file that `name` seems meant to override, if no file defines `name` itself.
static Nearest MeantDefinition(const Input *input, const char *name) {
  const size_t skip = strlen("define_");
  Nearest nearest = {{0}, 0};
  for (int i = 0; input && i < input->entry_count; i++) {
    const Entry *entry = &input->entries[i];
    if (entry->place.file && TextStartsWith(entry->name, "define_"))
      NearestConsider(&nearest, name + skip, entry->name + skip);
  }
  return nearest.slips > 0 ? nearest : (Nearest){{0}, 0};
}

static PetscErrorCode CheckUnusedDefinition(Reader *reader, const char *name) {
  Formula *formula;
  PetscFunctionBeginUser;
  PetscCall(ParseFormula(reader, name, name + strlen("define_"), &formula));
  PetscCall(FormulaDestroy(&formula));
  const Nearest meant = MeantDefinition(reader->source.input, name);
  if (*meant.name)
    Refuse(reader, name, "no option uses this name; did you mean -define_%s?", meant.name);
  Warn(reader, name, "no option uses this name");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void WarnOfUnusedShapes(Reader *reader) {
  const Shapes *shapes = reader->problem->shapes;
  for (int i = 0; i < shapes->count; i++)
    if (!shapes->item[i].used)
      Warn(reader, Name("shape_%s", shapes->item[i].name).text, "no option uses this shape");
}

// PETSc lists all its options only as one string, in which a value may look like a name.
PetscErrorCode VisitFamily(Reader *reader, const char *head,
                           PetscErrorCode (*visit)(Reader *, const char *option)) {
  const OptionName start = Name("-%s%s", reader->source.prefix, head);
  char *all, *seen = NULL;
  PetscFunctionBeginUser;
  PetscCall(PetscOptionsGetAll(reader->source.options, &all));
  for (const char *word = all; word && !Refused(reader); word = strchr(word, ' ')) {
    word += *word == ' ';
    if (!TextStartsWith(word, start.text)) continue;
    const char *bare = word + 1 + strlen(reader->source.prefix);
    const OptionName option = Name("%.*s", (int)strcspn(bare, " "), bare);
    if (Lookup(reader, option.text) && TextAddLine(&seen, option.text))
      PetscCall(visit(reader, option.text));
  }
  free(seen);
  PetscCall(PetscFree(all));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RecordDefinition(Reader *reader, const char *option) {
  return Record(reader, option, Lookup(reader, option));
}

static PetscErrorCode CheckSolverType(Reader *reader, const char *name, const char *value) {
  const PetscBool is_ksp = TextEndsWith(name, "_ksp_type");
  const char **types;
  int count;
  PetscBool known = PETSC_FALSE;
  Nearest nearest = {{0}, 0};
  PetscFunctionBeginUser;
  PetscCall(is_ksp ? KSPInitializePackage() : PCInitializePackage());
  PetscCall(PetscFunctionListGet(is_ksp ? KSPList : PCList, &types, &count));
  for (int i = 0; i < count && types[i]; i++) { // PETSc 3.18 counts a closing null
    if (!strcmp(value, types[i])) known = PETSC_TRUE;
    NearestConsider(&nearest, value, types[i]);
  }
  PetscCall(PetscFree(types));
  if (!known)
    Refuse(reader, name, "this PETSc has no type '%s'%s", TextExcerpt(value).text,
           *nearest.name ? Name("; did you mean %s?", nearest.name).text : "");
  PetscFunctionReturn(PETSC_SUCCESS);
}

// PETSc takes a missing value for no option and NaN for a tolerance, and meets the rest only later.
static PetscErrorCode CheckSolverOption(Reader *reader, const char *name, const char *value) {
  const PetscBool is_type = TextEndsWith(name, "_ksp_type") || TextEndsWith(name, "_pc_type");
  const PetscBool is_count = TextEndsWith(name, "_max_it") || TextEndsWith(name, "_restart");
  const PetscBool is_relative = TextEndsWith(name, "_ksp_rtol");
  PetscFunctionBeginUser;
  if (!is_type && !is_count && !is_relative && !TextEndsWith(name, "_ksp_atol") &&
      !TextEndsWith(name, "_ksp_divtol"))
    PetscFunctionReturn(PETSC_SUCCESS);
  char *end;
  const double number = is_count ? (double)strtol(value, &end, 10) : strtod(value, &end);
  if (!*value) Refuse(reader, name, "a value is missing");
  else if (is_type) PetscCall(CheckSolverType(reader, name, value));
  else if (*end || !(number >= 0) || number > (is_count ? INT_MAX : PETSC_MAX_REAL))
    Refuse(reader, name, "takes one %s that is not negative, not '%s'",
           is_count ? "whole number" : "finite number, with a decimal point,",
           TextExcerpt(value).text);
  else if (is_relative && number >= 1) Refuse(reader, name, "must be below 1, not %g", number);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckOtherOptions(Reader *reader) {
  const Input *input = reader->source.input;
  UnreadList unread;
  PetscFunctionBeginUser;
  WarnOfUnusedShapes(reader);
  PetscCall(ListUnread(&reader->source, &unread));
  for (PetscInt i = 0; i < unread.count && !Refused(reader); i++) {
    const char *name = unread.options[i].name.text, *value = unread.options[i].value;
    if (TextStartsWith(name, "define_")) PetscCall(CheckUnusedDefinition(reader, name));
    if (!OptionIsForSolver(name)) continue;
    PetscCall(CheckSolverOption(reader, name, value));
    PetscCall(Record(reader, name, value));
  }
  PetscCall(VisitFamily(reader, "define_", RecordDefinition));
  for (int i = input ? input->entry_count : 0; i-- > 0;) {
    const Entry *entry = &input->entries[i];
    if (entry->option) continue;
    // A look-up counts as a use, and would hide the option from -options_left.
    const char *value = IsUnread(&unread, entry->name) ? NULL : Lookup(reader, entry->name);
    PetscCall(Record(reader, entry->name, value ? value : entry->value));
  }
  PetscCall(PetscFree(unread.options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool LacksSolverPrefix(const char *name) {
  static const char *const starts[] = {"ksp_", "pc_",   "fieldsplit_", "mg_",
                                       "sub_", "snes_", "ts_",         "tao_"};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(starts); i++)
    if (TextStartsWith(name, starts[i])) return PETSC_TRUE;
  return PETSC_FALSE;
}

PetscErrorCode CaseWarnUnusedSolverOptions(MPI_Comm comm, PetscOptions options,
                                           const char *prefix) {
  const CaseSource source = {.options = options, .prefix = prefix ? prefix : ""};
  UnreadList unread;
  PetscFunctionBeginUser;
  PetscCall(ListUnread(&source, &unread));
  for (PetscInt i = 0; i < unread.count; i++) {
    const char *name = unread.options[i].name.text;
    const PetscBool bare = LacksSolverPrefix(name);
    if (bare || OptionIsForSolver(name))
      PetscCall(PetscFPrintf(comm, PETSC_STDERR, "warning: -%s%s: unused by the solvers; %s\n",
                             source.prefix, name,
                             bare ? "their options start with -jump_ or -saddle_"
                                  : "-help with a case lists their options"));
  }
  PetscCall(PetscFree(unread.options));
  PetscFunctionReturn(PETSC_SUCCESS);
}
