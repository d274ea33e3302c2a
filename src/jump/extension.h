// The extension velocity of the first-order scheme: the velocity at the interface, extended along
// the normals. It is the steady state of u_s + sign(phi) n . grad u = 0 in the pseudo-time s, by
// first-order upwinding with subcell resolution (Cho and Kang 2020).
#pragma once

#include "jump/jump.h"
#include "numerics/simd.h"

// One upwind equation: the extension is a weighted mean of its values at up to one neighbour or cut
// along each axis.
typedef struct {
  PetscInt node;
  PetscInt neighbour[3], cut[3]; // the cut on the way to the neighbour, or -1
  PetscReal weight[3];
} Upwind;

typedef struct {
  LIST(Upwind) equations[3]; // those near the interface, which the jumps need, come first
  PetscInt near[3];          // how many those are
  PetscReal *velocity[3];    // the extension
  RealList work;
} Extension;

PetscErrorCode ExtensionDestroy(Extension *extension);
PetscErrorCode ExtensionBuild(const LevelSet *level_set, const CutList *cuts, Extension *extension);

// Sets extension->velocity, next to the interface or in the whole band. The velocity at a cut is
// the viscosity-weighted mean of u on its edge, plus its entry of `jump_part`.
PetscErrorCode ExtensionSolve(const Jump *jump, PetscReal *const u[3], const PetscReal *jump_part,
                              PetscBool whole_band, Extension *extension);

// The derivatives of the extension along the axes at a cut, and its radial component there.
void ExtensionAt(const Grid *grid, const Extension *extension, const Cut *cut, Quad gradient[3],
                 PetscReal *radial);
