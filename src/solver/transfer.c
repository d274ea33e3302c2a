#include "solver/transfer.h"

static PetscErrorCode Restrict(Mat interpolation, Vec fine, Vec coarse) {
  const Transfer *transfer;
  const PetscReal *in;
  PetscReal *out;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(interpolation, &transfer));
  PetscCall(VecGetArrayRead(fine, &in));
  PetscCall(VecGetArrayWrite(coarse, &out));
  PetscCall(TransferRestrict(transfer, in, out));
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
  if (addend != y) PetscCall(VecCopy(addend, y));
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArray(y, &out));
  PetscCall(TransferInterpolateAdd(transfer, in, out));
  PetscCall(VecRestoreArray(y, &out));
  PetscCall(VecRestoreArrayRead(x, &in));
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
static PetscReal EdgeLengthRatio(const Transfer *transfer, PetscInt d, PetscInt i) {
  const Lattice *fine = &transfer->fine->lattice, *coarse = &transfer->coarse.lattice;
  return LatticeDistance(fine, d, FineIndex(coarse->pairing[d], i)) / LatticeDistance(coarse, d, i);
}

static PetscErrorCode CoarsenBulk(Transfer *transfer, PetscInt d) {
  const Lattice *fine = &transfer->fine->lattice, *coarse = &transfer->coarse.lattice;
  const Box box = LatticeBox(fine);
  const Pairing pairing = coarse->pairing[d];
  PetscReal *factor;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(coarse->n[d], &factor));
  for (PetscInt i = 0; i < coarse->n[d]; i++) factor[i] = EdgeLengthRatio(transfer, d, i);
  PetscCall(PetscArrayzero(transfer->coarse.conductance[d], coarse->size));
  FOR_EACH_ROW (at, box) {
    const PetscReal *in = transfer->fine->conductance[d] + BoxOffset(&box, at);
    PetscReal *out = transfer->coarse.conductance[d] + CoarseRow(coarse, at[1], at[2]);
    if (d == 0)
      for (PetscInt i = 0; i < coarse->n[0]; i++) out[i] += factor[i] * in[FineIndex(pairing, i)];
    else if (FineIndex(pairing, CoarseIndex(pairing, at[d])) == at[d])
      AddToCoarse(coarse->pairing[0], fine->n[0], factor[CoarseIndex(pairing, at[d])], in, out);
  }
  PetscCall(PetscFree(factor));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void CoarsenSide(Transfer *transfer, PetscInt d, PetscInt s) {
  const Lattice *fine = &transfer->fine->lattice, *coarse = &transfer->coarse.lattice;
  const PetscInt a = d == 0 ? 1 : 0, b = d == 2 ? 1 : 2; // the axes along the side
  const PetscReal factor = EdgeLengthRatio(transfer, d, s ? coarse->n[d] : 0);
  const PetscReal *in = transfer->fine->border_conductance + fine->side[2 * d + s];
  PetscReal *out = transfer->coarse.border_conductance + coarse->side[2 * d + s];
  for (PetscInt j = 0; j < fine->n[b]; j++, in += fine->n[a]) {
    const PetscInt row = CoarseIndex(coarse->pairing[b], j) * coarse->n[a];
    AddToCoarse(coarse->pairing[a], fine->n[a], factor, in, out + row);
  }
}

PetscErrorCode TransferCoefficients(Transfer *transfer) {
  Stencil *coarse = &transfer->coarse;

  PetscFunctionBeginUser;
  coarse->singular = transfer->fine->singular;
  coarse->has_mask = transfer->fine->has_mask;
  PetscCall(TransferRestrict(transfer, transfer->fine->mass, coarse->mass));
  PetscCall(PetscArrayzero(coarse->border_conductance, coarse->lattice.side[6]));
  for (PetscInt d = 0; d < coarse->lattice.dim; d++) {
    PetscCall(CoarsenBulk(transfer, d));
    for (PetscInt s = 0; s < 2; s++) CoarsenSide(transfer, d, s);
  }
  StencilSetDiagonal(coarse);
  PetscFunctionReturn(PETSC_SUCCESS);
}
