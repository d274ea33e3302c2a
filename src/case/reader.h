// Typed, checked access to the options of one case. Bad input does not unwind the stack: the first
// refusal is kept, later reads give defaults, and CaseCreate raises it on all ranks together.
#pragma once

#include "case/case.h"

enum { MESSAGE_LENGTH = 4 * FAULT_LENGTH };

typedef struct {
  MPI_Comm comm;
  CaseSource source; // its prefix is not null
  Case *problem;
  char refusal[MESSAGE_LENGTH];
  char *warnings; // printed only if the case is accepted
} Reader;

static inline PetscBool Refused(const Reader *reader) {
  return reader->refusal[0] != '\0';
}

OptionName Name(const char *format, ...) PETSC_ATTRIBUTE_FORMAT(1, 2);

// Both write "file:line: -name: " before the cause.
void Refuse(Reader *reader, const char *name, const char *format, ...) PETSC_ATTRIBUTE_FORMAT(3, 4);
void Warn(Reader *reader, const char *name, const char *format, ...) PETSC_ATTRIBUTE_FORMAT(3, 4);

// A warning that is also a reason to doubt the result.
void WarnOfResult(Reader *reader, const char *name, const char *format, ...)
    PETSC_ATTRIBUTE_FORMAT(3, 4);

// Refuses option `name`, if given, because option `cause` leaves it without effect. That is only a
// warning where `cause` overrides the file that holds `name`: a command line cannot unset options.
void RefuseIneffective(Reader *reader, const char *name, const char *cause, const char *why);

// Collective: gives every rank the refusal of the lowest rank that has one.
PetscErrorCode ShareRefusal(Reader *reader);

// This rank's part, from `begin` up to `end`, of `total` points to be checked.
PetscErrorCode ShareOfRank(const Reader *reader, PetscInt64 total, PetscInt64 *begin,
                           PetscInt64 *end);

// The text given for an option, or null.
const char *Lookup(const Reader *reader, const char *name);
PetscBool Given(const Reader *reader, const char *name); // as text or as a callback

// Visits once each option that is given whose name starts with `head`.
PetscErrorCode VisitFamily(Reader *reader, const char *head,
                           PetscErrorCode (*visit)(Reader *, const char *option));

// Notes an option as in force, unless it is noted already.
PetscErrorCode Record(Reader *reader, const char *name, const char *value);

// Each takes the table's default for an option that is not given, and leaves its result as it is
// if the table has none. Numbers may be constant formulas.
PetscErrorCode ReadFlag(Reader *reader, const char *name, PetscBool *flag);
PetscErrorCode ReadChoice(Reader *reader, const char *name, PetscInt *choice);
PetscErrorCode ReadNumber(Reader *reader, const char *name, PetscReal *number);
PetscErrorCode ReadPositive(Reader *reader, const char *name, PetscReal *number);
PetscErrorCode ReadFormula(Reader *reader, const char *name, Formula **formula);

// A formula that option `name` implies.
PetscErrorCode ReadConstant(Reader *reader, const char *name, const char *text, Formula **formula);

// `count` is the number of entries given, of which the first `room` are stored.
PetscErrorCode ReadList(Reader *reader, const char *name, PetscInt room, PetscReal *numbers,
                        PetscInt *count);
PetscErrorCode ReadFormulaList(Reader *reader, const char *name, PetscInt room, Formula **formulas,
                               PetscInt *count);

void CheckEntryCount(Reader *reader, const char *name, PetscInt count, PetscInt needed);

// Whether a name is one that users expect for the velocity or the pressure, and what to tell them.
PetscBool IsNameOfFlow(const char *name);
#define FLOW_IN_FORMULA                                                                            \
  "formulas cannot read the flow, only x, y, z, t and what -define_NAME defines"

// Parses `text`, which is the value of option `name` or a part of it. Null if it is refused.
PetscErrorCode ParseFormula(Reader *reader, const char *name, const char *text, Formula **formula);

// Likewise, with other variables in place of the flow's fields.
PetscErrorCode ParseFormulaOf(Reader *reader, const char *name, const char *text,
                              const FormulaFields *fields, Formula **formula);

PetscErrorCode ReadNotNegative(Reader *reader, const char *name, PetscReal *number);

// Hands a formula to the case, as that of an option.
PetscErrorCode KeepFormula(Case *problem, const char *name, Formula *formula);

// Gives a velocity face the normal velocity that the option `name`, a flow rate, implies.
PetscErrorCode ReadInlet(Reader *reader, const char *name, PetscInt axis, Boundary *face);
PetscErrorCode DestroyInlets(Case *problem);

// The stages of CaseCreate, in their order.
PetscErrorCode CheckNames(Reader *reader);
PetscErrorCode ReadGrid(Reader *reader);
PetscErrorCode ReadShapes(Reader *reader);
PetscErrorCode DestroyShapes(Case *problem);
PetscErrorCode NameScalars(Reader *reader);
PetscErrorCode NameShearRate(Reader *reader);
PetscErrorCode ReadViscosity(Reader *reader, Side side);
PetscErrorCode ReadBoundaries(Reader *reader);
PetscErrorCode ReadScalars(Reader *reader);
PetscErrorCode ReadSurfactant(Reader *reader);
PetscErrorCode ReadDepth(Reader *reader);
PetscErrorCode ReadPhaseChange(Reader *reader);
PetscErrorCode ReadCoalescence(Reader *reader);
PetscErrorCode ReadStopCondition(Reader *reader);
PetscErrorCode FitShapes(Reader *reader);
PetscErrorCode ReadCore(Reader *reader);
PetscErrorCode ReadFollow(Reader *reader);
PetscErrorCode ReadSwitches(Reader *reader);
PetscErrorCode ReadMeasures(Reader *reader);
PetscErrorCode CheckUseOfFields(Reader *reader);
PetscErrorCode CheckOtherOptions(Reader *reader);
PetscErrorCode CheckMemory(Reader *reader);
PetscErrorCode DevelopInlets(Reader *reader);
PetscErrorCode CheckFormulasOnGrid(Reader *reader);
PetscErrorCode CheckNetInflow(Reader *reader);

extern const char *const SideNames[2], *const BoundaryTypeNames[6];
