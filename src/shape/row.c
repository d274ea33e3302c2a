#include "shape/row.h"
#include <stdlib.h>
#include <string.h>

static PetscBool HasUnquoted(const char *line, const char *end, char c) {
  for (int quoted = 0; line < end; line++) {
    quoted ^= *line == '"';
    if (*line == c && !quoted) return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

// A comma comes last, since it may be a decimal one; but a tab after it is only padding.
static char GuessSeparator(const char *line) {
  const char *end = line + strlen(line);
  while (end > line && strchr(" \t", end[-1])) end--;
  line += strspn(line, " \t");
  for (const char *c = strstr(line, ",\t") ? ";|," : ";|\t,"; *c; c++)
    if (HasUnquoted(line, end, *c)) return *c;
  return ' ';
}

static const char *FieldEnd(const char *at, char separator) {
  for (int quoted = 0; *at; at++) {
    quoted ^= *at == '"';
    if (!quoted && (*at == separator || (separator == ' ' && TextBlank(at)))) break;
  }
  return at;
}

// Writes the field at `out`, and returns its length.
static size_t CleanField(const char *begin, const char *end, char *out) {
  size_t length = 0;
  for (; begin < end; begin++)
    if (*begin != '"') out[length++] = *begin;
  out[length] = '\0';
  char *ascii = TextToAscii(out);
  length = strlen(ascii);
  memcpy(out, ascii, length + 1);
  free(ascii);
  return length;
}

void RowSplit(const char *line, char separator, Row *row) {
  char *out = row->text;
  row->separator = separator ? separator : GuessSeparator(line);
  row->count = strlen(line) > LONGEST_ROW ? -1 : 0;
  for (int i = 0; *line && row->count >= 0; i++) {
    while (row->separator == ' ' && TextBlank(line)) line += TextBlank(line);
    const char *end = FieldEnd(line, row->separator);
    const size_t length = CleanField(line, end, out);
    if (length > 0) row->count = i < MOST_FIELDS ? i + 1 : -1;
    if (i < MOST_FIELDS) row->field[i] = out;
    out += length + 1;
    line = end + (*end == row->separator);
  }
}
