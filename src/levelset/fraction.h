// Sharp integrals over the part of a cell that is inside.
#pragma once

#include "levelset/levelset.h"

// Volumes and areas are those of revolution in an axisymmetric case.
typedef struct {
  PetscReal volume, area; // of the inside fluid and of the interface
  PetscReal centroid[3];  // of the inside fluid, from the centre of the cell
} CellPart;

static inline PetscReal Revolution(const Grid *grid, PetscReal radius) {
  return grid->axisymmetric ? 2 * PETSC_PI * radius : 1;
}

static inline PetscReal CellVolume(const Grid *grid, const PetscInt at[3]) {
  const PetscReal *h = grid->h;
  return h[0] * h[1] * h[2] * Revolution(grid, GridCoordinate(grid, CENTRE, 0, at[0]));
}

// Reads phi up to two cells away.
CellPart InsidePart(const Grid *grid, const PetscReal *phi, const PetscInt at[3]);
