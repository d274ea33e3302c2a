#include "formula/functions.h"
#include "text/text.h"
#include <math.h>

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

// The library's hypot is slow, and needed only where the squares leave the range of numbers.
static double Hypotenuse(const double *values, int count) {
  double sum = 0;
  for (int i = 0; i < count; i++) sum += values[i] * values[i];
  if (isnormal(sum)) return sqrt(sum);
  double length = 0;
  for (int i = 0; i < count; i++) length = hypot(length, values[i]);
  return length;
}

static double Sign(double x) {
  return x > 0 ? 1 : x < 0 ? -1 : x;
}

static double Modulo(double x, double period) {
  return x - period * floor(x / period);
}

static double And(double a, double b) {
  return a != 0 && b != 0;
}

static double Or(double a, double b) {
  return a != 0 || b != 0;
}

static double Square(double x) {
  return x * x;
}

void BindOperators(muParserHandle_t parser) {
  enum { OR_PRECEDENCE = 1, AND_PRECEDENCE = 2 };
  mupDefineOprt(parser, AND_SYMBOL, And, AND_PRECEDENCE, 0, 1);
  mupDefineOprt(parser, OR_SYMBOL, Or, OR_PRECEDENCE, 0, 1);
  mupDefinePostfixOprt(parser, SQUARE_SYMBOL, Square, 1);
}

// clang-format off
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
  {"mod", .of_two = Modulo},  {"hypot", .of_many = Hypotenuse},
  {"min", .of_many = Minimum}, {"max", .of_many = Maximum}};

// Functions of other languages. The nearest spelling among ours would mean something else.
static const char *const Equivalents[][2] = {
  {"sq", "a^2"}, {"sqr", "a^2"}, {"square", "a^2"}, {"cube", "a^3"}, {"cbrt", "a^(1/3)"},
  {"cot", "1/tan(a)"}, {"sec", "1/cos(a)"}, {"csc", "1/sin(a)"}, {"coth", "1/tanh(a)"},
  {"sech", "1/cosh(a)"}, {"csch", "1/sinh(a)"}, {"acot", "atan(1/a)"}, {"sinc", "sin(a)/a"},
  {"sind", "sin(a*pi/180)"}, {"cosd", "cos(a*pi/180)"}, {"tand", "tan(a*pi/180)"},
  {"exp2", "2^a"}, {"expm1", "exp(a) - 1"}, {"log1p", "log(1 + a)"}, {"lg", "log10(a)"},
  {"sgn", "sign(a)"}, {"round", "rint(a)"}, {"int", "floor(a)"}, {"if", "a ? b : c"},
  {"step", "(a > 0)"}, {"heaviside", "(a > 0)"}, {"mag", "hypot(a, b)"}, {"pos", "max(a, 0)"},
  {"arcsin", "asin(a)"}, {"arccos", "acos(a)"}, {"arctan", "atan(a)"}, {"arctan2", "atan2(y, x)"}};
// clang-format on

static void RefuseFunction(const char *name, const Shapes *shapes, FormulaFault *fault) {
  Nearest nearest = {{0}, 0};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Equivalents); i++)
    if (TextSame(name, Equivalents[i][0]))
      FormulaRefuse(fault, "unknown function '%s'; write %s", name, Equivalents[i][1]);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Functions); i++)
    NearestConsider(&nearest, name, Functions[i].name);
  for (int i = 0; shapes && i < shapes->count; i++)
    NearestConsider(&nearest, name, shapes->item[i].name);
  if (*nearest.name)
    FormulaRefuse(fault, "unknown function '%s'; did you mean %s?", name, nearest.name);
  FormulaRefuse(fault, "unknown function '%s'; a product needs a *", name);
}

PetscBool FormulaHasFunction(const char *name) {
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Functions); i++)
    if (TextSame(name, Functions[i].name)) return PETSC_TRUE;
  return PETSC_FALSE;
}

void BindFunction(muParserHandle_t parser, const char *name, const Shapes *shapes,
                  FormulaFault *fault) {
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(Functions); i++) {
    if (!TextSame(name, Functions[i].name)) continue;
    if (Functions[i].of_one) mupDefineFun1(parser, name, Functions[i].of_one, 1);
    else if (Functions[i].of_two) mupDefineFun2(parser, name, Functions[i].of_two, 1);
    else mupDefineMultFun(parser, name, Functions[i].of_many, 1);
    return;
  }
  RefuseFunction(name, shapes, fault);
}
