#include "shape/header.h"
#include <string.h>

typedef struct {
  const char *name;
  Meaning meaning;
} Name;

static const Name plain[] = {{"x", X},         {"y", Y},           {"z", Z},
                             {"r", RADIUS},    {"radius", RADIUS}, {"diameter", DIAMETER},
                             {"curve", CURVE}, {"id", LABEL},      {"index", LABEL},
                             {"name", LABEL},  {"label", LABEL},   {"", LABEL}};
static const Name others[] = {{"rad", RADIUS},   {"radii", RADIUS},  {"d", DIAMETER},
                              {"dia", DIAMETER}, {"diam", DIAMETER}, {"points0", X},
                              {"points1", Y},    {"points2", Z}};

// What may stand before or after a name, as in cx and x_pos.
static const char *const affixes[] = {"c",        "p",        "pos",   "position",   "center",
                                      "centre",   "centroid", "coord", "coordinate", "location",
                                      "particle", "grain",    "sphere"};

typedef struct {
  char text[32];
} Word;

// In lower case, without punctuation, and without a unit as in "x (mm)".
static Word Bare(const char *field) {
  Word word = {""};
  for (size_t n = 0; *field && !strchr("([/", *field) && n + 1 < sizeof word.text; field++)
    if (!strchr("#% _.:-", *field)) word.text[n++] = *field;
  TextLower(word.text);
  return word;
}

static PetscBool HasAffix(const char *word, const char *name) {
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(affixes); i++)
    if (strlen(word) == strlen(name) + strlen(affixes[i]) &&
        ((TextStartsWith(word, name) && TextEndsWith(word, affixes[i])) ||
         (TextStartsWith(word, affixes[i]) && TextEndsWith(word, name))))
      return PETSC_TRUE;
  return PETSC_FALSE;
}

static Meaning MeaningOf(const char *field, PetscBool plain_only) {
  const Word word = Bare(field);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(plain); i++)
    if (!strcmp(word.text, plain[i].name) ||
        (!plain_only && plain[i].meaning < CURVE && HasAffix(word.text, plain[i].name)))
      return plain[i].meaning;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(others) && !plain_only; i++)
    if (!strcmp(word.text, others[i].name)) return others[i].meaning;
  return UNKNOWN;
}

// A plain radius or diameter also shuts out the other names of both.
int FindColumn(const Row *row, Meaning meaning, int from) {
  PetscBool has_plain = PETSC_FALSE;
  for (int i = 0; i < row->count && meaning < LABEL; i++) {
    const Meaning own = MeaningOf(row->field[i], PETSC_TRUE);
    has_plain = has_plain || own == meaning ||
                (own + meaning == RADIUS + DIAMETER && (own == RADIUS || own == DIAMETER));
  }
  for (int i = from; i < row->count; i++)
    if (MeaningOf(row->field[i], has_plain) == meaning) return i;
  return -1;
}

PetscBool IsNumberedHeader(const Row *row) {
  const int first = row->count > 0 && !*row->field[0];
  for (int i = first; i < row->count; i++)
    if (row->field[i][0] != '0' + i - first || row->field[i][1]) return PETSC_FALSE;
  return row->separator == ',' && row->count - first >= 2 && row->count - first <= 4;
}
