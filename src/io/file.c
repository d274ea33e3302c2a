#include "io/file.h"
#include "text/text.h"
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdarg.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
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

Path PathOf(const char *text) {
  Path path;
  snprintf(path.text, sizeof path.text, "%s", text);
  return path;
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

Path NewDraftPath(const char *path) {
  static unsigned count;
  struct timespec now;
  Path draft;
  clock_gettime(CLOCK_REALTIME, &now);
  snprintf(draft.text, sizeof draft.text, "%s.%llx%08lx%x" DRAFT_SUFFIX, path,
           (unsigned long long)now.tv_sec, (unsigned long)now.tv_nsec, count++);
  return draft;
}

void RemoveDrafts(const char *folder, const char *start, IoFault *fault) {
  DIR *list = opendir(folder);
  if (!list) return;
  for (const struct dirent *entry; (entry = readdir(list));)
    if (!strncmp(entry->d_name, start, strlen(start)) && TextEndsWith(entry->d_name, DRAFT_SUFFIX))
      FileRemove(PathJoin(folder, entry->d_name).text, fault);
  closedir(list);
}

void FileWrite(int handle, uint64_t offset, const void *bytes, size_t size, const char *path,
               IoFault *fault) {
  for (size_t done = 0; done < size && !Faulted(fault);) {
    const ssize_t written =
        pwrite(handle, (const char *)bytes + done, size - done, (off_t)(offset + done));
    if (written >= 0) done += (size_t)written;
    else if (errno != EINTR) IoFaultFromErrno(fault, "write", path);
  }
}

// Some file systems cannot synchronise, and say so with EINVAL.
void FileSynchronize(int handle, const char *path, IoFault *fault) {
  if (!Faulted(fault) && fsync(handle) && errno != EINVAL) IoFaultFromErrno(fault, "write", path);
}

void FileClose(int *handle, const char *path, IoFault *fault) {
  if (*handle < 0) return;
  FileSynchronize(*handle, path, fault);
  if (close(*handle)) IoFaultFromErrno(fault, "write", path);
  *handle = -1;
}

int DraftCreate(const Path *draft, const char *path, IoFault *fault) {
  if (Faulted(fault)) return -1;
  const int handle = open(draft->text, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (handle < 0) IoFaultFromErrno(fault, "write", path);
  return handle;
}

void DraftCommit(const Path *draft, const char *path, IoFault *fault) {
  if (!Faulted(fault) && rename(draft->text, path)) IoFaultFromErrno(fault, "write", path);
  if (Faulted(fault)) {
    unlink(draft->text);
    return;
  }
  Path copy = *draft;
  int folder = open(dirname(copy.text), O_RDONLY | O_CLOEXEC);
  FileClose(&folder, path, &(IoFault){""});
}

void FileReplace(const char *path, const char *text, size_t size, IoFault *fault) {
  const Path draft = NewDraftPath(path);
  int handle = DraftCreate(&draft, path, fault);
  FileWrite(handle, 0, text, size, path, fault);
  FileClose(&handle, path, fault);
  DraftCommit(&draft, path, fault);
}

FILE *PageOpen(Page *page) {
  page->stream = open_memstream(&page->text, &page->size);
  if (!page->stream) MPI_Abort(MPI_COMM_WORLD, PETSC_ERR_MEM);
  return page->stream;
}

void PageClose(Page *page) {
  if (fclose(page->stream)) MPI_Abort(MPI_COMM_WORLD, PETSC_ERR_MEM);
}

void FileRemove(const char *path, IoFault *fault) {
  if (!Faulted(fault) && unlink(path) && errno != ENOENT) IoFaultFromErrno(fault, "remove", path);
}

PetscBool FileStartsWith(const char *path, const char *text) {
  FILE *file = fopen(path, "r");
  if (!file) return PETSC_FALSE;
  for (int c; *text && (c = fgetc(file)) != EOF;)
    if (c == *text) text++;
    else if (c != '"' && c != 0xEF && c != 0xBB && c != 0xBF) break;
  fclose(file);
  return *text == '\0';
}
