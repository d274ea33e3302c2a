// Restriction, prolongation and the coarse operator, between a lattice and its coarsening. None of
// them needs a message.
#pragma once

#include "solver/stencil.h"

typedef struct {
  const Stencil *fine;
  Stencil coarse;
  Mat interpolation; // piecewise constant; its transpose restricts
} Transfer;

PetscErrorCode TransferCreate(const Stencil *fine, Transfer *transfer);
PetscErrorCode TransferDestroy(Transfer *transfer);

// Masses add up. Conductances add up across a coarse face and fall with the distance between the
// nodes, which gives the operator that the coarse grid would have had of its own.
PetscErrorCode TransferCoefficients(Transfer *transfer);

// coarse = the sums over the aggregates of `fine`; and fine += the value of its aggregate.
PetscErrorCode TransferRestrict(const Transfer *transfer, const Real *fine, Real *coarse)
    KERNEL(TransferRestrict);
PetscErrorCode TransferInterpolateAdd(const Transfer *transfer, const Real *coarse, Real *fine)
    KERNEL(TransferInterpolateAdd);

// Adds `factor` times a row of n values to the coarse row.
static inline void AddToCoarse(Pairing pairing, PetscInt n, Real factor, const Real *restrict fine,
                               Real *restrict coarse) {
  const ptrdiff_t first = pairing.singles, pairs = pairing.pairs;
  for (ptrdiff_t i = 0; i < first; i++) coarse[i] += factor * fine[i];
  for (ptrdiff_t i = 0; i < pairs; i++)
    coarse[first + i] += factor * (fine[first + 2 * i] + fine[first + 2 * i + 1]);
  for (ptrdiff_t i = first + 2 * pairs; i < n; i++) coarse[i - pairs] += factor * fine[i];
}

// Where the coarse row that holds the fine row (j, k) starts.
static inline PetscInt CoarseRow(const Lattice *coarse, PetscInt j, PetscInt k) {
  return CoarseIndex(coarse->pairing[1], j) * coarse->stride[1] +
         CoarseIndex(coarse->pairing[2], k) * coarse->stride[2];
}
