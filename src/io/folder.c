#include "io/folder.h"
#include "io/archive.h"
#include "io/summary.h"
#include "io/table.h"
#include "io/xdmf.h"
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

// The checkpoint comes first: if clearing is cut short, what is left must not be restarted.
static const struct {
  const char *name, *signature;
  PetscBool survives_restart;
} files[] = {{CHECKPOINT_FILE, NULL, PETSC_TRUE},
             {SUMMARY_FILE, SUMMARY_SIGNATURE, PETSC_FALSE},
             {SERIES_FILE, SERIES_SIGNATURE, PETSC_TRUE},
             {HISTORY_FILE, HISTORY_SIGNATURE, PETSC_TRUE}};
enum { FILES = sizeof files / sizeof *files };

void FolderCheckWritable(const char *folder, IoFault *fault) {
  Path copy = PathJoin(folder, "");
  struct stat status;
  char *nearest = copy.text;

  while (stat(nearest, &status) && errno == ENOENT && strcmp(nearest, ".") != 0)
    nearest = dirname(nearest);
  if (access(nearest, W_OK | X_OK)) IoFaultFromErrno(fault, "write into", folder);
}

// An empty file is what a full disk leaves, and holds nothing to lose.
PetscBool FileIsOurs(const char *path, const char *signature) {
  IoFault unreadable = {""};
  struct stat status;
  Archive archive;

  if (stat(path, &status) || !S_ISREG(status.st_mode)) return PETSC_FALSE;
  if (status.st_size == 0) return PETSC_TRUE;
  if (signature) return FileStartsWith(path, signature);
  if (ArchiveOpen(PETSC_COMM_SELF, path, &unreadable, &archive)) return PETSC_FALSE;
  const PetscBool ours = ArchiveIsOurs(&archive);
  ArchiveClose(&archive);
  return ours;
}

// If one file is plainly ours the others are taken to be, though they may be damaged.
void FolderCheckFree(const char *folder, PetscBool overwrite, IoFault *fault) {
  const char *present = NULL;
  PetscBool ours = PETSC_FALSE;

  for (int i = 0; i < FILES; i++) {
    const Path path = PathJoin(folder, files[i].name);
    if (!PathExists(path.text)) continue;
    present = files[i].name;
    ours = ours || FileIsOurs(path.text, files[i].signature);
  }
  if (present && !ours)
    IoFaultSet(fault,
               "%.800s holds a %s that Meniscus did not write and -overwrite will not remove; move "
               "it or choose another folder",
               folder, present);
  else if (present && !overwrite)
    IoFaultSet(fault,
               "%.800s already holds a run; add -overwrite to replace it or -restart to go on, or "
               "choose another folder",
               folder);
}

// Whether no other process holds the file. Where the file system has neither kind of lock, none is
// seen to.
static PetscBool TryLock(int handle) {
  if (flock(handle, LOCK_EX | LOCK_NB) == 0) return PETSC_TRUE;
  if (errno == EWOULDBLOCK) return PETSC_FALSE;
  return lockf(handle, F_TLOCK, 0) == 0 || (errno != EAGAIN && errno != EACCES);
}

// A run removes the file as it ends, and a lock on one that is gone keeps nobody out.
static PetscBool IsInPlace(int handle, const char *path) {
  struct stat held, named;
  return !fstat(handle, &held) && !stat(path, &named) && held.st_ino == named.st_ino;
}

// Only a lock on a regular file, open for writing, reaches the other nodes of NFS and Lustre. The
// ranks of a killed launcher linger for a second or so.
static int Lock(const char *folder, IoFault *fault) {
  const Path path = PathJoin(folder, LOCK_FILE);
  for (int tenths = 0; tenths < 25; tenths++) {
    const int handle = open(path.text, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (handle < 0) IoFaultFromErrno(fault, "write", path.text);
    if (handle < 0 || (TryLock(handle) && IsInPlace(handle, path.text))) return handle;
    close(handle);
    nanosleep(&(struct timespec){.tv_nsec = 100000000}, NULL);
  }
  IoFaultSet(fault, "another run is writing into %.800s", folder);
  return -1;
}

int FolderClaim(const char *folder, IoFault *fault) {
  Path path = PathJoin(folder, "");

  for (char *end = path.text; !Faulted(fault) && (end = strchr(end + 1, '/'));) {
    *end = '\0';
    if (!PathExists(path.text) && mkdir(path.text, 0777) && errno != EEXIST)
      IoFaultFromErrno(fault, "make the folder", path.text);
    *end = '/';
  }
  return Faulted(fault) ? -1 : Lock(folder, fault);
}

void FolderRelease(const char *folder, int *handle) {
  if (*handle < 0) return;
  unlink(PathJoin(folder, LOCK_FILE).text);
  close(*handle);
  *handle = -1;
}

void FolderClear(const char *folder, PetscBool restart, IoFault *fault) {
  for (int i = 0; i < FILES; i++) {
    const Path path = PathJoin(folder, files[i].name);
    RemoveDrafts(folder, files[i].name, fault);
    if (!restart || !files[i].survives_restart) FileRemove(path.text, fault);
  }
}
