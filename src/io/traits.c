#include "io/traits.h"

void DescribeGrid(const Grid *grid, Trait trait[TRAITS]) {
  trait[0] = (Trait){"dimension", PETSC_TRUE, 1, {(PetscReal)grid->dim}};
  trait[1] = (Trait){"cells", PETSC_TRUE, grid->dim, {0}};
  trait[2] = (Trait){"domain", PETSC_FALSE, 2 * grid->dim, {0}};
  trait[3] = (Trait){"axisymmetric", PETSC_TRUE, 1, {grid->axisymmetric}};
  trait[4] = (Trait){"periodic", PETSC_TRUE, grid->dim, {0}};
  for (PetscInt d = 0; d < grid->dim; d++) {
    trait[1].value[d] = (PetscReal)grid->cells[d];
    trait[2].value[2 * d] = grid->lower[d];
    trait[2].value[2 * d + 1] = GridCoordinate(grid, d, d, grid->cells[d]);
    trait[4].value[d] = GridIsPeriodic(grid, d);
  }
}
