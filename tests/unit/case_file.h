// Reads cases from text, for the tests of the case reader.
#pragma once

#include "case/case.h"

typedef struct {
  Case *problem; // null if refused
  char message[2048], warnings[4096];
} Outcome;

// Saves the bytes as a file that ends in `name` and reads it on all ranks. `overrides` are options
// as PETSc reads them from a string, and stand for the command line.
Outcome ReadBytes(const char *name, const char *bytes, size_t size, const char *overrides);
Outcome ReadText(const char *text, const char *overrides);

// The message must hold both pieces. The text is printed on a failure.
void ExpectRefusal(Outcome outcome, const char *text, const char *place, const char *cause);
void ExpectAccepted(Outcome outcome, const char *text);

// The value of an option in force, or null.
const char *SettingOf(const Case *problem, const char *name);
