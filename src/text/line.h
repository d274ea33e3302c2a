// A line of text that is built piece by piece, and cut short if it grows too long.
#pragma once

#include "compat.h"

typedef struct {
  char text[512];
} Line;

void LineAppend(Line *line, const char *format, ...) PETSC_ATTRIBUTE_FORMAT(2, 3);
