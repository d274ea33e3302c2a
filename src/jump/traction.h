// The forces at the interface, as the models add them up: [sigma n] = T. The normal n points out of
// the inside fluid, and a jump [q] is q outside less q inside.
#pragma once

#include "jump/cuts.h"

// At one cut.
typedef struct {
  PetscReal vector[3];  // T
  PetscReal tension;    // the surface tension beta in T
  PetscReal curvature;  // its factor: the cut's curvature, plus a contact line's Young stress
  PetscReal body_force; // between cells: the mean body force on the edge, less that at its face
} Traction;

typedef struct {
  Traction *item; // one for each cut, in their order
  PetscInt count, capacity;

  // The same on all ranks. The jump conditions adapt to these.
  PetscReal most_tension; // or that which is as stiff as another force on the interface, if more
  PetscReal gravity[3];
  PetscReal buoyancy; // |[rho]| |g|, at its greatest
} Tractions;

static inline void AddNormalTraction(const Cut *cut, PetscReal amount, Traction *traction) {
  for (PetscInt d = 0; d < 3; d++) traction->vector[d] += amount * cut->geometry.normal[d];
}

// Changes the curvature, and T with it.
static inline void AddCurvature(const Cut *cut, PetscReal change, Traction *traction) {
  traction->curvature += change;
  AddNormalTraction(cut, traction->tension * change, traction);
}
