// Makes the second-order continuity rows conserve volume.
//
// A cut cell's divergence takes its own fluid's ghost velocity at a face in the other fluid, which
// the cell beyond that face does not see. These corrections s sum to zero over a closed interface
// only to second order, and the rest would be a source of volume. So each body's sum is taken out
// of its own cut cells again:
//
//   s_i  -=  w_i (sum of V s) / (sum of V w),     w = resolution / mu
//
// with V a cell's volume. A source in a cell changes its pressure in proportion to mu, so the less
// viscous fluid bears it. All that enters the box then leaves it.
#pragma once

#include "jump/jump.h"

// The term of one cut that runs through a cell.
typedef struct {
  PetscInt row;            // its entry of C
  PetscInt entry;          // of the sums: 1 + its body, or 0 if that is not known
  PetscReal volume, share; // V, and w / (sum of V w)
} CellTerm;
typedef LIST(CellTerm) CellTerms;

// Both are collective. The second changes the entries of C that belong to cells.
PetscErrorCode ListCellTerms(const Jump *jump, CellTerms *terms);
PetscErrorCode RemoveVolumeSources(const Jump *jump, const CellTerms *terms, PetscReal *row_values);
