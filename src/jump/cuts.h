// The points at which the interface crosses the edges between neighbouring nodes of one location.
#pragma once

#include "levelset/contact.h"

// The edge runs along `axis` from node a to node b.
typedef struct {
  Location location;
  PetscInt axis;
  PetscInt at[3], node; // of a
  Side side;            // of a
  PetscReal theta;      // the cut's distance from a, over the length of the edge
  PetscReal x[3];
  PetscReal s[3]; // x in index coordinates of the cells
  Geometry geometry;
  PetscReal traction[3]; // T = beta kappa n - grad_s beta + G
  PetscReal tension;
  Contact contact;
  PetscReal swayed;         // what implicit surface tension adds to T . n, in this product with C
  PetscReal other_less_own; // delta of mixture.h, for the velocity that was last fitted
  PetscReal force; // order 2, between cells: the mean body force on the edge less the face's own
  PetscReal resolution; // 1 where the second-order terms apply in full, 0 where they do not
  PetscInt fit[2];      // the fits that describe the flow here; both may be the same
  PetscInt row[3];      // its entries in the correction, or -1; see CutRow
} Cut;

// A velocity edge corrects its two nodes and the cell that it runs through, if any. An edge between
// cells corrects the face on it.
typedef enum { ROW_A, ROW_B, ROW_CELL, ROW_FACE = 0 } CutRow;

// Those on edges that touch this rank's unknowns: the velocity edges first, component by component.
typedef struct {
  Cut *item;
  PetscInt count, capacity;
  PetscInt first[LOCATIONS + 1]; // the cuts of location l are first[l] <= n < first[l + 1]
  PetscReal most_tension;        // on any rank
} CutList;

PetscErrorCode CutListBuild(const LevelSet *level_set, PetscReal t, CutList *cuts);

static inline Side OtherSide(Side side) {
  return side == INSIDE ? OUTSIDE : INSIDE;
}

// The face on an edge between cells, the fluid that it is in, and the other fluid's share of the
// edge.
typedef struct {
  PetscInt node;
  Side side;
  PetscReal other_share;
} CutFace;

static inline CutFace FaceOfCut(const LevelSet *level_set, const Cut *cut) {
  const PetscInt node = cut->node + level_set->grid->stride[cut->axis];
  const Side side = SideOf(level_set->face[cut->axis][node]);
  return (CutFace){node, side, side == cut->side ? 1 - cut->theta : cut->theta};
}

// What a unit T . n adds to the row of that face.
static inline PetscReal ForceOfJump(const Grid *grid, const Cut *cut) {
  return (cut->side == INSIDE ? -1 : 1) / grid->h[cut->axis];
}

// The viscosities at the ends of a cut edge, and mu_a mu_b / (mu_b theta + mu_a (1 - theta)).
typedef struct {
  PetscReal a, b, effective;
} EdgeViscosity;

static inline EdgeViscosity ViscosityOfCut(const Case *problem, const Cut *cut) {
  const PetscReal a = problem->fluid[cut->side].viscosity;
  const PetscReal b = problem->fluid[OtherSide(cut->side)].viscosity;
  return (EdgeViscosity){a, b, a * b / (b * cut->theta + a * (1 - cut->theta))};
}
