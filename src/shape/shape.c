// Finds a shape's file and its kind.
#include "shape/kinds.h"
#include <errno.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LARGEST_FILE = 1 << 30 }; // bytes; of a mesh or a table, which is read whole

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

typedef enum { MESH_OR_TABLE, PNG, TIFF, HDF5 } Kind;

// The content decides before the extension does.
static Kind KindOf(const char *path, Bytes start) {
  static const struct {
    const char *start, *ends[2];
    Kind kind;
  } kinds[] = {{"\x89HDF", {".h5", ".hdf5"}, HDF5}, {"\x89PNG", {".png", ".png"}, PNG},
               {"II*\0", {".tif", ".tiff"}, TIFF},  {"MM\0*", {".tif", ".tiff"}, TIFF},
               {"II+\0", {".tif", ".tiff"}, TIFF},  {"MM\0+", {".tif", ".tiff"}, TIFF}};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(kinds); i++)
    if (start.size >= 4 && !memcmp(start.data, kinds[i].start, 4)) return kinds[i].kind;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(kinds); i++)
    if (TextEndsWith(path, kinds[i].ends[0]) || TextEndsWith(path, kinds[i].ends[1]))
      return kinds[i].kind;
  return MESH_OR_TABLE;
}

// Names the remedy for the kinds of file that are not read.
static void RefuseOtherKinds(const char *path, Bytes start, const char *name, Line *fault) {
  static const char *const kinds[][2] = {
      {".jpg .jpeg .bmp .gif .pgm .pbm .webp .svg .pdf ", "save it as PNG"},
      {".obj .ply .off .3mf .step .stp .iges .igs .vtk .vtp .msh ", "export it as STL"},
      {".npy .npz .mat .nrrd .nii .mha .mhd .dcm .am ", "save it as TIFF, HDF5 or raw voxels"},
      {".xls .xlsx .ods .dxf ", "save its points as CSV"},
      {".gz .zip .bz2 .xz .7z .tar ", "unpack it"}};
  Line end = {""};
  LineAppend(&end, "%.8s ", strrchr(path, '.') ? strrchr(path, '.') : "/");
  TextLower(end.text);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(kinds); i++)
    if (strstr(kinds[i][0], end.text)) {
      *fault = (Line){""};
      ShapeRefuse(fault, "is a %sfile, which is not read; %s", end.text, kinds[i][1]);
      return;
    }
  char *text = TextDecode(start.data, start.size);
  if (!TextEndsWith(path, ".stl") && (!text || strpbrk(text, "\1\2\3\4\5\6\7"))) {
    *fault = (Line){""};
    ShapeRefuse(fault,
                "is not an STL, CSV, PNG, TIFF or HDF5 file; if it holds raw voxels, give their "
                "counts with -voxels_%s nx,ny,nz",
                name);
  }
  free(text);
}

static Shape *ReadWhole(const char *path, size_t size, Line *fault) {
  if (size > LARGEST_FILE)
    return ShapeRefuse(fault, "is larger than the limit of %d GiB", LARGEST_FILE >> 30);
  const Bytes file = Load(path, size, fault);
  Shape *shape = HasFault(fault)                                    ? NULL
                 : LooksLikeStl(file) || TextEndsWith(path, ".stl") ? ReadStl(file, fault)
                                                                    : ReadCsv(file, fault);
  if (shape) shape->hash = HashBytes(0, file.data, file.size);
  free(file.data);
  return shape;
}

static Shape *ReadKind(const char *path, const char *dataset, size_t size, Bytes start,
                       const ShapeSettings *settings, Line *fault) {
  const Kind kind = dataset ? HDF5 : KindOf(path, start);
  if (*settings->voxels && kind != MESH_OR_TABLE)
    return ShapeRefuse(fault, "holds its own size; -voxels_%s is for raw files", settings->name);
  if (*settings->voxels) return ReadRaw(path, settings, fault);
  if (kind == HDF5) return ReadHdf5(path, dataset ? dataset : "", settings, fault);
  if (kind == PNG) return ReadPng(path, settings, fault);
  if (kind == TIFF) return ReadTiff(path, settings, fault);
  Shape *shape = ReadWhole(path, size, fault);
  if (!shape) RefuseOtherKinds(path, start, settings->name, fault);
  return shape;
}

static Shape *ReadFile(const char *path, const char *dataset, const ShapeSettings *settings,
                       Line *fault) {
  struct stat status;
  if (stat(path, &status)) return ShapeRefuse(fault, "cannot be read: %s", strerror(errno));
  if (!S_ISREG(status.st_mode))
    return ShapeRefuse(fault, "is %s", S_ISDIR(status.st_mode) ? "a folder" : "no regular file");
  if (status.st_size == 0) return ShapeRefuse(fault, "is empty");
  const Bytes start = Load(path, 4096, fault);
  Shape *shape = HasFault(fault)
                     ? NULL
                     : ReadKind(path, dataset, (size_t)status.st_size, start, settings, fault);
  free(start.data);
  return shape;
}

// The library's caller may have set a locale in which strtod stops at a point.
static Shape *ReadInPlainLocale(const char *path, const ShapeSettings *settings, Line *fault) {
  locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0), callers = uselocale(plain);
  char *file = FilePart(path);
  const char *rest = path + strlen(file);
  Shape *shape = ReadFile(file, *rest ? rest + 1 : NULL, settings, fault);
  free(file);
  uselocale(callers);
  if (plain) freelocale(plain);
  return shape;
}

PetscErrorCode ShapeRead(MPI_Comm comm, const char *path, const ShapeSettings *settings,
                         Shape **shape, Line *fault) {
  PetscFunctionBeginUser;
  *fault = (Line){""};
  Shape *own = *shape = ReadInPlainLocale(path, settings, fault);
  int surveys = own && own->survey;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &surveys, 1, MPI_INT, MPI_LAND, comm));
  if (own && surveys) PetscCall(own->survey(own, comm, fault));
  if (HasFault(fault)) ShapeDestroy(shape);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void ShapeDestroy(Shape **shape) {
  if (!*shape) return;
  ShapeDestroy(&(*shape)->fitted);
  (*shape)->release(*shape);
  free(*shape);
  *shape = NULL;
}

static PetscBool IsSameBox(const ShapeBox *a, const ShapeBox *b) {
  PetscBool same = SquaredGap(a->corner, b->corner) == 0;
  for (int d = 0; d < 3; d++)
    same = same && SquaredGap(a->edge[d], b->edge[d]) == 0 && a->periodic[d] == b->periodic[d];
  return same;
}

Shape *ShapeFitToBox(Shape *shape, const ShapeBox *box, Line *fault) {
  for (Shape *known = shape->fitted; known; known = known->fitted)
    if (IsSameBox(&known->box, box)) return known;
  Shape *fitted = shape->fit ? shape->fit(shape, box, fault) : shape;
  if (!fitted || fitted == shape) return shape;
  fitted->box = *box;
  fitted->fitted = shape->fitted;
  return shape->fitted = fitted;
}

int ShapeDimension(const Shape *shape) {
  return shape->dim;
}

PetscBool ShapeIsImage(const Shape *shape) {
  return shape->size != NULL;
}

const char *ShapeDescription(const Shape *shape) {
  return shape->description.text;
}

const char *ShapeWarning(const Shape *shape) {
  return shape->warning.text;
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
    if (!shape->wraps[d] && (x[d] < -BORDER_SLACK || x[d] > shape->size[d] + BORDER_SLACK))
      return PETSC_TRUE;
  return PETSC_FALSE;
}

uint64_t ShapeFingerprint(const Shape *shape) {
  return shape->hash;
}
