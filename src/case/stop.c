// The condition of -stop_when. Its unknown names are taken for columns of the history, which the
// run looks up once it has a row.
#include "case/reader.h"
#include "text/text.h"

static PetscReal ColumnValue(const PetscReal x[3] PETSC_UNUSED, FieldTrace trace PETSC_UNUSED,
                             const void *value) {
  return *(const PetscReal *)value;
}

static PetscErrorCode ListColumns(const Reader *reader, const char *text, StopCondition *stop) {
  const CaseSource *source = &reader->source;
  const Definitions definitions = {source->options, *source->prefix ? source->prefix : NULL,
                                   reader->problem->shapes, &stop->columns};
  FormulaFault fault;
  Formula *trial;

  PetscFunctionBeginUser;
  for (int k = 0; k < MOST_FORMULA_FIELDS; k++) {
    PetscCall(FormulaParse(text, definitions, &trial, &fault));
    PetscCall(FormulaDestroy(&trial));
    if (!*fault.unknown) break;
    PetscCall(PetscStrncpy(stop->name[k], fault.unknown, sizeof *stop->name));
    stop->columns.item[stop->columns.count++] =
        (FormulaField){stop->name[k], ColumnValue, &stop->value[k]};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadStopCondition(Reader *reader) {
  Case *problem = reader->problem;
  const char *given = Lookup(reader, "stop_when");

  PetscFunctionBeginUser;
  if (!given && Given(reader, "stop_when"))
    Refuse(reader, "stop_when", "takes no callback; a monitor can call MeniscusStop");
  if (!given) PetscFunctionReturn(PETSC_SUCCESS);
  char *text = TextToAscii(given);
  PetscCall(PetscNew(&problem->stop));
  StopCondition *stop = problem->stop;
  PetscCall(Record(reader, "stop_when", text));
  if (!*text)
    Refuse(reader, "stop_when", "a value is missing; it takes a formula, such as bodies >= 10");
  PetscCall(ListColumns(reader, text, stop));
  PetscCall(ParseFormulaOf(reader, "stop_when", text, &stop->columns, &stop->formula));
  free(text);
  if (!stop->formula) PetscFunctionReturn(PETSC_SUCCESS);
  FormulaSetName(stop->formula, "stop_when");
  if (stop->columns.count == 0 && !FormulaVariesInTime(stop->formula) &&
      !Given(reader, "end_time") && !Given(reader, "max_steps"))
    Refuse(reader, "stop_when", "names no column of the history, so the run might never end");
  PetscFunctionReturn(PETSC_SUCCESS);
}
