// The cuts: the points at which the interface crosses the edges between neighbouring nodes of one
// location (a velocity component's faces, or the cell centres). They are geometry alone, and do not
// change once they are built.
#pragma once

#include "levelset/geometry.h"
#include "material/materials.h"

// The edge runs along `axis` from node a to node b.
typedef struct {
  Location location;
  PetscInt axis;
  PetscInt at[3], node; // of a
  Side side;            // of a
  Side middle_side;     // of the face or cell in the middle of the edge, if there is one
  PetscReal theta;      // the cut's distance from a, over the length of the edge
  PetscReal x[3];
  PetscReal s[3]; // x in index coordinates of the cells
  Geometry geometry;
  PetscInt row[3]; // its entries in the correction, or -1; see CutRow
} Cut;

// A velocity edge corrects its two nodes and the cell that it runs through, if any. An edge between
// cells corrects the face on it.
typedef enum { ROW_A, ROW_B, ROW_CELL, ROW_FACE = 0 } CutRow;

// The cuts on edges that touch this rank's unknowns: the velocity edges first, component by
// component.
typedef struct {
  Cut *item;
  PetscInt count, capacity;
  PetscInt first[LOCATIONS + 1]; // the cuts of location l are first[l] <= n < first[l + 1]
  LIST(Location) row_location;   // the entries of the correction, which `row` refers to
  IntList row_node;
} CutList;

// The cuts' entries follow `first_row` others, which the caller lists. With `cell_rows`, the cells
// that velocity edges run through get entries too.
PetscErrorCode CutListBuild(const LevelSet *level_set, PetscInt first_row, PetscBool cell_rows,
                            CutList *cuts);
PetscErrorCode CutListDestroy(CutList *cuts);

// The cuts between cells, which carry the pressure jump, and how many they are.
static inline const Cut *PressureCuts(const CutList *cuts) {
  return cuts->item ? cuts->item + cuts->first[CENTRE] : NULL;
}

static inline PetscInt PressureCutCount(const CutList *cuts) {
  return cuts->count - cuts->first[CENTRE];
}

// The mixed face, which lies in the middle of a cut edge between cells: its node, the fluid that it
// is in, and the other fluid's share of the edge.
typedef struct {
  PetscInt node;
  Side side;
  PetscReal other_share;
} CutFace;

static inline CutFace FaceOfCut(const LevelSet *level_set, const Cut *cut) {
  const PetscInt node = cut->node + level_set->grid->stride[cut->axis];
  const Side side = cut->middle_side;
  return (CutFace){node, side, side == cut->side ? 1 - cut->theta : cut->theta};
}

// What a unit T . n adds to the row of that face.
static inline PetscReal ForceOfJump(const Grid *grid, const Cut *cut) {
  return (cut->side == INSIDE ? -1 : 1) / grid->h[cut->axis];
}
