// The files in kernels/ are compiled twice: on PETSc's numbers, and with SINGLE_PRECISION defined
// for the solver in single/. A file sees the kernels of its own precision, under their plain names.
#pragma once

#include "numerics/simd.h"

// InPrecision(object)->array is the object's array, or the copy of it in its member `single`.
#ifdef SINGLE_PRECISION
typedef float Real;
#define MPIU_KERNEL_REAL MPI_FLOAT
#define KERNEL(name) __asm__(#name "Single")
#define InPrecision(object) (&(object)->single)
#else
typedef PetscReal Real;
#define MPIU_KERNEL_REAL MPIU_REAL
#define KERNEL(name)
#define InPrecision(object) (object)
#endif

enum { REAL_LANES = sizeof(Lanes) / sizeof(Real) };

// Runs a statement for first <= i < end in whole vectors. The last overlaps the one before it, so
// the statement must give the same result when it is repeated. A row of a grid is short, and a
// scalar remainder would take most of its time.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define COVER_ROW(i, first, end, statement)                                                        \
  do {                                                                                             \
    const ptrdiff_t start = (first), last = (ptrdiff_t)(end)-REAL_LANES;                           \
    if (last < start)                                                                              \
      for (ptrdiff_t i = start; i < (end); i++) statement;                                         \
    else                                                                                           \
      for (ptrdiff_t next = start; next < (end); next += REAL_LANES) {                             \
        const ptrdiff_t base = PetscMin(next, last);                                               \
        _Pragma("omp simd") for (ptrdiff_t lane = 0; lane < REAL_LANES; lane++) {                  \
          const ptrdiff_t i = base + lane;                                                         \
          statement;                                                                               \
        }                                                                                          \
      }                                                                                            \
  } while (0)
// NOLINTEND(bugprone-macro-parentheses)
