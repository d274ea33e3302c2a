#include "text/text.h"
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

void *TextAllocate(size_t size) {
  void *memory = calloc(size + 1, 1);
  if (!memory) {
    fputs("meniscus: out of memory while reading the case\n", stderr);
    exit(EXIT_FAILURE);
  }
  return memory;
}

char *TextFormat(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const size_t length = (size_t)vsnprintf(NULL, 0, format, arguments);
  va_end(arguments);
  char *text = TextAllocate(length);
  va_start(arguments, format);
  vsnprintf(text, length + 1, format, arguments);
  va_end(arguments);
  return text;
}

// Null if the bytes are not valid in that encoding, or hold a null character.
static char *Convert(const char *encoding, const char *bytes, size_t size) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (converter == (iconv_t)-1) return NULL;
  size_t room = 3 * size;
  char *text = TextAllocate(room), *in = (char *)bytes, *out = text;
  const size_t status = iconv(converter, &in, &size, &out, &room);
  iconv_close(converter);
  if (status != (size_t)-1 && text + strlen(text) == out) return text;
  free(text);
  return NULL;
}

// Without a byte-order mark, the zero bytes of the first (ASCII) character give the encoding away.
static const char *WideEncoding(const unsigned char *b, size_t size) {
  if (size >= 4 && !b[2] && !b[3]) return "UTF-32LE";
  if (size >= 4 && !b[0] && !b[1]) return "UTF-32BE";
  if (size >= 2 && (!b[1] || (b[0] == 0xFF && b[1] == 0xFE))) return "UTF-16LE";
  if (size >= 2 && (!b[0] || (b[0] == 0xFE && b[1] == 0xFF))) return "UTF-16BE";
  return NULL;
}

// Drops byte-order marks, which joined files have in the middle too, and the DOS end-of-file mark.
static void UnifyLines(char *text) {
  char *out = text;
  for (const char *in = text; *in; in++) {
    if (!strncmp(in, "\uFEFF", 3)) in += 2;
    else if (*in == '\r' && in[1] != '\n') *out++ = '\n';
    else if (*in != '\r' && *in != '\x1A') *out++ = *in;
  }
  *out = '\0';
}

char *TextDecode(const char *bytes, size_t size) {
  const char *wide = WideEncoding((const unsigned char *)bytes, size);
  char *text = Convert(wide ? wide : "UTF-8", bytes, size);
  if (!text && !wide) text = Convert("WINDOWS-1252", bytes, size);
  if (!text && !wide) text = Convert("ISO-8859-1", bytes, size); // comments in other code pages
  if (text) UnifyLines(text);
  return text;
}

// The code point of a character of two or three bytes, else 0.
static unsigned CodePoint(const char *text) {
  const unsigned char *b = (const unsigned char *)text;
  const size_t length = *b >= 0xC2 && *b < 0xF0 ? CharacterLength(text) : 0;
  if (length == 2 && *b < 0xE0) return (b[0] & 0x1Fu) << 6 | (b[1] & 0x3Fu);
  if (length == 3 && *b >= 0xE0) return (b[0] & 0x0Fu) << 12 | (b[1] & 0x3Fu) << 6 | (b[2] & 0x3Fu);
  return 0;
}

// What a typeset character stands for, or null.
static const char *AsciiFor(unsigned code) {
  static const struct {
    unsigned first, last;
    const char *ascii;
  } forms[] = {{0x00A0, 0x00A0, " "},   {0x2000, 0x200A, " "},   {0x202F, 0x202F, " "},
               {0x205F, 0x205F, " "},   {0x3000, 0x3000, " "},   {0x200B, 0x200F, ""},
               {0x202A, 0x202E, ""},    {0x2060, 0x2060, ""},    {0xFEFF, 0xFEFF, ""},
               {0x2010, 0x2015, "-"},   {0x2212, 0x2212, "-"},   {0xFE63, 0xFE63, "-"},
               {0x00D7, 0x00D7, "*"},   {0x00B7, 0x00B7, "*"},   {0x22C5, 0x22C5, "*"},
               {0x2217, 0x2217, "*"},   {0x00F7, 0x00F7, "/"},   {0x02C6, 0x02C6, "^"},
               {0x00B2, 0x00B2, "^2 "}, {0x00B3, 0x00B3, "^3 "}, {0x03C0, 0x03C0, "pi"},
               {0x2264, 0x2264, "<="},  {0x2265, 0x2265, ">="}};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(forms); i++)
    if (code >= forms[i].first && code <= forms[i].last) return forms[i].ascii;
  return NULL;
}

size_t TextBlank(const char *text) {
  if (*text && strchr(" \t\f\v", *text)) return 1;
  const char *ascii = AsciiFor(CodePoint(text));
  return ascii && (*ascii == ' ' || !*ascii) ? CharacterLength(text) : 0;
}

char *TextToAscii(const char *text) {
  char *result = TextAllocate(2 * strlen(text)), *out = result;
  while (*text) {
    const unsigned code = CodePoint(text);
    const char *ascii = strchr(" \t\f\v\r\n", *text) ? " " : AsciiFor(code);
    const size_t length = code ? CharacterLength(text) : 1;
    if (code >= 0xFF01 && code <= 0xFF5E) *out++ = (char)(code - 0xFEE0); // full-width ASCII
    else if (!ascii) out = (char *)memcpy(out, text, length) + length;
    else if (*ascii != ' ' || out > result) out += sprintf(out, "%s", ascii);
    text += length;
  }
  while (out > result && out[-1] == ' ') out--;
  *out = '\0';
  return result;
}

static char Lower(char c) {
  return c >= 'A' && c <= 'Z' ? (char)(c - 'A' + 'a') : c;
}

void TextLower(char *text) {
  for (; *text; text++) *text = Lower(*text);
}

PetscBool TextStartsWith(const char *text, const char *start) {
  while (*start && Lower(*text) == Lower(*start)) text++, start++;
  return !*start;
}

PetscBool TextEndsWith(const char *text, const char *end) {
  return strlen(text) >= strlen(end) && TextStartsWith(text + strlen(text) - strlen(end), end);
}

PetscBool TextSame(const char *a, const char *b) {
  return TextStartsWith(a, b) && !a[strlen(b)];
}

PetscBool TextStartsForeignComment(const char *text) {
  return TextStartsWith(text, "//") || TextStartsWith(text, "/*") ||
         (*text && strchr(";%!", *text));
}

Excerpt TextExcerpt(const char *text) {
  Excerpt excerpt = {{0}};
  size_t n = 0;
  while (text[n] && n < 60) n += CharacterLength(text + n);
  for (size_t i = 0; i < n; i++) excerpt.text[i] = (unsigned char)text[i] < ' ' ? ' ' : text[i];
  if (text[n]) memcpy(excerpt.text + n, "...", 3);
  return excerpt;
}

enum { LONGEST_COMPARED = 64 };

// Damerau-Levenshtein distance: insertions, deletions, replacements and swaps of neighbours.
static size_t CountSlips(const char *a, size_t m, const char *b, size_t n) {
  size_t d[LONGEST_COMPARED + 1][LONGEST_COMPARED + 1];
  for (size_t i = 0; i <= m; i++) d[i][0] = i;
  for (size_t j = 0; j <= n; j++) d[0][j] = j;
  for (size_t i = 1; i <= m; i++)
    for (size_t j = 1; j <= n; j++) {
      d[i][j] = PetscMin(d[i - 1][j], d[i][j - 1]) + 1;
      d[i][j] = PetscMin(d[i][j], d[i - 1][j - 1] + (Lower(a[i - 1]) != Lower(b[j - 1])));
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        d[i][j] = PetscMin(d[i][j], d[i - 2][j - 2] + 1);
    }
  return d[m][n];
}

// "noslip" is not a slip of the pen for "slip".
static PetscBool Negates(const char *word, const char *candidate) {
  static const char *const starts[] = {"no", "non", "not", "un", "dont"};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(starts); i++) {
    if (!TextStartsWith(word, starts[i])) continue;
    const char *rest = word + strlen(starts[i]);
    if (TextSame(rest + strspn(rest, "-_ "), candidate)) return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

// Nor is "ymin_p" one for "ymin_u": they have as many words, and one of those is wholly another.
static PetscBool ReplacesAWord(const char *word, const char *candidate) {
  PetscBool replaces = PETSC_FALSE;
  for (;;) {
    const size_t m = strcspn(word, "_"), n = strcspn(candidate, "_");
    if (3 * CountSlips(word, m, candidate, n) > PetscMax(m, n) + 1) replaces = PETSC_TRUE;
    if (!word[m] || !candidate[n]) return replaces && word[m] == candidate[n];
    word += m + 1;
    candidate += n + 1;
  }
}

void NearestConsider(Nearest *nearest, const char *word, const char *candidate) {
  const size_t m = strlen(word), n = strlen(candidate);
  if (m > LONGEST_COMPARED || n > LONGEST_COMPARED || Negates(word, candidate)) return;
  size_t slips = CountSlips(word, m, candidate, n);
  if (m >= 4 && strstr(candidate, word)) slips = PetscMin(slips, 3); // "density", "tension"
  else if (ReplacesAWord(word, candidate)) return;
  if (2 * slips > PetscMax(m, n) || (*nearest->name && slips >= nearest->slips)) return;
  memcpy(nearest->name, candidate, n + 1);
  nearest->slips = slips;
}

PetscBool TextAddLine(char **lines, const char *line) {
  char *earlier = *lines;
  if (earlier && strstr(earlier, line)) return PETSC_FALSE;
  *lines = TextFormat("%s%s\n", earlier ? earlier : "", line);
  free(earlier);
  return PETSC_TRUE;
}
