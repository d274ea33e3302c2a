#include "case/reader.h"
#include <float.h>
#include <stdlib.h>
#include <string.h>

const char *const SideNames[2] = {"inside", "outside"};
const char *const FaceNames[3][2] = {{"xmin", "xmax"}, {"ymin", "ymax"}, {"zmin", "zmax"}};
const char *const BoundaryTypeNames[6] = {"wall",    "slip",     "velocity",
                                          "outflow", "periodic", "pressure"};

OptionName Name(const char *format, ...) {
  OptionName name;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(name.text, sizeof name.text, format, arguments);
  va_end(arguments);
  return name;
}

const char *Lookup(const Reader *reader, const char *name) {
  const char *text = NULL;
  PetscBool found = PETSC_FALSE;
  PetscCallContinue(PetscOptionsFindPair(reader->source.options, NULL,
                                         Name("-%s%s", reader->source.prefix, name).text, &text,
                                         &found));
  return !found ? NULL : text ? text : "";
}

// A later callback replaces an earlier one.
static const CaseCallback *FindCallback(const Reader *reader, const char *name) {
  for (PetscInt i = reader->source.callback_count; i-- > 0;) {
    const CaseCallback *callback = &reader->source.callbacks[i];
    if (TextSame(callback->option + (*callback->option == '-'), name))
      return callback->function ? callback : NULL;
  }
  return NULL;
}

PetscBool Given(const Reader *reader, const char *name) {
  return Lookup(reader, name) || FindCallback(reader, name);
}

// No file, unless the value in force came from one.
static Place PlaceOf(const Reader *reader, const char *name) {
  const Entry *entry = InputFind(reader->source.input, name);
  if (!entry || FindCallback(reader, name)) return (Place){NULL, 0};
  const char *text = entry->option ? Lookup(reader, name) : NULL;
  return text && strcmp(text, entry->value) != 0 ? (Place){NULL, 0} : entry->place;
}

static char *Compose(const Reader *reader, const char *name, const char *format,
                     va_list arguments) {
  char cause[2 * FAULT_LENGTH];
  const Place place = PlaceOf(reader, name);
  vsnprintf(cause, sizeof cause, format, arguments);
  if (place.file) return TextFormat("%s:%d: -%s: %s", place.file, place.line, name, cause);
  return TextFormat("-%s%s: %s", reader->source.prefix, name, cause);
}

void Refuse(Reader *reader, const char *name, const char *format, ...) {
  if (Refused(reader)) return;
  va_list arguments;
  va_start(arguments, format);
  char *message = Compose(reader, name, format, arguments);
  va_end(arguments);
  snprintf(reader->refusal, sizeof reader->refusal, "%s", message);
  free(message);
}

static void AddWarning(Reader *reader, char *message) {
  char *line = TextFormat("warning: %s", message);
  TextAddLine(&reader->warnings, line);
  free(line);
  free(message);
}

void Warn(Reader *reader, const char *name, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  AddWarning(reader, Compose(reader, name, format, arguments));
  va_end(arguments);
}

void WarnOfResult(Reader *reader, const char *name, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char *message = Compose(reader, name, format, arguments);
  va_end(arguments);
  TextAddLine(&reader->problem->result_warnings, message);
  AddWarning(reader, message);
}

void RefuseIneffective(Reader *reader, const char *name, const char *cause, const char *why) {
  if (!Given(reader, name)) return;
  if (PlaceOf(reader, name).file && Given(reader, cause) && !PlaceOf(reader, cause).file)
    Warn(reader, name, "ignored, since %s", why);
  else Refuse(reader, name, "would have no effect, since %s", why);
}

PetscErrorCode ShareRefusal(Reader *reader) {
  PetscMPIInt rank, size, first;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(reader->comm, &rank));
  PetscCallMPI(MPI_Comm_size(reader->comm, &size));
  first = Refused(reader) ? rank : size;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, reader->comm));
  if (first < size)
    PetscCallMPI(MPI_Bcast(reader->refusal, MESSAGE_LENGTH, MPI_CHAR, first, reader->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ShareOfRank(const Reader *reader, PetscInt64 total, PetscInt64 *begin,
                           PetscInt64 *end) {
  PetscMPIInt rank, size;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(reader->comm, &rank));
  PetscCallMPI(MPI_Comm_size(reader->comm, &size));
  *begin = total / size * rank + PetscMin(rank, total % size);
  *end = *begin + total / size + (rank < total % size);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode Record(Reader *reader, const char *name, const char *value) {
  Case *problem = reader->problem;
  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < problem->setting_count; i++)
    if (TextSame(problem->settings[i].name, name)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(
      PetscRealloc((size_t)(problem->setting_count + 1) * sizeof(Setting), &problem->settings));
  Setting *setting = &problem->settings[problem->setting_count++];
  char *utf8 = TextDecode(value, strlen(value)); // a command line can hold any bytes
  PetscCall(PetscStrallocpy(name, &setting->name));
  PetscCall(PetscStrallocpy(utf8 ? utf8 : "", &setting->value));
  TextLower(setting->name);
  free(utf8);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// "64x128" and "64 * 128" are lists, where they are nothing but counts.
static void SplitAtTimes(char *text) {
  if (text[strspn(text, "0123456789 xX*")] || strstr(text, "**")) return;
  while ((text = strpbrk(text, "xX*"))) *text = ',';
}

// The value given or the default, cleaned and recorded, to be freed. Null if there is neither.
static PetscErrorCode TakeText(Reader *reader, const char *name, char **text) {
  const Option *option = OptionFind(name);
  const char *given = Lookup(reader, name);
  PetscFunctionBeginUser;
  *text = NULL;
  if (Refused(reader) || (!given && !option->standard)) PetscFunctionReturn(PETSC_SUCCESS);
  *text = TextToAscii(given ? given : option->standard);
  if (option->kind == KIND_WORD) TextLower(*text);
  if (TextSame(name, "cells") || TextStartsWith(name, "voxels_")) SplitAtTimes(*text);
  if (option->kind == KIND_FLAG) PetscFunctionReturn(PETSC_SUCCESS);
  if (!**text)
    Refuse(reader, name, "a value is missing; it takes %s",
           option->kind == KIND_FORMULA ? "a number or a formula" : option->argument);
  PetscCall(Record(reader, name, *text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The position of a word among choices that are split by bars, or -1.
static PetscInt FindChoice(const char *choices, const char *word, Nearest *nearest) {
  for (PetscInt i = 0; *choices; i++) {
    const size_t length = strcspn(choices, "|");
    const OptionName choice = Name("%.*s", (int)length, choices);
    if (TextSame(word, choice.text)) return i;
    if (nearest) NearestConsider(nearest, word, choice.text);
    choices += length + (choices[length] == '|');
  }
  return -1;
}

PetscErrorCode ReadFlag(Reader *reader, const char *name, PetscBool *flag) {
  char *text;
  PetscFunctionBeginUser;
  PetscCall(TakeText(reader, name, &text));
  if (text) {
    const PetscInt choice = *text ? FindChoice("false|true|no|yes|off|on|0|1", text, NULL) : 1;
    if (choice < 0)
      Refuse(reader, name, "takes true, false or no value, not '%s'", TextExcerpt(text).text);
    *flag = choice % 2 == 1;
  }
  free(text);
  PetscCall(Record(reader, name, *flag ? "true" : "false"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// What other programs call our choices, where that can mean one thing only.
static const char *OwnWord(const char *word) {
  static const char *const synonyms[][2] = {
      {"noslip", "wall"},    {"nonslip", "wall"},    {"noslipwall", "wall"},
      {"freeslip", "slip"},  {"symmetry", "slip"},   {"symmetryplane", "slip"},
      {"symmetric", "slip"}, {"inflow", "velocity"}, {"inlet", "velocity"},
      {"outlet", "outflow"}, {"cyclic", "periodic"}};
  OptionName joined = {""};
  for (size_t i = 0, n = 0; word[i] && n + 1 < sizeof joined.text; i++)
    if (!strchr("-_ ", word[i])) joined.text[n++] = word[i];
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(synonyms); i++)
    if (TextSame(joined.text, synonyms[i][0])) return synonyms[i][1];
  return word;
}

PetscErrorCode ReadChoice(Reader *reader, const char *name, PetscInt *choice) {
  const char *choices = OptionFind(name)->argument;
  Nearest nearest = {{0}, 0};
  char *text;
  PetscFunctionBeginUser;
  PetscCall(TakeText(reader, name, &text));
  if (!text) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscInt found = FindChoice(choices, OwnWord(text), &nearest);
  if (found >= 0) *choice = found;
  else
    Refuse(reader, name, "'%s' is not one of %s%s", TextExcerpt(text).text, choices,
           *nearest.name ? Name("; did you mean %s?", nearest.name).text : "");
  free(text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool IsNameOfFlow(const char *name) {
  return FindChoice("u|v|w|p|phi|pressure|velocity", name, NULL) >= 0;
}

static OptionName AdviseOnName(const Input *input, const char *unknown) {
  Nearest nearest = {{0}, 0};
  if (!*unknown) return Name("%s", "");
  if (IsNameOfFlow(unknown)) return Name("; " FLOW_IN_FORMULA);
  for (int i = 0; input && i < input->entry_count; i++)
    if (TextStartsWith(input->entries[i].name, "define_"))
      NearestConsider(&nearest, unknown, input->entries[i].name + strlen("define_"));
  if (*nearest.name) return Name("; did you mean %s?", nearest.name);
  return Name("; -define_%s would define it", unknown);
}

PetscErrorCode ParseFormula(Reader *reader, const char *name, const char *text, Formula **formula) {
  return ParseFormulaOf(reader, name, text, &reader->problem->fields, formula);
}

PetscErrorCode ParseFormulaOf(Reader *reader, const char *name, const char *text,
                              const FormulaFields *fields, Formula **formula) {
  const CaseSource *source = &reader->source;
  FormulaFault fault;
  PetscFunctionBeginUser;
  const Definitions definitions = {source->options, *source->prefix ? source->prefix : NULL,
                                   reader->problem->shapes, fields};
  PetscCall(FormulaParse(text, definitions, formula, &fault));
  if (FormulaUsesSpeed(*formula) && !TextEndsWith(name, "_angle") &&
      !TextStartsWith(name, "define_"))
    Refuse(reader, name,
           "unknown name 'speed': only a contact angle may use the line's; -define_speed would "
           "define another");
  if (*formula) PetscFunctionReturn(PETSC_SUCCESS);
  const OptionName culprit =
      *fault.definition ? Name("define_%s", fault.definition) : Name("%s", name);
  const char *whole = Lookup(reader, culprit.text);
  if (whole && *whole)
    Refuse(reader, culprit.text, "in \"%s\": %s%s", TextExcerpt(whole).text, fault.cause,
           AdviseOnName(source->input, fault.unknown).text);
  else Refuse(reader, culprit.text, "%s", fault.cause);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ParseNumber(Reader *reader, const char *name, const char *text,
                                  PetscReal *number) {
  Formula *formula;
  PetscFunctionBeginUser;
  PetscCall(ParseFormula(reader, name, text, &formula));
  if (!FormulaIsConstant(formula))
    Refuse(reader, name, "must be constant, but \"%s\" varies", TextExcerpt(text).text);
  else if (formula) *number = FormulaEvaluate(formula, NULL, 0, NULL);
  PetscCall(FormulaDestroy(&formula));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadNumber(Reader *reader, const char *name, PetscReal *number) {
  char *text;
  PetscFunctionBeginUser;
  PetscCall(TakeText(reader, name, &text));
  if (text) PetscCall(ParseNumber(reader, name, text, number));
  free(text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadPositive(Reader *reader, const char *name, PetscReal *number) {
  PetscFunctionBeginUser;
  PetscCall(ReadNumber(reader, name, number));
  if (!Given(reader, name)) PetscFunctionReturn(PETSC_SUCCESS);
  if (*number <= 0) Refuse(reader, name, "must be positive, not %g", (double)*number);
  else if (*number < DBL_MIN) Refuse(reader, name, "%g is too small", (double)*number);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadNotNegative(Reader *reader, const char *name, PetscReal *number) {
  PetscFunctionBeginUser;
  PetscCall(ReadNumber(reader, name, number));
  if (*number < 0) Refuse(reader, name, "must not be negative, but is %g", (double)*number);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Up to the first comma outside parentheses.
static size_t EntryLength(const char *text) {
  size_t n = 0;
  for (int depth = 0; text[n] && (text[n] != ',' || depth > 0); n++)
    depth += (text[n] == '(') - (text[n] == ')');
  return n;
}

// Parses entry number `index` of a list into `results`.
typedef PetscErrorCode EntryParser(Reader *reader, const char *name, const char *text,
                                   PetscInt index, void *results);

static PetscErrorCode ReadEntries(Reader *reader, const char *name, PetscInt room,
                                  EntryParser *parse, void *results, PetscInt *count) {
  char *text;
  PetscFunctionBeginUser;
  *count = 0;
  PetscCall(TakeText(reader, name, &text));
  char *entry = text;
  if (text && *text == '[' && TextEndsWith(text, "]")) {
    text[strlen(text) - 1] = '\0';
    entry++;
  }
  for (; entry && !Refused(reader); ++*count) {
    char *end = entry + EntryLength(entry), *next = *end ? end + 1 : NULL;
    *end = '\0';
    if (*count < room) PetscCall(parse(reader, name, entry, *count, results));
    entry = next;
  }
  free(text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NumberEntry(Reader *reader, const char *name, const char *text,
                                  PetscInt index, void *numbers) {
  return ParseNumber(reader, name, text, (PetscReal *)numbers + index);
}

PetscErrorCode ReadList(Reader *reader, const char *name, PetscInt room, PetscReal *numbers,
                        PetscInt *count) {
  return ReadEntries(reader, name, room, NumberEntry, numbers, count);
}

static FieldTrace TraceOfOption(const char *name) {
  if (TextStartsWith(name, "inside_")) return IN_INSIDE_FLUID;
  if (TextStartsWith(name, "outside_")) return IN_OUTSIDE_FLUID;
  return TextSame(name, "surface_tension") || TextSame(name, "mass_flux") ||
                 TextStartsWith(name, "interface_") || TextStartsWith(name, "saturation_") ||
                 TextStartsWith(name, "adsorption_")
             ? ON_INTERFACE
             : IN_LOCAL_FLUID;
}

PetscErrorCode KeepFormula(Case *problem, const char *name, Formula *formula) {
  PetscFunctionBeginUser;
  FormulaSetName(formula, name);
  FormulaSetTrace(formula, TraceOfOption(name));
  FormulaSetBox(formula, problem->dim, problem->lower, problem->upper);
  PetscCall(
      PetscRealloc((size_t)(problem->formula_count + 1) * sizeof formula, &problem->formulas));
  problem->formulas[problem->formula_count++] = formula;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormulaEntry(Reader *reader, const char *name, const char *text,
                                   PetscInt index, void *formulas) {
  Formula **formula = (Formula **)formulas + index;
  PetscFunctionBeginUser;
  PetscCall(ParseFormula(reader, name, text, formula));
  if (*formula) PetscCall(KeepFormula(reader->problem, name, *formula));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadConstant(Reader *reader, const char *name, const char *text, Formula **formula) {
  return FormulaEntry(reader, name, text, 0, formula);
}

PetscErrorCode ReadFormulaList(Reader *reader, const char *name, PetscInt room, Formula **formulas,
                               PetscInt *count) {
  return ReadEntries(reader, name, room, FormulaEntry, formulas, count);
}

void CheckEntryCount(Reader *reader, const char *name, PetscInt count, PetscInt needed) {
  if (count == needed) return;
  Refuse(reader, name, "\"%s\" has too %s entries: %d, where the %dD grid of -cells needs %d%s",
         TextExcerpt(Lookup(reader, name)).text, count > needed ? "many" : "few", (int)count,
         (int)reader->problem->dim, (int)needed,
         count > needed ? "; commas split entries, so write decimals with a point"
                        : ", split by commas");
}

PetscErrorCode ReadFormula(Reader *reader, const char *name, Formula **formula) {
  const CaseCallback *callback = FindCallback(reader, name);
  const PetscBool given = Given(reader, name);
  char *text = NULL;
  PetscFunctionBeginUser;
  if (callback) {
    PetscCall(FormulaFromFunction(callback->function, callback->context, formula));
    PetscCall(Record(reader, name, "<callback>"));
  } else PetscCall(TakeText(reader, name, &text));
  if (text && given) PetscCall(ParseFormula(reader, name, text, formula));
  free(text);
  if (!*formula) PetscFunctionReturn(PETSC_SUCCESS);
  if (FormulaUsesNormal(*formula) && !TextStartsWith(name, "interface_force_"))
    Refuse(reader, name, "only -interface_force_x, _y and _z may use the normal nx, ny, nz");
  if (FormulaUsesZ(*formula) && reader->problem->dim == 2)
    Warn(reader, name, "uses z, which is 0 in a case with two dimensions");
  PetscCall(KeepFormula(reader->problem, name, *formula));
  PetscFunctionReturn(PETSC_SUCCESS);
}
