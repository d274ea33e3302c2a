#include "io/writer.h"
#include "io/traits.h"
#include <meniscus.h>

enum { PAGE = 4096, BYTES_PER_ITEM = 512 };

// HDF5 builds the header in memory of ours, which outlasts the file.
static void *ResizeImage(void *bytes, size_t size, H5FD_file_image_op_t cause PETSC_UNUSED,
                         void *context) {
  struct Image *image = context;
  void *resized = realloc(bytes, size);
  if (resized) *image = (struct Image){resized, size};
  return resized;
}

static herr_t KeepImage(void *bytes PETSC_UNUSED, H5FD_file_image_op_t cause PETSC_UNUSED,
                        void *context PETSC_UNUSED) {
  return 0;
}

static void *ShareContext(void *context) {
  return context;
}

static herr_t KeepContext(void *context PETSC_UNUSED) {
  return 0;
}

// All records go into one block ahead of the arrays. The format of HDF5 1.8 is the first with
// checksums on them.
static hid_t CreateLayout(Writer *writer) {
  H5FD_file_image_callbacks_t callbacks = {.image_realloc = ResizeImage,
                                           .image_free = KeepImage,
                                           .udata_copy = ShareContext,
                                           .udata_free = KeepContext,
                                           .udata = &writer->header};
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_LATEST);
  H5Pset_fapl_core(access, PAGE, 0);
  H5Pset_file_image_callbacks(access, &callbacks);
  H5Pset_meta_block_size(access, writer->stripes.header);
  H5Pset_small_data_block_size(access, 0);
  const Path nowhere = PathJoin(writer->stripes.draft.text, "layout");
  const hid_t layout = H5Fcreate(nowhere.text, H5F_ACC_TRUNC, H5P_DEFAULT, access);
  H5Pclose(access);
  return layout;
}

static PetscErrorCode LaidOut(Writer *writer, PetscBool done) {
  if (!done)
    IoFaultSet(writer->fault, "cannot write %.800s: HDF5 could not lay it out in memory",
               writer->stripes.path.text);
  return IoFaultShare(writer->stripes.comm, writer->fault);
}

static PetscBool AddAttribute(hid_t owner, const char *name, hid_t file_type, hid_t memory_type,
                              hsize_t count, const void *values) {
  const hid_t space = count == 1 ? H5Screate(H5S_SCALAR) : H5Screate_simple(1, &count, NULL);
  const hid_t attribute = H5Acreate2(owner, name, file_type, space, H5P_DEFAULT, H5P_DEFAULT);
  const PetscBool done = H5Awrite(attribute, memory_type, values) >= 0;
  H5Sclose(space);
  return H5Aclose(attribute) >= 0 && done;
}

// Returns where the array's values go.
static uint64_t AddArray(hid_t layout, const char *name, const Slab *slab, uint64_t checksum) {
  const hid_t space = H5Screate_simple(slab->axes, slab->shape, NULL);
  const hid_t storage = H5Pcreate(H5P_DATASET_CREATE);
  H5Pset_alloc_time(storage, H5D_ALLOC_TIME_EARLY);
  H5Pset_fill_time(storage, H5D_FILL_TIME_NEVER);
  const hid_t array =
      H5Dcreate2(layout, name, H5T_NATIVE_DOUBLE, space, H5P_DEFAULT, storage, H5P_DEFAULT);
  const PetscBool done =
      AddAttribute(array, "checksum", H5T_STD_U64LE, H5T_NATIVE_UINT64, 1, &checksum);
  const haddr_t offset = H5Dget_offset(array);
  H5Pclose(storage);
  H5Sclose(space);
  return H5Dclose(array) >= 0 && done && offset != HADDR_UNDEF ? offset : 0;
}

PetscErrorCode WriterOpen(const Grid *grid, const char *path, PetscInt items, IoFault *fault,
                          Writer *writer) {
  const PetscReal version[] = {MENISCUS_VERSION_MAJOR, MENISCUS_VERSION_MINOR,
                               MENISCUS_VERSION_PATCH};
  const uint64_t header = ((uint64_t)items * BYTES_PER_ITEM / PAGE + 2) * PAGE;
  const PetscReal cells = (PetscReal)grid->cells[0] * grid->cells[1] * grid->cells[2];
  Trait trait[TRAITS];

  PetscFunctionBeginUser;
  *writer = (Writer){.layout = H5I_INVALID_HID, .fault = fault};
  PetscCall(StripesOpen(grid->comm, path, header, cells, &writer->stripes, fault));
  if (IsRoot(grid->comm) && !Faulted(fault)) writer->layout = CreateLayout(writer);
  PetscCall(LaidOut(writer, !IsRoot(grid->comm) || writer->layout >= 0));
  PetscCall(WriteNumbers(writer, VERSION_ATTRIBUTE, H5T_STD_I64LE, 3, version));
  DescribeGrid(grid, trait);
  for (const Trait *t = trait; t < trait + TRAITS; t++)
    if (t->count > 0)
      PetscCall(WriteNumbers(writer, t->name, t->is_integer ? H5T_STD_I64LE : H5T_IEEE_F64LE,
                             t->count, t->value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WriterClose(Writer *writer) {
  const PetscBool closed = writer->layout < 0 || H5Fclose(writer->layout) >= 0;

  PetscFunctionBeginUser;
  PetscCall(LaidOut(writer, closed && writer->header.size <= writer->stripes.header));
  PetscCall(
      StripesClose(&writer->stripes, writer->header.bytes, writer->header.size, writer->fault));
  free(writer->header.bytes);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WriteNumbers(Writer *writer, const char *name, hid_t type, PetscInt count,
                            const PetscReal *values) {
  if (Faulted(writer->fault)) return PETSC_SUCCESS;
  return LaidOut(writer,
                 writer->layout < 0 || AddAttribute(writer->layout, name, type, H5T_NATIVE_DOUBLE,
                                                    (hsize_t)count, values));
}

PetscErrorCode WriteArray(Writer *writer, const char *name, const Slab *slab,
                          const PetscReal *values) {
  MPI_Comm comm = writer->stripes.comm;
  uint64_t checksum, offset = 0;

  PetscFunctionBeginUser;
  if (Faulted(writer->fault)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SlabChecksum(comm, slab, values, &checksum));
  if (IsRoot(comm)) offset = AddArray(writer->layout, name, slab, checksum);
  PetscCallMPI(MPI_Bcast(&offset, 1, MPI_UINT64_T, 0, comm));
  PetscCall(LaidOut(writer, offset >= writer->stripes.header && offset % sizeof *values == 0));
  PetscCall(StripesWrite(&writer->stripes, offset, slab, values, writer->fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WriteCoordinates(Writer *writer, const Grid *grid, PetscInt axis) {
  const PetscInt nodes = grid->cells[axis] + 1;
  const Slab slab = ListSlab(grid->comm, nodes);
  PetscReal *x;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(nodes, &x));
  for (PetscInt i = 0; i < nodes; i++) x[i] = GridCoordinate(grid, axis, axis, i);
  PetscCall(WriteArray(writer, (char[]){"xyz"[axis], 0}, &slab, x));
  PetscCall(PetscFree(x));
  PetscFunctionReturn(PETSC_SUCCESS);
}
