// One case, saved and typed in many ways, must always be read the same.
#include "case_file.h"
#include "harness.h"
#include "input/plain.h"
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

static const char Plain[] = "# Tropfen, ±5 °C\n"
                            "-domain 0,1,-1,1\n"
                            "-cells 8,16\n"
                            "-define_radius 0.25\n"
                            "-interface -radius+sqrt(x^2+y^2)\n"
                            "-inside_density 1e-3\n"
                            "-outside_density 1\n"
                            "-inside_viscosity 2\n"
                            "-outside_viscosity 3\n"
                            "-gravity 0,-9.8\n"
                            "-initial_u -y\n"
                            "-xmin_type slip\n"
                            "-frozen_interface\n"
                            "-saddle_ksp_rtol 1e-8\n"
                            "-output \"Größe #1\"\n"
                            "-end_time 3\n";

static const char Yaml[] = "# Tropfen, ±5 °C\n"
                           "domain: [0, 1, -1, 1]\n"
                           "cells: 8,16\n"
                           "define:\n"
                           "  radius: 0.25\n"
                           "interface: -radius+sqrt(x^2+y^2)\n"
                           "inside:\n"
                           "  density: 1e-3\n"
                           "  viscosity: 2\n"
                           "outside: {density: 1, viscosity: 3}\n"
                           "gravity:\n"
                           "  - 0\n"
                           "  - -9.8\n"
                           "initial_u: -y\n"
                           "xmin_type: slip\n"
                           "frozen_interface: true\n"
                           "saddle_ksp_rtol: 1e-8\n"
                           "output: \"Größe #1\"\n"
                           "end_time: 3\n";

static void ExpectTheCase(Outcome outcome, const char *text) {
  const PetscReal x[3] = {0.3, 0.4, 0};
  ExpectAccepted(outcome, text);
  Case *c = outcome.problem;
  assert_string_equal(outcome.warnings, "");
  assert_true(c->dim == 2 && c->cells[0] == 8 && c->cells[1] == 16);
  assert_true(c->lower[0] == 0 && c->upper[0] == 1 && c->lower[1] == -1 && c->upper[1] == 1);
  assert_close(FormulaEvaluate(c->interface, x, 0, NULL), 0.25, 1e-15);
  assert_close(FormulaEvaluate(c->fluid[OUTSIDE].initial_velocity[0], x, 0, NULL), -0.4, 0);
  assert_true(c->fluid[INSIDE].density == 1e-3 && c->fluid[OUTSIDE].density == 1);
  assert_true(c->fluid[INSIDE].viscosity == 2 && c->fluid[OUTSIDE].viscosity == 3);
  assert_true(CaseGravity(c, 0).along[0] == 0 && CaseGravity(c, 0).along[1] == -9.8 &&
              c->end_time == 3);
  assert_true(c->boundary[0][0].type == BOUNDARY_SLIP && c->frozen_interface);
  assert_close(strtod(SettingOf(c, "saddle_ksp_rtol"), NULL), 1e-8, 0);
  assert_string_equal(c->output, "Größe #1");
  assert_ok(CaseDestroy(&c));
}

static char *Replace(const char *text, const char *from, const char *to) {
  char *result = TextAllocate(strlen(text) * (strlen(to) + 1)), *out = result;
  assert_non_null(strstr(text, from));
  while (*text)
    if (strncmp(text, from, strlen(from)) != 0) *out++ = *text++;
    else {
      out += sprintf(out, "%s", to);
      text += strlen(from);
    }
  return result;
}

static void ExpectSameWith(const char *name, const char *text, const char *const (*edits)[2]) {
  for (; (*edits)[0]; edits++) {
    char *edited = Replace(text, (*edits)[0], (*edits)[1]);
    ExpectTheCase(ReadBytes(name, edited, strlen(edited), ""), edited);
    free(edited);
  }
}

static void EncodingsDoNotMatter(void **state) {
  (void)state;
  const char *const encodings[] = {"UTF-8",    "UTF-16LE", "UTF-16BE",
                                   "UTF-32LE", "UTF-32BE", "CP1252"};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(encodings); i++)
    for (int form = 0; form < 4; form++) {
      const PetscBool marked = form % 2 && *encodings[i] == 'U';
      char *dashed = Replace(form < 2 ? Plain : Yaml, "-9.8", "\u20139.8");
      char *text = TextFormat("%s%s", marked ? "\uFEFF" : "", dashed), bytes[4096];
      char *in = text, *out = bytes;
      size_t left = strlen(text), room = sizeof bytes;
      iconv_t converter = iconv_open(encodings[i], "UTF-8");
      assert_int_equal(iconv(converter, &in, &left, &out, &room), 0);
      ExpectTheCase(ReadBytes("drop.txt", bytes, sizeof bytes - room, ""), encodings[i]);
      iconv_close(converter);
      free(text);
      free(dashed);
    }
}

static void TypingDoesNotMatter(void **state) {
  (void)state;
  // clang-format off
  static const char *const both[][2] = {
    {"\n", "\r\n"}, {"\n", "\r"}, {"\n", " \t\n\n"}, {"\n", " # it's so\n"}, {" 3\n", " 3.0\n"},
    {",", ", "}, {"^", "**"}, {"^2", "\u00B2"}, {"+", " + "}, {"-9.8", "\u22129.8"},
    {"1e-", "1E\u2212"}, {"-y", "\u2212y"}, {"-y", "- y"}, {"-y", "0 -y"}, {"-y", "-x*0-y"},
    {"-y", "x > 0 ? -y : 1"}, {"-y", "'-y'"}, {"-y", "\"-y \""}, {"-y", "-x +x -y"},
    {"-radius+", "-radius + "}, {"radius", "Radius"}, {"slip", "SLIP"}, {"sqrt(x", "Sqrt (X"},
    {"cells", "CELLS"}, {"8,16", "8 \u00D7 16"}, {"8,16", "8.0,1.6e1"}, {"8,16", "[8, 2*8]"}, {"8,16", "\"8, 16\""},
    {" 3\n", "\t3\n"}, {" 3\n", "\u00A03\u00A0\n"}, {"0.25", "1/4"}, {"0.25", "\u200B0.25"},
    {NULL, NULL}};
  static const char *const plain[][2] = {
    {"\n-", "\n\u2212"}, {"\n-", "\n\u2013"}, {"\n-", "\n--"}, {"\n-", "\n  \u00A0-"},
    {"\n-inside", " \\\n -inside"},
    {"\n-inside", " -inside"}, {"\n-initial", " -initial"}, {"\n-xmin", " -xmin"},
    {"-cells ", "-cells="}, {"-cells ", "-cells = "}, {"-output ", "-output="},
    {"-cells ", "-cells\n"}, {"+sqrt(x^2", "+ # more\n  sqrt(x^2\n"}, {"8,16", "8,16#so"},
    {"-end_time 3\n", "-end_time 3"}, {"-end_time 3\n", "-end_time 3\n\x1A"},
    {"\"Größe #1\"", "\u201CGröße #1\u201D"}, {"# Tropfen", "% Tropfen"},
    {"-frozen_interface", "-frozen_interface Yes"}, {NULL, NULL}};
  static const char *const yaml[][2] = {
    {"\n  ", "\n\t"}, {"  density", "\tdensity"},
    {"\n  ", "\n\u00A0\u00A0"}, {"# Tropfen", "---\n# Tropfen"},
    {"end_time: 3\n", "end_time: 3"}, {"end_time", "-end_time"}, {"true", ""},
    {"interface: -", "interface: >\n  -"}, {"end_time: 3", "$$: &a {end_time: 3}\n<<: *a"},
    {NULL, NULL}};
  // clang-format on
  ExpectSameWith("drop.opts", Plain, both);
  ExpectSameWith("drop.opts", Plain, plain);
  ExpectSameWith("drop.yaml", Yaml, both);
  ExpectSameWith("drop.yaml", Yaml, yaml);
}

static void FaultsNameTheirLine(void **state) {
  (void)state;
  // clang-format off
  const char *const cases[][5] = {
    {Plain, "-cells", "cells", ":3: ", "did you mean -cells"},
    {Plain, "-cells", "Grid\n-cells", ":3: ", "a comment starts with #"},
    {Plain, "# Tropfen,", "Title: Tropfen,", ":1: ", "a comment starts with #"},
    {Plain, "#1\"", "", ":15: -output", "quote is not closed"},
    {Plain, "0.25", "0,25", ":4: -define_radius", "decimals with a point"},
    {Plain, "-y", "-y -radius 2", ":11: -radius", "did you mean -define_radius?"},
    {Plain, "-y", "-speed", ":11: -speed", "-initial_u"},
    {Plain, "-radius", "-radus", ":5: -interface", "did you mean radius"},
    {Plain, "\n-xmin_type", " -xmin-type", ":11: -xmin-type", "did you mean -xmin_type"},
    {Plain, "-end_time 3", "-options_file /no/such.opts", ":16: ", "/no/such.opts"},
    {Yaml, "cells", "cels", ":3: -cels", "did you mean -cells"},
    {Yaml, "viscosity: 2", "viscosity:", ":9: -inside_viscosity", "missing"},
    {Yaml, "viscosity: 2", "viscosity: 2,5", ":9: -inside_viscosity", "decimals with a point"},
    {Yaml, "- -9.8", "- -9,8", ":11: -gravity", "too many entries"},
    {Yaml, "- -9.8", "-", ":11: -gravity", "none empty"},
    {Yaml, "-1, 1]", "-1, 1", ":2: ", "YAML"},
    {Yaml, "cells: ", "cells ", ":3: ", "cells 8,16"},
    {Yaml, "end_time: 3", "a: &a {b: *a}", ":19: ", "nested too deeply"}};
  // clang-format on
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    char *text = Replace(cases[i][0], cases[i][1], cases[i][2]);
    ExpectRefusal(ReadText(text, ""), cases[i][2], cases[i][3], cases[i][4]);
    free(text);
  }
}

static void ExpectLimit(const char *name, const char *start, const char *piece, size_t count,
                        const char *cause) {
  char *text = TextAllocate(strlen(start) + count * strlen(piece));
  char *out = text + sprintf(text, "%s", start);
  for (size_t i = 0; i < count; i++) out += sprintf(out, "%s", piece);
  ExpectRefusal(ReadBytes(name, text, strlen(text), ""), piece, name, cause);
  free(text);
}

static void SizesAreLimited(void **state) {
  (void)state;
  ExpectLimit("a.opts", "", "#", MAX_FILE_SIZE + 1, "limit of 1 MiB");
  ExpectLimit("a.opts", "", "-steady\n", MAX_ENTRIES + 1, "limit of 400");
  ExpectLimit("a.opts", "-interface x", " + x", 100000, "limit of 16000");
  ExpectLimit("a.opts", "-", "a", 1000, "name is longer");
  ExpectLimit("a.yaml", "cells: ", "[", 500000, "nested too deeply");
  ExpectLimit("a.yaml", "cells: ", "[ # ]\n", 150000, "nested too deeply");
  ExpectLimit("a.yaml", "", "- ", 400000, "nested too deeply");
  ExpectRefusal(ReadBytes("a.h5", "\x89HDF\r\n\x1A\n\0\0\0", 11, ""), "HDF5", "a.h5", "not text");
}

static void ArgumentsKeepTheirFormulas(void **state) {
  (void)state;
  char *const words[] = {"-initial_u",
                         "-x*y",
                         "-initial_v",
                         "-x",
                         "-gravity",
                         "0,",
                         "-9.8",
                         "-xmin_u",
                         "1",
                         "+",
                         "y",
                         "-speed",
                         "--dt=1e-3",
                         "-log_view",
                         "-define_speed",
                         "-1",
                         "-output",
                         "a #\"b",
                         "-define_temperature",
                         "3",
                         "-initial_w",
                         "9",
                         "-temperature",
                         "*",
                         "2",
                         "-temperature",
                         "-4"};
  const char *const expected[][2] = {{"initial_u", "-x*y"},
                                     {"initial_v", "-x"},
                                     {"gravity", "0, -9.8"},
                                     {"xmin_u", "1 + y -speed"},
                                     {"dt", "1e-3"},
                                     {"log_view", ""},
                                     {"define_speed", "-1"},
                                     {"output", "a #\"b"},
                                     {"define_temperature", "3"},
                                     {"initial_w", "9 -temperature * 2"},
                                     {"temperature", "-4"}};
  Input *input = InputCreate(PETSC_COMM_WORLD);
  ParseArguments(input, PETSC_STATIC_ARRAY_LENGTH(words), words);
  JoinNegatedTerms(input);
  assert_null(input->fault);
  assert_int_equal(input->entry_count, PETSC_STATIC_ARRAY_LENGTH(expected));
  for (int i = 0; i < input->entry_count; i++) {
    assert_string_equal(input->entries[i].name, expected[i][0]);
    assert_string_equal(input->entries[i].value, expected[i][1]);
  }
  assert_ok(InputDestroy(&input));
}

UNIT_TESTS(cmocka_unit_test(EncodingsDoNotMatter), cmocka_unit_test(TypingDoesNotMatter),
           cmocka_unit_test(FaultsNameTheirLine), cmocka_unit_test(SizesAreLimited),
           cmocka_unit_test(ArgumentsKeepTheirFormulas))
