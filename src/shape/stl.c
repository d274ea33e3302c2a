// STL files, text and binary. Their normals are never read: too many are wrong.
#include "shape/mesh.h"
#include "shape/open_mesh.h"
#include <stdlib.h>
#include <string.h>

enum { TITLE = 80, HEADER = 84, RECORD = 50, NORMAL = 12 }; // bytes

typedef struct {
  Facet *facets;
  int count;
  PetscBool unfinished; // text without its last endsolid
} Soup;

static uint32_t LittleEndian(const char *bytes) {
  const unsigned char *b = (const unsigned char *)bytes;
  return b[0] | (uint32_t)b[1] << 8 | (uint32_t)b[2] << 16 | (uint32_t)b[3] << 24;
}

static PetscBool HasBinarySize(Bytes file) {
  return file.size >= HEADER &&
         file.size == HEADER + (uint64_t)RECORD * LittleEndian(file.data + TITLE);
}

PetscBool LooksLikeStl(Bytes file) {
  return HasBinarySize(file) || (TextStartsWith(file.data, "solid") &&
                                 (strstr(file.data, "endloop") || strstr(file.data, "ENDLOOP")));
}

static void ParseRecord(const char *record, Soup *soup, Line *fault) {
  Facet *facet = &soup->facets[soup->count++];
  for (int i = 0; i < 9; i++) {
    const uint32_t bits = LittleEndian(record + NORMAL + 4 * i);
    float x;
    memcpy(&x, &bits, sizeof x);
    facet->corner[i / 3][i % 3] = x;
    if (!IsCoordinate(x))
      ShapeRefuse(fault, "triangle %d has the coordinate %g, which is not finite or is beyond %g",
                  soup->count, x, LARGEST_COORDINATE);
  }
}

static Soup ParseBinary(Bytes file, Line *fault) {
  Soup soup = {0};
  if (file.size < HEADER) {
    ShapeRefuse(fault, "is cut short: a binary STL file has a header of %d bytes", HEADER);
    return soup;
  }
  const size_t count = LittleEndian(file.data + TITLE), held = (file.size - HEADER) / RECORD;
  if (count > held)
    ShapeRefuse(fault, "is cut short, or no STL file: it announces %zu triangles and holds %zu",
                count, held);
  if (count > MOST_FACETS)
    ShapeRefuse(fault, "has %zu triangles, more than the limit of %d", count, MOST_FACETS);
  if (!HasFault(fault)) soup.facets = TextAllocate(count * sizeof(Facet));
  for (size_t i = 0; i < count && !HasFault(fault); i++)
    ParseRecord(file.data + HEADER + RECORD * i, &soup, fault);
  return soup;
}

typedef struct {
  const char *word; // the current one; empty at the end
  size_t length;
  int line;
  Line *fault;
} Scanner;

static void Advance(Scanner *scanner) {
  const char *at = scanner->word + scanner->length;
  for (; *at && (unsigned char)*at <= ' '; at++) scanner->line += *at == '\n';
  for (scanner->word = at; (unsigned char)*at > ' ';) at++;
  scanner->length = (size_t)(at - scanner->word);
}

static PetscBool Sees(const Scanner *scanner, const char *word) {
  return scanner->length == strlen(word) && TextStartsWith(scanner->word, word);
}

static PetscBool Skips(Scanner *scanner, const char *word) {
  if (!Sees(scanner, word)) return PETSC_FALSE;
  Advance(scanner);
  return PETSC_TRUE;
}

static void RefuseWord(const Scanner *scanner, const char *expected) {
  char word[32];
  snprintf(word, sizeof word, "%.*s", (int)PetscMin(scanner->length, 31), scanner->word);
  if (!scanner->word[scanner->length])
    ShapeRefuse(scanner->fault, "is cut short, or no STL file: it ends on line %d, without %s",
                scanner->line, expected);
  ShapeRefuse(scanner->fault, "line %d has '%s' where an STL file has %s", scanner->line, word,
              expected);
}

static void Expect(Scanner *scanner, const char *word) {
  if (!Skips(scanner, word)) RefuseWord(scanner, word);
}

static void ParseCorner(Scanner *scanner, double x[3]) {
  Expect(scanner, "vertex");
  for (int d = 0; d < 3; d++, Advance(scanner))
    if (!ParseDecimal(scanner->word, scanner->length, &x[d])) RefuseWord(scanner, "a number");
    else if (!IsCoordinate(x[d]))
      ShapeRefuse(scanner->fault,
                  "line %d has the coordinate %g, which is not finite or is beyond %g",
                  scanner->line, x[d], LARGEST_COORDINATE);
}

static void ParseFacet(Scanner *scanner, Facet *facet) {
  Expect(scanner, "facet");
  if (Skips(scanner, "normal"))
    for (int d = 0; d < 3 && !Sees(scanner, "outer"); d++) Advance(scanner);
  Expect(scanner, "outer");
  Expect(scanner, "loop");
  for (int k = 0; k < 3; k++) ParseCorner(scanner, facet->corner[k]);
  Expect(scanner, "endloop");
  Expect(scanner, "endfacet");
}

static Soup ParseText(const char *text, Line *fault) {
  enum { SHORTEST_FACET = 60 }; // characters
  const size_t room = PetscMin(strlen(text) / SHORTEST_FACET + 1, MOST_FACETS);
  Soup soup = {.facets = TextAllocate(room * sizeof(Facet))};
  Scanner scanner = {text, 0, 1, fault};
  for (Advance(&scanner); *scanner.word && !HasFault(fault);) {
    const PetscBool ends = TextStartsWith(scanner.word, "endsolid") || Sees(&scanner, "end");
    soup.unfinished = !ends;
    if (ends || TextStartsWith(scanner.word, "solid")) {
      scanner.length = strcspn(scanner.word, "\n"); // with the solid's name
      Advance(&scanner);
    } else if ((size_t)soup.count < room) ParseFacet(&scanner, &soup.facets[soup.count++]);
    else ShapeRefuse(fault, "has more triangles than the limit of %d", MOST_FACETS);
  }
  return soup;
}

// A binary file may start with "solid" too, but its count of triangles holds a zero byte. It may
// even pass for UTF-16, though not for that word.
static Soup Parse(Bytes file, Line *fault) {
  char *text = HasBinarySize(file) ? NULL : TextDecode(file.data, file.size);
  const PetscBool is_text = text && (strlen(file.data) == file.size ||
                                     TextStartsWith(text + strspn(text, " \t\n"), "solid"));
  const Soup soup = is_text ? ParseText(text, fault) : ParseBinary(file, fault);
  free(text);
  return soup;
}

Shape *ReadStl(Bytes file, Line *fault) {
  const Soup soup = Parse(file, fault);
  if (soup.count == 0) ShapeRefuse(fault, "is empty: it has no triangles");
  const Seams seams = HasFault(fault) ? (Seams){0} : CloseSeams(soup.facets, soup.count);
  if (seams.open_edges > 0 && soup.unfinished)
    ShapeRefuse(fault, "is cut short: it ends without endsolid, and its surface is open");
  if (!HasFault(fault)) return OpenMeshCreate(3, soup.facets, soup.count, seams, fault);
  free(soup.facets);
  free(seams.open);
  return NULL;
}
