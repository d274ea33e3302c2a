// What the user typed: options, each with the place it came from. An Input lives outside PETSc's
// allocator, since it is read before PETSc starts.
#pragma once

#include "input/options.h"

enum {
  MAX_FILE_SIZE = 1 << 20, // bytes
  MAX_FILES = 16,
  MAX_ENTRIES = 400, // PETSc 3.18 holds 512 options, and the solver presets take some
  MAX_NAME_LENGTH = 120
};

typedef struct {
  const char *file; // null on the command line
  int line;
} Place;

typedef struct {
  char *name;           // without its dash, in the letter case typed
  char *value;          // empty if there is none
  const Option *option; // null if it is not in our table
  Place place;
  char quote;            // '  or " if the value stood in such quotes
  PetscBool may_be_term; // "-x" after a formula: part of it, if x turns out to be a variable
} Entry;

typedef struct Input {
  MPI_Comm comm;
  Entry entries[MAX_ENTRIES]; // of two with one name, the later wins
  int entry_count;
  char *files[MAX_FILES]; // the case comes first
  int file_count;
  char *fault; // the first bad input met, as a whole message
  PetscBool help;
  char **petsc_arguments; // PETSc keeps a pointer to these
} Input;

Input *InputCreate(MPI_Comm comm);
PetscErrorCode InputDestroy(Input **input);
void InputRefuse(Input *input, Place place, const char *format, ...) PETSC_ATTRIBUTE_FORMAT(3, 4);

// Null once the input is bad.
Entry *InputAddEntry(Input *input, const char *name, Place place);
void EntryAppend(Input *input, Entry *entry, const char *separator, const char *text);

// The entry in force under this name, or null. `input` may be null.
const Entry *InputFind(const Input *input, const char *name);
