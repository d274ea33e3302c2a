#include "input/entries.h"
#include "formula/formula.h"
#include <stdlib.h>
#include <string.h>

Input *InputCreate(MPI_Comm comm) {
  Input *input = TextAllocate(sizeof *input);
  input->comm = comm;
  return input;
}

PetscErrorCode InputDestroy(Input **input) {
  Input *in = *input;
  if (!in) return PETSC_SUCCESS;
  for (int i = 0; i < in->entry_count; i++) {
    free(in->entries[i].name);
    free(in->entries[i].value);
  }
  for (int i = 0; i < in->file_count; i++) free(in->files[i]);
  for (char **word = in->petsc_arguments; word && *word; word++) free(*word);
  free(in->petsc_arguments);
  free(in->fault);
  free(in);
  *input = NULL;
  return PETSC_SUCCESS;
}

void InputRefuse(Input *input, Place place, const char *format, ...) {
  if (input->fault) return;
  char cause[2 * FAULT_LENGTH];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  input->fault =
      place.file ? TextFormat("%s:%d: %s", place.file, place.line, cause) : TextFormat("%s", cause);
}

Entry *InputAddEntry(Input *input, const char *name, Place place) {
  if (input->entry_count == MAX_ENTRIES)
    InputRefuse(input, place, "-%s: more options than the limit of %d", TextExcerpt(name).text,
                MAX_ENTRIES);
  if (strlen(name) > MAX_NAME_LENGTH)
    InputRefuse(input, place, "-%s: the name is longer than the limit of %d characters",
                TextExcerpt(name).text, MAX_NAME_LENGTH);
  if (input->fault) return NULL;
  Entry *entry = &input->entries[input->entry_count++];
  *entry = (Entry){.name = TextFormat("%s", name),
                   .value = TextAllocate(0),
                   .option = OptionFind(name),
                   .place = place};
  return entry;
}

void EntryAppend(Input *input, Entry *entry, const char *separator, const char *text) {
  char *value = TextFormat("%s%s%s", entry->value, *entry->value ? separator : "", text);
  free(entry->value);
  entry->value = value;
  if (strlen(value) > FORMULA_MAX_LENGTH)
    InputRefuse(input, entry->place, "-%s: the value is longer than the limit of %d characters",
                entry->name, FORMULA_MAX_LENGTH);
}

const Entry *InputFind(const Input *input, const char *name) {
  for (int i = input ? input->entry_count : 0; i-- > 0;)
    if (TextSame(input->entries[i].name, name)) return &input->entries[i];
  return NULL;
}
