// Interpolation at LANES nodes in a row, each displaced by up to two cells. The stencils of all
// lanes lie in one window around their nodes, in which each has weights of its own. So the field is
// read in whole vectors.
#pragma once

#include "grid/interpolate.h"

enum { MOST_WINDOW = 7 }; // nodes along an axis

// The weights run over the window from its first node. The point of a lane lies between two nodes,
// of which the lower is node 1 + k where is_above[k] holds.
typedef struct {
  _Alignas(sizeof(Lanes)) Lanes t;
  Lanes linear[MOST_WINDOW], cubic[MOST_WINDOW];
  Mask is_above[MOST_WINDOW - 3];
  PetscInt shifts; // how many values k takes; 0 on an unused axis
} WindowAxis;

typedef struct {
  const Grid *grid;
  PetscInt first; // node
  WindowAxis axis[3];
} Window;

// For the `count` nodes from `at` on, and their displacements in cells.
void WindowPlace(const Grid *grid, const PetscInt at[3], PetscInt count, const Lanes moved[3],
                 Window *window);

Lanes WindowLinear(const Window *window, const PetscReal *field);
Lanes WindowCubic(const Window *window, const PetscReal *field);

// A limited cubic of the field plus addend[0] where `is_first` holds, and else addend[1]. Along
// each axis its second difference is held to twice the minmod of those at the two nearest nodes,
// plus `smooth`, so that it does not overshoot at a step.
Lanes WindowLimitedCubic(const Window *window, const PetscReal *field,
                         const PetscReal *const addend[2], Mask is_first, Lanes smooth);

// Declares `PetscInt node` and `Lanes weight`, and runs a statement for each node of the linear
// interpolation.
#define FOR_LINEAR_NODES(window, node, weight, statement)                                          \
  do {                                                                                             \
    const WindowAxis *axes = (window)->axis;                                                       \
    const PetscInt *strides = (window)->grid->stride;                                              \
    for (PetscInt k = axes[2].shifts > 0; k <= axes[2].shifts + (axes[2].shifts > 0); k++)         \
      for (PetscInt j = 1; j <= axes[1].shifts + 1; j++) {                                         \
        const Lanes across = axes[2].linear[k] * axes[1].linear[j];                                \
        for (PetscInt i = 1; i <= axes[0].shifts + 1; i++) {                                       \
          const PetscInt node = (window)->first + k * strides[2] + j * strides[1] + i;             \
          const Lanes weight = across * axes[0].linear[i];                                         \
          statement;                                                                               \
        }                                                                                          \
      }                                                                                            \
  } while (0)
