#include "formula/expression.h"
#include "formula/functions.h"
#include "text/text.h"
#include <stdlib.h>
#include <string.h>

enum { MAX_NESTING = 500 };

// What has been met inside one pair of parentheses.
typedef struct {
  int comparisons; // < and > since the last operator of lower precedence
  int commas;
  const char *decimal; // a number that seems to have a decimal comma
} Level;

typedef struct {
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

static const char *ScanName(Scan *scan, const char *at) {
  const size_t length = NameLength(at);
  StartOperand(scan, at);
  if (length > MAX_WORD) FormulaRefuse(scan->fault, "a name is longer than %d letters", MAX_WORD);
  Emit(scan, at, length);
  at += length;
  scan->after_value = at[strspn(at, " ")] != '(';
  return at;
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

// Fortran writes the exponent after a d.
size_t NumberLength(const char *text) {
  const char *end = text + strspn(text, Digits);
  if (end == text && (*end != '.' || !IsDigit(end[1]))) return 0;
  if (*end == '.') end += 1 + strspn(end + 1, Digits);
  if (*end == 'e' || *end == 'd') {
    const char *exponent = end + 1 + (end[1] == '+' || end[1] == '-');
    if (IsDigit(*exponent)) end = exponent + strspn(exponent, Digits);
  }
  return (size_t)(end - text);
}

// Of "1mm" or "2 pi".
static void RefuseSuffix(Scan *scan, const char *number, const char *suffix) {
  const Excerpt excerpt = TextExcerpt(number);
  if (TextStartsWith(suffix, "\u00B0") || TextStartsWith(suffix, "\u00BA") ||
      TextStartsWith(suffix, "deg"))
    FormulaRefuse(scan->fault,
                  "'%s' has a unit; leave it out: contact angles are in degrees as they "
                  "stand, and sin and cos take radians",
                  excerpt.text);
  FormulaRefuse(scan->fault,
                "'%.*s' follows a number at '%s': numbers take no units, so write 1mm as 1e-3, "
                "and a product needs the operator *",
                (int)PetscMin(PetscMax(NameLength(suffix), CharacterLength(suffix)), MAX_WORD),
                suffix, excerpt.text);
}

static const char *ScanNumber(Scan *scan, const char *at) {
  const char *end = at + NumberLength(at), *next = end + strspn(end, " ");
  if (SeemsDecimalComma(at)) scan->levels[scan->depth].decimal = at;
  StartOperand(scan, at);
  if (IsLetter(*next) || *next & 0x80) RefuseSuffix(scan, at, next);
  for (; at < end; at++) Emit(scan, *at == 'd' ? "e" : at, 1);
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
  if (TextStartsForeignComment(at) && *at != '%' && *at != '!')
    FormulaRefuse(scan->fault, "'%s' is no part of a formula; a comment starts with #",
                  TextExcerpt(at).text);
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
  else if (strchr("&|", *at)) Emit(scan, *at == '&' ? AND_SYMBOL : OR_SYMBOL, 1);
  else Emit(scan, at, strlen(*symbol));
  scan->after_value = *at == ')';
  return at + strlen(*symbol);
}

// Of ")^2", where the 2 is the whole exponent.
static void MarkSquares(char *clean) {
  char *out = clean;
  for (const char *in = clean; *in;) {
    const PetscBool square = !strncmp(in, ")^2", 3) && NumberLength(in + 2) == 1 && in[3] != '^';
    *out++ = *in++;
    if (square) *out++ = *SQUARE_SYMBOL;
    if (square) in += 2;
  }
  *out = '\0';
}

char *ExpressionClean(const char *text, FormulaFault *fault) {
  char *ascii = TextToAscii(text), *clean = TextAllocate(strlen(ascii));
  Scan scan = {.fault = fault, .out = clean};
  TextLower(ascii);
  if (strlen(ascii) > FORMULA_MAX_LENGTH)
    FormulaRefuse(fault, "the formula is longer than the limit of %d characters",
                  FORMULA_MAX_LENGTH);
  if (!*ascii) FormulaRefuse(fault, "a value is missing");
  for (const char *at = ascii; *at && !*fault->cause;) {
    if (*at == ' ') at++;
    else if (IsLetter(*at) || *at == '_') at = ScanName(&scan, at);
    else at = NumberLength(at) ? ScanNumber(&scan, at) : ScanSymbol(&scan, at);
  }
  if (!scan.after_value) FormulaRefuse(fault, "a value is missing at the end");
  if (scan.depth > 0) FormulaRefuse(fault, "a '(' is not closed");
  MarkSquares(clean);
  free(ascii);
  return clean;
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

double ExpressionCompile(const char *clean, muParserHandle_t parser, FormulaFault *fault) {
  if (*fault->cause) return 0;
  BindOperators(parser);
  mupSetExpr(parser, clean);
  const double value = mupEval(parser);
  if (mupError(parser)) ExplainParserError(parser, fault);
  return value;
}
