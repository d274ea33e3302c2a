// HDF5 datasets. Each rank opens the file by itself, and keeps it open to read blocks from.
#include "shape/image.h"
#include <hdf5.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_SIDE = 65536, LONGEST_CUBE_SIDE = 2048, CHUNK_CACHE = 128 << 20 };

typedef struct {
  hid_t file, data, space, type;
  int dim;
  size_t width;     // of a voxel in memory, in bytes
  PetscBool floats; // are read as doubles; of the other types, any bit makes a voxel nonzero
  void *buffer;
} Dataset;

// HDF5's printing of errors, while it is turned off.
typedef struct {
  H5E_auto2_t print;
  void *context;
} Printer;

static Printer Silence(void) {
  Printer printer;
  H5Eget_auto2(H5E_DEFAULT, &printer.print, &printer.context);
  H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
  return printer;
}

static void Restore(Printer printer) {
  H5Eset_auto2(H5E_DEFAULT, printer.print, printer.context);
}

static herr_t BlameInnermost(unsigned depth PETSC_UNUSED, const H5E_error2_t *error, void *fault) {
  if (error->min_num == H5E_NOTHDF5) ShapeRefuse(fault, "is not an HDF5 file");
  if (error->min_num == H5E_TRUNCATED) ShapeRefuse(fault, "is cut short");
  if (error->maj_num == H5E_PLUGIN)
    ShapeRefuse(fault, "is compressed with a filter that this HDF5 lacks; save it with gzip");
  ShapeRefuse(fault, "is damaged or cannot be read: %.200s", error->desc ? error->desc : "");
  return 0;
}

static void Blame(Line *fault) {
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, BlameInnermost, fault);
  ShapeRefuse(fault, "is damaged");
}

static void Classify(const Dataset *set, size_t count, uint8_t *within, Line *fault) {
  const double *numbers = set->buffer;
  const uint8_t *bytes = set->buffer;
  const size_t width = set->width;
  if (set->floats)
    for (size_t n = 0; n < count; n++) {
      if (!isfinite(numbers[n])) ShapeRefuse(fault, "has a voxel that is not finite");
      within[n] = numbers[n] != 0;
    }
  else {
    memset(within, 0, count);
    for (size_t b = 0; b < width; b++)
      for (size_t n = 0; n < count; n++) within[n] |= bytes[n * width + b] != 0;
  }
}

static void ReadBlock(void *source, Block block, uint8_t *within, Line *fault) {
  const Dataset *set = source;
  hsize_t first[3], count[3];
  for (int d = 0; d < set->dim; d++) {
    first[set->dim - 1 - d] = (hsize_t)block.first[d];
    count[set->dim - 1 - d] = (hsize_t)block.count[d];
  }
  const Printer printer = Silence();
  const hid_t memory = H5Screate_simple(set->dim, count, NULL);
  if (H5Sselect_hyperslab(set->space, H5S_SELECT_SET, first, NULL, count, NULL) < 0 ||
      H5Dread(set->data, set->floats ? H5T_NATIVE_DOUBLE : set->type, memory, set->space,
              H5P_DEFAULT, set->buffer) < 0)
    Blame(fault);
  else Classify(set, (size_t)block.count[0] * block.count[1] * block.count[2], within, fault);
  H5Sclose(memory);
  Restore(printer);
}

static void CloseDataset(void *source) {
  Dataset *set = source;
  const Printer printer = Silence();
  if (set->type > 0) H5Tclose(set->type);
  if (set->space > 0) H5Sclose(set->space);
  if (set->data > 0) H5Dclose(set->data);
  if (set->file > 0) H5Fclose(set->file);
  Restore(printer);
  free(set->buffer);
  free(set);
}

// Locks fail on some clusters' file systems. Tiles overlap, so unpacked chunks are worth keeping.
static void OpenFile(Dataset *set, const char *path, Line *fault) {
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && H5_VERS_MINOR == 10)
  H5Pset_file_locking(access, 0, 1);
#endif
  H5Pset_cache(access, 0, 65521, CHUNK_CACHE, 0);
  set->file = H5Fopen(path, H5F_ACC_RDONLY, access);
  if (set->file < 0) Blame(fault);
  H5Pclose(access);
}

static void RefuseName(const Dataset *set, const char *name, Line *fault) {
  enum { MOST_LISTED = 8 };
  Line held = {""};
  char item[64];
  for (hsize_t i = 0; i < MOST_LISTED; i++) {
    if (H5Lget_name_by_idx(set->file, ".", H5_INDEX_NAME, H5_ITER_INC, i, item, sizeof item,
                           H5P_DEFAULT) < 0)
      break;
    LineAppend(&held, "%s%s", i ? ", " : "; the file holds ", item);
  }
  if (*name) ShapeRefuse(fault, "has no readable dataset '%.100s'%s", name, held.text);
  ShapeRefuse(fault, "needs the name of a dataset, as in file.h5:name%s", held.text);
}

static void TakeType(Dataset *set, Line *fault) {
  set->type = H5Dget_type(set->data);
  const H5T_class_t kind = H5Tget_class(set->type);
  const size_t size = H5Tget_size(set->type);
  set->floats = kind == H5T_FLOAT;
  set->width = set->floats ? sizeof(double) : size;
  if ((!set->floats && kind != H5T_INTEGER && kind != H5T_ENUM && kind != H5T_BITFIELD) ||
      size == 0 || size > 16)
    ShapeRefuse(fault, "holds neither real numbers nor booleans");
}

static void TakeSize(Dataset *set, int size[3], Line *fault) {
  hsize_t extent[3];
  double voxels = 1;
  set->space = H5Dget_space(set->data);
  set->dim = H5Sget_simple_extent_ndims(set->space);
  if (set->dim != 2 && set->dim != 3) {
    ShapeRefuse(fault, "has %d dimensions, where an image has 2 or 3", set->dim);
    return;
  }
  H5Sget_simple_extent_dims(set->space, extent, NULL);
  for (int d = 0; d < set->dim; d++) {
    voxels *= (double)extent[d];
    size[set->dim - 1 - d] = (int)PetscMin(extent[d], LONGEST_SIDE);
    if (extent[d] > LONGEST_SIDE)
      ShapeRefuse(fault, "has more voxels to a side than the limit of %d", LONGEST_SIDE);
  }
  if (voxels == 0) ShapeRefuse(fault, "is empty: it has no voxels");
  if (voxels > pow(LONGEST_CUBE_SIDE, 3))
    ShapeRefuse(fault, "has more voxels than the limit of %d^3", LONGEST_CUBE_SIDE);
}

// A compressed chunk that outgrows the cache would be unpacked whole, for every tile.
static void CheckChunks(const Dataset *set, Line *fault) {
  const hid_t layout = H5Dget_create_plist(set->data);
  hsize_t chunk[3] = {1, 1, 1};
  if (H5Pget_nfilters(layout) > 0) H5Pget_chunk(layout, 3, chunk);
  if ((double)chunk[0] * (double)chunk[1] * (double)chunk[2] * (double)H5Tget_size(set->type) >
      CHUNK_CACHE)
    ShapeRefuse(fault, "has compressed chunks beyond the limit of %d MiB", CHUNK_CACHE >> 20);
  H5Pclose(layout);
}

Shape *ReadHdf5(const char *path, const char *dataset, Line *fault) {
  Dataset *set = TextAllocate(sizeof *set);
  Voxels voxels = {0, {1, 1, 1}, ReadBlock, CloseDataset, set, "every voxel is zero"};
  const Printer printer = Silence();
  OpenFile(set, path, fault);
  if (!HasFault(fault) && (set->data = H5Dopen2(set->file, dataset, H5P_DEFAULT)) < 0)
    RefuseName(set, dataset, fault);
  if (!HasFault(fault)) TakeType(set, fault);
  if (!HasFault(fault)) TakeSize(set, voxels.size, fault);
  if (!HasFault(fault)) CheckChunks(set, fault);
  Restore(printer);
  if (HasFault(fault)) {
    CloseDataset(set);
    return NULL;
  }
  set->buffer = TextAllocate(MOST_BLOCK_VOXELS * set->width);
  voxels.dim = set->dim;
  return ImageCreate(voxels);
}
