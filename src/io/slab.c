#include "io/slab.h"
#include "io/file.h"
#include <string.h>

Slab GridSlab(const Grid *grid, Location location, const Box *box, PetscInt components) {
  Slab slab = {0};
  for (PetscInt d = grid->dim - 1; d >= 0; d--, slab.axes++) {
    slab.shape[slab.axes] = (hsize_t)grid->cells[d] + (location == d);
    slab.start[slab.axes] = (hsize_t)box->lo[d];
    slab.count[slab.axes] = (hsize_t)BoxExtent(box, d);
  }
  if (components > 1) {
    slab.shape[slab.axes] = slab.count[slab.axes] = (hsize_t)components;
    slab.axes++;
  }
  return slab;
}

Slab ListSlab(MPI_Comm comm, PetscInt length) {
  return (Slab){1, {(hsize_t)length}, {0}, {IsRoot(comm) ? (hsize_t)length : 0}};
}

void FieldPack(const Grid *grid, const Box *box, const PetscReal *field, PetscReal *packed) {
  FOR_EACH_NODE (at, *box) packed[BoxOffset(box, at)] = field[GridOffset(grid, at)];
}

size_t SlabSize(const Slab *slab) {
  size_t size = 1;
  for (int a = 0; a < slab->axes; a++) size *= slab->count[a];
  return size;
}

uint64_t SlabTotal(const Slab *slab) {
  uint64_t total = 1;
  for (int a = 0; a < slab->axes; a++) total *= slab->shape[a];
  return total;
}

uint64_t SlabIndex(const Slab *slab, size_t i) {
  uint64_t index = 0, stride = 1;
  for (int a = slab->axes - 1; a >= 0; stride *= slab->shape[a--]) {
    index += stride * (slab->start[a] + i % slab->count[a]);
    i /= slab->count[a];
  }
  return index;
}

// The finaliser of the SplitMix64 generator: each bit in changes about half of the bits out.
static uint64_t Mix(uint64_t x) {
  x = (x ^ (x >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
  x = (x ^ (x >> 27)) * UINT64_C(0x94d049bb133111eb);
  return x ^ (x >> 31);
}

// The sum of Mix(bits of the value + Mix(1 + global index)), modulo 2^64.
PetscErrorCode SlabChecksum(MPI_Comm comm, const Slab *slab, const PetscReal *values,
                            uint64_t *sum) {
  const size_t size = SlabSize(slab), row = slab->count[slab->axes - 1];

  PetscFunctionBeginUser;
  *sum = 0;
  for (size_t first = 0; first < size; first += row) {
    const uint64_t index = SlabIndex(slab, first);
    for (size_t i = 0; i < row; i++) {
      uint64_t bits;
      memcpy(&bits, &values[first + i], sizeof bits);
      *sum += Mix(bits + Mix(1 + index + i));
    }
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sum, 1, MPI_UINT64_T, MPI_SUM, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
