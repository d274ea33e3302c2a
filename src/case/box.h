// Boxes of global node indices, and arrays that hold one box in x-fastest order.
#pragma once

#include "compat.h"

// lo <= index < hi on each axis. An unused axis has the one index 0.
typedef struct {
  PetscInt lo[3], hi[3];
} Box;

// Declares `PetscInt at[3]` and visits the first node of each row along x.
#define FOR_EACH_ROW(at, box)                                                                      \
  for (PetscInt at[3] = {(box).lo[0], (box).lo[1], (box).lo[2]}; (at)[2] < (box).hi[2]; (at)[2]++) \
    for ((at)[1] = (box).lo[1]; (at)[1] < (box).hi[1]; (at)[1]++)

// Declares `PetscInt at[3]` and visits every node.
#define FOR_EACH_NODE(at, box)                                                                     \
  FOR_EACH_ROW (at, box)                                                                           \
    for ((at)[0] = (box).lo[0]; (at)[0] < (box).hi[0]; (at)[0]++)

static inline Box CellBox(const PetscInt at[3]) {
  return (Box){{at[0], at[1], at[2]}, {at[0] + 1, at[1] + 1, at[2] + 1}};
}

static inline PetscInt BoxExtent(const Box *box, PetscInt axis) {
  return PetscMax(box->hi[axis] - box->lo[axis], 0);
}

static inline PetscInt BoxSize(const Box *box) {
  return BoxExtent(box, 0) * BoxExtent(box, 1) * BoxExtent(box, 2);
}

static inline PetscInt BoxOffset(const Box *box, const PetscInt at[3]) {
  const PetscInt row = (at[2] - box->lo[2]) * (box->hi[1] - box->lo[1]) + at[1] - box->lo[1];
  return row * (box->hi[0] - box->lo[0]) + at[0] - box->lo[0];
}

static inline PetscBool BoxContains(const Box *box, const PetscInt at[3]) {
  for (PetscInt d = 0; d < 3; d++)
    if (at[d] < box->lo[d] || at[d] >= box->hi[d]) return PETSC_FALSE;
  return PETSC_TRUE;
}

static inline Box BoxGrow(Box box, PetscInt dim, PetscInt width) {
  for (PetscInt d = 0; d < dim; d++) {
    box.lo[d] -= width;
    box.hi[d] += width;
  }
  return box;
}

static inline Box BoxIntersect(Box box, const Box *other) {
  for (PetscInt d = 0; d < 3; d++) {
    box.lo[d] = PetscMax(box.lo[d], other->lo[d]);
    box.hi[d] = PetscMin(box.hi[d], other->hi[d]);
  }
  return box;
}
