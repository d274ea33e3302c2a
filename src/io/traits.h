// The attributes by which every HDF5 file of a run names its writer and its grid.
#pragma once

#include "grid/grid.h"

#define VERSION_ATTRIBUTE "meniscus_version"

typedef struct {
  const char *name;
  PetscBool is_integer;
  PetscInt count;
  PetscReal value[6];
} Trait;
enum { TRAITS = 5 };

void DescribeGrid(const Grid *grid, Trait trait[TRAITS]);
