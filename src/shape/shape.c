// Finds a shape's file and its kind.
#include "shape/kinds.h"
#include <errno.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LARGEST_FILE = 1 << 30 }; // bytes; an HDF5 file is never read whole

// All of the path, unless only a part before a colon exists. To be freed.
static char *FilePart(const char *path) {
  char *file = TextFormat("%s", path), *colon;
  while (access(file, F_OK) && (colon = strrchr(file, ':'))) *colon = '\0';
  if (access(file, F_OK)) memcpy(file, path, strlen(path) + 1);
  return file;
}

PetscBool ShapeFileExists(const char *path) {
  char *file = FilePart(path);
  const PetscBool exists = !access(file, F_OK);
  free(file);
  return exists;
}

// Up to `size` bytes from the start, to be freed.
static Bytes Load(const char *path, size_t size, Line *fault) {
  Bytes bytes = {TextAllocate(size), 0};
  FILE *file = fopen(path, "rb");
  if (file) bytes.size = fread(bytes.data, 1, size, file);
  if (!file || ferror(file)) ShapeRefuse(fault, "cannot be read: %s", strerror(errno));
  if (file) fclose(file);
  return bytes;
}

static PetscBool IsHdf5(const char *path, Line *fault) {
  const Bytes start = Load(path, 4, fault);
  const PetscBool marked = !strcmp(start.data, "\x89HDF");
  free(start.data);
  return marked || TextEndsWith(path, ".h5") || TextEndsWith(path, ".hdf5");
}

// The content decides before the extension does.
static Shape *Parse(const char *path, Bytes file, Line *fault) {
  if (TextStartsWith(file.data, "\x89PNG")) return ReadPng(file, fault);
  if (LooksLikeStl(file) || TextEndsWith(path, ".stl")) return ReadStl(file, fault);
  return TextEndsWith(path, ".png") ? ReadPng(file, fault) : ReadCsv(file, fault);
}

static Shape *ReadWhole(const char *path, size_t size, Line *fault) {
  if (size > LARGEST_FILE)
    return ShapeRefuse(fault, "is larger than the limit of %d GiB", LARGEST_FILE >> 30);
  const Bytes file = Load(path, size, fault);
  Shape *shape = HasFault(fault) ? NULL : Parse(path, file, fault);
  if (shape) shape->hash = HashBytes(0, file.data, file.size);
  free(file.data);
  return shape;
}

static Shape *ReadFile(const char *path, const char *dataset, Line *fault) {
  struct stat status;
  if (stat(path, &status)) return ShapeRefuse(fault, "cannot be read: %s", strerror(errno));
  if (!S_ISREG(status.st_mode))
    return ShapeRefuse(fault, "is %s", S_ISDIR(status.st_mode) ? "a folder" : "no regular file");
  if (status.st_size == 0) return ShapeRefuse(fault, "is empty");
  const PetscBool is_hdf5 = IsHdf5(path, fault) || dataset;
  if (HasFault(fault)) return NULL;
  return is_hdf5 ? ReadHdf5(path, dataset ? dataset : "", fault)
                 : ReadWhole(path, (size_t)status.st_size, fault);
}

// The library's caller may have set a locale in which strtod stops at a point.
static Shape *ReadInPlainLocale(const char *path, Line *fault) {
  locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0), callers = uselocale(plain);
  char *file = FilePart(path);
  const char *rest = path + strlen(file);
  Shape *shape = ReadFile(file, *rest ? rest + 1 : NULL, fault);
  free(file);
  uselocale(callers);
  if (plain) freelocale(plain);
  return shape;
}

PetscErrorCode ShapeRead(MPI_Comm comm, const char *path, Shape **shape, Line *fault) {
  PetscFunctionBeginUser;
  *fault = (Line){""};
  Shape *own = *shape = ReadInPlainLocale(path, fault);
  int surveys = own && own->survey;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &surveys, 1, MPI_INT, MPI_LAND, comm));
  if (own && surveys) PetscCall(own->survey(own, comm, fault));
  if (HasFault(fault)) ShapeDestroy(shape);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void ShapeDestroy(Shape **shape) {
  if (*shape) (*shape)->release(*shape);
  free(*shape);
  *shape = NULL;
}

double ShapeDistance(Shape *shape, const double x[3]) {
  const double point[3] = {x[0], x[1], shape->dim == 3 ? x[2] : 0};
  const double reach = fabs(point[0]) + fabs(point[1]) + fabs(point[2]);
  if (isnan(reach)) return NAN;
  // From this far any shape is a point, and further on the squares would overflow.
  if (reach > 1e16 * LARGEST_COORDINATE) return hypot(hypot(point[0], point[1]), point[2]);
  return shape->distance(shape, point);
}

PetscBool ShapeIsCropped(const Shape *shape, const double x[3]) {
  for (int d = 0; shape->size && d < shape->dim; d++)
    if (x[d] < -BORDER_SLACK || x[d] > shape->size[d] + BORDER_SLACK) return PETSC_TRUE;
  return PETSC_FALSE;
}

uint64_t ShapeFingerprint(const Shape *shape) {
  return shape->hash;
}
