// Extrapolation of the denser fluid's velocity into the lighter fluid, a layer of faces at a time.
// It is a discrete form of constant and linear extrapolation along the normals (Aslam 2004).
//
// Where the grid does not resolve the boundary layers, the two fluids seem to slip past each other.
// The denser one's velocity is then the one that holds the momentum.
#pragma once

#include "levelset/levelset.h"

// A mixed face takes its density from both fluids, and so counts as the denser one's. `phi` points
// at the cell above the face.
static inline Mask AreDenserFaces(Side denser, const PetscReal *phi, PetscInt stride) {
  const Mask before = LoadLanes(phi - stride) < 0, after = LoadLanes(phi) < 0;
  return denser == INSIDE ? before | after : ~(before & after);
}

// Collective. `extended` holds component c of the denser fluid's velocity. This replaces it on the
// lighter fluid's faces near the interface, and lists those in `faces`.
PetscErrorCode ExtrapolateDenser(const LevelSet *level_set, PetscInt c, PetscReal *extended,
                                 IntList *faces);
