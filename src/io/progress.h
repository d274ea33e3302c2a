// Progress on standard output, on one rank: a line that rewrites itself on a terminal, and plain
// lines in a log.
#pragma once

#include "io/record.h"

typedef struct {
  PetscBool on, terminal, line_is_open;
  PetscReal first_fraction, first_seconds, last_fraction, last_seconds;
} Progress;

// `fraction` is the share of the run that is done, and `seconds` the wall time.
Progress ProgressStart(PetscReal fraction, PetscReal seconds);

// `row` is one of the history, and `limit` what limits the next step.
void ProgressUpdate(Progress *progress, const Record *row, const char *limit, PetscReal fraction,
                    PetscReal seconds);

// Call before printing anything else.
void ProgressClearLine(Progress *progress);

// Such as "12 s", "5 min" or "3.5 h".
Digits FormatDuration(PetscReal seconds);
