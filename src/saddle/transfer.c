#include "saddle/transfer.h"

// Adds `factor` times a row of n values to the coarse row, two to an entry if `halved`.
static inline void AddToCoarse(PetscInt halved, PetscInt n, PetscReal factor,
                               const PetscReal *restrict fine, PetscReal *restrict coarse) {
  if (!halved) {
    for (PetscInt i = 0; i < n; i++) coarse[i] += factor * fine[i];
    return;
  }
  for (ptrdiff_t i = 0; i < n / 2; i++) coarse[i] += factor * (fine[2 * i] + fine[2 * i + 1]);
  if (n % 2) coarse[n / 2] += factor * fine[n - 1];
}

static inline void AddToFine(PetscInt halved, PetscInt n, const PetscReal *restrict coarse,
                             PetscReal *restrict fine) {
  if (!halved) {
    for (PetscInt i = 0; i < n; i++) fine[i] += coarse[i];
    return;
  }
  for (ptrdiff_t i = 0; i < n / 2; i++) {
    fine[2 * i] += coarse[i];
    fine[2 * i + 1] += coarse[i];
  }
  if (n % 2) fine[n - 1] += coarse[n / 2];
}

// Where the coarse row that holds the fine row (j, k) starts.
static inline PetscInt CoarseRow(const Lattice *coarse, PetscInt j, PetscInt k) {
  return (j >> coarse->halved[1]) * coarse->stride[1] +
         (k >> coarse->halved[2]) * coarse->stride[2];
}

static PetscErrorCode SumPairs(const Transfer *transfer, const PetscReal *in, PetscReal *out) {
  const Lattice *fine = &transfer->fine->lattice, *coarse = &transfer->coarse.lattice;

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(out, coarse->size));
  for (PetscInt k = 0; k < fine->n[2]; k++)
    for (PetscInt j = 0; j < fine->n[1]; j++, in += fine->n[0])
      AddToCoarse(coarse->halved[0], fine->n[0], 1, in, out + CoarseRow(coarse, j, k));
  PetscCall(PetscLogFlops(fine->size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Restrict(Mat interpolation, Vec fine, Vec coarse) {
  const Transfer *transfer;
  const PetscReal *in;
  PetscReal *out;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(interpolation, &transfer));
  PetscCall(VecGetArrayRead(fine, &in));
  PetscCall(VecGetArrayWrite(coarse, &out));
  PetscCall(SumPairs(transfer, in, out));
  PetscCall(VecRestoreArrayWrite(coarse, &out));
  PetscCall(VecRestoreArrayRead(fine, &in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode InterpolateAdd(Mat interpolation, Vec x, Vec addend, Vec y) {
  const Transfer *transfer;
  const PetscReal *in;
  PetscReal *out;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(interpolation, &transfer));
  const Lattice *fine = &transfer->fine->lattice, *coarse = &transfer->coarse.lattice;
  if (addend != y) PetscCall(VecCopy(addend, y));
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArray(y, &out));
  for (PetscInt k = 0, row = 0; k < fine->n[2]; k++)
    for (PetscInt j = 0; j < fine->n[1]; j++, row += fine->n[0])
      AddToFine(coarse->halved[0], fine->n[0], in + CoarseRow(coarse, j, k), out + row);
  StencilClearHoles(transfer->fine, out);
  PetscCall(VecRestoreArray(y, &out));
  PetscCall(VecRestoreArrayRead(x, &in));
  PetscCall(PetscLogFlops(fine->size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Interpolate(Mat interpolation, Vec x, Vec y) {
  PetscFunctionBeginUser;
  PetscCall(VecZeroEntries(y));
  PetscCall(InterpolateAdd(interpolation, x, y, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TransferCreate(const Stencil *fine, Transfer *transfer) {
  const Lattice *from = &transfer->coarse.lattice, *to = &fine->lattice;
  Mat matrix;

  PetscFunctionBeginUser;
  transfer->fine = fine;
  PetscCall(LatticeCoarsen(to, &transfer->coarse.lattice));
  PetscCall(StencilAllocate(&transfer->coarse));
  PetscCall(MatCreateShell(to->comm, to->size, from->size, (PetscInt)to->global_size,
                           (PetscInt)from->global_size, transfer, &matrix));
  transfer->interpolation = matrix;
  PetscCall(MatShellSetOperation(matrix, MATOP_MULT, SHELL_OPERATION(Interpolate)));
  PetscCall(MatShellSetOperation(matrix, MATOP_MULT_ADD, SHELL_OPERATION(InterpolateAdd)));
  PetscCall(MatShellSetOperation(matrix, MATOP_MULT_TRANSPOSE, SHELL_OPERATION(Restrict)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TransferDestroy(Transfer *transfer) {
  PetscFunctionBeginUser;
  PetscCall(MatDestroy(&transfer->interpolation));
  PetscCall(StencilDestroy(&transfer->coarse));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Fine over coarse length of the edge before the coarse node i.
static PetscReal Shortening(const Transfer *transfer, PetscInt d, PetscInt i) {
  const Lattice *fine = &transfer->fine->lattice, *coarse = &transfer->coarse.lattice;
  return LatticeDistance(fine, d, PetscMin(i << coarse->halved[d], fine->n[d])) /
         LatticeDistance(coarse, d, i);
}

static PetscErrorCode CoarsenBulk(Transfer *transfer, PetscInt d) {
  const Lattice *fine = &transfer->fine->lattice, *coarse = &transfer->coarse.lattice;
  const Box box = LatticeBox(fine);
  const PetscInt halved = coarse->halved[d];
  PetscReal *factor;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(coarse->n[d], &factor));
  for (PetscInt i = 0; i < coarse->n[d]; i++) factor[i] = Shortening(transfer, d, i);
  PetscCall(PetscArrayzero(transfer->coarse.conductance[d], coarse->size));
  FOR_EACH_ROW (at, box) {
    const PetscReal *in = transfer->fine->conductance[d] + BoxOffset(&box, at);
    PetscReal *out = transfer->coarse.conductance[d] + CoarseRow(coarse, at[1], at[2]);
    if (d == 0)
      for (PetscInt i = 0; i < coarse->n[0]; i++) out[i] += factor[i] * in[i << halved];
    else if (!(at[d] & halved))
      AddToCoarse(coarse->halved[0], fine->n[0], factor[at[d] >> halved], in, out);
  }
  PetscCall(PetscFree(factor));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void CoarsenSide(Transfer *transfer, PetscInt d, PetscInt s) {
  const Lattice *fine = &transfer->fine->lattice, *coarse = &transfer->coarse.lattice;
  const PetscInt a = d == 0 ? 1 : 0, b = d == 2 ? 1 : 2; // the axes along the side
  const PetscReal factor = Shortening(transfer, d, s ? coarse->n[d] : 0);
  const PetscReal *in = transfer->fine->border_conductance + fine->side[2 * d + s];
  PetscReal *out = transfer->coarse.border_conductance + coarse->side[2 * d + s];
  for (PetscInt j = 0; j < fine->n[b]; j++, in += fine->n[a]) {
    const PetscInt row = (j >> coarse->halved[b]) * coarse->n[a];
    AddToCoarse(coarse->halved[a], fine->n[a], factor, in, out + row);
  }
}

PetscErrorCode TransferCoefficients(Transfer *transfer) {
  Stencil *coarse = &transfer->coarse;

  PetscFunctionBeginUser;
  coarse->singular = transfer->fine->singular;
  coarse->has_holes = transfer->fine->has_holes;
  PetscCall(SumPairs(transfer, transfer->fine->mass, coarse->mass));
  PetscCall(PetscArrayzero(coarse->border_conductance, coarse->lattice.side[6]));
  for (PetscInt d = 0; d < coarse->lattice.dim; d++) {
    PetscCall(CoarsenBulk(transfer, d));
    for (PetscInt s = 0; s < 2; s++) CoarsenSide(transfer, d, s);
  }
  StencilSetDiagonal(coarse);
  PetscFunctionReturn(PETSC_SUCCESS);
}
