#include "shape/image.h"
#include "shape/tile.h"
#include <stdlib.h>
#include <string.h>

enum { CACHE_BYTES = 128 << 20 };
_Static_assert((int)TILE_SPAN <= (int)SURVEY_SPAN, "a tile is read as one block");

typedef struct {
  Shape shape;
  Voxels voxels;
  int tiles[3];
  int16_t **tile;      // null until it is needed
  int16_t *uniform[2]; // shared by the tiles that are far outside, and far within
  int *cached;         // the other tiles that are held, as a ring
  int room, oldest, held;
  uint8_t *block, *within;
  void *workspace;
} Image;

// Beyond the border, the last voxel is repeated.
static void Continue(const Image *image, Block block, const int first[3]) {
  const int rows = (int)CubeSize(image->shape.dim, TILE_SPAN) / TILE_SPAN;
  const int before = block.first[0] - first[0], width = block.count[0];
  for (int row = 0; row < rows; row++) {
    const int j = first[1] + row % TILE_SPAN - block.first[1];
    const int k = first[2] + row / TILE_SPAN - block.first[2];
    const uint8_t *in =
        image->block + width * (PetscClipInterval(j, 0, block.count[1] - 1) +
                                block.count[1] * PetscClipInterval(k, 0, block.count[2] - 1));
    uint8_t *out = image->within + row * TILE_SPAN;
    memset(out, in[0], (size_t)before);
    memcpy(out + before, in, (size_t)width);
    memset(out + before + width, in[width - 1], (size_t)(TILE_SPAN - before - width));
  }
}

// A tile's values start two voxels before it.
static PetscBool ReadAround(const Image *image, int index) {
  Block block;
  Line fault = {""};
  int first[3];
  for (int d = 0; d < 3; index /= image->tiles[d++]) {
    first[d] = index % image->tiles[d] * TILE - 2 - TILE_MARGIN;
    block.first[d] = PetscMax(first[d], 0);
    block.count[d] = PetscMin(first[d] + TILE_SPAN, image->voxels.size[d]) - block.first[d];
  }
  image->voxels.read(image->voxels.source, block, image->block, &fault);
  if (!HasFault(&fault)) Continue(image, block, first);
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
  double nearest[3];
  for (int d = 0; d < 3; d++) nearest[d] = PetscClipInterval(x[d], 0, image->voxels.size[d]);
  const double value = Interpolate(image, nearest);
  if (isnan(value) || !ShapeIsCropped(shape, x)) return value;
  return sqrt(PetscSqr(PetscMax(value, 0)) + SquaredGap(x, nearest));
}

// The blocks that the image splits into, in turn; false past the last.
static PetscBool SurveyBlock(const Voxels *voxels, int64_t index, Block *block) {
  for (int d = 0; d < 3; d++) {
    const int blocks = (voxels->size[d] + SURVEY_SPAN - 1) / SURVEY_SPAN;
    block->first[d] = (int)(index % blocks) * SURVEY_SPAN;
    block->count[d] = PetscMin(SURVEY_SPAN, voxels->size[d] - block->first[d]);
    index /= blocks;
  }
  return index == 0;
}

// The ranks share one reading of the whole, so that no damage is met later. Their hashes are
// summed, which no rank count changes.
static PetscErrorCode ImageSurvey(Shape *shape, MPI_Comm comm, Line *fault) {
  enum { HASH, FILLED, FAULTS, SUMS };
  const Image *image = (Image *)shape;
  uint64_t sum[SUMS] = {0};
  PetscMPIInt rank, ranks;
  Block block;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  for (int64_t i = rank; SurveyBlock(&image->voxels, i, &block) && !sum[FAULTS]; i += ranks) {
    const size_t size = (size_t)block.count[0] * block.count[1] * block.count[2];
    image->voxels.read(image->voxels.source, block, image->block, fault);
    sum[HASH] += HashBytes((uint64_t)i, image->block, size);
    sum[FILLED] += memchr(image->block, 1, size) != NULL;
    sum[FAULTS] += HasFault(fault);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sum, SUMS, MPI_UINT64_T, MPI_SUM, comm));
  if (!sum[FILLED] && !sum[FAULTS]) ShapeRefuse(fault, "is empty: %s", image->voxels.if_empty);
  shape->hash = HashBytes(sum[HASH], image->voxels.size, sizeof image->voxels.size);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void ImageRelease(Shape *shape) {
  Image *image = (Image *)shape;
  image->voxels.close(image->voxels.source);
  for (int i = 0; i < image->held; i++) free(image->tile[image->cached[i]]);
  for (int side = 0; side < 2; side++) free(image->uniform[side]);
  free(image->tile);
  free(image->cached);
  free(image->block);
  free(image->within);
  free(image->workspace);
}

Shape *ImageCreate(Voxels voxels) {
  Image *image = TextAllocate(sizeof *image);
  size_t tiles = 1;
  image->shape =
      (Shape){voxels.dim, 0, ImageDistance, ImageRelease, ImageSurvey, image->voxels.size};
  image->voxels = voxels;
  for (int d = 0; d < 3; d++) tiles *= (size_t)(image->tiles[d] = voxels.size[d] / TILE + 1);
  image->tile = TextAllocate(tiles * sizeof *image->tile);
  for (int side = 0; side < 2; side++) {
    image->uniform[side] = TextAllocate(sizeof(int16_t));
    *image->uniform[side] = (int16_t)((1 - 2 * side) * DISTANCE_CAP * STEPS_PER_VOXEL);
  }
  image->room = (int)(CACHE_BYTES / TileBytes(voxels.dim));
  image->cached = TextAllocate((size_t)image->room * sizeof *image->cached);
  image->block = TextAllocate(MOST_BLOCK_VOXELS);
  image->within = TextAllocate(CubeSize(voxels.dim, TILE_SPAN));
  image->workspace = TileWorkspace(voxels.dim);
  return &image->shape;
}
