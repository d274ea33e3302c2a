// Restriction and prolongation.
#include "solver/transfer.h"

static inline void AddToFine(Pairing pairing, PetscInt n, const Real *restrict coarse,
                             Real *restrict fine) {
  const ptrdiff_t first = pairing.singles, pairs = pairing.pairs;
  for (ptrdiff_t i = 0; i < first; i++) fine[i] += coarse[i];
  for (ptrdiff_t i = 0; i < pairs; i++) {
    fine[first + 2 * i] += coarse[first + i];
    fine[first + 2 * i + 1] += coarse[first + i];
  }
  for (ptrdiff_t i = first + 2 * pairs; i < n; i++) fine[i] += coarse[i - pairs];
}

PetscErrorCode TransferRestrict(const Transfer *transfer, const Real *fine, Real *coarse) {
  const Lattice *from = &transfer->fine->lattice, *to = &transfer->coarse.lattice;

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(coarse, to->size));
  for (PetscInt k = 0; k < from->n[2]; k++)
    for (PetscInt j = 0; j < from->n[1]; j++, fine += from->n[0])
      AddToCoarse(to->pairing[0], from->n[0], 1, fine, coarse + CoarseRow(to, j, k));
  PetscCall(PetscLogFlops(from->size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TransferInterpolateAdd(const Transfer *transfer, const Real *coarse, Real *fine) {
  const Lattice *from = &transfer->coarse.lattice, *to = &transfer->fine->lattice;
  for (PetscInt k = 0, row = 0; k < to->n[2]; k++)
    for (PetscInt j = 0; j < to->n[1]; j++, row += to->n[0])
      AddToFine(from->pairing[0], to->n[0], coarse + CoarseRow(from, j, k), fine + row);
  StencilZeroMasked(transfer->fine, fine);
  return PetscLogFlops(to->size);
}
