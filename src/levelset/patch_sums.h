// What the nearest patches and their contact points say of each cell, as weighted sums.
#pragma once

#include "levelset/contact_point.h"

typedef struct {
  PetscInt node;
  PetscReal weight;       // of all the patches
  PetscReal extrapolated; // the same, times PatchExtrapolates
  PetscReal value;        // the distance to the patch, with those weights

  PetscReal ending;   // the weight of the patches that have a contact point
  PetscReal distance; // in cells, from the contact line
  PetscReal least;    // the bound on |phi| of sides.h
  Plane past;         // the distance of the closest point past the end of the real interface

  // These leave out the patches on the far side of a plate.
  PetscReal film; // the weight of those without a contact point
  PetscReal near; // the weight of those with one
  Plane dry;      // the distance from the line along ContactPoint.dry
  PetscReal foot; // the same at the nearest point of the wall
} PatchSums;

typedef struct {
  LIST(PatchSums) list;
  PetscInt *slot; // a field: 1 + the index of a cell's sums, or 0
} CellSums;

PetscErrorCode CellSumsCreate(const Grid *grid, CellSums *sums);
PetscErrorCode CellSumsDestroy(CellSums *sums);

// Adds a patch for the cell `node`, which lies at x from its crossing.
PetscErrorCode CellSumsAdd(const Walls *walls, const Patch *patch, const ContactPoint *point,
                           PetscInt node, const PetscReal x[3], PetscReal weight, CellSums *sums);

static inline const PatchSums *SumsOf(const CellSums *sums, PetscInt node) {
  static const PatchSums none = {0};
  return sums->slot[node] && sums->list.item ? &sums->list.item[sums->slot[node] - 1] : &none;
}

// Whether a contact line on the cell's own side of a plate may pass through it or beside it.
PetscBool IsAtLine(const PatchSums *sums);

// Lists those cells in the level set.
PetscErrorCode ListContactCells(const CellSums *sums, LevelSet *level_set);
