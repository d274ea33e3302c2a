// history.csv, events.csv or a table of bodies, on one rank. A row goes out in one write, so the
// file can be read at any time. The first column never falls from one row to the next.
#pragma once

#include "io/file.h"
#include "io/record.h"

#define HISTORY_SIGNATURE "step,t,dt,volume,"
#define BODIES_SIGNATURE "t,body,volume,centroid_x,"
#define EVENTS_SIGNATURE "t,event,body,parent,"

typedef struct {
  Path path;
  FILE *file;
  PetscReal last;            // the first column of the newest row; below zero if there is none
  PetscInt columns, *source; // for each of the file's columns, its place in a row or -1
  const char *const *words;  // if set, the second column is an index into these
} Table;

// Keeps the file's whole rows whose first column is below `end`, or starts it with the names in
// `columns`. Those that the file lacks are added at its end, with nan in the old rows; those that
// only the file has stay, with nan in the new ones.
void TableOpen(const char *folder, const char *name, const Record *columns, PetscReal end,
               Table *table, IoFault *fault);
void TableClose(Table *table);

void TableAppend(Table *table, const Record *row, IoFault *fault);

// Puts the rows on disk.
void TableSynchronize(Table *table, IoFault *fault);
