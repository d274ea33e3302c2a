// Volumes and areas: those of revolution in an axisymmetric case.
#pragma once

#include "grid/grid.h"

static inline PetscReal Revolution(const Grid *grid, PetscReal radius) {
  return grid->axisymmetric ? 2 * PETSC_PI * radius : 1;
}

static inline PetscReal CellVolume(const Grid *grid, const PetscInt at[3]) {
  const PetscReal *h = grid->h;
  return h[0] * h[1] * h[2] * Revolution(grid, GridCoordinate(grid, CENTRE, 0, at[0]));
}

// Of a cell's lower or upper face.
static inline PetscReal SideArea(const Grid *grid, const PetscInt at[3], PetscInt axis,
                                 PetscInt end) {
  const PetscReal *h = grid->h;
  return h[0] * h[1] * h[2] / h[axis] *
         Revolution(grid, GridCoordinate(grid, axis, 0, at[0] + (axis == 0) * end));
}

static inline PetscReal BoxVolume(const Grid *grid) {
  return GridLength(grid, 0) * GridLength(grid, 1) * GridLength(grid, 2) *
         Revolution(grid, 0.5 * GridLength(grid, 0));
}
