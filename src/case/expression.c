#include "case/expression.h"
#include "case/text.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_NESTING = 500, MAX_WORD = 64 };

// Unlike fmin and muparser's own, these pass a NaN on, so that it is found.
static double Minimum(const double *values, int count) {
  double least = values[0];
  for (int i = 1; i < count; i++)
    if (values[i] < least || isnan(values[i])) least = values[i];
  return least;
}

static double Maximum(const double *values, int count) {
  double most = values[0];
  for (int i = 1; i < count; i++)
    if (values[i] > most || isnan(values[i])) most = values[i];
  return most;
}

static double Sign(double x) {
  return x > 0 ? 1 : x < 0 ? -1 : x;
}

static double Modulo(double x, double period) {
  return x - period * floor(x / period);
}

static const struct {
  const char *name;
  muFun1_t of_one;
  muFun2_t of_two;
  muMultFun_t of_many;
} Functions[] = {
    {"sin", .of_one = sin},     {"cos", .of_one = cos},     {"tan", .of_one = tan},
    {"asin", .of_one = asin},   {"acos", .of_one = acos},   {"atan", .of_one = atan},
    {"sinh", .of_one = sinh},   {"cosh", .of_one = cosh},   {"tanh", .of_one = tanh},
    {"asinh", .of_one = asinh}, {"acosh", .of_one = acosh}, {"atanh", .of_one = atanh},
    {"exp", .of_one = exp},     {"log", .of_one = log},     {"ln", .of_one = log},
    {"log10", .of_one = log10}, {"log2", .of_one = log2},   {"sqrt", .of_one = sqrt},
    {"abs", .of_one = fabs},    {"sign", .of_one = Sign},   {"floor", .of_one = floor},
    {"ceil", .of_one = ceil},   {"rint", .of_one = rint},   {"erf", .of_one = erf},
    {"erfc", .of_one = erfc},   {"atan2", .of_two = atan2}, {"pow", .of_two = pow},
    {"hypot", .of_two = hypot}, {"mod", .of_two = Modulo},  {"min", .of_many = Minimum},
    {"max", .of_many = Maximum}};

// What has been met inside one pair of parentheses.
typedef struct {
  int comparisons; // < and > since the last operator of lower precedence
  int commas;
  const char *decimal; // a number that seems to have a decimal comma
} Level;

typedef struct {
  muParserHandle_t parser;
  NameBinder bind;
  void *context;
  FormulaFault *fault;
  char *out;
  PetscBool after_value;
  int depth;
  Level levels[MAX_NESTING + 1];
} Scan;

void FormulaRefuse(FormulaFault *fault, const char *format, ...) {
  if (*fault->cause) return;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(fault->cause, sizeof fault->cause, format, arguments);
  va_end(arguments);
}

static void Emit(Scan *scan, const char *text, size_t length) {
  scan->out = (char *)memcpy(scan->out, text, length) + length;
}

static void StartOperand(Scan *scan, const char *at) {
  if (scan->after_value)
    FormulaRefuse(scan->fault, "an operator or a comma is missing before '%s'",
                  TextExcerpt(at).text);
}

static void BindFunction(Scan *scan, const char *name) {
  Nearest nearest = {{0}, 0};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Functions); i++) {
    if (!TextSame(name, Functions[i].name)) continue;
    if (Functions[i].of_one) mupDefineFun1(scan->parser, name, Functions[i].of_one, 1);
    else if (Functions[i].of_two) mupDefineFun2(scan->parser, name, Functions[i].of_two, 1);
    else mupDefineMultFun(scan->parser, name, Functions[i].of_many, 1);
    return;
  }
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Functions); i++)
    NearestConsider(&nearest, name, Functions[i].name);
  if (*nearest.name)
    FormulaRefuse(scan->fault, "unknown function '%s'; did you mean %s?", name, nearest.name);
  FormulaRefuse(scan->fault, "unknown function '%s'; a product needs a *", name);
}

static PetscErrorCode ScanName(Scan *scan, const char **at) {
  const size_t length = NameLength(*at);
  char name[MAX_WORD + 1];
  PetscFunctionBeginUser;
  StartOperand(scan, *at);
  if (length > MAX_WORD) FormulaRefuse(scan->fault, "a name is longer than %d letters", MAX_WORD);
  if (*scan->fault->cause) PetscFunctionReturn(PETSC_SUCCESS);
  snprintf(name, sizeof name, "%.*s", (int)length, *at);
  *at += length;
  scan->after_value = (*at)[strspn(*at, " ")] != '(';
  if (scan->after_value) PetscCall(scan->bind(scan->context, scan->parser, name));
  else BindFunction(scan, name);
  Emit(scan, name, length);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char Digits[] = "0123456789";

// min and max take any number of arguments, so "max(x - 0,25, y)" would parse. As arguments, "0,2",
// "1,05" and a whole number that stands alone after another are all unlikely.
static PetscBool SeemsDecimalComma(const char *number) {
  const char *comma = number + strspn(number, Digits);
  if (*comma != ',' || !IsDigit(comma[1])) return PETSC_FALSE;
  const char *end = comma + 1 + strspn(comma + 1, Digits);
  if (*end == '.') return PETSC_FALSE;
  return *number == '0' || (comma[1] == '0' && IsDigit(comma[2])) || *end == 'e' ||
         (comma[1] != '0' && strchr(",)", end[strspn(end, " ")]));
}

static const char *ScanNumber(Scan *scan, const char *at) {
  const char *end = at + strspn(at, Digits);
  if (SeemsDecimalComma(at)) scan->levels[scan->depth].decimal = at;
  if (*end == '.') end += 1 + strspn(end + 1, Digits);
  if (*end == 'e') {
    const char *exponent = end + 1 + (end[1] == '+' || end[1] == '-');
    if (IsDigit(*exponent)) end = exponent + strspn(exponent, Digits);
  }
  StartOperand(scan, at);
  Emit(scan, at, (size_t)(end - at));
  scan->after_value = PETSC_TRUE;
  return end;
}

static void ScanComma(Scan *scan, const char *at) {
  Level *level = &scan->levels[scan->depth];
  if (++level->commas > 1 && level->decimal)
    FormulaRefuse(scan->fault,
                  "a decimal comma at '%s'? Write decimals with a point, and a space after a comma "
                  "between arguments",
                  TextExcerpt(level->decimal).text);
  if (scan->depth > 0) return;
  if (IsDigit(at[1]))
    FormulaRefuse(scan->fault, "takes one value, but has a comma; write decimals with a point");
  FormulaRefuse(scan->fault, "takes one value, but has too many entries, split by a comma");
}

static void ScanBracket(Scan *scan, const char *at) {
  if (*at == ')' && scan->depth == 0) FormulaRefuse(scan->fault, "a ')' has no '('");
  else if (*at == ')' && !scan->after_value)
    FormulaRefuse(scan->fault, "a value is missing before ')'");
  else if (*at == ')') scan->depth--;
  else if (scan->depth == MAX_NESTING)
    FormulaRefuse(scan->fault, "parentheses are nested deeper than the limit of %d", MAX_NESTING);
  else {
    StartOperand(scan, at);
    scan->levels[++scan->depth] = (Level){0};
  }
}

static const char *ScanSymbol(Scan *scan, const char *at) {
  static const char *const symbols[] = {"**", "<=", ">=", "==", "!=", "&&", "||", "+", "-", "*",
                                        "/",  "^",  "<",  ">",  "?",  ":",  ",",  "(", ")", NULL};
  const char *const *symbol = symbols;
  while (*symbol && !TextStartsWith(at, *symbol)) symbol++;
  if (!*symbol) {
    if (*at == '=') FormulaRefuse(scan->fault, "a formula cannot assign with '='; '==' compares");
    FormulaRefuse(scan->fault, "unexpected character at '%s'", TextExcerpt(at).text);
    return at;
  }
  if (*at == '(' || *at == ')') ScanBracket(scan, at);
  else if (!scan->after_value && *at != '+' && *at != '-')
    FormulaRefuse(scan->fault, "a value is missing before '%s'", TextExcerpt(at).text);
  if (*at == ',') ScanComma(scan, at);
  if (strchr("<>", *at) && scan->levels[scan->depth].comparisons++)
    FormulaRefuse(scan->fault, "comparisons do not chain; write a < x && x < b");
  if (strchr("=!&|?:,", *at)) scan->levels[scan->depth].comparisons = 0;
  if (symbol == symbols) Emit(scan, "^", 1);
  else Emit(scan, at, strlen(*symbol));
  scan->after_value = *at == ')';
  return at + strlen(*symbol);
}

static PetscErrorCode Translate(Scan *scan, const char *at) {
  PetscFunctionBeginUser;
  if (!*at) FormulaRefuse(scan->fault, "a value is missing");
  while (*at && !*scan->fault->cause) {
    if (*at == ' ') at++;
    else if (IsLetter(*at) || *at == '_') PetscCall(ScanName(scan, &at));
    else if (IsDigit(*at) || (*at == '.' && IsDigit(at[1]))) at = ScanNumber(scan, at);
    else at = ScanSymbol(scan, at);
  }
  if (!scan->after_value) FormulaRefuse(scan->fault, "a value is missing at the end");
  if (scan->depth > 0) FormulaRefuse(scan->fault, "a '(' is not closed");
  PetscFunctionReturn(PETSC_SUCCESS);
}

// muparser's own messages count positions in the translated text, which the user has not seen.
static void ExplainParserError(muParserHandle_t parser, FormulaFault *fault) {
  enum {
    BAD_TOKEN = 1,
    COMMA = 3,
    LIST = 4,
    TOO_MANY = 14,
    TOO_FEW = 15,
    NO_ELSE = 33,
    COLON = 34,
    UNBALANCED = 39
  };
  const int code = mupGetErrorCode(parser);
  const Excerpt token = TextExcerpt(mupGetErrorToken(parser));
  if (code == TOO_MANY)
    FormulaRefuse(fault, "too many arguments to %s; write decimals with a point", token.text);
  else if (code == TOO_FEW) FormulaRefuse(fault, "too few arguments to %s", token.text);
  else if (code == COMMA || code == LIST)
    FormulaRefuse(fault, "a comma stands outside a function; write decimals with a point");
  else if (code == NO_ELSE || code == COLON || code == UNBALANCED)
    FormulaRefuse(fault, "'?' and ':' must pair up, as in a ? b : c");
  else if (code == BAD_TOKEN && IsDigit(*token.text))
    FormulaRefuse(fault, "the number at '%s' is too large", token.text);
  else FormulaRefuse(fault, "the formula does not parse at '%s'", token.text);
}

PetscErrorCode ExpressionCompile(const char *text, muParserHandle_t parser, NameBinder bind,
                                 void *context, double *value, FormulaFault *fault) {
  PetscFunctionBeginUser;
  char *ascii = TextToAscii(text), *translated = TextAllocate(strlen(ascii));
  Scan scan = {
      .parser = parser, .bind = bind, .context = context, .fault = fault, .out = translated};
  TextLower(ascii);
  if (strlen(ascii) > FORMULA_MAX_LENGTH)
    FormulaRefuse(fault, "the formula is longer than the limit of %d characters",
                  FORMULA_MAX_LENGTH);
  PetscCall(Translate(&scan, ascii));
  if (!*fault->cause) {
    mupSetExpr(parser, translated);
    *value = mupEval(parser);
    if (mupError(parser)) ExplainParserError(parser, fault);
  }
  free(translated);
  free(ascii);
  PetscFunctionReturn(PETSC_SUCCESS);
}
