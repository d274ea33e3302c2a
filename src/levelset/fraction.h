// Sharp integrals over the part of a cell that is inside.
#pragma once

#include "levelset/levelset.h"

// Volumes and areas are those of revolution in an axisymmetric case.
typedef struct {
  PetscReal volume, area; // of the inside fluid and of the interface
  PetscReal centroid[3];  // of the inside fluid, from the centre of the cell
} CellPart;

PetscReal CellVolume(const Grid *grid, Location location, const PetscInt at[3]);

// Reads phi up to two cells away.
CellPart InsidePart(const Grid *grid, const PetscReal *phi, const PetscInt at[3]);
