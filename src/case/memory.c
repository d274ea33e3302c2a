// Refuses a grid that the machines cannot hold, before anything is allocated.
#include "case/reader.h"
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

// A limit in a file of the kernel's control groups; "max" and a missing file mean none.
static double LimitInFile(const char *folder, const char *group, const char *name) {
  char path[2 * PETSC_MAX_PATH_LEN];
  double bytes;
  snprintf(path, sizeof path, "%s%s/%s", folder, group, name);
  FILE *file = fopen(path, "r");
  if (!file) return PETSC_MAX_REAL;
  if (fscanf(file, "%lf", &bytes) != 1) bytes = PETSC_MAX_REAL;
  fclose(file);
  return bytes;
}

// Batch systems and containers limit memory through a process's control group or one above it.
static double GroupLimit(void) {
  double bytes = PETSC_MAX_REAL;
  char line[PETSC_MAX_PATH_LEN];
  FILE *file = fopen("/proc/self/cgroup", "r");
  while (file && fgets(line, sizeof line, file)) {
    char *group = strchr(line, '/');
    if (!group || !(strstr(line, "::") || strstr(line, ":memory:"))) continue;
    for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
      *end = '\0';
      const double v2 = LimitInFile("/sys/fs/cgroup", group, "memory.max");
      const double v1 = LimitInFile("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes");
      bytes = PetscMin(bytes, PetscMin(v1, v2));
    }
  }
  if (file) fclose(file);
  return bytes;
}

static double MemoryPerRank(PetscMPIInt ranks_on_node) {
  const double physical = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
  double bytes = GroupLimit();
  struct rlimit limit;
  if (physical > 0) bytes = PetscMin(bytes, physical);
  bytes /= ranks_on_node;
  if (!getrlimit(RLIMIT_AS, &limit) && limit.rlim_cur != RLIM_INFINITY)
    bytes = PetscMin(bytes, (double)limit.rlim_cur);
  return bytes;
}

PetscErrorCode CheckMemory(Reader *reader) {
  const Case *problem = reader->problem;
  PetscMPIInt ranks, ranks_on_node;
  MPI_Comm node;
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(reader->comm, &ranks));
  PetscCallMPI(MPI_Comm_split_type(reader->comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node));
  PetscCallMPI(MPI_Comm_size(node, &ranks_on_node));
  PetscCallMPI(MPI_Comm_free(&node));
  const double needed = CaseMemory(problem), available = MemoryPerRank(ranks_on_node) * ranks;
  if (needed > available)
    Refuse(reader, "cells",
           "%.3g cells need about %.3g GB of memory, but this job has %.3g GB; use fewer cells or "
           "more nodes%s",
           CaseCells(problem), needed / 1e9, available / 1e9,
           problem->check ? ", or -check_options to check less here" : "");
  PetscFunctionReturn(PETSC_SUCCESS);
}
