#include "shape/image.h"
#include "shape/survey.h"
#include "shape/tile.h"
#include <stdlib.h>
#include <string.h>

enum { CACHE_BYTES = 128 << 20 };
_Static_assert((int)TILE_SPAN <= (int)LONGEST_BLOCK, "a tile is read as one block");

typedef struct {
  Shape shape;
  Voxels *voxels;
  int size[3], tiles[3];
  const char *by_default; // null if there is a rule
  char name[80];
  int16_t **tile;      // null until it is needed
  int16_t *uniform[2]; // shared by the tiles that are far outside, and far within
  int *cached;         // the other tiles that are held, as a ring
  int room, oldest, held;
  uint8_t *block, *within;
  void *workspace;
} Image;

// A stretch of a tile along one axis that comes from voxels in a row, or from a single one.
typedef struct {
  int start, length, first, step;
} Stretch;

// Beyond the border the image wraps, or its last voxel is repeated.
static Stretch StretchAt(const Image *image, int d, int origin, int start) {
  const int size = image->size[d], left = (d < image->shape.dim ? TILE_SPAN : 1) - start;
  int first = origin + start;
  if (image->shape.wraps[d]) first = (first % size + size) % size;
  if (first < 0) return (Stretch){start, PetscMin(left, -first), 0, 0};
  if (first >= size) return (Stretch){start, left, size - 1, 0};
  return (Stretch){start, PetscMin(left, size - first), first, 1};
}

static void ReadStretches(const Image *image, const Stretch part[3], Line *fault) {
  Block block;
  for (int d = 0; d < 3; d++) {
    block.first[d] = part[d].first;
    block.count[d] = part[d].step ? part[d].length : 1;
  }
  VoxelsRead(image->voxels, block, image->block, fault);
  for (int k = 0; k < part[2].length; k++)
    for (int j = 0; j < part[1].length; j++) {
      const uint8_t *in =
          image->block + block.count[0] * (j * part[1].step + block.count[1] * k * part[2].step);
      uint8_t *out = image->within + part[0].start +
                     TILE_SPAN * (part[1].start + j + TILE_SPAN * (part[2].start + k));
      if (part[0].step) memcpy(out, in, (size_t)part[0].length);
      else memset(out, *in, (size_t)part[0].length);
    }
}

#define FOR_EACH_STRETCH(d)                                                                        \
  for (part[d] = StretchAt(image, d, origin[d], 0); part[d].length > 0;                            \
       part[d] = StretchAt(image, d, origin[d], part[d].start + part[d].length))

// A tile's values start two voxels before it.
static PetscBool ReadAround(const Image *image, int index) {
  Line fault = {""};
  Stretch part[3];
  int origin[3] = {0, 0, 0};
  for (int d = 0; d < image->shape.dim; index /= image->tiles[d++])
    origin[d] = index % image->tiles[d] * TILE - 2 - TILE_MARGIN;
  FOR_EACH_STRETCH(2) FOR_EACH_STRETCH(1) FOR_EACH_STRETCH(0) ReadStretches(image, part, &fault);
  return !HasFault(&fault);
}

static size_t TileBytes(int dim) {
  return CubeSize(dim, TILE_VALUES) * sizeof(int16_t);
}

// Once the cache is full, the oldest tile gives up its memory.
static int16_t *MakeRoom(Image *image, int index) {
  if (image->held < image->room) {
    image->cached[image->held++] = index;
    return TextAllocate(TileBytes(image->shape.dim));
  }
  int16_t *values = image->tile[image->cached[image->oldest]];
  image->tile[image->cached[image->oldest]] = NULL;
  image->cached[image->oldest] = index;
  image->oldest = (image->oldest + 1) % image->room;
  return values;
}

static const int16_t *FindTile(Image *image, int index) {
  const int dim = image->shape.dim;
  if (image->tile[index] || !ReadAround(image, index)) return image->tile[index];
  if (!memchr(image->within, !*image->within, CubeSize(dim, TILE_SPAN)))
    return image->tile[index] = image->uniform[*image->within];
  image->tile[index] = MakeRoom(image, index);
  TileMeasure(dim, image->within, image->workspace, image->tile[index]);
  return image->tile[index];
}

// Catmull and Rom's cubic has a continuous slope, and passes through the values of a thin wall.
static void CubicWeights(double s, double weight[4]) {
  weight[0] = -s * (1 - s) * (1 - s) / 2;
  weight[1] = 1 + s * s * (3 * s - 5) / 2;
  weight[3] = -s * s * (1 - s) / 2;
  weight[2] = 1 - weight[0] - weight[1] - weight[3];
}

// At a point of the image. The value of voxel i belongs to i + 1/2.
static double Interpolate(Image *image, const double x[3]) {
  const int dim = image->shape.dim;
  double weight[3][4] = {{1}, {1}, {1}}, column[4] = {0}, sum = 0;
  int index = 0, offset = 0;
  for (int d = dim - 1; d >= 0; d--) {
    const int above = (int)floor(x[d] + 0.5);
    CubicWeights(x[d] + 0.5 - above, weight[d]);
    index = index * image->tiles[d] + above / TILE;
    offset = offset * TILE_VALUES + above % TILE;
  }
  const int16_t *values = FindTile(image, index);
  if (!values) return NAN;
  if (values == image->uniform[0] || values == image->uniform[1])
    return (double)*values / STEPS_PER_VOXEL;
  for (int row = 0; row < (dim == 3 ? 16 : 4); row++) {
    const int16_t *line = values + offset + TILE_VALUES * (row % 4 + TILE_VALUES * (row / 4));
    for (int i = 0; i < 4; i++) column[i] += weight[1][row % 4] * weight[2][row / 4] * line[i];
  }
  for (int i = 0; i < 4; i++) sum += weight[0][i] * column[i];
  return sum / STEPS_PER_VOXEL;
}

static double ImageDistance(Shape *shape, const double x[3]) {
  Image *image = (Image *)shape;
  double own[3], nearest[3];
  for (int d = 0; d < 3; d++) {
    const double size = image->size[d];
    own[d] = shape->wraps[d] ? x[d] - size * floor(x[d] / size) : x[d];
    nearest[d] = PetscClipInterval(own[d], 0, size);
  }
  const double value = Interpolate(image, nearest);
  if (isnan(value) || !ShapeIsCropped(shape, x)) return value;
  return sqrt(PetscSqr(PetscMax(value, 0)) + SquaredGap(own, nearest));
}

static PetscErrorCode ImageSurvey(Shape *shape, MPI_Comm comm, Line *fault) {
  const Image *image = (Image *)shape;
  return SurveyImage(&(Survey){shape, image->voxels, image->name, image->by_default, image->block},
                     comm, fault);
}

static void DropTiles(Image *image) {
  for (int i = 0; i < image->held; i++) free(image->tile[image->cached[i]]);
  memset(image->tile, 0,
         (size_t)image->tiles[0] * image->tiles[1] * image->tiles[2] * sizeof *image->tile);
  image->held = image->oldest = 0;
}

// The image wraps along an axis if a periodic edge of the box is as long as it is.
static Shape *ImageFit(Shape *shape, const ShapeBox *box, Line *fault PETSC_UNUSED) {
  Image *image = (Image *)shape;
  for (int e = 0; e < 3; e++)
    for (int d = 0; d < shape->dim && box->periodic[e]; d++) {
      const double *edge = box->edge[e], size = image->size[d];
      if (shape->wraps[d] || fabs(fabs(edge[d]) - size) > 0.01 ||
          sqrt(Inner(edge, edge)) > size + 0.01)
        continue;
      shape->wraps[d] = PETSC_TRUE;
      DropTiles(image);
    }
  return shape;
}

static void ImageRelease(Shape *shape) {
  Image *image = (Image *)shape;
  VoxelsDestroy(image->voxels);
  DropTiles(image);
  for (int side = 0; side < 2; side++) free(image->uniform[side]);
  free(image->tile);
  free(image->cached);
  free(image->block);
  free(image->within);
  free(image->workspace);
}

Shape *ImageCreate(const VoxelSource *source, const ShapeSettings *settings, const Line *fault) {
  if (HasFault(fault)) {
    source->close(source->context);
    return NULL;
  }
  Image *image = TextAllocate(sizeof *image);
  const int dim = source->dim;
  size_t tiles = 1;
  image->shape =
      (Shape){dim, 0, ImageDistance, ImageRelease, ImageSurvey, image->size, .fit = ImageFit};
  image->voxels = VoxelsCreate(source, settings);
  image->by_default = settings->is_within ? NULL : source->by_default;
  snprintf(image->name, sizeof image->name, "%s", settings->name);
  memcpy(image->size, source->size, sizeof image->size);
  for (int d = 0; d < 3; d++) tiles *= (size_t)(image->tiles[d] = image->size[d] / TILE + 1);
  image->tile = TextAllocate(tiles * sizeof *image->tile);
  for (int side = 0; side < 2; side++) {
    image->uniform[side] = TextAllocate(sizeof(int16_t));
    *image->uniform[side] = (int16_t)((1 - 2 * side) * DISTANCE_CAP * STEPS_PER_VOXEL);
  }
  image->room = (int)(CACHE_BYTES / TileBytes(dim));
  image->cached = TextAllocate((size_t)image->room * sizeof *image->cached);
  image->block = TextAllocate(CubeSize(dim, LONGEST_BLOCK));
  image->within = TextAllocate(CubeSize(dim, TILE_SPAN));
  image->workspace = TileWorkspace(dim);
  return &image->shape;
}
