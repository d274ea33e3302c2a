// The coefficients of the scalar operator.
#include "solver/stencil.h"

// Arrays whose sizes are powers of two would share cache sets; this many entries separate them.
enum { CACHE_OFFSET = 40 };

// The entries in a cache line, in single precision. Each array starts a whole number of lines after
// the first.
enum { CACHE_LINE = 16 };

// All arrays are one allocation. This is the distance from one to the next.
static size_t Pitch(const Lattice *lattice) {
  const size_t length =
      (size_t)lattice->size + (size_t)lattice->stride[lattice->dim - 1] + CACHE_OFFSET;
  return (length + CACHE_LINE - 1) / CACHE_LINE * CACHE_LINE;
}

static size_t TotalLength(const Lattice *lattice) {
  return ((size_t)lattice->dim + 2) * Pitch(lattice) + (size_t)lattice->side[6];
}

#define PlaceArrays(arrays, lattice)                                                               \
  do {                                                                                             \
    (arrays)->inverse_diagonal = (arrays)->mass + Pitch(lattice);                                  \
    for (PetscInt d = 0; d < (lattice)->dim; d++)                                                  \
      (arrays)->conductance[d] = (arrays)->mass + (size_t)(d + 2) * Pitch(lattice);                \
    (arrays)->border_conductance = (arrays)->mass + ((size_t)(lattice)->dim + 2) * Pitch(lattice); \
  } while (0)

PetscErrorCode StencilAllocate(Stencil *stencil) {
  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(TotalLength(&stencil->lattice), &stencil->mass));
  PlaceArrays(stencil, &stencil->lattice);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StencilRound(Stencil *stencil) {
  const size_t length = TotalLength(&stencil->lattice);

  PetscFunctionBeginUser;
  if (!stencil->single.mass) PetscCall(PetscMalloc1(length, &stencil->single.mass));
  PlaceArrays(&stencil->single, &stencil->lattice);
  for (size_t i = 0; i < length; i++) stencil->single.mass[i] = (float)stencil->mass[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StencilDestroy(Stencil *stencil) {
  PetscFunctionBeginUser;
  PetscCall(MatDestroy(&stencil->shell));
  PetscCall(MatDestroy(&stencil->assembled));
  PetscCall(PetscFree(stencil->mass));
  PetscCall(PetscFree(stencil->single.mass));
  PetscCall(LatticeDestroy(&stencil->lattice));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void StencilSetConductances(Stencil *stencil, PetscInt d, const PetscReal factor[2],
                            ConductanceRow *row, const void *context) {
  const Lattice *lattice = &stencil->lattice;
  const Box box = LatticeBox(lattice);
  PetscReal *bulk = stencil->conductance[d], *border = stencil->border_conductance;
  if (!lattice->size) return;

  FOR_EACH_ROW (at, box) row(context, d, at, box.hi[0], bulk + BoxOffset(&box, at));
  FOR_EACH_ENTRY (k, lattice, d, 0) {
    border[k] = bulk[lattice->border[k]];
    bulk[lattice->border[k]] = 0;
  }
  Box beyond = box;
  beyond.lo[d] = beyond.hi[d]++;
  PetscReal *upper = border + lattice->side[2 * d + 1];
  FOR_EACH_ROW (at, beyond)
    row(context, d, at, BoxExtent(&beyond, 0), upper + BoxOffset(&beyond, at));
  for (PetscInt s = 0; s < 2; s++) {
    if (lattice->linked[d][s]) continue;
    FOR_EACH_ENTRY (k, lattice, d, s) border[k] = factor[s] > 0 ? factor[s] * border[k] : 0;
  }
}

void StencilSetDiagonal(Stencil *stencil) {
  const Lattice *lattice = &stencil->lattice;
  const PetscInt size = lattice->size;
  PetscReal *restrict diagonal = stencil->inverse_diagonal;
  if (!size) return;

  for (PetscInt i = 0; i < size; i++) diagonal[i] = stencil->mass[i];
  for (PetscInt d = 0; d < lattice->dim; d++) {
    const PetscReal *below = stencil->conductance[d], *above = below + lattice->stride[d];
    for (PetscInt i = 0; i < size; i++) diagonal[i] += below[i] + above[i];
    // The one node of a periodic axis is its own neighbour, and no flux passes.
    const PetscBool loop = lattice->partition.periodic[d] && lattice->global[d] == 1;
    for (PetscInt k = lattice->side[2 * d]; k < lattice->side[2 * d + 2]; k++) {
      if (loop) stencil->border_conductance[k] = 0;
      diagonal[lattice->border[k]] += stencil->border_conductance[k];
    }
  }
  if (lattice->global_size == 1 && diagonal[0] == 0 && !stencil->has_mask) diagonal[0] = 1;
  for (PetscInt i = 0; i < size; i++) diagonal[i] = diagonal[i] != 0 ? 1 / diagonal[i] : 0;
}
