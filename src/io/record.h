// A short list of named numbers: a row of the history, a group in the summary.
#pragma once

#include "compat.h"

enum { RECORD_CAPACITY = 2304 };

typedef struct {
  PetscInt count;
  const char *name[RECORD_CAPACITY];
  PetscReal value[RECORD_CAPACITY];
} Record;

typedef struct {
  char text[32];
} Digits;

// `name` must outlive the record.
void RecordAdd(Record *record, const char *name, PetscReal value);

// Of a name that the record has.
void RecordSet(Record *record, const char *name, PetscReal value);

// Null if there is no such name.
const PetscReal *RecordFind(const Record *record, const char *name);

// As few digits as read back to the same number, with a decimal point in any locale.
Digits FormatReal(PetscReal value);
