// Films and bodies that are too thin for the grid.
#pragma once

#include "bodies/bodies.h"

// Sums over the cells in which a film is one cell thick.
typedef struct {
  PetscReal area, volume; // of both its sides, and of the fluid between them
} ThinFilms;

typedef struct {
  PetscReal area, volume; // of those films, and of the under-resolved bodies
  PetscReal x[3];         // in a film, or in the largest such body if that has more area
} ThinPlaces;

// Over this rank's cells. `last` is the greatest global index among them, or -1.
ThinFilms SumThinFilms(const LevelSet *level_set, PetscReal *last);

// From the sums and the greatest `last` of all ranks.
ThinPlaces FindThinPlaces(const Grid *grid, const Bodies *bodies, ThinFilms films, PetscReal last);
