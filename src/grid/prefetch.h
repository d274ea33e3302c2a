// Software prefetching. A kernel that runs over a list of nodes in their order reads each field in
// short pieces, which the processor cannot foresee. So it asks for the rows that it will soon
// reach.
#pragma once

#include "grid/grid.h"

enum { LINE_BYTES = 64 }; // of the cache

static inline void PrefetchBytes(const void *first, size_t bytes) {
  for (size_t byte = 0; byte < bytes; byte += LINE_BYTES)
    __builtin_prefetch((const char *)first + byte);
}

// The nodes first <= n < end. It starts as zeros.
typedef struct {
  PetscInt first, end;
} Lookahead;

// Moves on to the nodes that are new, for a stencil of this reach around `node`: those just past it
// along the last axis.
static inline void LookAhead(const Grid *grid, PetscInt node, PetscInt reach, Lookahead *ahead) {
  const PetscInt middle = node + (reach + 1) * grid->stride[grid->dim - 1];
  const PetscInt margin = grid->dim == 3 ? reach * grid->stride[1] : 2 * LINE_BYTES;
  ahead->first = PetscMax(ahead->end, middle - margin);
  ahead->end = PetscMax(ahead->end, PetscMin(middle + margin, grid->size));
}

static inline void PrefetchField(const PetscReal *field, Lookahead ahead) {
  enum { TO_SECOND_LEVEL = 2 };
  for (PetscInt n = ahead.first; n < ahead.end; n += LINE_BYTES / sizeof *field)
    __builtin_prefetch(field + n, 0, TO_SECOND_LEVEL);
}
