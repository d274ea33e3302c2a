// history.csv, on one rank. A row goes out in one write, so the file can be read at any time.
#pragma once

#include "io/file.h"
#include "io/record.h"

#define HISTORY_SIGNATURE "step,t,dt,volume,"

typedef struct {
  Path path;
  FILE *file;
  PetscInt last_step; // of the newest row, or -1
} History;

// Keeps the file's whole rows from before `end_step`, or starts it with the names in `columns`.
void HistoryOpen(const char *folder, const Record *columns, PetscInt end_step, History *history,
                 IoFault *fault);
void HistoryClose(History *history);

// Adds a row, which starts with its step, unless the file has that step.
void HistoryAppend(History *history, const Record *row, IoFault *fault);

// Puts the rows on disk.
void HistorySynchronize(History *history, IoFault *fault);
