#include "grid/filter.h"

static inline PetscReal Filtered(const PetscReal *f, ptrdiff_t stride) {
  PetscReal sum = f[0];
  for (PetscInt k = 1; k <= HALO; k++)
    sum += (1 - (PetscReal)k / (PetscReal)(HALO + 1)) * (f[-k * stride] + f[k * stride]);
  return sum;
}

static inline void FilterRow(PetscInt length, PetscInt stride, const PetscReal *restrict from,
                             PetscReal *restrict to) {
#pragma omp simd
  for (PetscInt i = 0; i < length; i++) to[i] = Filtered(from + i, stride);
}

// Each pass also covers the padding that the later ones read, so one halo serves them all.
PetscErrorCode TriangularFilter(const Grid *grid, PetscReal *field) {
  PetscReal *buffer[2] = {field, NULL};

  PetscFunctionBeginUser;
  PetscCall(FieldsGet(grid, 1, &buffer[1]));
  for (PetscInt d = 0; d < grid->dim; d++) {
    Box box = grid->owned;
    for (PetscInt later = d + 1; later < grid->dim; later++) {
      box.lo[later] -= HALO;
      box.hi[later] += HALO;
    }
    FOR_EACH_ROW (at, box)
      FilterRow(BoxExtent(&box, 0), grid->stride[d], buffer[d % 2] + GridOffset(grid, at),
                buffer[1 - d % 2] + GridOffset(grid, at));
  }
  if (grid->dim % 2) FieldCopyBox(grid->owned, grid, buffer[1], grid, field);
  PetscCall(FieldsRestore(grid, 1, &buffer[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
