// Voxels without a header: little-endian, with x fastest.
#include "shape/image.h"
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
  int file, size[3];
  size_t width; // of a voxel, in bytes
  uint8_t row[sizeof(double) * LONGEST_SIDE], is_nonzero[LONGEST_SIDE];
  double values[LONGEST_SIDE];
} Raw;

// One or two bytes are an unsigned integer. Four or eight are a real number, unless as one they
// would be subnormal or not finite: those are the bits of the integers near zero.
static double ReadVoxel(const uint8_t *bytes, size_t width) {
  uint64_t bits = 0;
  for (size_t b = 0; b < width; b++) bits |= (uint64_t)bytes[b] << 8 * b;
  const union {
    uint32_t bits;
    int32_t integer;
    float real;
  } four = {(uint32_t)bits};
  const union {
    uint64_t bits;
    int64_t integer;
    double real;
  } eight = {bits};
  if (width == 4) return isnormal(four.real) || four.real == 0 ? (double)four.real : four.integer;
  return width == 8 && (isnormal(eight.real) || eight.real == 0) ? eight.real
                                                                 : (double)eight.integer;
}

static void Decode(void *context, Block block, Voxels *voxels, Line *fault) {
  Raw *raw = context;
  const size_t length = raw->width * (size_t)raw->size[0];
  for (int k = block.first[2]; k < block.first[2] + block.count[2]; k++)
    for (int j = block.first[1]; j < block.first[1] + block.count[1]; j++) {
      if (pread(raw->file, raw->row, length, (off_t)length * ((off_t)k * raw->size[1] + j)) !=
          (ssize_t)length) {
        ShapeRefuse(fault, "cannot be read to its end");
        return;
      }
      for (int i = 0; i < raw->size[0]; i++) {
        raw->values[i] = ReadVoxel(raw->row + (size_t)i * raw->width, raw->width);
        raw->is_nonzero[i] = raw->values[i] != 0;
      }
      VoxelsStore(voxels, (int[]){0, j, k}, 1, raw->size[0], raw->values, raw->is_nonzero);
    }
}

static void CloseRaw(void *context) {
  Raw *raw = context;
  if (raw->file >= 0) close(raw->file);
  free(raw);
}

Shape *ReadRaw(const char *path, const ShapeSettings *settings, Line *fault) {
  const int *given = settings->voxels;
  const double size[3] = {given[0], given[1], PetscMax(given[2], 1)};
  Raw *raw = TextAllocate(sizeof *raw);
  VoxelSource source = {
      given[2] > 1 ? 3 : 2, {0}, {given[0], 1, 1}, Decode, CloseRaw, raw, "nonzero"};
  if ((raw->file = open(path, O_RDONLY | O_CLOEXEC)) < 0)
    ShapeRefuse(fault, "cannot be read: %s", strerror(errno));
  VoxelsTakeSize(size, &source, fault);
  const double bytes = (double)lseek(raw->file, 0, SEEK_END),
               width = bytes / (size[0] * size[1] * size[2]);
  if (width == 1 || width == 2 || width == 4 || width == 8) raw->width = (size_t)width;
  else
    ShapeRefuse(fault,
                "has %.0f bytes, which is not 1, 2, 4 or 8 for each of the %.0f voxels of "
                "-voxels_%s; correct those counts, or cut off the file's header",
                bytes, size[0] * size[1] * size[2], settings->name);
  memcpy(raw->size, source.size, sizeof raw->size);
  return ImageCreate(&source, settings, fault);
}
