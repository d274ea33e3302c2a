// What every unit test shares. A test file ends with
//
//   // ranks: 1 3
//   UNIT_TESTS(cmocka_unit_test(First), cmocka_unit_test(Second))
//
// and runs on each of those rank counts, or on one rank if it names none. The other .c files of
// this folder are linked in as needed.
#pragma once

#include "compat.h"
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define assert_ok(call) assert_int_equal((call), PETSC_SUCCESS)

// In double precision, unlike cmocka's own, and false for NaN.
#define assert_close(value, expected, tolerance)                                                   \
  AssertClose(value, expected, tolerance, #value, __FILE__, __LINE__)
#define assert_below(value, bound) AssertBelow(value, bound, #value, __FILE__, __LINE__)

#define UNIT_TESTS(...)                                                                            \
  int main(int argc, char **argv) {                                                                \
    const struct CMUnitTest tests[] = {__VA_ARGS__};                                               \
    return RunUnitTests(argc, argv, tests, sizeof tests / sizeof *tests);                          \
  }

void AssertClose(double value, double expected, double tolerance, const char *text,
                 const char *file, int line);
void AssertBelow(double value, double bound, const char *text, const char *file, int line);

// Starts PETSc and runs the tests on PETSC_COMM_WORLD; `-only NAME` picks one.
int RunUnitTests(int argc, char **argv, const struct CMUnitTest *tests, size_t count);
