// Text as people save and type it. Strings returned here are UTF-8 and are freed with free().
#pragma once

#include "compat.h"
#include <stdarg.h>

// Both end the process if memory runs out: they run before PETSc starts, on text of bounded size.
void *TextAllocate(size_t size);
char *TextFormat(const char *format, ...) PETSC_ATTRIBUTE_FORMAT(1, 2);

// Adds a line to `lines`, which may be null, unless it is there. Returns whether it was new.
PetscBool TextAddLine(char **lines, const char *line);

// From UTF-8, UTF-16, UTF-32 or Windows-1252, with \n ending each line. Null if it is not text.
char *TextDecode(const char *bytes, size_t size);

// The length in bytes of the blank or invisible character that `text` starts with, or 0.
size_t TextBlank(const char *text);

// Typeset blanks, minus signs, operators and full-width forms become ASCII; the ends are trimmed.
char *TextToAscii(const char *text);

void TextLower(char *text);
PetscBool TextStartsWith(const char *text, const char *start); // in any letter case
PetscBool TextEndsWith(const char *text, const char *end);
PetscBool TextSame(const char *a, const char *b);

// Whether a comment would start here in some other language.
PetscBool TextStartsForeignComment(const char *text);

// A short piece on one line, for messages.
typedef struct {
  char text[80];
} Excerpt;
Excerpt TextExcerpt(const char *text);

// The candidate that is fewest typing slips from a word; empty while none is near.
typedef struct {
  char name[128];
  size_t slips;
} Nearest;
void NearestConsider(Nearest *nearest, const char *word, const char *candidate);

static inline PetscBool IsDigit(char c) {
  return c >= '0' && c <= '9';
}

static inline PetscBool IsLetter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

static inline size_t NameLength(const char *text) {
  size_t n = 0;
  while (IsLetter(text[n]) || IsDigit(text[n]) || text[n] == '_') n++;
  return n;
}

static inline size_t CharacterLength(const char *text) {
  size_t n = 1;
  while ((text[n] & 0xC0) == 0x80 && n < 4) n++;
  return n;
}
