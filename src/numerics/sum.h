// Sums kept in separate lanes, so that they vectorise without reordering by the compiler.
#pragma once

#include "compat.h"

enum { PARTIAL_SUMS = 16 };

// The sum of x_i y_i, or of x_i if y is null.
static inline PetscReal SumOfProducts(PetscInt n, const PetscReal *x, const PetscReal *y) {
  PetscReal lane[PARTIAL_SUMS] = {0}, sum = 0;
  ptrdiff_t i = 0;
  for (; i + PARTIAL_SUMS <= n; i += PARTIAL_SUMS)
    for (PetscInt j = 0; j < PARTIAL_SUMS; j++) lane[j] += y ? x[i + j] * y[i + j] : x[i + j];
  for (; i < n; i++) sum += y ? x[i] * y[i] : x[i];
  for (PetscInt j = 0; j < PARTIAL_SUMS; j++) sum += lane[j];
  return sum;
}

static inline PetscReal Sum(PetscInt n, const PetscReal *x) {
  return SumOfProducts(n, x, NULL);
}
