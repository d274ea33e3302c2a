#include "io/traits.h"

void DescribeGrid(const Grid *grid, Trait trait[TRAITS]) {
  trait[0] = (Trait){"dimension", PETSC_TRUE, 1, {(PetscReal)grid->dim}};
  trait[1] = (Trait){"cells", PETSC_TRUE, grid->dim, {0}};
  trait[2] = (Trait){"domain", PETSC_FALSE, 2 * grid->dim, {0}};
  trait[3] = (Trait){"axisymmetric", PETSC_TRUE, 1, {grid->axisymmetric}};
  trait[4] = (Trait){"periodic", PETSC_TRUE, grid->dim, {0}};
  trait[5] = (Trait){"core", PETSC_FALSE, grid->stretched ? 2 * grid->dim : 0, {0}};
  trait[6] = (Trait){SHIFT_ATTRIBUTE, PETSC_FALSE, 0, {0}};
  for (PetscInt d = 0; d < grid->dim; d++) {
    trait[1].value[d] = (PetscReal)grid->cells[d];
    for (PetscInt end = 0; end < 2; end++) {
      trait[2].value[2 * d + end] = GridEnd(grid, d, end);
      trait[5].value[2 * d + end] =
          GridCoordinate(grid, d, d, end ? grid->axis[d].end : grid->axis[d].first);
    }
    trait[6].value[d] = grid->place->shift[d];
    if (grid->place->shift[d] != 0) trait[6].count = grid->dim;
    trait[4].value[d] = GridIsPeriodic(grid, d);
  }
}
