#include "io/archive.h"
#include "io/traits.h"
#include <string.h>
#include <unistd.h>

static PetscErrorCode Found(Archive *archive, PetscBool intact, const char *name) {
  if (!intact)
    IoFaultSet(archive->fault, "%.800s is damaged: '%s' is missing or has been altered",
               archive->path.text, name);
  return IoFaultShare(archive->comm, archive->fault);
}

// The innermost entry of HDF5's errors holds the cause.
static herr_t BlameInnermost(unsigned depth PETSC_UNUSED, const H5E_error2_t *error,
                             void *context) {
  const Archive *archive = context;
  const char *path = archive->path.text;
  if (error->min_num == H5E_NOTHDF5) IoFaultSet(archive->fault, "%.800s is not an HDF5 file", path);
  if (error->min_num == H5E_TRUNCATED) IoFaultSet(archive->fault, "%.800s is cut short", path);
  if (error->maj_num == H5E_VFL || error->maj_num == H5E_IO)
    IoFaultSet(archive->fault, "cannot read %.700s: %.200s", path, error->desc);
  IoFaultSet(archive->fault, "%.700s is damaged: %.200s", path, error->desc);
  return 0;
}

// HDF5's sieve would read 64 KiB around each row, and so the rows of all the ranks along x.
static void OpenUnlocked(Archive *archive) {
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  H5Pset_sieve_buf_size(access, 0);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && H5_VERS_MINOR == 10)
  H5Pset_file_locking(access, 0, 1);
#endif
  archive->file = H5Fopen(archive->path.text, H5F_ACC_RDONLY, access);
  if (archive->file < 0) {
    H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, BlameInnermost, archive);
    IoFaultSet(archive->fault, "HDF5 cannot open %.800s", archive->path.text);
  }
  H5Pclose(access);
}

PetscErrorCode ArchiveOpen(MPI_Comm comm, const char *path, IoFault *fault, Archive *archive) {
  *archive = (Archive){.comm = comm, .path = PathOf(path), .file = H5I_INVALID_HID, .fault = fault};
  H5Eget_auto2(H5E_DEFAULT, &archive->printer, &archive->printer_context);
  H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
  if (access(path, R_OK)) IoFaultFromErrno(fault, "read", path);
  if (!Faulted(fault)) OpenUnlocked(archive);
  return IoFaultShare(comm, fault);
}

void ArchiveClose(Archive *archive) {
  if (archive->file >= 0) H5Fclose(archive->file);
  archive->file = H5I_INVALID_HID;
  H5Eset_auto2(H5E_DEFAULT, archive->printer, archive->printer_context);
}

PetscBool ArchiveHas(const Archive *archive, const char *name) {
  return archive->file >= 0 && H5Aexists(archive->file, name) != 0;
}

PetscBool ArchiveIsOurs(const Archive *archive) {
  return archive->file >= 0 && H5Aexists(archive->file, VERSION_ATTRIBUTE) > 0;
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

PetscErrorCode ArchiveReadNumbers(Archive *archive, const char *name, PetscInt count,
                                  PetscReal *values) {
  if (Faulted(archive->fault)) return PETSC_SUCCESS;
  return Found(archive, ReadAttribute(archive->file, name, H5T_NATIVE_DOUBLE, count, values), name);
}

static PetscBool ReadSlab(hid_t dataset, const Slab *slab, PetscReal *values) {
  if (SlabSize(slab) == 0) return PETSC_TRUE;
  const hid_t memory = H5Screate_simple(slab->axes, slab->count, NULL);
  const hid_t file = H5Screate_simple(slab->axes, slab->shape, NULL);
  H5Sselect_hyperslab(file, H5S_SELECT_SET, slab->start, NULL, slab->count, NULL);
  const herr_t status = H5Dread(dataset, H5T_NATIVE_DOUBLE, memory, file, H5P_DEFAULT, values);
  H5Sclose(file);
  H5Sclose(memory);
  return status >= 0;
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
    const PetscBool done = ReadSlab(dataset, slab, values);
    PetscCall(SlabChecksum(archive->comm, slab, values, &sum));
    PetscCall(Found(archive, done && sum == stored, name));
  }
  H5Dclose(dataset);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The ranks share out the slowest axis. The shape is checked before any memory is given to it.
PetscErrorCode ArchiveVerify(Archive *archive, const char *name, const Slab *slab) {
  Slab own = {.axes = slab->axes};
  PetscMPIInt rank, ranks;
  PetscReal *values;

  PetscFunctionBeginUser;
  for (int a = 0; a < slab->axes; a++) own.shape[a] = slab->shape[a];
  PetscCall(ArchiveReadPart(archive, name, &own, NULL));
  if (Faulted(archive->fault)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Comm_rank(archive->comm, &rank));
  PetscCallMPI(MPI_Comm_size(archive->comm, &ranks));
  for (int a = 0; a < slab->axes; a++) own.count[a] = slab->shape[a];
  own.start[0] = own.shape[0] * (hsize_t)rank / (hsize_t)ranks;
  own.count[0] = own.shape[0] * ((hsize_t)rank + 1) / (hsize_t)ranks - own.start[0];
  PetscCall(PetscCalloc1(SlabSize(&own), &values));
  PetscCall(ArchiveReadArray(archive, name, &own, values));
  PetscCall(PetscFree(values));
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

    if (ours >= trait + PLAIN_TRAITS && !ArchiveHas(archive, ours->name))
      PetscCall(PetscArrayzero(stored.value, 6));
    else if (ours->count > 0)
      PetscCall(ArchiveReadNumbers(archive, stored.name, stored.count, stored.value));
    else
      IoFaultSet(archive->fault, "%.800s is for another grid: it has a -%s, and this case has none",
                 archive->path.text, ours->name);
    for (PetscInt i = 0; i < ours->count; i++) {
      difference += PetscAbsReal(stored.value[i] - ours->value[i]);
      scale += PetscAbsReal(ours->value[i]);
    }
    if (difference <= 16 * PETSC_MACHINE_EPSILON * scale) continue;
    ListValues(&stored, theirs_text, sizeof theirs_text);
    ListValues(ours, ours_text, sizeof ours_text);
    IoFaultSet(archive->fault,
               "%.500s is for another grid: it has %s %s, and this case has %s %s (see -cells, "
               "-domain, -core, -stretch, -axisymmetric and the periodic faces); -start_from takes "
               "any grid",
               archive->path.text, ours->name, theirs_text, ours->name, ours_text);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool ArchiveHasArray(const Archive *archive, const char *name) {
  return archive->file >= 0 && H5Lexists(archive->file, name, H5P_DEFAULT) > 0;
}

PetscErrorCode ArchiveReadPart(Archive *archive, const char *name, const Slab *slab,
                               PetscReal *values) {
  PetscFunctionBeginUser;
  if (Faulted(archive->fault)) PetscFunctionReturn(PETSC_SUCCESS);
  const hid_t dataset = H5Dopen2(archive->file, name, H5P_DEFAULT);
  PetscBool done = HasShape(dataset, slab) && ReadSlab(dataset, slab, values);
  for (size_t i = 0; i < SlabSize(slab) && done; i++) done = isfinite(values[i]);
  H5Dclose(dataset);
  PetscCall(Found(archive, done, name));
  PetscFunctionReturn(PETSC_SUCCESS);
}
