// Volumes and areas: those of revolution in an axisymmetric case, and over the whole depth of a
// shallow chip.
#pragma once

#include "grid/grid.h"

static inline PetscReal Revolution(const Grid *grid, PetscReal radius) {
  return grid->axisymmetric ? 2 * PETSC_PI * radius : 1;
}

// The same, or the mean depth: for scales.
static inline PetscReal Breadth(const Grid *grid, PetscReal radius) {
  return Revolution(grid, radius) * grid->mean_depth;
}

// Of the volume around a node, without the factor of revolution.
static inline PetscReal PlainVolume(const Grid *grid, Location location, const PetscInt at[3]) {
  PetscReal volume = grid->h[0] * grid->h[1] * grid->h[2];
  for (PetscInt d = 0; d < grid->dim && grid->stretched; d++)
    volume *= GridWidth(grid, location, d, at[d]);
  return volume;
}

static inline PetscReal NodeVolume(const Grid *grid, Location location, const PetscInt at[3]) {
  return PlainVolume(grid, location, at) * GridDepth(grid, location, GridOffset(grid, at)) *
         (grid->axisymmetric ? Revolution(grid, GridCoordinate(grid, location, 0, at[0])) : 1);
}

static inline PetscReal CellVolume(const Grid *grid, const PetscInt at[3]) {
  return NodeVolume(grid, CENTRE, at);
}

// Of a cell's lower or upper face.
static inline PetscReal SideArea(const Grid *grid, const PetscInt at[3], PetscInt axis,
                                 PetscInt end) {
  return PlainVolume(grid, CENTRE, at) / (grid->h[axis] * GridWidth(grid, CENTRE, axis, at[axis])) *
         Revolution(grid, GridCoordinate(grid, axis, 0, at[0] + (axis == 0) * end)) *
         GridDepth(grid, axis, GridOffset(grid, at) + end * grid->stride[axis]);
}

static inline PetscReal LongestSide(const Grid *grid) {
  return PetscMax(PetscMax(GridLength(grid, 0), GridLength(grid, 1)),
                  GridLength(grid, grid->dim - 1));
}

static inline PetscReal BoxVolume(const Grid *grid) {
  return GridLength(grid, 0) * GridLength(grid, 1) * GridLength(grid, 2) *
         Breadth(grid, 0.5 * GridLength(grid, 0));
}
