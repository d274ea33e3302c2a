#include "case_file.h"
#include "harness.h"
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static PetscErrorCode KeepMessage(MPI_Comm comm, int line, const char *function, const char *file,
                                  PetscErrorCode code, PetscErrorType type, const char *message,
                                  void *context) {
  Outcome *outcome = context;
  (void)comm, (void)line, (void)function, (void)file;
  if (type == PETSC_ERROR_INITIAL)
    snprintf(outcome->message, sizeof outcome->message, "%s", message);
  return code;
}

static Outcome ReadFile(const char *path, const char *overrides) {
  Outcome outcome = {0};
  PetscOptions options;
  Input *input;
  FILE *errors = PETSC_STDERR;
  assert_ok(PetscOptionsCreate(&options));
  assert_ok(PetscOptionsInsertString(options, overrides));
  assert_ok(PetscPushErrorHandler(KeepMessage, &outcome));
  PETSC_STDERR = fmemopen(outcome.warnings, sizeof outcome.warnings - 1, "w");
  PetscErrorCode code = InputLoadFile(PETSC_COMM_WORLD, path, options, NULL, &input);
  if (!code)
    code = CaseCreate(PETSC_COMM_WORLD, &(CaseSource){.options = options, .input = input},
                      &outcome.problem);
  fclose(PETSC_STDERR);
  PETSC_STDERR = errors;
  assert_ok(PetscPopErrorHandler());
  assert_ok(InputDestroy(&input));
  assert_ok(PetscOptionsDestroy(&options));
  assert_int_equal(code, outcome.problem ? PETSC_SUCCESS : PETSC_ERR_USER_INPUT);
  assert_int_equal(
      MPI_Bcast(outcome.warnings, sizeof outcome.warnings, MPI_CHAR, 0, PETSC_COMM_WORLD), 0);
  return outcome;
}

Outcome ReadBytes(const char *name, const char *bytes, size_t size, const char *overrides) {
  char folder[] = "/tmp/meniscus-XXXXXX", path[256];
  assert_non_null(mkdtemp(folder));
  snprintf(path, sizeof path, "%s/%s", folder, name);
  FILE *file = fopen(path, "wb");
  assert_int_equal(fwrite(bytes, 1, size, file), size);
  fclose(file);
  const Outcome outcome = ReadFile(path, overrides);
  unlink(path);
  rmdir(folder);
  return outcome;
}

Outcome ReadText(const char *text, const char *overrides) {
  return ReadBytes("drop.opts", text, strlen(text), overrides);
}

void ExpectRefusal(Outcome outcome, const char *text, const char *place, const char *cause) {
  if (outcome.problem || !strstr(outcome.message, place) || !strstr(outcome.message, cause) ||
      strchr(outcome.message, '\n') || *outcome.warnings)
    fail_msg("%.300s\ngave '%s'\nbut should give '%s' and '%s'", text, outcome.message, place,
             cause);
}

void ExpectAccepted(Outcome outcome, const char *text) {
  if (!outcome.problem) fail_msg("%.300s\nwas refused: %s", text, outcome.message);
}

const char *SettingOf(const Case *problem, const char *name) {
  for (PetscInt i = 0; i < problem->setting_count; i++)
    if (!strcmp(problem->settings[i].name, name)) return problem->settings[i].value;
  return NULL;
}
