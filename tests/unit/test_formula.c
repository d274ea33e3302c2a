#include "formula/range.h"
#include "harness.h"
#include <string.h>

static const PetscReal Point[3] = {2, 3, 0.5}, Normal[3] = {0.6, 0, 0.8}, Time = 0.25;

static Formula *Parse(const char *text, const char *defined, FormulaFault *fault) {
  PetscOptions options;
  Formula *formula;
  assert_ok(PetscOptionsCreate(&options));
  assert_ok(PetscOptionsInsertString(options, defined));
  assert_ok(FormulaParse(text, (Definitions){.options = options}, &formula, fault));
  assert_ok(PetscOptionsDestroy(&options));
  return formula;
}

static void ExpectValue(const char *text, const char *defined, double expected) {
  FormulaFault fault;
  Formula *formula = Parse(text, defined, &fault);
  if (!formula) fail_msg("%s: %s", text, fault.cause);
  AssertClose(FormulaEvaluate(formula, Point, Time, Normal), expected, 4e-16 * fabs(expected), text,
              __FILE__, __LINE__);
  assert_ok(FormulaDestroy(&formula));
}

static void ExpectFault(const char *text, const char *defined, const char *cause) {
  FormulaFault fault;
  if (Parse(text, defined, &fault) || !strstr(fault.cause, cause))
    fail_msg("%.100s gave '%s', not '%s'", text, fault.cause, cause);
}

static void FollowsTheRulesOfArithmetic(void **state) {
  (void)state;
  // clang-format off
  const struct { const char *text; double value; } cases[] = {
    {"-x^2", -4}, {"-x**2", -4}, {"2^3^2", 512}, {"x^-1", 0.5}, {"1/2*x", 1}, {"x - -y", 5},
    {"2^-x^2", 0.0625}, {"x/-y*3", -2}, {"1 - x - y", -4}, {"+.5e1 + 1. + 1E-1", 6.1}, {"010", 10},
    {"pi", 3.141592653589793}, {"_pi", 3.141592653589793}, {"SQRT (X + 2)", 2}, {"z + t", 0.75},
    {"nx - ny + nz", 1.4}, {"x < y && y < 4 ? 7 : 8", 7}, {"x >= y || z != 0.5", 0},
    {"x == 2 ? y > 3 ? 1 : 2 : 3", 2}, {"min(x, y, z)", 0.5}, {"max(0,1-x)", 0},
    {"max(x-1,2-y,z)", 1}, {"max(x-1,0,z)", 1}, {"floor(-z) + ceil(z)", 0}, {"mod(-z, x)", 1.5},
    {"hypot(y, 4)", 5}, {"pow(x, y)", 8}, {"log(exp(x))", 2}, {"log10(1000)", 3},
    {"sign(-x) * abs(-y)", -3}, {"atan2(1, -1)", 2.356194490192345}, {"erf(z)", 0.5204998778130465},
    {"\u2212x \u00D7 y\u00B2", -18}, {"2\u00B7\u03C0", 6.283185307179586}, {"1e\u22123", 0.001},
    {"-(y)^2", -9}, {"(x)^2^3", 256}, {"2^(x)^2", 16}, {"1/(x)^2&&(y)^2>(x)^2", 1}, {"(4)^2.5", 32},
    {"-abs(y)^2*-(x)^2", 36}, {"0.5 && 2", 1}, {"0.5 || 0", 1}, {"0 && 1 || z", 1}, {"1 || 1 && 0", 1}, {"1.0d-3", 0.001},
    {"1D2", 100}, {"hypot(x, y, 6)", 7}, {"hypot(3e200, 4e200)", 5e200},
    {"1 + min(9, 8, 7, y, min(6, x, 5), 4)", 3}, {"max(1, 2, 3, 4, 5, 6, 7, 8) * x", 16},
    {"x\u00A0+\ty", 5}, {"\uFF12\uFF0Ax", 4}};
  // clang-format on
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++)
    ExpectValue(cases[i].text, "", cases[i].value);
}

static void RefusesWhatCouldBeMisread(void **state) {
  (void)state;
  // clang-format off
  const char *const cases[][2] = {
    {"1,5*x", "decimals with a point"}, {"(x-0,5)^2", "decimals with a point"},
    {"sqrt(0,5)", "decimals with a point"}, {"max(abs(x)-0,25,abs(y)-0,25)", "decimal comma"},
    {"min(y, x-1,5)", "decimal comma"}, {"min(1,05*x, y)", "decimal comma"}, {"x, y", "one value"},
    {"x=7", "assign"}, {"0<x<1", "chain"}, {"2x", "operator"}, {"1 000", "operator"},
    {"2(x+1)", "operator"}, {"1.2.3", "operator"}, {"1mm", "no units"}, {"x²3", "operator"},
    {"x(y+1)", "product"}, {"sqtr(x)", "did you mean sqrt"}, {"sq(x)", "write a^2"},
    {"sqr(x)", "write a^2"}, {"x // y", "comment starts with #"}, {"radius", "unknown name 'radius'"},
    {"(x+1", "not closed"}, {"x+1)", "no '('"}, {"x+", "missing"}, {"*x", "missing"},
    {"", "missing"}, {"min()", "missing"}, {"(x ? 1) : 2", "':'"}, {"atan2(x)", "too few"}, {"x ? 1", "':'"},
    {"x : 1", "':'"}, {"x % 2", "character"}, {"\"x\"", "character"}, {"NaN", "finite"},
    {"-inf", "finite"}, {"1/0", "finite"}, {"min(1, sqrt(-1))", "finite"}, {"1e999", "too large"}};
  // clang-format on
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++)
    ExpectFault(cases[i][0], "", cases[i][1]);
}

static void DefinitionsBuildOnEachOther(void **state) {
  (void)state;
  const char *defined = "-define_Area pi*r^2 -define_r 2*half -define_half 0.5 -define_s x+y "
                        "-define_q s*s+t -define_sin 3 -define_a b+1 -define_b 2*a -define_bad 1+";
  FormulaFault fault;
  ExpectValue("area", defined, PETSC_PI);
  ExpectValue("q - s*R", defined, 20.25);
  ExpectValue("sin*sin(pi/2)", defined, 3);
  ExpectFault("a", defined, "in terms of itself");
  assert_null(Parse("x + bad", defined, &fault));
  assert_string_equal(fault.definition, "bad");
}

// Written out, the last of these would have 2^60 terms.
static void EachDefinitionIsEvaluatedOnce(void **state) {
  (void)state;
  char defined[4096] = "-define_d0 x";
  for (int i = 1; i <= 60; i++)
    sprintf(defined + strlen(defined), " -define_d%d d%d+d%d", i, i - 1, i - 1);
  ExpectValue("d60", defined, ldexp(2, 60));
}

// Each shape is moved to sixty places, and must give the same values with and without a box.
static void ABoxChangesNoValue(void **state) {
  (void)state;
  // clang-format off
  const char *const shapes[] = {
    "hypot(x-%g,y-%g)-r", "sqrt((x-%g)^2+(y-%g)^2)-r*(1+t)", "-r+max(abs(x-%g),abs(-y+%g))",
    "(x-%g)^4/2-(%g-y)^3*-y", "1/(x-%g)+cos(9*y-%g)", "(hypot(x-%g,y-%g)<r?-1:1)", "x-%g+sin(s*%g)",
    "sqrt(x-%g/50)+2^(y*%g)"};
  // clang-format on
  for (size_t k = 0; k < 2 * PETSC_STATIC_ARRAY_LENGTH(shapes); k++) {
    char text[8192];
    FormulaFault fault;
    char *out = text + sprintf(text, "1+%s(s", k % 2 ? "max" : "min");
    for (int i = 1; i <= 60; i++) {
      *out++ = ',';
      out += sprintf(out, shapes[k / 2], fmod(0.618 * i, 1), fmod(0.414 * i, 1));
    }
    sprintf(out, ")");
    const char *defined = "-define_r 0.03 -define_s x+y";
    Formula *plain = Parse(text, defined, &fault), *boxed = Parse(text, defined, &fault);
    FormulaSetBox(boxed, 2, (PetscReal[]){0, 0, 0}, (PetscReal[]){1, 1, 1});
    for (int i = 0; i < 2000; i++) {
      const PetscReal x[3] = {1.4 * fmod(0.7548 * i, 1) - 0.2, 1.4 * fmod(0.5698 * i, 1) - 0.2, 0};
      const PetscReal expected = FormulaTry(plain, x, i, NULL),
                      found = FormulaTry(boxed, x, i, NULL);
      assert_true(found == expected || (isnan(found) && isnan(expected)));
    }
    assert_ok(FormulaDestroy(&plain) || FormulaDestroy(&boxed));
  }
}

// The line's speed is unbounded, which would keep every argument in play; a user's is not.
static void ADefinedSpeedHasItsOwnRange(void **state) {
  (void)state;
  FormulaFault fault;
  Range variables[VARIABLES] = {{1, 2}, [SPEED] = {-INFINITY, INFINITY}};
  Formula *formula = Parse("speed*x", "-define_speed 3", &fault);
  const Range range = TermRange(formula->varying.term[formula->varying.count - 1], variables);
  assert_close(range.least, 3, 0);
  assert_close(range.most, 6, 0);
  assert_ok(FormulaDestroy(&formula));
}

static void KnowsWhatItDependsOn(void **state) {
  (void)state;
  const struct {
    const char *text;
    PetscBool space, time;
  } cases[] = {{"2*pi*c", 0, 0}, {"y", 1, 0}, {"nx", 1, 0}, {"ramp", 0, 1}, {"z*ramp", 1, 1}};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    FormulaFault fault;
    Formula *formula = Parse(cases[i].text, "-define_c 3 -define_ramp c*t", &fault);
    assert_int_equal(FormulaVariesInSpace(formula), cases[i].space);
    assert_int_equal(FormulaVariesInTime(formula), cases[i].time);
    assert_ok(FormulaDestroy(&formula));
  }
  assert_close(FormulaEvaluate(NULL, Point, Time, NULL), 0, 0);
}

static void WorksUpToTheStatedLength(void **state) {
  (void)state;
  static char text[FORMULA_MAX_LENGTH + 3];
  for (int i = 0; i < FORMULA_MAX_LENGTH; i++) text[i] = i % 2 ? 'y' : '+';
  ExpectValue(text, "", 1.5 * FORMULA_MAX_LENGTH);
  memcpy(text + FORMULA_MAX_LENGTH, "+y", 2);
  ExpectFault(text, "", "limit of 16000");
  memset(text, '(', 1000);
  text[1000] = '\0';
  ExpectFault(text, "", "nested");
}

UNIT_TESTS(cmocka_unit_test(FollowsTheRulesOfArithmetic),
           cmocka_unit_test(RefusesWhatCouldBeMisread),
           cmocka_unit_test(DefinitionsBuildOnEachOther),
           cmocka_unit_test(EachDefinitionIsEvaluatedOnce), cmocka_unit_test(ABoxChangesNoValue),
           cmocka_unit_test(ADefinedSpeedHasItsOwnRange), cmocka_unit_test(KnowsWhatItDependsOn),
           cmocka_unit_test(WorksUpToTheStatedLength))
