// Anderson's acceleration of a fixed-point iteration x = g(x) (Walker and Ni 2011). PETSc's own
// minimises the plain norm of g(x) - x, and this one a weighted norm.
#pragma once

#include "compat.h"

enum { ANDERSON_DEPTH = 8 };

// Starts zeroed but for the first two. Each history has `length` entries on this rank.
typedef struct {
  MPI_Comm comm;
  PetscInt length;
  PetscInt count, newest; // of the iterates that are kept
  PetscReal *residual[ANDERSON_DEPTH + 1], *image[ANDERSON_DEPTH + 1];
} Anderson;

// Collective. Replaces x with the next iterate: the combination of the last images g(x) whose
// residual is least in the norm with these weights.
PetscErrorCode AndersonUpdate(Anderson *anderson, const PetscReal *image, const PetscReal *weight,
                              PetscReal *x);

// Forgets the iterates, and frees their memory.
PetscErrorCode AndersonReset(Anderson *anderson);
