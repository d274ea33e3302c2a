#include "case/expression.h"
#include "case/text.h"
#include <string.h>

enum { VARIABLES = 7, TIME = 3, NORMAL = 4 };
static const char *const VariableNames[VARIABLES] = {"x", "y", "z", "t", "nx", "ny", "nz"};

// Bit v stands for variable v.
enum { USES_POSITION = 7, USES_Z = 4, USES_TIME = 1 << TIME, USES_NORMAL = 7 << NORMAL };

// The expression itself, or a definition that it uses.
typedef struct Term {
  char name[128];
  muParserHandle_t parser;
  double value;
  unsigned uses;
  PetscBool compiled;
  struct Term *next, *next_varying;
} Term;

struct Formula {
  PetscReal constant;
  FormulaFunction function;
  void *context;
  unsigned uses;
  double *variables; // where the parsers read x, y, z, t and the normal
  Term *terms;
  Term *varying; // each after those that it uses, so that a definition is evaluated once
};

typedef struct {
  Formula *formula;
  Definitions definitions;
  FormulaFault *fault;
  Term *term;
} Compilation;

static PetscErrorCode BindName(void *context, muParserHandle_t parser, const char *name);

static PetscErrorCode CompileTerm(Compilation compilation, const char *name, const char *text,
                                  Term **result) {
  Formula *formula = compilation.formula;
  FormulaFault *fault = compilation.fault;
  Term *term;
  PetscFunctionBeginUser;
  PetscCall(PetscNew(&term));
  PetscCall(PetscStrncpy(term->name, name, sizeof term->name));
  term->parser = mupCreate(muBASETYPE_FLOAT);
  term->next = formula->terms;
  formula->terms = compilation.term = *result = term;
  PetscCall(ExpressionCompile(text, term->parser, BindName, &compilation, &term->value, fault));
  if (!term->uses && PetscIsInfOrNanReal(term->value))
    FormulaRefuse(fault, "the value is not finite");
  if (*fault->cause && !*fault->definition)
    PetscCall(PetscStrncpy(fault->definition, name, sizeof fault->definition));
  term->compiled = PETSC_TRUE;
  Term **last = &formula->varying;
  while (*last) last = &(*last)->next_varying;
  if (term->uses) *last = term;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Gives a null term if the name has no definition.
static PetscErrorCode FindDefinition(const Compilation *compilation, const char *name,
                                     Term **term) {
  const Definitions *definitions = &compilation->definitions;
  char key[160];
  const char *text;
  PetscBool found;
  PetscFunctionBeginUser;
  for (*term = compilation->formula->terms; *term; *term = (*term)->next)
    if (!strcmp((*term)->name, name)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscSNPrintf(key, sizeof key, "-define_%s", name));
  PetscCall(PetscOptionsFindPair(definitions->options, definitions->prefix, key, &text, &found));
  if (found) PetscCall(CompileTerm(*compilation, name, text ? text : "", term));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode BindName(void *context, muParserHandle_t parser, const char *name) {
  const Compilation *compilation = context;
  FormulaFault *fault = compilation->fault;
  Term *term;
  PetscFunctionBeginUser;
  for (int v = 0; v < VARIABLES; v++)
    if (!strcmp(name, VariableNames[v])) {
      mupDefineVar(parser, name, &compilation->formula->variables[v]);
      compilation->term->uses |= 1u << v;
      PetscFunctionReturn(PETSC_SUCCESS);
    }
  if (!strcmp(name, "pi") || !strcmp(name, "_pi")) { // muparser's own _pi has only 13 digits
    mupDefineConst(parser, name, PETSC_PI);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(FindDefinition(compilation, name, &term));
  if (!term && (!strcmp(name, "nan") || !strcmp(name, "inf") || !strcmp(name, "infinity")))
    FormulaRefuse(fault, "'%s' is not a finite number", name);
  else if (!term) {
    FormulaRefuse(fault, "unknown name '%s'", name);
    PetscCall(PetscStrncpy(fault->unknown, name, sizeof fault->unknown));
  } else if (!term->compiled) FormulaRefuse(fault, "'%s' is defined in terms of itself", name);
  else if (term->uses) mupDefineVar(parser, name, &term->value);
  else mupDefineConst(parser, name, term->value);
  if (term) compilation->term->uses |= term->uses;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FormulaParse(const char *text, Definitions definitions, Formula **formula,
                            FormulaFault *fault) {
  Term *whole;
  PetscFunctionBeginUser;
  *fault = (FormulaFault){.cause = ""};
  PetscCall(PetscNew(formula));
  PetscCall(PetscCalloc1(VARIABLES, &(*formula)->variables));
  // The trial evaluation at the origin may well divide by zero.
  PetscCall(PetscFPTrapPush(PETSC_FP_TRAP_OFF));
  PetscCall(CompileTerm((Compilation){*formula, definitions, fault, NULL}, "", text, &whole));
  PetscCall(PetscFPTrapPop());
  (*formula)->constant = whole->value;
  (*formula)->uses = whole->uses;
  if (*fault->cause) PetscCall(FormulaDestroy(formula));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FormulaFromFunction(FormulaFunction function, void *context, Formula **formula) {
  PetscFunctionBeginUser;
  PetscCall(PetscNew(formula));
  **formula =
      (Formula){.function = function, .context = context, .uses = USES_POSITION | USES_TIME};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FormulaDestroy(Formula **formula) {
  PetscFunctionBeginUser;
  if (!*formula) PetscFunctionReturn(PETSC_SUCCESS);
  for (Term *term = (*formula)->terms, *next; term; term = next) {
    next = term->next;
    mupRelease(term->parser);
    PetscCall(PetscFree(term));
  }
  PetscCall(PetscFree((*formula)->variables));
  PetscCall(PetscFree(*formula));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal FormulaEvaluate(const Formula *formula, const PetscReal x[3], PetscReal t,
                          const PetscReal normal[3]) {
  static const PetscReal no_normal[3] = {0, 0, 0};
  if (!formula) return 0;
  if (!formula->uses) return formula->constant;
  if (!normal) normal = no_normal;
  if (formula->function) return formula->function(x, t, normal, formula->context);
  for (int d = 0; d < 3; d++) {
    formula->variables[d] = x[d];
    formula->variables[NORMAL + d] = normal[d];
  }
  formula->variables[TIME] = t;
  double value = 0;
  for (Term *term = formula->varying; term; term = term->next_varying)
    value = term->value = mupEval(term->parser);
  return value;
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

PetscBool FormulaIsConstant(const Formula *formula) {
  return !Uses(formula, ~0u);
}

PetscBool FormulaNameIsBuiltIn(const char *name) {
  for (int v = 0; v < VARIABLES; v++)
    if (TextSame(name, VariableNames[v])) return PETSC_TRUE;
  return TextSame(name, "pi");
}
