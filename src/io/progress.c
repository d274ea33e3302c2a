#include "io/progress.h"
#include <string.h>
#include <unistd.h>

// Open MPI gives every rank a terminal, so ask where the launcher's own output goes.
static PetscBool OnTerminal(void) {
  char link[64], target[16] = "";

  if (!isatty(fileno(PETSC_STDOUT))) return PETSC_FALSE;
  if (!getenv("OMPI_COMM_WORLD_SIZE")) return PETSC_TRUE;
  snprintf(link, sizeof link, "/proc/%ld/fd/1", (long)getppid());
  if (readlink(link, target, sizeof target - 1) < 0 || getenv("SLURM_JOB_ID")) return PETSC_FALSE;
  return !strncmp(target, "/dev/pts/", 9) || !strncmp(target, "/dev/tty", 8);
}

Progress ProgressStart(PetscReal fraction, PetscReal seconds) {
  return (Progress){PETSC_TRUE, OnTerminal(), PETSC_FALSE, fraction, seconds, fraction, seconds};
}

Digits FormatDuration(PetscReal seconds) {
  Digits digits;
  if (seconds < 100) snprintf(digits.text, sizeof digits.text, "%.*f s", seconds < 10, seconds);
  else if (seconds < 6000) snprintf(digits.text, sizeof digits.text, "%.0f min", seconds / 60);
  else snprintf(digits.text, sizeof digits.text, "%.3g h", seconds / 3600);
  return digits;
}

// A log gets a line at each tenth of the run, and at least one a minute.
static PetscBool IsDue(const Progress *progress, PetscReal fraction, PetscReal seconds) {
  if (progress->terminal) return seconds - progress->last_seconds >= 0.2;
  return seconds - progress->last_seconds >= 60 ||
         PetscFloorReal(10 * fraction) > PetscFloorReal(10 * progress->last_fraction);
}

void ProgressUpdate(Progress *progress, const Record *row, const char *limit, PetscReal fraction,
                    PetscReal seconds) {
  const PetscReal done = fraction - progress->first_fraction;
  if (!progress->on || done <= 0 || !IsDue(progress, fraction, seconds)) return;

  const PetscBool has_end = !isnan(fraction); // -stop_when alone gives none that is known
  const Digits time = FormatDuration(
      has_end ? (seconds - progress->first_seconds) * (1 - fraction) / done : seconds);
  ProgressClearLine(progress);
  const char *remark = strstr(limit, " (");
  if (has_end) fprintf(PETSC_STDOUT, "%3.0f%%  ", PetscFloorReal(100 * fraction));
  fprintf(PETSC_STDOUT, "step %-6.0f t %-11.6g dt %-9.3g (%.*s)  ", *RecordFind(row, "step"),
          *RecordFind(row, "t"), *RecordFind(row, "dt"),
          (int)(remark ? (size_t)(remark - limit) : strlen(limit)), limit);
  if (!progress->terminal) // where the line must fit 80 columns
    fprintf(PETSC_STDOUT, "iterations %-4.0f ", *RecordFind(row, "inner_iterations"));
  fprintf(PETSC_STDOUT, "%s %s%s", time.text, has_end ? "left" : "so far",
          progress->terminal ? "" : "\n");
  fflush(PETSC_STDOUT);
  progress->line_is_open = progress->terminal;
  progress->last_fraction = fraction;
  progress->last_seconds = seconds;
}

void ProgressClearLine(Progress *progress) {
  if (!progress->line_is_open) return;
  fputs("\r\033[K", PETSC_STDOUT);
  fflush(PETSC_STDOUT);
  progress->line_is_open = PETSC_FALSE;
}
