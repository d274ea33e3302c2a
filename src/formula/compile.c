// Turns the text of a formula, and the definitions that it uses, into terms.
//
// Definitions nest hundreds deep, and a debug PETSc has room for 64 calls. So the functions that
// recur do not announce themselves with PetscFunctionBeginUser.
#include "formula/functions.h"
#include "formula/terms.h"
#include "text/text.h"
#include <string.h>

enum { SHORTEST_CHOICE = 8 }; // arguments

typedef struct {
  Formula *formula;
  Definitions definitions;
  FormulaFault *fault;
} Compilation;

static PetscErrorCode CompileTerm(const Compilation *job, const char *clean, Term *term);

static PetscErrorCode NewTerm(Formula *formula, Term **term) {
  PetscCall(PetscNew(term));
  (*term)->next = formula->terms;
  formula->terms = *term;
  return PETSC_SUCCESS;
}

static PetscErrorCode AppendTerm(Term ***terms, int *count, Term *term) {
  if ((*count & (*count - 1)) == 0)
    PetscCall(PetscRealloc((size_t)PetscMax(2 * *count, 1) * sizeof term, terms));
  (*terms)[(*count)++] = term;
  return PETSC_SUCCESS;
}

static PetscErrorCode FinishTerm(Formula *formula, Term *term) {
  term->compiled = PETSC_TRUE;
  TermPassOn(term);
  term->range = (Range){term->value, term->value};
  if (!term->uses && !term->choice && term->parser) return PETSC_SUCCESS;
  return AppendTerm(&formula->varying.term, &formula->varying.count, term);
}

static PetscErrorCode Use(Term *user, const char *name, Term *input) {
  user->uses |= input->uses;
  if (user->parser && input->uses) mupDefineVar(user->parser, name, &input->value);
  else if (user->parser) mupDefineConst(user->parser, name, input->value);
  return AppendTerm(&user->inputs, &user->input_count, input);
}

// FNV-1a.
static void AddToHash(Formula *formula, const char *text) {
  do formula->hash = (formula->hash ^ (unsigned char)*text) * UINT64_C(0x100000001b3);
  while (*text++);
}

// `name` is that of a definition, or empty for the formula's own text.
static PetscErrorCode CompileText(const Compilation *job, const char *name, const char *text,
                                  Term **term) {
  FormulaFault *fault = job->fault;
  char *clean = ExpressionClean(text, fault);
  AddToHash(job->formula, clean);
  PetscCall(NewTerm(job->formula, term));
  snprintf((*term)->name, sizeof(*term)->name, "%s", name);
  PetscCall(CompileTerm(job, clean, *term));
  free(clean);
  if (!(*term)->uses && PetscIsInfOrNanReal((*term)->value))
    FormulaRefuse(fault, "the value is not finite");
  if (*fault->cause && !*fault->definition)
    snprintf(fault->definition, sizeof fault->definition, "%s", name);
  return PETSC_SUCCESS;
}

// Gives a null term if the name has no definition.
static PetscErrorCode FindDefinition(const Compilation *job, const char *name, Term **term) {
  char key[MAX_WORD + 16];
  const char *text;
  PetscBool found;
  for (*term = job->formula->terms; *term; *term = (*term)->next)
    if (!strcmp((*term)->name, name)) return PETSC_SUCCESS;
  snprintf(key, sizeof key, "-define_%s", name);
  PetscCall(
      PetscOptionsFindPair(job->definitions.options, job->definitions.prefix, key, &text, &found));
  return found ? CompileText(job, name, text ? text : "", term) : PETSC_SUCCESS;
}

// Returns whether there is a field of that name. One varies in space.
static PetscBool BindField(const Compilation *job, const char *name, Term *user) {
  const FormulaFields *fields = job->formula->fields = job->definitions.fields;
  for (int f = 0; fields && f < fields->count; f++) {
    if (!TextSame(name, fields->item[f].name)) continue;
    mupDefineVar(user->parser, name, &job->formula->workings->fields[f]);
    user->uses |= 1u << (VARIABLES + f) | (USES_POSITION & ~USES_Z);
    return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

static PetscErrorCode BindName(const Compilation *job, const char *name, Term *user) {
  FormulaFault *fault = job->fault;
  Term *term = NULL;
  if (!FormulaNameIsBuiltIn(name)) PetscCall(FindDefinition(job, name, &term));
  for (int v = 0; v < VARIABLES && !term; v++)
    if (!strcmp(name, VariableNames[v])) {
      mupDefineVar(user->parser, name, &job->formula->workings->variables[v]);
      user->uses |= 1u << v;
      job->formula->names_variable = PETSC_TRUE;
      return PETSC_SUCCESS;
    }
  if (!strcmp(name, "pi") || !strcmp(name, "_pi")) { // muparser's own _pi has only 13 digits
    mupDefineConst(user->parser, name, PETSC_PI);
    return PETSC_SUCCESS;
  }
  if (!term && BindField(job, name, user)) return PETSC_SUCCESS;
  if (term && term->compiled) return Use(user, name, term);
  if (term) FormulaRefuse(fault, "'%s' is defined in terms of itself", name);
  else if (ShapesFind(job->definitions.shapes, name))
    FormulaRefuse(fault, "'%s' is a shape; write %s(x, y) or %s(x, y, z)", name, name, name);
  else if (!strcmp(name, "nan") || !strcmp(name, "inf") || !strcmp(name, "infinity"))
    FormulaRefuse(fault, "'%s' is not a finite number", name);
  else {
    FormulaRefuse(fault, "unknown name '%s'", name);
    snprintf(fault->unknown, sizeof fault->unknown, "%s", name);
  }
  return PETSC_SUCCESS;
}

// The comma or parenthesis that ends the argument at `text`.
static const char *ArgumentEnd(const char *text) {
  for (int depth = 0; depth > 0 || !strchr(",)", *text); text++)
    depth += (*text == '(') - (*text == ')');
  return text;
}

// Past the parenthesis that closes the call at `text`.
static const char *CallEnd(const char *text) {
  for (text += NameLength(text); *text != ')';) text = ArgumentEnd(text + 1);
  return text + 1;
}

// Counts the arguments of the min or max at `call` and, given a choice, compiles them into it.
// Those of an argument that is itself such a call count as its own.
static PetscErrorCode VisitArguments(const Compilation *job, const char *call, Term *choice,
                                     int *count) {
  for (const char *end = call + 3; *end != ')' && !*job->fault->cause;) {
    const char *start = end + 1;
    Term *argument;
    end = ArgumentEnd(start);
    if (!strncmp(start, call, 4) && CallEnd(start) == end) {
      PetscCall(VisitArguments(job, start, choice, count));
      continue;
    }
    ++*count;
    if (!choice) continue;
    char *text = TextFormat("%.*s", (int)(end - start), start);
    PetscCall(NewTerm(job->formula, &argument));
    argument->choice = choice;
    PetscCall(CompileTerm(job, text, argument));
    PetscCall(Use(choice, "", argument));
    free(text);
  }
  return PETSC_SUCCESS;
}

// If `call` is a long min or max, makes it a term of its own, which the user knows by a name that
// no formula can hold. Otherwise leaves `name` as it is.
static PetscErrorCode BindChoice(const Compilation *job, const char *call, Term *user,
                                 char name[MAX_WORD + 1]) {
  int count = 0;
  Term *choice;
  if (strcmp(name, "min") != 0 && strcmp(name, "max") != 0) return PETSC_SUCCESS;
  PetscCall(VisitArguments(job, call, NULL, &count));
  if (count < SHORTEST_CHOICE) return PETSC_SUCCESS;
  PetscCall(NewTerm(job->formula, &choice));
  choice->sign = strcmp(name, "min") ? -1 : 1;
  choice->best = INFINITY;
  job->formula->has_choice = PETSC_TRUE;
  PetscCall(VisitArguments(job, call, choice, &count));
  PetscCall(FinishTerm(job->formula, choice));
  snprintf(name, MAX_WORD + 1, "C%d", user->input_count);
  snprintf(choice->name, sizeof choice->name, "%s", name);
  return Use(user, name, choice);
}

// Likewise for the call of a shape: muparser's own functions can carry no data.
static PetscErrorCode BindShape(const Compilation *job, const char *call, NamedShape *named,
                                Term *user, char name[MAX_WORD + 1]) {
  const char *open = call + NameLength(call), *end = open;
  int count = 0;
  Term *term;
  for (; *end != ')'; count++) end = ArgumentEnd(end + 1);
  if (count < 2 || count > 3) {
    FormulaRefuse(job->fault, "the shape %s takes 2 or 3 coordinates, not %d", name, count);
    return PETSC_SUCCESS;
  }
  named->used = PETSC_TRUE;
  job->formula->hash ^= ShapeFingerprint(named->shape);
  AddToHash(job->formula, name); // or a second call would undo that
  char *coordinates = TextFormat("%.*s", (int)(end - open - 1), open + 1);
  PetscCall(NewTerm(job->formula, &term));
  term->shape = named->shape;
  PetscCall(CompileTerm(job, coordinates, term));
  free(coordinates);
  snprintf(name, MAX_WORD + 1, "C%d", user->input_count);
  snprintf(term->name, sizeof term->name, "%s", name);
  return Use(user, name, term);
}

static PetscErrorCode BindCall(const Compilation *job, const char *call, Term *user,
                               char name[MAX_WORD + 1]) {
  NamedShape *named = ShapesFind(job->definitions.shapes, name);
  if (named) return BindShape(job, call, named, user, name);
  PetscCall(BindChoice(job, call, user, name));
  if (*name != 'C') BindFunction(user->parser, name, job->definitions.shapes, job->fault);
  return PETSC_SUCCESS;
}

static PetscErrorCode CompileTerm(const Compilation *job, const char *clean, Term *term) {
  char *text = TextAllocate(strlen(clean)), *out = text, name[MAX_WORD + 1];
  term->parser = mupCreate(muBASETYPE_FLOAT);
  while (*clean && !*job->fault->cause) {
    if (!IsLetter(*clean) && *clean != '_') {
      for (size_t n = PetscMax(NumberLength(clean), 1); n > 0; n--) *out++ = *clean++;
      continue;
    }
    const size_t length = NameLength(clean);
    const PetscBool is_call = clean[length] == '(';
    snprintf(name, sizeof name, "%.*s", (int)length, clean);
    PetscCall(is_call ? BindCall(job, clean, term, name) : BindName(job, name, term));
    clean = *name == 'C' ? CallEnd(clean) : clean + length;
    out += sprintf(out, "%s", name);
  }
  term->text = text;
  term->value = ExpressionCompile(text, term->parser, job->fault);
  if (term->shape && !*job->fault->cause) TermEvaluate(term);
  return FinishTerm(job->formula, term);
}

PetscErrorCode FormulaParse(const char *text, Definitions definitions, Formula **formula,
                            FormulaFault *fault) {
  Term *whole;
  PetscFunctionBeginUser;
  *fault = (FormulaFault){.cause = ""};
  PetscCall(FormulaCreate(formula));
  // The trial evaluation at the origin may well divide by zero.
  PetscCall(PetscFPTrapPush(PETSC_FP_TRAP_OFF));
  PetscCall(CompileText(&(Compilation){*formula, definitions, fault}, "", text, &whole));
  PetscCall(PetscFPTrapPop());
  (*formula)->constant = whole->value;
  (*formula)->uses = whole->uses;
  if (*fault->cause) PetscCall(FormulaDestroy(formula));
  PetscFunctionReturn(PETSC_SUCCESS);
}
