// Preloaded into a run, this stands for a file system that misbehaves:
//
//   FAULT_LOCKS=37    every lock fails with that errno
//   FAULT_RANK=1 FAULT_WRITES=20    on that rank, writes and flushes fail after that many
//   FAULT_NAME_CACHE=1   that rank keeps the file that a draft's name first had, as NFS may
//   FAULT_TRACE=1        each pread and pwrite is told on standard error
// NOLINTNEXTLINE(bugprone-reserved-identifier)
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static int Setting(const char *name, int absent) {
  const char *text = getenv(name);
  return text ? (int)strtol(text, NULL, 10) : absent;
}

static int Fail(int cause) {
  errno = cause;
  return -1;
}

static int Rank(void) {
  return Setting("OMPI_COMM_WORLD_RANK", Setting("PMI_RANK", 0));
}

static void Trace(const char *call, int file, size_t size, off_t offset) {
  char link[64], path[4096] = "";
  snprintf(link, sizeof link, "/proc/self/fd/%d", file);
  if (Setting("FAULT_TRACE", 0) && readlink(link, path, sizeof path - 1) > 0 &&
      strstr(path, "checkpoint.h5"))
    fprintf(stderr, "%s %d %lld %zu\n", call, Rank(), (long long)offset, size);
}

static int IsOverQuota(void) {
  static int calls;
  return Rank() == Setting("FAULT_RANK", -1) && calls++ >= Setting("FAULT_WRITES", 0);
}

int flock(int file, int operation) {
  const int cause = Setting("FAULT_LOCKS", 0);
  return cause ? Fail(cause) : (int)syscall(SYS_flock, file, operation);
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
ssize_t pwrite(int file, const void *bytes, size_t size, off_t offset) {
  Trace("pwrite", file, size, offset);
  return IsOverQuota() ? Fail(EDQUOT) : syscall(SYS_pwrite64, file, bytes, size, offset);
}

ssize_t pread(int file, void *bytes, size_t size, off_t offset) {
  Trace("pread", file, size, offset);
  return syscall(SYS_pread64, file, bytes, size, offset);
}

ssize_t pread64(int file, void *bytes, size_t size, off64_t offset) {
  return pread(file, bytes, size, offset);
}

int open(const char *path, int flags, ...) {
  static char cached_name[4096];
  static int cached_file;
  va_list arguments;
  va_start(arguments, flags);
  const int mode = flags & (O_CREAT | O_TMPFILE) ? va_arg(arguments, int) : 0;
  va_end(arguments);
  const int is_cached = Rank() == Setting("FAULT_NAME_CACHE", -1) && strstr(path, "checkpoint.h5.");
  if (is_cached && !strcmp(path, cached_name)) return dup(cached_file);
  const int file = (int)syscall(SYS_openat, AT_FDCWD, path, flags, mode);
  if (is_cached) {
    snprintf(cached_name, sizeof cached_name, "%s", path);
    cached_file = dup(file);
  }
  return file;
}

int fsync(int file) {
  return IsOverQuota() ? Fail(EDQUOT) : (int)syscall(SYS_fsync, file);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
