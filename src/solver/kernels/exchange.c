// Fills the ghosts of a lattice.
#include "solver/lattice.h"
#include <string.h>

PetscErrorCode LatticeExchangeBegin(const Lattice *lattice, const Real *x) {
  Real *ghost = InPrecision(lattice)->ghost;
  const PetscInt n = lattice->n[0];

  PetscFunctionBeginUser;
  if (lattice->halo)
    PetscCall(PetscSFBcastBegin(lattice->halo, MPIU_KERNEL_REAL, x, ghost, MPI_REPLACE));
  for (PetscInt side = 2; side < 2 * lattice->dim && lattice->size; side++) {
    const PetscInt *opposite = lattice->border + lattice->side[side ^ 1];
    if (!PartitionWraps(&lattice->partition, side / 2)) continue;
    for (PetscInt k = lattice->side[side]; k < lattice->side[side + 1]; k += n, opposite += n)
      memcpy(ghost + k, x + *opposite, (size_t)n * sizeof *x);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LatticeExchangeEnd(const Lattice *lattice, const Real *x) {
  if (!lattice->halo) return PETSC_SUCCESS;
  return PetscSFBcastEnd(lattice->halo, MPIU_KERNEL_REAL, x, InPrecision(lattice)->ghost,
                         MPI_REPLACE);
}
