// The attributes by which every HDF5 file of a run names its writer and its grid.
#pragma once

#include "grid/grid.h"

#define VERSION_ATTRIBUTE "meniscus_version"
#define SHIFT_ATTRIBUTE "grid_shift"

typedef struct {
  const char *name;
  PetscBool is_integer;
  PetscInt count;
  PetscReal value[6];
} Trait;
enum {
  TRAITS = 7,
  PLAIN_TRAITS = 5
}; // the last two have no values on a grid that is not stretched, or has not moved

void DescribeGrid(const Grid *grid, Trait trait[TRAITS]);
