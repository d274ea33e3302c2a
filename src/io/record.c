#include "io/record.h"
#include <assert.h>
#include <float.h>
#include <locale.h>
#include <string.h>

void RecordAdd(Record *record, const char *name, PetscReal value) {
  assert(record->count < RECORD_CAPACITY);
  record->name[record->count] = name;
  record->value[record->count++] = value;
}

const PetscReal *RecordFind(const Record *record, const char *name) {
  for (PetscInt i = 0; i < record->count; i++)
    if (!strcmp(record->name[i], name)) return &record->value[i];
  return NULL;
}

Digits FormatReal(PetscReal value) {
  Digits digits;
  for (int precision = DBL_DIG; precision <= DBL_DECIMAL_DIG; precision++) {
    snprintf(digits.text, sizeof digits.text, "%.*g", precision, value);
    if (strtod(digits.text, NULL) == value) break;
  }
  char *point = strchr(digits.text, *localeconv()->decimal_point);
  if (point) *point = '.';
  return digits;
}

void RecordSet(Record *record, const char *name, PetscReal value) {
  record->value[RecordFind(record, name) - record->value] = value;
}
