// The sum of a vector's entries on this rank.
#pragma once

#include "solver/precision.h"

// Blocks of this many entries are summed in the kernels' precision, and those sums in PETSc's.
enum { SUMMED_BLOCK = 2048 };

static inline PetscReal SumEntries(PetscInt count, const Real *x) {
  PetscReal total = 0;
  for (ptrdiff_t first = 0; first < count; first += SUMMED_BLOCK) {
    const ptrdiff_t end = PetscMin(first + SUMMED_BLOCK, count);
    Real sum = 0;
#pragma omp simd reduction(+ : sum)
    for (ptrdiff_t i = first; i < end; i++) sum += x[i];
    total += sum;
  }
  return total;
}
