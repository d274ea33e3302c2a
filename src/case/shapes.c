// The options -shape_NAME.
#include "case/reader.h"
#include <stdlib.h>
#include <string.h>

static void CheckShapeName(Reader *reader, const char *option, const char *name) {
  if (!IsLetter(*name) || name[NameLength(name)])
    Refuse(reader, option, "a name is a letter and then letters, digits or underscores");
  if (strlen(name) > MAX_WORD)
    Refuse(reader, option, "the name is longer than the limit of %d letters", MAX_WORD);
  if (FormulaNameIsBuiltIn(name) || FormulaHasFunction(name))
    Refuse(reader, option, "'%s' is built into formulas; choose another name", name);
}

// Beside the case file that gave the path, if it is there. To be freed.
static char *Locate(const Reader *reader, const char *option, const char *path) {
  const Entry *entry = InputFind(reader->source.input, option);
  const char *file = entry && !strcmp(entry->value, path) ? entry->place.file : NULL;
  const char *slash = file && *path != '/' ? strrchr(file, '/') : NULL;
  char *beside = TextFormat("%.*s%s", slash ? (int)(slash + 1 - file) : 0, slash ? file : "", path);
  if (ShapeFileExists(beside) || !ShapeFileExists(path)) return beside;
  free(beside);
  return TextFormat("%s", path);
}

static PetscErrorCode ReadShape(Reader *reader, const char *option) {
  const char *given = Lookup(reader, option);
  Shapes *shapes = reader->problem->shapes;
  const char *name = option + strlen("shape_");
  Line fault;
  PetscFunctionBeginUser;
  CheckShapeName(reader, option, name);
  if (!*given) Refuse(reader, option, "a value is missing; it takes a file");
  if (Refused(reader)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscRealloc((size_t)(shapes->count + 1) * sizeof *shapes->item, &shapes->item));
  NamedShape *named = &shapes->item[shapes->count++];
  *named = (NamedShape){.used = PETSC_FALSE};
  PetscCall(PetscStrncpy(named->name, name, sizeof named->name));
  char *path = Locate(reader, option, given);
  PetscCall(ShapeRead(reader->comm, path, &named->shape, &fault));
  if (!named->shape) Refuse(reader, option, "%.400s: %s", path, fault.text);
  PetscCall(Record(reader, option, path));
  free(path);
  PetscCall(ShareRefusal(reader));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadShapes(Reader *reader) {
  PetscFunctionBeginUser;
  PetscCall(PetscNew(&reader->problem->shapes));
  PetscCall(VisitFamily(reader, "shape_", ReadShape));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DestroyShapes(Case *problem) {
  Shapes *shapes = problem->shapes;
  PetscFunctionBeginUser;
  if (!shapes) PetscFunctionReturn(PETSC_SUCCESS);
  for (int i = 0; i < shapes->count; i++) ShapeDestroy(&shapes->item[i].shape);
  PetscCall(PetscFree(shapes->item));
  PetscCall(PetscFree(problem->shapes));
  PetscFunctionReturn(PETSC_SUCCESS);
}
