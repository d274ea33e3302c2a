// HDF5 datasets. Each rank opens the file by itself, and keeps it open to read blocks from.
#include "shape/image.h"
#include <hdf5.h>
#include <stdlib.h>
#include <string.h>

enum { CHUNK_CACHE = 128 << 20, BATCH = 1 << 20 }; // bytes, and voxels that are read at once

typedef struct {
  hid_t file, data, space, type;
  int dim;
  PetscBool is_bits; // an enumeration or a bit field, which HDF5 does not convert to doubles
  double values[BATCH];
  uint8_t is_nonzero[LONGEST_SIDE];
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

// Integers as they were read become doubles in place, so from the last to the first.
static void ConvertBits(Dataset *set, size_t count) {
  const size_t width = H5Tget_size(set->type);
  const PetscBool is_reversed = H5Tget_order(set->type) == H5T_ORDER_BE;
  for (size_t n = count; n-- > 0;) {
    const uint8_t *bytes = (const uint8_t *)set->values + n * width;
    double value = 0;
    for (size_t b = 0; b < width; b++) value = 256 * value + bytes[is_reversed ? b : width - 1 - b];
    set->values[n] = value;
  }
}

static void ReadValues(Dataset *set, Block block, Line *fault) {
  hsize_t first[3], count[3];
  for (int d = 0; d < set->dim; d++) {
    first[set->dim - 1 - d] = (hsize_t)block.first[d];
    count[set->dim - 1 - d] = (hsize_t)block.count[d];
  }
  const Printer printer = Silence();
  const hid_t memory = H5Screate_simple(set->dim, count, NULL);
  if (H5Sselect_hyperslab(set->space, H5S_SELECT_SET, first, NULL, count, NULL) < 0 ||
      H5Dread(set->data, set->is_bits ? set->type : H5T_NATIVE_DOUBLE, memory, set->space,
              H5P_DEFAULT, set->values) < 0)
    Blame(fault);
  else if (set->is_bits) ConvertBits(set, (size_t)block.count[0] * block.count[1] * block.count[2]);
  H5Sclose(memory);
  Restore(printer);
}

static void StoreBatch(Dataset *set, Block batch, Voxels *voxels, Line *fault) {
  const double *row = set->values;
  ReadValues(set, batch, fault);
  for (int n = 0; n < batch.count[1] * batch.count[2] && !HasFault(fault);
       n++, row += batch.count[0]) {
    for (int i = 0; i < batch.count[0]; i++) {
      if (!isfinite(row[i])) ShapeRefuse(fault, "has a voxel that is not finite");
      set->is_nonzero[i] = row[i] != 0;
    }
    VoxelsStore(voxels,
                (int[]){batch.first[0], batch.first[1] + n % batch.count[1],
                        batch.first[2] + n / batch.count[1]},
                1, batch.count[0], row, set->is_nonzero);
  }
}

static void Decode(void *context, Block block, Voxels *voxels, Line *fault) {
  const int rows = PetscMin(block.count[1], BATCH / block.count[0]);
  const int layers = PetscMax(1, BATCH / block.count[0] / block.count[1]);
  for (int k = 0; k < block.count[2]; k += layers)
    for (int j = 0; j < block.count[1] && !HasFault(fault); j += rows)
      StoreBatch(context,
                 (Block){{block.first[0], block.first[1] + j, block.first[2] + k},
                         {block.count[0], PetscMin(rows, block.count[1] - j),
                          PetscMin(layers, block.count[2] - k)}},
                 voxels, fault);
}

static void CloseDataset(void *source) {
  Dataset *set = source;
  const Printer printer = Silence();
  if (set->type > 0) H5Tclose(set->type);
  if (set->space > 0) H5Sclose(set->space);
  if (set->data > 0) H5Dclose(set->data);
  if (set->file > 0) H5Fclose(set->file);
  Restore(printer);
  free(set);
}

// Locks fail on some clusters' file systems. A large chunk is read in several batches, so it is
// kept until it has been read whole.
static void OpenFile(Dataset *set, const char *path, Line *fault) {
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && H5_VERS_MINOR == 10)
  H5Pset_file_locking(access, 0, 1);
#endif
  H5Pset_cache(access, 0, 65521, CHUNK_CACHE, 1);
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
  set->is_bits = kind == H5T_ENUM || kind == H5T_BITFIELD;
  if ((!set->is_bits && kind != H5T_INTEGER && kind != H5T_FLOAT) || size == 0 ||
      size > (set->is_bits ? sizeof(double) : 16))
    ShapeRefuse(fault, "holds neither real numbers nor booleans");
}

static void TakeSize(Dataset *set, VoxelSource *source, Line *fault) {
  hsize_t extent[3];
  double size[3] = {1, 1, 1};
  set->space = H5Dget_space(set->data);
  source->dim = set->dim = H5Sget_simple_extent_ndims(set->space);
  if (set->dim != 2 && set->dim != 3) {
    ShapeRefuse(fault, "has %d dimensions, where an image has 2 or 3", set->dim);
    return;
  }
  H5Sget_simple_extent_dims(set->space, extent, NULL);
  for (int d = 0; d < set->dim; d++) size[set->dim - 1 - d] = (double)extent[d];
  VoxelsTakeSize(size, source, fault);
}

// A piece is a chunk, or else a row. A compressed chunk that outgrows the cache would be unpacked
// for every batch.
static void TakeChunks(const Dataset *set, VoxelSource *source, Line *fault) {
  const hid_t layout = H5Dget_create_plist(set->data);
  hsize_t chunk[3] = {1, 1, 1};
  chunk[set->dim - 1] = (hsize_t)source->size[0];
  if (H5Pget_layout(layout) == H5D_CHUNKED) H5Pget_chunk(layout, 3, chunk);
  for (int d = 0; d < set->dim; d++)
    source->piece[set->dim - 1 - d] = (int)PetscMin(chunk[d], LONGEST_SIDE);
  if (H5Pget_nfilters(layout) > 0 &&
      (double)chunk[0] * (double)chunk[1] * (double)chunk[2] * (double)H5Tget_size(set->type) >
          CHUNK_CACHE)
    ShapeRefuse(fault, "has compressed chunks beyond the limit of %d MiB", CHUNK_CACHE >> 20);
  H5Pclose(layout);
}

Shape *ReadHdf5(const char *path, const char *dataset, const ShapeSettings *settings, Line *fault) {
  Dataset *set = TextAllocate(sizeof *set);
  VoxelSource source = {
      .decode = Decode, .close = CloseDataset, .context = set, .by_default = "nonzero"};
  const Printer printer = Silence();
  OpenFile(set, path, fault);
  if (!HasFault(fault) && (set->data = H5Dopen2(set->file, dataset, H5P_DEFAULT)) < 0)
    RefuseName(set, dataset, fault);
  if (!HasFault(fault)) TakeType(set, fault);
  if (!HasFault(fault)) TakeSize(set, &source, fault);
  if (!HasFault(fault)) TakeChunks(set, &source, fault);
  Restore(printer);
  return ImageCreate(&source, settings, fault);
}
