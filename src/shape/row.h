// A line of a table, as spreadsheets and scripts write them.
#pragma once

#include "shape/kinds.h"

enum { MOST_FIELDS = 64, LONGEST_ROW = 4096 };

typedef struct {
  char text[2 * LONGEST_ROW + 1];
  const char *field[MOST_FIELDS]; // within the text, in ASCII, without quotes and outer blanks
  int count;                      // up to the last that is not empty; -1 beyond the limits
  char separator;
} Row;

// Splits `line`, which has no line end. A separator of 0 is guessed, and ' ' is any run of blanks.
void RowSplit(const char *line, char separator, Row *row);
