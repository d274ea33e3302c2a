// What the names of a table's columns mean.
#pragma once

#include "shape/row.h"

typedef enum { X, Y, Z, RADIUS, DIAMETER, CURVE, LABEL, UNKNOWN } Meaning;

// The first column with that meaning at or after `from`, or -1. Where a plain name such as x is
// there, others for the same, such as pos_x, do not count.
int FindColumn(const Row *row, Meaning meaning, int from);

// Whether the fields are 0, 1, ..., as pandas names columns; its index has an empty name before
// them.
PetscBool IsNumberedHeader(const Row *row);
