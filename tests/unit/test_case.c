#include "case_file.h"
#include "harness.h"
#include "input/options.h"
#include <stdlib.h>
#include <string.h>

// Lines added to it start at line 3.
static const char Drop[] =
    "-domain 0,1,0,2 -cells 9,15 -interface hypot(x-0.5,y-0.5)-0.25 -end_time 1\n"
    "-inside_density 1 -outside_density 2 -inside_viscosity 3 -outside_viscosity 4\n";
#define IN_3D "-cells 5,6,7 -domain 0,1,0,1,0,1 "

static Outcome DropWith(const char *lines, const char *overrides) {
  char *text = TextFormat("%s%s", Drop, lines);
  const Outcome outcome = ReadText(text, overrides);
  free(text);
  return outcome;
}

static Case *Accepted(const char *lines) {
  const Outcome outcome = DropWith(lines, "");
  ExpectAccepted(outcome, lines);
  return outcome.problem;
}

static void ExpectRefusals(const char *const (*cases)[3]) {
  for (; (*cases)[0]; cases++)
    ExpectRefusal(DropWith((*cases)[0], ""), (*cases)[0], (*cases)[1], (*cases)[2]);
}

static void ExpectAllAccepted(const char *const *cases) {
  for (; *cases; cases++) {
    Case *problem = Accepted(*cases);
    assert_ok(CaseDestroy(&problem));
  }
}

static PetscReal ValueOf(const Formula *formula) {
  return FormulaEvaluate(formula, (PetscReal[]){0.25, 0.5, 0}, 0, NULL);
}

static void HasTheStatedDefaults(void **state) {
  (void)state;
  Case *c = Accepted("");
  assert_true(c->order == 2 && c->conserve_volume && c->solver == SOLVER_MULTIGRID);
  assert_true(c->cfl == 0.45 && c->dt == 0 && c->max_dt == PETSC_MAX_REAL);
  assert_true(c->max_steps == PETSC_MAX_INT && c->cells[2] == 1 && !c->surface_tension);
  assert_true(c->boundary[1][1].type == BOUNDARY_WALL);
  assert_true(HasRightAngle(&c->boundary[1][1]));
  assert_string_equal(c->output, "output/drop");
  assert_string_equal(SettingOf(c, "cfl"), "0.45");
  assert_string_equal(SettingOf(c, "conserve_volume"), "true");
  assert_string_equal(SettingOf(c, "inside_viscosity"), "3");
  assert_ok(CaseDestroy(&c));
  c = Accepted("-order 1 -solver fused");
  assert_true(!c->conserve_volume && c->solver == SOLVER_FUSED);
  assert_ok(CaseDestroy(&c));
}

static void SpecificOptionsOverrideCommonOnes(void **state) {
  (void)state;
  Case *c = Accepted("-axisymmetric -boundary_type velocity -ymax_type outflow -boundary_v 2\n"
                     "-ymin_v 3 -initial_v 4 -inside_initial_v 5 -boundary_contact_angle 60\n"
                     "-ymin_contact_angle 135 -define_a 7 -ymin_interface x-a");
  assert_true(c->boundary[0][0].type == BOUNDARY_SLIP && !c->boundary[0][0].velocity[1]);
  assert_true(c->boundary[1][1].type == BOUNDARY_OUTFLOW && !c->boundary[1][1].velocity[1]);
  assert_close(ValueOf(c->boundary[0][1].velocity[1]), 2, 0);
  assert_close(ValueOf(c->boundary[1][0].velocity[1]), 3, 0);
  assert_close(ValueOf(c->fluid[OUTSIDE].initial_velocity[1]), 4, 0);
  assert_close(ValueOf(c->fluid[INSIDE].initial_velocity[1]), 5, 0);
  assert_close(ValueOf(c->boundary[1][0].interface), -6.75, 0);
  assert_true(HasRightAngle(&c->boundary[0][0]));
  assert_close(FormulaTry(c->boundary[0][1].angle[ADVANCING], NULL, 0, NULL), 60, 0);
  assert_close(FormulaTry(c->boundary[1][0].angle[RECEDING], NULL, 0, NULL), 135, 0);
  assert_string_equal(SettingOf(c, "define_a"), "7");
  assert_ok(CaseDestroy(&c));
}

static void AcceptsWhatIsUnambiguous(void **state) {
  (void)state;
  Case *c =
      Accepted("-xmin_type noSlip -xmax_type no-slip -ymin_type symmetry -boundary_type slip\n"
               "-ymax_type Free_Slip -cells 64x128 -dt 1.0d-3");
  assert_true(c->boundary[0][0].type == BOUNDARY_WALL && c->boundary[0][1].type == BOUNDARY_WALL);
  assert_true(c->boundary[1][0].type == BOUNDARY_SLIP && c->boundary[1][1].type == BOUNDARY_SLIP);
  assert_true(c->cells[0] == 64 && c->cells[1] == 128 && c->dt == 1e-3);
  assert_ok(CaseDestroy(&c));
}

static void RequiresWhatHasNoDefault(void **state) {
  (void)state;
  const char *const steps[][2] = {{"-cells", "4,4"},           {"-domain", "0,1,0,1"},
                                  {"-interface", "1"},         {"-inside_density", "1"},
                                  {"-inside_viscosity", "1"},  {"-outside_density", "1"},
                                  {"-outside_viscosity", "1"}, {"-end_time", "1"}};
  char text[512] = "";
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(steps); i++) {
    ExpectRefusal(ReadText(text, ""), text, steps[i][0], "is required");
    sprintf(text + strlen(text), "%s %s\n", steps[i][0], steps[i][1]);
  }
  const char *stokes = "-cells 4,4 -domain 0,1,0,1 -interface 1 -steady -inside_viscosity 1 "
                       "-outside_viscosity 1";
  Outcome outcome = ReadText(stokes, "");
  ExpectAccepted(outcome, stokes);
  assert_ok(CaseDestroy(&outcome.problem));
  ExpectRefusal(ReadText(stokes, "-gravity 0,1"), stokes, "-inside_density", "is required");
}

// clang-format off
static void RefusesBadValues(void **state) {
  (void)state;
  ExpectRefusals((const char *const[][3]){
    {"-surface_tenson 1", "drop.opts:3: -surface_tenson", "did you mean -surface_tension?"},
    {"\n-viscosity 1", ":4: -viscosity", "did you mean -inside_viscosity?"},
    {"-defnie_a 1", "-defnie_a", "did you mean -define_a?"},
    {"-sadle_ksp_type cg", "-sadle_ksp_type", "did you mean -saddle_ksp_type?"},
    {"-qqqq", "-qqqq", "unknown option"}, {"-log_veiw", "-log_veiw", "did you mean -log_view?"},
    {"-mat_dt 1", "-mat_dt", "did you mean -max_dt?"},
    {"-dt", "-dt", "missing"}, {"-dt -order 1", "-dt", "missing"}, {"-output", "-output", "missing"},
    {"-dt 0", "-dt", "positive"}, {"-dt -1", "-dt", "positive"}, {"-dt nan", "-dt", "finite"},
    {"-dt -inf", "-dt", "finite"}, {"-dt 0,1", "-dt", "point"}, {"-dt default", "-dt", "unknown"},
    {"-dt 1 2", "-dt", "operator"}, {"-dt t", "-dt", "constant"}, {"-end_time -1", "-end_time", "negative"},
    {"-inside_density 0", "-inside_density", "positive"}, {"-cfl 2", "-cfl", "at most 1"},
    {"-outside_viscosity -1", "-outside_viscosity", "positive"},
    {"-surface_tension -1", "-surface_tension", "negative"},
    {"-output_interval 0", "-output_interval", "positive"},
    {"-gravity 0,-9,8", "-gravity", "too many"}, {"-gravity -9.8", "-gravity", "too few"},
    {"-gravity 0,", "-gravity", "missing"}, {"-domain 0,1,,2", "-domain", "missing"},
    {"-domain 0,1,0,1,5", "-domain", "too many"}, {"-domain 0,0,1,1", "-domain", "increase"},
    {"-domain 1e9,1e9+1e-3,0,1", "-domain", "round-off"}, {"-domain 0,1e300,0,1", "-domain", "units"},
    {"-cells 8", "-cells", "too few"}, {"-cells 8,8,8,8", "-cells", "too many"},
    {"-cells 8 8", "-cells", "comma"}, {"-cells 8,8,8", "-domain", "too few"},
    {"-cells 8.5,8", "-cells", "whole"}, {"-cells 0,8", "-cells", "at least"},
    {"-cells 4294967304,8", "-cells", "limit"},
    {"-cells 1e6,1e6", "-cells", sizeof(PetscInt) == 4 ? "index range" : "memory"},
    {"-max_steps 1e10", "-max_steps", "whole"}, {"-max_steps 1.5", "-max_steps", "whole"},
    {"-order 3", "-order", "1 or 2"}, {"-steady maybe", "-steady", "true"},
    {"-solver multgrid", "-solver", "did you mean multigrid?"},
    {"-ymin_type sticky", "-ymin_type", "wall|slip"},
    {"-ymin_p 0", "-ymin_p", "did you mean -ymin_pressure?"}, {"-gravity 0,x", "-gravity", "in time only"},
    {"-ymin_q 0", "-ymin_q", "-help lists them"}, {"-unsteady", "-unsteady", "-help lists them"},
    {"-dt 1ms", "-dt", "no units"}, {"-dt 1 // short", ":3: ", "comment starts with #"},
    {"-steady ; yes", ":3: ", "comment starts with #"}, {"// more", ":3: ", "comment starts with #"},
    {"-output $NO_SUCH_PLACE/a", "-output", "$NO_SUCH_PLACE is not set"},
    {"-ymin_contact_angle 180.5", "-ymin_contact_angle", "between"},
    {"-initial_u nx", "-initial_u", "normal"}, {"-define_T 1", "-define_T", "built in"},
    {"-define_2a 1", "-define_2a", "letter"}, {"-define_a a", "-define_a", "itself"},
    {"-define_R 1\n-define_r 2", ":4: -define_r", "letter case"},
    {"-jump_ksp_rtol", "-jump_ksp_rtol", "missing"}, {"-jump_ksp_rtol nan", "-jump_ksp_rtol", "finite"},
    {"-saddle_ksp_rtol 0,1", "-saddle_ksp_rtol", "point"},
    {"-saddle_ksp_max_it -1", "-saddle_ksp_max_it", "negative"},
    {"-saddle_ksp_type minress", "-saddle_ksp_type", "did you mean minres?"},
    {NULL}});
}

static void RefusesContradictions(void **state) {
  (void)state;
  ExpectRefusals((const char *const[][3]){
    {"-ymax_type periodic", "-ymax_type", "-ymin_type must be periodic"},
    {"-boundary_type periodic -xmin_type wall", "-boundary_type", "-xmin_type"},
    {"-axisymmetric -domain 1,2,0,1", "-domain", "-axisymmetric"},
    {"-axisymmetric -gravity 1,0", "-gravity", "-axisymmetric"},
    {"-axisymmetric -xmin_type wall", "-xmin_type", "axis"},
    {"-axisymmetric -xmin_contact_angle 30", "-xmin_contact_angle", "axis"},
    {"-axisymmetric -boundary_type periodic", "-boundary_type", "radius"},
    {IN_3D "-axisymmetric", "-axisymmetric", "two dimensions"},
    {"-xmin_u 1", "-xmin_u", "-xmin_type is wall"}, {"-boundary_v 1", "-boundary_v", "no face"},
    {"-ymin_interface 1", "-ymin_interface", "-ymin_type is wall"},
    {"-ymax_type outflow -ymax_contact_angle 30", "-ymax_contact_angle", "outflow"},
    {"-zmin_type slip", "-zmin_type", "two dimensions"}, {"-initial_w 1", "-initial_w", "two dimensions"},
    {"-dt 0.1 -max_dt 0.01", "-max_dt", "-dt"},
    {"-initial_u 1 -inside_initial_u 2 -outside_initial_u 3", "-initial_u", "no effect"},
    {NULL}});
}

static void ChecksFormulasOnlyWhereTheyAreUsed(void **state) {
  (void)state;
  ExpectRefusals((const char *const[][3]){
    {"-interface sqrt(1.9-y)", ":3: -interface", "NaN at x = 0.0555556, y = 1.93333"},
    {"-outside_force_y log(1.8-y)", "-outside_force_y", "not finite"},
    {"-initial_u sqrt(x-0.5)", "-initial_u", "not finite"},
    {"-inside_exact_p 1/t", "-inside_exact_p", "infinite"},
    {"-interface_force_x sqrt(nx)", "-interface_force_x", "not finite"},
    {"-surface_tension 0.6-y", "-surface_tension", "negative"},
    {"-ymax_type velocity -ymax_u 1/(y-2)", "-ymax_u", "not finite"},
    {IN_3D "-outside_force_z sqrt(0.8-z)", "-outside_force_z", "not finite"},
    {NULL}});
  ExpectAllAccepted((const char *const[]){
    "-outside_exact_p 1/hypot(x-0.5,y-0.5) -outside_exact_u sqrt(hypot(x-0.5,y-0.5)-0.2)",
    "-inside_force_x sqrt(1-y)", "-surface_tension 0.8-y", "-axisymmetric -outside_force_x 1/x",
    "-interface_force_x sqrt(nx*(x-0.5)+ny*(y-0.5)-0.24)", NULL});
}

static void RefusesNetInflowIntoAClosedBox(void **state) {
  (void)state;
  ExpectRefusals((const char *const[][3]){
    {"-xmin_type velocity -xmin_u 1", "-xmin_u", "net inflow of 2 "},
    {"-ymax_type velocity -ymax_v 1e-20", "-ymax_v", "net inflow of -1e-20"},
    {"-boundary_type velocity -xmin_u 1 -xmax_u 0.99", "-xmin_u", "net inflow of 0.02"},
    {"-xmin_type velocity -xmin_u sin(8*pi*t)", "-xmin_u", "net inflow"},
    {"-xmin_type velocity -xmin_u abs(y-1)<0.01", "-xmin_u", "net inflow"},
    {"-axisymmetric -ymin_type velocity -ymin_v 1-2*x", "-ymin_v", "net inflow of -1.05"},
    {IN_3D "-boundary_type velocity -boundary_u x -boundary_v y -boundary_w -z", "-boundary_", "of -1 "},
    {NULL}});
  ExpectAllAccepted((const char *const[]){
    "-xmin_type velocity -xmin_u 1 -xmax_type outflow", "-ymax_type velocity -ymax_u 1",
    "-boundary_type velocity -boundary_u exp(3*x)*cos(3*y+t) -boundary_v -exp(3*x)*sin(3*y+t)",
    "-boundary_type velocity -boundary_u sin(pi*x)*cos(pi*y)^2",
    "-boundary_type velocity -xmin_u abs(y-0.7)<0.0123 -xmax_u 0.0123",
    "-boundary_type velocity -xmin_u y*(2-y) -xmax_u 0.667",
    "-axisymmetric -boundary_type velocity -boundary_u -x/2 -boundary_v y", NULL});
  ExpectAllAccepted((const char *const[]){
    IN_3D "-boundary_type velocity -zmin_w hypot(x-0.5,y-0.5)<0.2 -xmax_u pi*0.2^2",
    IN_3D "-boundary_type velocity -boundary_u x*z -boundary_v y*z -boundary_w -z^2", NULL});
}

static void WarnsOfWhatMayBeASlip(void **state) {
  (void)state;
  const char *const cases[][3] = {
    {"-xmin_type velocity -xmin_v 1", "-xmin_type wall", "drop.opts:3: -xmin_v: ignored"},
    {"", "-steady", "-end_time: ignored"}, {"-dt 0.1 -cfl 0.1", "", "-cfl: ignored"},
    {"-end_time 2", "", "replaces the value on line 1"}, {"", "-define_radus 1", "no option uses"},
    {"-output results // note", "", "all of 'results // note'"}, {"-output 'a // b'", "", ""},
    {"-initial_u z", "", "uses z"}, {"-ymin_contact_angle pi/3", "", "degrees"},
    {"-boundary_type periodic", "-interface hypot(x,y-1)-0.25", "periodic faces xmin and xmax"},
    {"-boundary_type periodic -log_view -mat_view -options_view -ts_monitor", "", ""}};
  // clang-format on
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    Outcome outcome = DropWith(cases[i][0], cases[i][1]);
    ExpectAccepted(outcome, cases[i][0]);
    if (*cases[i][2]) assert_non_null(strstr(outcome.warnings, cases[i][2]));
    else assert_string_equal(outcome.warnings, "");
    assert_ok(CaseDestroy(&outcome.problem));
  }
}

static void RefusesAMisspeltOverrideOfADefinition(void **state) {
  (void)state;
  const char *lines = "-define_speed 1 -initial_u speed -jump_ksp_rtol 0.1";
  ExpectRefusal(DropWith(lines, "-define_sped 2"), lines, "-define_sped", "-define_speed?");
  Outcome outcome = DropWith(lines, "-define_speed 2 -jump_ksp_rtol 0.01");
  assert_close(ValueOf(outcome.problem->fluid[INSIDE].initial_velocity[0]), 2, 0);
  assert_string_equal(SettingOf(outcome.problem, "jump_ksp_rtol"), "0.01");
  assert_ok(CaseDestroy(&outcome.problem));
}

static PetscReal Plane(const PetscReal x[3], PetscReal t, const PetscReal normal[3], void *height) {
  return x[1] - *(PetscReal *)height + t + normal[0];
}

static void TakesPrefixesAndCallbacks(void **state) {
  (void)state;
  PetscReal height = 0.125;
  CaseCallback callback = {"interface", Plane, &height};
  CaseSource source = {.prefix = "b_", .callbacks = &callback, .callback_count = 1};
  Case *c;
  assert_ok(PetscOptionsCreate(&source.options));
  assert_ok(PetscOptionsInsertString(
      source.options, "-cells 1 -define_mu 1 -b_define_mu 5 -b_cells 4,6 -b_domain 0,1,0,1 "
                      "-b_steady -b_inside_viscosity mu -b_outside_viscosity 1 -b_host_option"));
  assert_ok(CaseCreate(PETSC_COMM_SELF, &source, &c));
  assert_true(c->cells[1] == 6 && c->fluid[INSIDE].viscosity == 5);
  assert_close(ValueOf(c->interface), 0.375, 0);
  assert_string_equal(SettingOf(c, "define_mu"), "5");
  assert_ok(CaseDestroy(&c));
  callback.option = "inside_density";
  assert_ok(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  assert_int_equal(CaseCreate(PETSC_COMM_SELF, &source, &c), PETSC_ERR_USER_INPUT);
  assert_ok(PetscPopErrorHandler());
  assert_ok(PetscOptionsDestroy(&source.options));
}

// An option in the table that nothing read would be accepted and ignored.
static void EveryOptionIsRead(void **state) {
  static const char scalars[] =
      "-temperature 0 -inside_conductivity 1 -outside_conductivity 1 -inside_heat_capacity 1 "
      "-outside_heat_capacity 1 -species_name 0 -inside_diffusivity_name 1 "
      "-outside_diffusivity_name 1";
  (void)state;
  OptionName name;
  for (const Option *option = Options; option->pattern; option++)
    for (PetscInt i = 0; OptionNameAt(option, i, &name); i++) {
      TextLower(name.text);
      char *text =
          TextFormat(IN_3D "%s -boundary_type %s", strstr(name.text, "define") ? "" : scalars,
                     strstr(name.text, "pressure") ? "pressure" : "velocity");
      char *line = TextFormat("-%s %s", name.text, option->kind == KIND_PATH ? "''" : "@");
      ExpectRefusal(option->kind == KIND_PATH ? DropWith(line, "") : DropWith(text, line), line,
                    name.text, "");
      free(line);
      free(text);
    }
}

// ranks: 1 3
UNIT_TESTS(cmocka_unit_test(HasTheStatedDefaults),
           cmocka_unit_test(SpecificOptionsOverrideCommonOnes),
           cmocka_unit_test(AcceptsWhatIsUnambiguous), cmocka_unit_test(RequiresWhatHasNoDefault),
           cmocka_unit_test(RefusesBadValues), cmocka_unit_test(RefusesContradictions),
           cmocka_unit_test(ChecksFormulasOnlyWhereTheyAreUsed),
           cmocka_unit_test(RefusesNetInflowIntoAClosedBox),
           cmocka_unit_test(WarnsOfWhatMayBeASlip),
           cmocka_unit_test(RefusesAMisspeltOverrideOfADefinition),
           cmocka_unit_test(TakesPrefixesAndCallbacks), cmocka_unit_test(EveryOptionIsRead))
