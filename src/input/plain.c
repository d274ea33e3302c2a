#include "input/plain.h"
#include "formula/formula.h"
#include <stdlib.h>
#include <string.h>

typedef struct {
  Input *input;
  Place place;
  Entry *open; // takes the words that follow
  PetscBool at_line_start;
} Parser;

static PetscBool IsArithmetic(const Entry *entry) {
  return entry && entry->option &&
         (entry->option->kind == KIND_FORMULA || entry->option->kind == KIND_NUMBERS);
}

static PetscBool IsPath(const Entry *entry) {
  return entry && (entry->option ? entry->option->kind == KIND_PATH
                                 : TextStartsWith(entry->name, "options_file"));
}

// Whether a value must go on: it is missing, ends in an operator, or has a bracket open.
static PetscBool IsUnfinished(const Entry *entry) {
  if (!IsArithmetic(entry)) return PETSC_FALSE;
  int depth = 0;
  const char *c = entry->value;
  for (; *c; c++) depth += (*c == '(' || *c == '[') - (*c == ')' || *c == ']');
  return c == entry->value || depth > 0 || strchr("+-*/^,?:<>=&|", c[-1]);
}

// The name in "-name", "--name" or "-name=value", else null; "-x*y", "-1" and "-inf" are values.
// Hyphens count as part of a name only where no formula could go on, for the sake of "-x-y".
static char *NameIn(const char *word, PetscBool in_formula) {
  char *ascii = TextToAscii(word), *name = NULL;
  const size_t dashes = strspn(ascii, "-");
  char *start = ascii + dashes, *end = start + NameLength(start);
  while (*end == '-' && !in_formula) end += 1 + NameLength(end + 1);
  if ((dashes == 1 || dashes == 2) && IsLetter(*start) &&
      (!*end || (*end == '=' && end[1] != '=' && strchr(word, '=')))) {
    *end = '\0';
    if (!TextSame(start, "inf") && !TextSame(start, "infinity") && !TextSame(start, "nan"))
      name = TextFormat("%s", start);
  }
  free(ascii);
  return name;
}

// "-end-time" after a formula is a misspelt option rather than a difference of two names.
static PetscBool IsHyphenatedOption(const char *word) {
  char *name = NameIn(word, PETSC_FALSE);
  if (!name) return PETSC_FALSE;
  for (char *c = name; (c = strchr(c, '-'));) *c = '_';
  const PetscBool known = OptionFind(name) != NULL;
  free(name);
  return known;
}

static void RefuseUnexpectedWord(Parser *parser, const char *word) {
  if (OptionFind(word))
    InputRefuse(parser->input, parser->place, "'%s' is not an option; did you mean -%s?",
                TextExcerpt(word).text, TextExcerpt(word).text);
  else if (!parser->place.file)
    InputRefuse(parser->input, parser->place,
                "unexpected '%s'; only the first argument can be a case file, and a path with "
                "spaces needs quotes",
                TextExcerpt(word).text);
  else
    InputRefuse(parser->input, parser->place,
                "expected an option such as -cells, found '%s'; a comment starts with #",
                TextExcerpt(word).text);
}

// On the command line: a second word after a path, or a case file after an option.
static PetscBool IsMisplaced(const Entry *entry, const char *word) {
  if (IsPath(entry)) return *entry->value != '\0';
  return !strchr(word, ':') &&
         (TextEndsWith(word, ".opts") || TextEndsWith(word, ".yaml") || TextEndsWith(word, ".yml"));
}

static void AddValue(Parser *parser, const char *word) {
  Entry *entry = parser->open;
  if (!entry || (!parser->place.file && IsMisplaced(entry, word)) ||
      (parser->at_line_start && !IsUnfinished(entry)))
    RefuseUnexpectedWord(parser, word);
  else if (*entry->value || !TextSame(word, "=")) EntryAppend(parser->input, entry, " ", word);
}

// Such as -probe_entrée, which would otherwise pass for a value.
static void RefuseForeignName(Parser *parser, const char *word) {
  char *ascii = TextToAscii(word), *name = ascii + strspn(ascii, "-");
  char *end = name + NameLength(name);
  const PetscBool is_foreign =
      name > ascii && *end & 0x80 && memchr(name, '_', (size_t)(end - name));
  *end = '\0';
  if (is_foreign && OptionFind(name))
    InputRefuse(parser->input, parser->place,
                "%s: a name has only the letters a to z, without accents, digits and underscores",
                TextExcerpt(word).text);
  free(ascii);
}

// Returns whether the word was an option's name.
static PetscBool AddName(Parser *parser, const char *word) {
  const Entry *open = parser->open;
  const PetscBool in_formula = (IsArithmetic(open) || (open && open->may_be_term)) &&
                               (!parser->at_line_start || IsUnfinished(open));
  char *name = NameIn(word, in_formula && !IsHyphenatedOption(word));
  if (!name) RefuseForeignName(parser, word);
  if (!name) return PETSC_FALSE;
  parser->open = InputAddEntry(parser->input, name, parser->place);
  if (parser->open)
    parser->open->may_be_term =
        in_formula && !strchr(word, '=') && (!parser->open->option || IsArithmetic(parser->open));
  parser->at_line_start = PETSC_FALSE;
  free(name);
  return PETSC_TRUE;
}

void ParseArguments(Input *input, int count, char *const *words) {
  Parser parser = {input, {NULL, 0}, NULL, PETSC_FALSE};
  for (int i = 0; i < count && !input->fault; i++) {
    const char *equals = strchr(words[i], '=');
    if (AddName(&parser, words[i])) {
      if (equals) AddValue(&parser, equals + 1);
    } else if (i == 0)
      EntryAppend(input, InputAddEntry(input, "options_file", parser.place), "", words[i]);
    else AddValue(&parser, words[i]);
  }
}

static size_t QuoteLength(const char *text, const char *const *quotes) {
  for (; *quotes; quotes++)
    if (!strncmp(text, *quotes, strlen(*quotes))) return strlen(*quotes);
  return 0;
}

// Reads a value in straight or typeset quotes. Returns its end, or `text` if no quote opens there.
static const char *ReadQuoted(Parser *parser, const char *text) {
  static const char *const kinds[][6] = {{"\"", NULL},
                                         {"'", NULL},
                                         {"\u201C", "\u201D", "\u201E", "\"", NULL},
                                         {"\u2018", "\u2019", "\u201A", "'", NULL}};
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(kinds); k++) {
    const char *start = text + QuoteLength(text, kinds[k]), *end = start;
    if (start == text) continue;
    while (*end && (*end != '\n' || IsArithmetic(parser->open)) && !QuoteLength(end, kinds[k]))
      end++;
    char *word = TextFormat("%.*s", (int)(end - start), start);
    if (parser->open && !QuoteLength(end, kinds[k]))
      InputRefuse(parser->input, parser->place, "-%s: the quote is not closed", parser->open->name);
    if (parser->open) parser->open->quote = k % 2 ? '\'' : '"';
    AddValue(parser, word);
    for (const char *c = word; *c; c++) parser->place.line += *c == '\n';
    free(word);
    return end + QuoteLength(end, kinds[k]);
  }
  return text;
}

// In a formula % and ! have their own messages, and a path may hold anything.
static PetscBool SeemsComment(const Parser *parser, const char *word) {
  const Entry *open = parser->open;
  if (!TextStartsForeignComment(word)) return PETSC_FALSE;
  if (parser->at_line_start && !IsUnfinished(open)) return PETSC_TRUE;
  if (IsArithmetic(open) || (open && open->may_be_term)) return *word == '/' || *word == ';';
  return open && !IsPath(open) && (open->option || *open->value);
}

// Inside a word, # starts a comment unless the word is a path.
static const char *ReadWord(Parser *parser, const char *text) {
  const PetscBool keeps_hash = IsPath(parser->open) && !*parser->open->value;
  const char *end = text;
  while (*end && *end != '\n' && !TextBlank(end) && (*end != '#' || keeps_hash)) end++;
  char *word = TextFormat("%.*s", (int)(end - text), text);
  const char *equals = strchr(word, '=');
  if (SeemsComment(parser, word))
    InputRefuse(parser->input, parser->place,
                "'%s' does not start a comment here; a comment starts with #",
                TextExcerpt(word).text);
  else if (!AddName(parser, word)) AddValue(parser, word);
  else if (equals) end = text + (equals - word) + 1;
  free(word);
  return end;
}

void ParsePlain(Input *input, const char *file, const char *text) {
  Parser parser = {input, {file, 1}, NULL, PETSC_TRUE};
  while (*text && !input->fault) {
    if (TextBlank(text)) text += TextBlank(text);
    else if (TextStartsWith(text, "\\\n")) text++; // pasted from a shell script
    else if (*text == '#' || (parser.at_line_start && *text == '%')) text += strcspn(text, "\n");
    else if (*text == '\n') {
      parser.place.line++;
      parser.at_line_start = PETSC_TRUE;
      text++;
    } else {
      const char *end = ReadQuoted(&parser, text);
      text = end > text ? end : ReadWord(&parser, text);
      parser.at_line_start = PETSC_FALSE;
    }
  }
}

// Whether the text starts with an operator that needs a term before it; a sign does not.
static PetscBool StartsWithOperator(const char *text) {
  return *text && (strchr("*/^)<>?:,", *text) || (strchr("+-", *text) && text[1] == ' '));
}

// A defined name may also be an option's, as `temperature` is. It is the option if a value follows.
static PetscBool IsTerm(const Input *input, const Entry *entry) {
  if (entry->option && *entry->value && !StartsWithOperator(entry->value)) return PETSC_FALSE;
  if (NameLength(entry->value) > 0) return PETSC_FALSE; // "-radius 2" was meant as an option
  char *definition = TextFormat("define_%s", entry->name);
  const PetscBool is_term = FormulaNameIsBuiltIn(entry->name) || InputFind(input, definition);
  free(definition);
  return is_term;
}

void JoinNegatedTerms(Input *input) {
  for (int i = 1; i < input->entry_count; i++) {
    Entry *entry = &input->entries[i], *formula = entry - 1;
    if (!entry->may_be_term || !IsArithmetic(formula) || !IsTerm(input, entry)) continue;
    EntryAppend(input, formula, " ", "-");
    EntryAppend(input, formula, "", entry->name);
    if (*entry->value) EntryAppend(input, formula, " ", entry->value);
    free(entry->name);
    free(entry->value);
    memmove(entry, entry + 1, (size_t)(--input->entry_count - i) * sizeof *entry);
    i--;
  }
}
