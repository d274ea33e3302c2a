// libyaml is called directly, since PETSc tells no line numbers.
#include "input/yaml.h"
#include <stdlib.h>
#include <string.h>
#include <yaml.h>

// Aliases can make a small file a huge or endless tree.
enum { MAX_DEPTH = 16, MAX_NODES = 20000 };

typedef struct {
  Input *input;
  const char *file;
  yaml_document_t document;
  int visits;
} Walk;

// A tab stands for one level: the least indentation that the file makes with spaces.
static size_t TabWidth(const char *text) {
  size_t width = 8;
  while ((text = strchr(text, '\n'))) {
    const size_t spaces = strspn(++text, " ");
    if (spaces && !strchr("#\t\n", text[spaces])) width = PetscMin(width, spaces);
  }
  return width;
}

// Mends what YAML forbids or misreads but people type: tabs and typeset blanks as indentation or
// after a colon, and the unquoted formulas "a ? b : c" and "- x".
static char *Mend(const char *text) {
  char *result = TextAllocate(8 * strlen(text)), *out = result, quote = '\0';
  const size_t tab = TabWidth(text);
  PetscBool indenting = PETSC_TRUE, in_condition = PETSC_FALSE;
  while (*text) {
    const size_t blank = quote ? 0 : TextBlank(text);
    if (blank) {
      const size_t width = indenting && *text == '\t' ? tab : 1;
      const PetscBool negates = out - result >= 3 && !strncmp(out - 3, ": -", 3);
      if (!negates && !(in_condition && out[-1] == ':'))
        out = (char *)memset(out, ' ', width) + width;
      text += blank;
      continue;
    }
    if (*text == quote || *text == '\n') quote = '\0';
    else if (!quote && strchr("\"'", *text) && out > result && out[-1] == ' ') quote = *text;
    in_condition = *text != '\n' && !quote && (in_condition || (*text == '?' && !indenting));
    indenting = *text == '\n';
    *out++ = *text++;
  }
  return result;
}

static Place PlaceOf(const Walk *walk, const yaml_node_t *node) {
  return (Place){walk->file, (int)node->start_mark.line + 1};
}

static yaml_node_t *Node(Walk *walk, int index) {
  return yaml_document_get_node(&walk->document, index);
}

static const char *Scalar(const yaml_node_t *node) {
  const char *text = (const char *)node->data.scalar.value;
  const PetscBool plain = node->data.scalar.style == YAML_PLAIN_SCALAR_STYLE;
  return plain && (TextSame(text, "null") || TextSame(text, "~")) ? "" : text;
}

static void AddValue(Walk *walk, const char *name, Place place, const yaml_node_t *node) {
  Input *input = walk->input;
  if (!IsLetter(*name) || name[strcspn(name, " :\n")] || TextSame(name, "nan") ||
      TextSame(name, "inf") || TextSame(name, "infinity"))
    InputRefuse(input, place, "expected 'option: value', found '%s'",
                TextExcerpt(*name || node->type != YAML_SCALAR_NODE ? name : Scalar(node)).text);
  Entry *entry = InputAddEntry(input, name, place);
  if (!entry) return;
  if (node->type == YAML_SCALAR_NODE) {
    const yaml_scalar_style_t style = node->data.scalar.style;
    if (style != YAML_PLAIN_SCALAR_STYLE)
      entry->quote = style == YAML_SINGLE_QUOTED_SCALAR_STYLE ? '\'' : '"';
    EntryAppend(input, entry, "", Scalar(node));
  } else
    for (const yaml_node_item_t *item = node->data.sequence.items.start;
         item < node->data.sequence.items.top && !input->fault; item++) {
      const yaml_node_t *element = Node(walk, *item);
      if (element->type == YAML_SCALAR_NODE && *Scalar(element))
        EntryAppend(input, entry, ",", Scalar(element));
      else InputRefuse(input, place, "-%s: a list must hold plain values, none empty", name);
    }
}

static void Visit(Walk *walk, const char *name, Place place, const yaml_node_t *node, int depth);

// "<<" merges its value in place; a key that starts with "$$" only holds anchors.
static void VisitPair(Walk *walk, const char *outer, const yaml_node_pair_t *pair, int depth) {
  const yaml_node_t *key = Node(walk, pair->key);
  if (key->type != YAML_SCALAR_NODE) {
    InputRefuse(walk->input, PlaceOf(walk, key), "a key must be the name of an option");
    return;
  }
  char *word = TextToAscii(Scalar(key));
  char *name = TextSame(word, "<<")
                   ? TextFormat("%s", outer)
                   : TextFormat("%s%s%s", outer, *outer ? "_" : "", word + (*word == '-'));
  if (!TextStartsWith(word, "$$"))
    Visit(walk, name, PlaceOf(walk, key), Node(walk, pair->value), depth + 1);
  free(name);
  free(word);
}

static PetscBool IsListOfMaps(Walk *walk, const yaml_node_t *node) {
  return node->type == YAML_SEQUENCE_NODE &&
         node->data.sequence.items.start < node->data.sequence.items.top &&
         Node(walk, *node->data.sequence.items.start)->type == YAML_MAPPING_NODE;
}

static void Visit(Walk *walk, const char *name, Place place, const yaml_node_t *node, int depth) {
  if (depth > MAX_DEPTH || ++walk->visits > MAX_NODES)
    InputRefuse(walk->input, place, "-%s: the YAML is nested too deeply or repeats too often",
                TextExcerpt(name).text);
  else if (node->type == YAML_MAPPING_NODE)
    for (const yaml_node_pair_t *pair = node->data.mapping.pairs.start;
         pair < node->data.mapping.pairs.top && !walk->input->fault; pair++)
      VisitPair(walk, name, pair, depth);
  else if (IsListOfMaps(walk, node))
    for (const yaml_node_item_t *item = node->data.sequence.items.start;
         item < node->data.sequence.items.top && !walk->input->fault; item++)
      Visit(walk, name, place, Node(walk, *item), depth + 1);
  else if (*name || node->type != YAML_SCALAR_NODE || *Scalar(node))
    AddValue(walk, name, place, node);
}

static void RefuseLine(Input *input, Place place, const char *text, const char *cause) {
  for (int line = 1; line < place.line && strchr(text, '\n'); line++) text = strchr(text, '\n') + 1;
  char *line = TextFormat("%.*s", (int)strcspn(text, "\n"), text);
  InputRefuse(input, place, "'%s' is not valid YAML: %s", TextExcerpt(line).text, cause);
  free(line);
}

static int LineAt(const char *text, size_t offset) {
  int line = 1;
  for (size_t i = 0; i < offset && text[i]; i++) line += text[i] == '\n';
  return line;
}

static void RefuseSyntax(Walk *walk, const yaml_parser_t *parser, const char *text) {
  // The fault of an open quote or bracket, or of a key without a colon, is found lines later.
  const PetscBool look_back = parser->context && !strstr(parser->context, "block");
  Place place = {walk->file,
                 (int)(look_back ? parser->context_mark : parser->problem_mark).line + 1};
  if (parser->error == YAML_READER_ERROR) place.line = LineAt(text, parser->problem_offset);
  RefuseLine(walk->input, place, text, parser->problem ? parser->problem : "out of memory");
}

// Loading takes a time that grows with the square of the nesting, so that is looked at first.
static void CheckNesting(Input *input, const char *file, const char *text) {
  yaml_parser_t parser;
  yaml_event_t event;
  int depth = 0, nodes = 0;
  if (!yaml_parser_initialize(&parser)) InputRefuse(input, (Place){file, 1}, "out of memory");
  yaml_parser_set_input_string(&parser, (const unsigned char *)text, strlen(text));
  while (!input->fault && yaml_parser_parse(&parser, &event) && event.type != YAML_NO_EVENT) {
    depth += event.type == YAML_SEQUENCE_START_EVENT || event.type == YAML_MAPPING_START_EVENT;
    depth -= event.type == YAML_SEQUENCE_END_EVENT || event.type == YAML_MAPPING_END_EVENT;
    if (depth > MAX_DEPTH || ++nodes > MAX_NODES)
      InputRefuse(input, (Place){file, (int)event.start_mark.line + 1},
                  "the YAML is nested too deeply or has too many parts");
    yaml_event_delete(&event);
  }
  yaml_parser_delete(&parser);
}

void ParseYaml(Input *input, const char *file, const char *text) {
  Walk walk = {.input = input, .file = file};
  yaml_parser_t parser;
  char *mended = Mend(text);
  CheckNesting(input, file, mended);
  if (!yaml_parser_initialize(&parser)) InputRefuse(input, (Place){file, 1}, "out of memory");
  yaml_parser_set_input_string(&parser, (const unsigned char *)mended, strlen(mended));
  for (PetscBool more = PETSC_TRUE; more && !input->fault;) {
    if (!yaml_parser_load(&parser, &walk.document)) {
      RefuseSyntax(&walk, &parser, mended);
      break;
    }
    const yaml_node_t *root = yaml_document_get_root_node(&walk.document);
    more = root != NULL;
    if (root) Visit(&walk, "", PlaceOf(&walk, root), root, 0);
    yaml_document_delete(&walk.document);
  }
  yaml_parser_delete(&parser);
  free(mended);
}
