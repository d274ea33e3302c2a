// Preloaded into a run, this stands for a file system that misbehaves:
//
//   FAULT_LOCKS=37    every lock fails with that errno
//   FAULT_RANK=1 FAULT_WRITES=20    on that rank, writes and flushes fail after that many
// NOLINTNEXTLINE(bugprone-reserved-identifier)
#define _GNU_SOURCE
#include <errno.h>
#include <stdlib.h>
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

static int IsOverQuota(void) {
  static int calls;
  const int rank = Setting("OMPI_COMM_WORLD_RANK", Setting("PMI_RANK", 0));
  return rank == Setting("FAULT_RANK", -1) && calls++ >= Setting("FAULT_WRITES", 0);
}

int flock(int file, int operation) {
  const int cause = Setting("FAULT_LOCKS", 0);
  return cause ? Fail(cause) : (int)syscall(SYS_flock, file, operation);
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
ssize_t pwrite(int file, const void *bytes, size_t size, off_t offset) {
  return IsOverQuota() ? Fail(EDQUOT) : syscall(SYS_pwrite64, file, bytes, size, offset);
}

int fsync(int file) {
  return IsOverQuota() ? Fail(EDQUOT) : (int)syscall(SYS_fsync, file);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
