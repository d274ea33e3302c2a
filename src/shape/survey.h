// One reading of a whole image, for its fingerprint, its description and its warnings.
#pragma once

#include "shape/voxels.h"

typedef struct {
  Shape *shape;
  Voxels *voxels;
  const char *name, *by_default; // the second is null if there is a rule
  uint8_t *block;                // room for the longest
} Survey;

// Collective.
PetscErrorCode SurveyImage(const Survey *image, MPI_Comm comm, Line *fault);
