#include "harness.h"

void AssertClose(double value, double expected, double tolerance, const char *text,
                 const char *file, int line) {
  if (fabs(value - expected) <= tolerance) return;
  print_error("%s is %.17g, not within %g of %.17g\n", text, value, tolerance, expected);
  _fail(file, line);
}

void AssertBelow(double value, double bound, const char *text, const char *file, int line) {
  if (value <= bound) return;
  print_error("%s is %.17g, not below %.17g\n", text, value, bound);
  _fail(file, line);
}

// A rank that fails has left the test's collective calls, so it must take the others with it.
static PetscErrorCode RunOne(const struct CMUnitTest *test, int *failures) {
  PetscMPIInt size;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  const int failed = _cmocka_run_group_tests(test->name, test, 1, NULL, NULL);
  if (failed && size > 1) PetscCallMPI(MPI_Abort(PETSC_COMM_WORLD, 1));
  PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
  if (!failed) PetscCall(PetscPrintf(PETSC_COMM_WORLD, "passed: %s\n", test->name));
  *failures += failed;
  PetscFunctionReturn(PETSC_SUCCESS);
}

int RunUnitTests(int argc, char **argv, const struct CMUnitTest *tests, size_t count) {
  char only[256] = "";
  int failures = 0;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetString(NULL, NULL, "-only", only, sizeof only, NULL));
  for (size_t i = 0; i < count; i++)
    if (!only[0] || !strcmp(only, tests[i].name)) PetscCall(RunOne(&tests[i], &failures));
  PetscCall(PetscFinalize());
  return failures > 0;
}
