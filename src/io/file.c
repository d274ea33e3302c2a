#include "io/file.h"
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdarg.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

void IoFaultSet(IoFault *fault, const char *format, ...) {
  va_list arguments;
  if (Faulted(fault)) return;
  va_start(arguments, format);
  vsnprintf(fault->text, sizeof fault->text, format, arguments);
  va_end(arguments);
}

void IoFaultFromErrno(IoFault *fault, const char *verb, const char *path) {
  IoFaultSet(fault, "cannot %s %.800s: %s", verb, path, strerror(errno));
}

PetscErrorCode IoFaultShare(MPI_Comm comm, IoFault *fault) {
  PetscMPIInt first = PETSC_MPI_INT_MAX;

  PetscFunctionBeginUser;
  if (Faulted(fault)) PetscCallMPI(MPI_Comm_rank(comm, &first));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm));
  if (first < PETSC_MPI_INT_MAX)
    PetscCallMPI(MPI_Bcast(fault->text, sizeof fault->text, MPI_CHAR, first, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool IsRoot(MPI_Comm comm) {
  PetscMPIInt rank;
  MPI_Comm_rank(comm, &rank);
  return rank == 0;
}

Path PathJoin(const char *folder, const char *name) {
  const size_t length = strlen(folder);
  Path path;
  snprintf(path.text, sizeof path.text, "%s%s%s", folder,
           length && folder[length - 1] == '/' ? "" : "/", name);
  return path;
}

PetscBool PathExists(const char *path) {
  struct stat status;
  return lstat(path, &status) == 0;
}

Path DraftPath(const char *path) {
  Path draft;
  snprintf(draft.text, sizeof draft.text, "%s" DRAFT_SUFFIX, path);
  return draft;
}

// Some file systems cannot synchronise, and say so with EINVAL.
static PetscBool Synchronize(const char *path) {
  const int file = open(path, O_RDONLY);
  if (file < 0) return PETSC_FALSE;
  const PetscBool done = fsync(file) == 0 || errno == EINVAL;
  return close(file) == 0 && done;
}

void DraftCommit(const char *path, IoFault *fault) {
  Path draft = DraftPath(path);
  if (!Faulted(fault) && (!Synchronize(draft.text) || rename(draft.text, path)))
    IoFaultFromErrno(fault, "write", path);
  if (Faulted(fault)) unlink(draft.text);
  else Synchronize(dirname(draft.text));
}

FILE *DraftOpen(const char *path, IoFault *fault) {
  const Path draft = DraftPath(path);
  FileRemove(draft.text, fault);
  if (Faulted(fault)) return NULL;
  FILE *file = fopen(draft.text, "w");
  if (!file) IoFaultFromErrno(fault, "write", path);
  return file;
}

void DraftClose(FILE *draft, const char *path, IoFault *fault) {
  const int failed = ferror(draft);
  if (fclose(draft) || failed) IoFaultFromErrno(fault, "write", path);
  DraftCommit(path, fault);
}

void FileRemove(const char *path, IoFault *fault) {
  if (!Faulted(fault) && unlink(path) && errno != ENOENT) IoFaultFromErrno(fault, "remove", path);
}

PetscBool FileStartsWith(const char *path, const char *text) {
  FILE *file = fopen(path, "r");
  if (!file) return PETSC_FALSE;
  while (*text && fgetc(file) == *text) text++;
  fclose(file);
  return *text == '\0';
}
