#include "io/archive.h"
#include <errno.h>
#include <meniscus.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/statvfs.h>

_Static_assert(sizeof(PetscReal) == sizeof(uint64_t), "PETSc must be built for double precision");

static const char version_name[] = "meniscus_version";

Slab GridSlab(const Grid *grid, Location location, const Box *box, PetscInt components) {
  Slab slab = {0};
  for (PetscInt d = grid->dim - 1; d >= 0; d--, slab.axes++) {
    slab.shape[slab.axes] = (hsize_t)grid->cells[d] + (location == d);
    slab.start[slab.axes] = (hsize_t)box->lo[d];
    slab.count[slab.axes] = (hsize_t)BoxExtent(box, d);
  }
  if (components > 1) {
    slab.shape[slab.axes] = slab.count[slab.axes] = (hsize_t)components;
    slab.axes++;
  }
  return slab;
}

Slab ListSlab(MPI_Comm comm, PetscInt length) {
  return (Slab){1, {(hsize_t)length}, {0}, {IsRoot(comm) ? (hsize_t)length : 0}};
}

void FieldPack(const Grid *grid, const Box *box, const PetscReal *field, PetscReal *packed) {
  FOR_EACH_NODE (at, *box) packed[BoxOffset(box, at)] = field[GridOffset(grid, at)];
}

size_t SlabSize(const Slab *slab) {
  size_t size = 1;
  for (int a = 0; a < slab->axes; a++) size *= slab->count[a];
  return size;
}

// The finaliser of the SplitMix64 generator: each bit in changes about half of the bits out.
static uint64_t Mix(uint64_t x) {
  x = (x ^ (x >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
  x = (x ^ (x >> 27)) * UINT64_C(0x94d049bb133111eb);
  return x ^ (x >> 31);
}

// The sum of Mix(bits of the value + Mix(1 + global index)), modulo 2^64.
static PetscErrorCode Checksum(MPI_Comm comm, const Slab *slab, const PetscReal *values,
                               uint64_t *sum) {
  const size_t size = SlabSize(slab);
  hsize_t at[4] = {0};

  PetscFunctionBeginUser;
  *sum = 0;
  for (size_t i = 0; i < size; i++) {
    uint64_t bits, index = 0;
    for (int a = 0; a < slab->axes; a++) index = index * slab->shape[a] + slab->start[a] + at[a];
    memcpy(&bits, &values[i], sizeof bits);
    *sum += Mix(bits + Mix(1 + index));
    for (int a = slab->axes - 1; a >= 0 && ++at[a] == slab->count[a]; a--) at[a] = 0;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sum, 1, MPI_UINT64_T, MPI_SUM, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Wrote(Archive *archive, PetscBool done) {
  if (!done)
    IoFaultSet(archive->fault, "cannot write %.800s: is the disk or the quota full?",
               archive->path.text);
  return IoFaultShare(archive->comm, archive->fault);
}

static PetscErrorCode Found(Archive *archive, PetscBool intact, const char *name) {
  if (!intact)
    IoFaultSet(archive->fault, "%.800s is damaged: '%s' is missing or has been altered",
               archive->path.text, name);
  return IoFaultShare(archive->comm, archive->fault);
}

static PetscBool IsParallel(const Archive *archive) {
  PetscMPIInt size;
  MPI_Comm_size(archive->comm, &size);
  return size > 1;
}

// Returns the access list. The format of HDF5 1.8 is the first with checksums on its own records.
static hid_t Begin(MPI_Comm comm, const char *path, IoFault *fault, Archive *archive) {
  *archive = (Archive){.comm = comm, .file = H5I_INVALID_HID, .fault = fault};
  snprintf(archive->path.text, sizeof archive->path.text, "%s", path);
  H5Eget_auto2(H5E_DEFAULT, &archive->printer, &archive->printer_context);
  H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_LATEST);
  if (IsParallel(archive)) H5Pset_fapl_mpio(access, comm, MPI_INFO_NULL);
  return access;
}

// HDF5 does not recover well from a write that fails, so look before starting.
static void MakeRoom(const char *path, PetscReal bytes, IoFault *fault) {
  FILE *draft = DraftOpen(path, fault);
  struct statvfs disk;
  struct rlimit limit;

  if (!draft) return;
  const PetscBool full = fstatvfs(fileno(draft), &disk) == 0 && disk.f_blocks > 0 &&
                         (PetscReal)disk.f_bavail * (PetscReal)disk.f_frsize < bytes;
  const PetscBool too_large = getrlimit(RLIMIT_FSIZE, &limit) == 0 &&
                              limit.rlim_cur != RLIM_INFINITY && (PetscReal)limit.rlim_cur < bytes;
  fclose(draft);
  errno = full ? ENOSPC : EFBIG;
  if (full || too_large) IoFaultFromErrno(fault, "write", path);
}

typedef struct {
  const char *name;
  PetscBool is_integer;
  PetscInt count;
  PetscReal value[6];
} Trait;
enum { TRAITS = 5 };

static void DescribeGrid(const Grid *grid, Trait trait[TRAITS]) {
  trait[0] = (Trait){"dimension", PETSC_TRUE, 1, {(PetscReal)grid->dim}};
  trait[1] = (Trait){"cells", PETSC_TRUE, grid->dim, {0}};
  trait[2] = (Trait){"domain", PETSC_FALSE, 2 * grid->dim, {0}};
  trait[3] = (Trait){"axisymmetric", PETSC_TRUE, 1, {grid->axisymmetric}};
  trait[4] = (Trait){"periodic", PETSC_TRUE, grid->dim, {0}};
  for (PetscInt d = 0; d < grid->dim; d++) {
    trait[1].value[d] = (PetscReal)grid->cells[d];
    trait[2].value[2 * d] = grid->lower[d];
    trait[2].value[2 * d + 1] = GridCoordinate(grid, d, d, grid->cells[d]);
    trait[4].value[d] = GridIsPeriodic(grid, d);
  }
}

PetscErrorCode ArchiveCreate(const Grid *grid, const char *path, PetscReal values, IoFault *fault,
                             Archive *archive) {
  const PetscReal version[] = {MENISCUS_VERSION_MAJOR, MENISCUS_VERSION_MINOR,
                               MENISCUS_VERSION_PATCH};
  const PetscReal overhead = 32768;
  const Path draft = DraftPath(path);
  Trait trait[TRAITS];

  PetscFunctionBeginUser;
  if (IsRoot(grid->comm)) MakeRoom(path, values * sizeof(PetscReal) + overhead, fault);
  PetscCall(IoFaultShare(grid->comm, fault));
  const hid_t access = Begin(grid->comm, path, fault, archive);
  if (!Faulted(fault)) archive->file = H5Fcreate(draft.text, H5F_ACC_TRUNC, H5P_DEFAULT, access);
  H5Pclose(access);
  PetscCall(Wrote(archive, archive->file >= 0));
  PetscCall(ArchiveWriteNumbers(archive, version_name, H5T_STD_I64LE, 3, version));
  DescribeGrid(grid, trait);
  for (const Trait *t = trait; t < trait + TRAITS; t++)
    PetscCall(ArchiveWriteNumbers(archive, t->name, t->is_integer ? H5T_STD_I64LE : H5T_IEEE_F64LE,
                                  t->count, t->value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ArchiveOpen(MPI_Comm comm, const char *path, IoFault *fault, Archive *archive) {
  PetscFunctionBeginUser;
  const hid_t access = Begin(comm, path, fault, archive);
  if (!Faulted(fault)) archive->file = H5Fopen(path, H5F_ACC_RDONLY, access);
  H5Pclose(access);
  if (archive->file < 0)
    IoFaultSet(fault, "%.800s is damaged, cut short, unreadable or not an HDF5 file", path);
  PetscCall(IoFaultShare(comm, fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ArchiveClose(Archive *archive) {
  const PetscBool closed = archive->file < 0 || H5Fclose(archive->file) >= 0;
  archive->file = H5I_INVALID_HID;
  H5Eset_auto2(H5E_DEFAULT, archive->printer, archive->printer_context);
  return Wrote(archive, closed);
}

PetscErrorCode ArchiveCommit(Archive *archive) {
  if (IsRoot(archive->comm)) DraftCommit(archive->path.text, archive->fault);
  return IoFaultShare(archive->comm, archive->fault);
}

PetscBool ArchiveIsOurs(const Archive *archive) {
  return archive->file >= 0 && H5Aexists(archive->file, version_name) > 0;
}

static PetscBool WriteAttribute(hid_t owner, const char *name, hid_t file_type, hid_t memory_type,
                                hsize_t count, const void *values) {
  const hid_t space = count == 1 ? H5Screate(H5S_SCALAR) : H5Screate_simple(1, &count, NULL);
  const hid_t attribute = H5Acreate2(owner, name, file_type, space, H5P_DEFAULT, H5P_DEFAULT);
  const PetscBool done = H5Awrite(attribute, memory_type, values) >= 0;
  H5Sclose(space);
  return H5Aclose(attribute) >= 0 && done;
}

static PetscBool ReadAttribute(hid_t owner, const char *name, hid_t memory_type, hssize_t count,
                               void *values) {
  const hid_t attribute = H5Aopen(owner, name, H5P_DEFAULT), space = H5Aget_space(attribute);
  const PetscBool done =
      H5Sget_simple_extent_npoints(space) == count && H5Aread(attribute, memory_type, values) >= 0;
  H5Sclose(space);
  H5Aclose(attribute);
  return done;
}

PetscErrorCode ArchiveWriteNumbers(Archive *archive, const char *name, hid_t type, PetscInt count,
                                   const PetscReal *values) {
  if (Faulted(archive->fault)) return PETSC_SUCCESS;
  return Wrote(archive, WriteAttribute(archive->file, name, type, H5T_NATIVE_DOUBLE, (hsize_t)count,
                                       values));
}

PetscErrorCode ArchiveReadNumbers(Archive *archive, const char *name, PetscInt count,
                                  PetscReal *values) {
  if (Faulted(archive->fault)) return PETSC_SUCCESS;
  return Found(archive, ReadAttribute(archive->file, name, H5T_NATIVE_DOUBLE, count, values), name);
}

// Writes `from` or, if that is null, reads into `to`.
static PetscBool Transfer(const Archive *archive, hid_t dataset, const Slab *slab,
                          const PetscReal *from, PetscReal *to) {
  const hid_t memory = H5Screate_simple(slab->axes, slab->count, NULL);
  const hid_t file = H5Screate_simple(slab->axes, slab->shape, NULL);
  const hid_t mode = H5Pcreate(H5P_DATASET_XFER);

  if (IsParallel(archive)) H5Pset_dxpl_mpio(mode, H5FD_MPIO_COLLECTIVE);
  H5Sselect_hyperslab(file, H5S_SELECT_SET, slab->start, NULL, slab->count, NULL);
  const herr_t status = from ? H5Dwrite(dataset, H5T_NATIVE_DOUBLE, memory, file, mode, from)
                             : H5Dread(dataset, H5T_NATIVE_DOUBLE, memory, file, mode, to);
  H5Pclose(mode);
  H5Sclose(file);
  H5Sclose(memory);
  return status >= 0;
}

PetscErrorCode ArchiveWriteArray(Archive *archive, const char *name, const Slab *slab,
                                 const PetscReal *values) {
  uint64_t sum;

  PetscFunctionBeginUser;
  if (Faulted(archive->fault)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Checksum(archive->comm, slab, values, &sum));
  const hid_t space = H5Screate_simple(slab->axes, slab->shape, NULL);
  const hid_t dataset =
      H5Dcreate2(archive->file, name, H5T_IEEE_F64LE, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
  H5Sclose(space);
  PetscCall(Wrote(archive,
                  WriteAttribute(dataset, "checksum", H5T_STD_U64LE, H5T_NATIVE_UINT64, 1, &sum)));
  const PetscBool done = !Faulted(archive->fault) && Transfer(archive, dataset, slab, values, NULL);
  PetscCall(Wrote(archive, H5Dclose(dataset) >= 0 && done));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool HasShape(hid_t dataset, const Slab *slab) {
  const hid_t space = H5Dget_space(dataset);
  hsize_t shape[H5S_MAX_RANK];
  const int axes = H5Sget_simple_extent_dims(space, shape, NULL);
  H5Sclose(space);
  return axes == slab->axes && !memcmp(shape, slab->shape, (size_t)axes * sizeof *shape);
}

PetscErrorCode ArchiveReadArray(Archive *archive, const char *name, const Slab *slab,
                                PetscReal *values) {
  uint64_t stored = 0, sum;

  PetscFunctionBeginUser;
  if (Faulted(archive->fault)) PetscFunctionReturn(PETSC_SUCCESS);
  const hid_t dataset = H5Dopen2(archive->file, name, H5P_DEFAULT);
  const PetscBool has_sum = ReadAttribute(dataset, "checksum", H5T_NATIVE_UINT64, 1, &stored);
  PetscCall(Found(archive, has_sum && HasShape(dataset, slab), name));
  if (!Faulted(archive->fault)) {
    const PetscBool done = Transfer(archive, dataset, slab, NULL, values);
    PetscCall(Checksum(archive->comm, slab, values, &sum));
    PetscCall(Found(archive, done && sum == stored, name));
  }
  H5Dclose(dataset);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void ListValues(const Trait *trait, char *text, size_t size) {
  for (PetscInt i = 0, used = 0; i < trait->count; i++)
    used += snprintf(text + used, size - (size_t)used, "%s%.15g", i ? "," : "", trait->value[i]);
}

PetscErrorCode ArchiveMatchGrid(Archive *archive, const Grid *grid) {
  Trait trait[TRAITS];

  PetscFunctionBeginUser;
  DescribeGrid(grid, trait);
  for (const Trait *ours = trait; ours < trait + TRAITS; ours++) {
    Trait stored = *ours;
    PetscReal difference = 0, scale = 0;
    char theirs_text[160], ours_text[160];

    PetscCall(ArchiveReadNumbers(archive, stored.name, stored.count, stored.value));
    for (PetscInt i = 0; i < ours->count; i++) {
      difference += PetscAbsReal(stored.value[i] - ours->value[i]);
      scale += PetscAbsReal(ours->value[i]);
    }
    if (difference <= 16 * PETSC_MACHINE_EPSILON * scale) continue;
    ListValues(&stored, theirs_text, sizeof theirs_text);
    ListValues(ours, ours_text, sizeof ours_text);
    IoFaultSet(archive->fault,
               "%.500s is for another grid: it has %s %s, and this case has %s %s (see -cells, "
               "-domain, -axisymmetric and the periodic faces)",
               archive->path.text, ours->name, theirs_text, ours->name, ours_text);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
