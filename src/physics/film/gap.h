// The gap between a cut and another body of the inside fluid. The level set is read at a probe,
// which lies FILM_CELLS out along the normal. Where another body is nearer to that, the gap is
//
//   d = FILM_CELLS h + phi(probe).
#pragma once

#include "jump/jump.h"

// A film thinner than two cells would put the ridge of phi between a cut and its outside cell. This
// leaves one more cell for the disjoining pressure to rise in.
#define FILM_CELLS 3.0

// Fields of the wide grid.
typedef struct {
  const Jump *jump;
  PetscReal *phi, *labels;
} Surroundings;

typedef struct {
  PetscReal thickness, probe[3]; // d, and the probe in index coordinates
} Gap;

Gap GapAlong(const Surroundings *around, const Cut *cut, const PetscReal normal[3]);

// Whether the gap is a film: no wall lies in it, and it ends on another body or on an image of the
// cut's own, across a plane of symmetry or a periodic side. If so, `other` is the distance to that
// body, with x measured from the cut, and `body` is its index, or -1 for a mirror image.
PetscBool IsFilm(const Surroundings *around, const Cut *cut, const Gap *gap, Plane *other,
                 PetscInt *body);
