// A file that all ranks write. Its values go to the ranks in round-robin stripes of whole MiB,
// counted from the start of the file as Lustre's are. So each write is long, and no two ranks share
// a page, which a network file system could tear.
//
// Every system call is a rank's own, and its outcome is shared afterwards. MPI-IO cannot promise
// that: when one rank's write fails there, the others may wait for it for ever.
#pragma once

#include "io/file.h"
#include "io/slab.h"

typedef struct {
  MPI_Comm comm;
  Path path, draft;
  int handle;      // of the draft, or -1
  uint64_t header; // bytes before the first value; they lie in the first rank's first stripe
  uint64_t stripe; // values in a stripe
} Stripes;

// All calls are collective. Opens the draft of `path`, for arrays of about `values` numbers each.
PetscErrorCode StripesOpen(MPI_Comm comm, const char *path, uint64_t header, PetscReal values,
                           Stripes *file, IoFault *fault);

// Writes an array that starts `offset` bytes into the file.
PetscErrorCode StripesWrite(const Stripes *file, uint64_t offset, const Slab *slab,
                            const PetscReal *values, IoFault *fault);

// Writes the first rank's header, puts all on disk and gives the draft its name. After a fault it
// deletes the draft instead.
PetscErrorCode StripesClose(Stripes *file, const void *header, size_t size, IoFault *fault);
