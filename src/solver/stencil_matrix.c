// The scalar operator as a PETSc matrix: a shell, or assembled for preconditioners that need that.
#include "solver/layout.h"
#include "solver/stencil.h"

// The relative shift that makes a masked, singular matrix definite, however many closed pores it
// has. It is about the square root of the machine precision.
static const PetscReal diagonal_shift = 1e-8;

static PetscErrorCode ShellMultiply(Mat shell, Vec x, Vec y) {
  const Stencil *stencil;
  const PetscReal *in;
  PetscReal *out;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(shell, &stencil));
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArrayWrite(y, &out));
  PetscCall(StencilMultiply(stencil, in, out));
  PetscCall(VecRestoreArrayWrite(y, &out));
  PetscCall(VecRestoreArrayRead(x, &in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ShellDiagonal(Mat shell, Vec diagonal) {
  const Stencil *stencil;
  PetscReal *out;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(shell, &stencil));
  PetscCall(VecGetArrayWrite(diagonal, &out));
  for (PetscInt i = 0; i < stencil->lattice.size; i++) out[i] = StencilDiagonal(stencil, i);
  PetscCall(VecRestoreArrayWrite(diagonal, &out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StencilGetShell(Stencil *stencil, Mat *shell) {
  const Lattice *lattice = &stencil->lattice;

  PetscFunctionBeginUser;
  if (!stencil->shell) {
    PetscCall(
        LayoutCreateShell(lattice->comm, lattice->size, stencil, ShellMultiply, &stencil->shell));
    PetscCall(
        MatShellSetOperation(stencil->shell, MATOP_GET_DIAGONAL, SHELL_OPERATION(ShellDiagonal)));
    PetscCall(MatSetOption(stencil->shell, MAT_SYMMETRIC, PETSC_TRUE));
    PetscCall(MatSetOption(stencil->shell, MAT_SYMMETRY_ETERNAL, PETSC_TRUE));
  }
  *shell = stencil->shell;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The matrix's local numbering: the rank's nodes, then its ghosts.
static PetscErrorCode SetLocalNumbering(const Lattice *lattice, Mat matrix) {
  const PetscInt n = lattice->size, total = n + lattice->side[6];
  PetscInt first, *global;
  ISLocalToGlobalMapping mapping;

  PetscFunctionBeginUser;
  PetscCall(MatGetOwnershipRange(matrix, &first, NULL));
  PetscCall(PetscMalloc1(total, &global));
  for (PetscInt i = 0; i < total; i++) global[i] = i < n ? first + i : -1;
  for (PetscInt side = 0; side < 2 * lattice->dim && n; side++) {
    const PetscInt d = side / 2,
                   across = (side % 2 ? -1 : 1) * (lattice->n[d] - 1) * lattice->stride[d];
    if (!PartitionWraps(&lattice->partition, d)) continue;
    FOR_EACH_ENTRY (k, lattice, d, side % 2) global[n + k] = first + lattice->border[k] + across;
  }
  if (lattice->halo) {
    PetscCall(PetscSFBcastBegin(lattice->halo, MPIU_INT, global, global + n, MPI_REPLACE));
    PetscCall(PetscSFBcastEnd(lattice->halo, MPIU_INT, global, global + n, MPI_REPLACE));
  }
  PetscCall(
      ISLocalToGlobalMappingCreate(lattice->comm, 1, total, global, PETSC_OWN_POINTER, &mapping));
  PetscCall(MatSetLocalToGlobalMapping(matrix, mapping, mapping));
  PetscCall(ISLocalToGlobalMappingDestroy(&mapping));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateAssembled(const Lattice *lattice, Mat *matrix) {
  const PetscInt n = lattice->size, total = (PetscInt)lattice->global_size;
  PetscInt *remote;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(n, &remote));
  for (PetscInt d = 0; d < lattice->dim && n; d++)
    for (PetscInt k = lattice->side[2 * d]; k < lattice->side[2 * d + 2]; k++)
      remote[lattice->border[k]] = PetscMin(remote[lattice->border[k]] + 1, total - n);
  PetscCall(MatCreateAIJ(lattice->comm, n, n, total, total, PetscMin(2 * lattice->dim + 1, n), NULL,
                         0, remote, matrix));
  PetscCall(PetscFree(remote));
  PetscCall(SetLocalNumbering(lattice, *matrix));
  // A stored zero would let aggregation join a masked node to the fluid, and give it a value.
  PetscCall(MatSetOption(*matrix, MAT_IGNORE_ZERO_ENTRIES, PETSC_TRUE));
  PetscCall(MatSetOption(*matrix, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
  PetscCall(MatSetOption(*matrix, MAT_NO_OFF_PROC_ENTRIES, PETSC_TRUE));
  PetscCall(MatSetOption(*matrix, MAT_SYMMETRIC, PETSC_TRUE));
  PetscCall(MatSetOption(*matrix, MAT_SYMMETRY_ETERNAL, PETSC_TRUE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddEntries(const Stencil *stencil, Mat matrix) {
  const Lattice *lattice = &stencil->lattice;
  const Box box = LatticeBox(lattice);

  PetscFunctionBeginUser;
  FOR_EACH_NODE (at, box) {
    const PetscInt i = BoxOffset(&box, at);
    PetscInt count = 1, columns[7] = {i};
    PetscReal values[7] = {StencilDiagonal(stencil, i) *
                           (stencil->has_mask && stencil->singular ? 1 + diagonal_shift : 1)};
    for (PetscInt d = 0; d < lattice->dim; d++)
      for (PetscInt s = 0; s < 2; s++) {
        if (at[d] == (s ? lattice->n[d] - 1 : 0)) continue;
        columns[count] = i + (2 * s - 1) * lattice->stride[d];
        values[count++] = -stencil->conductance[d][i + s * lattice->stride[d]];
      }
    PetscCall(MatSetValuesLocal(matrix, 1, &i, count, columns, values, ADD_VALUES));
  }
  for (PetscInt k = 0; k < lattice->side[6] && lattice->size; k++)
    PetscCall(MatSetValueLocal(matrix, lattice->border[k], lattice->size + k,
                               -stencil->border_conductance[k], ADD_VALUES));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StencilAssemble(Stencil *stencil, Mat *assembled) {
  PetscInt first;

  PetscFunctionBeginUser;
  if (stencil->assembled) PetscCall(MatZeroEntries(stencil->assembled));
  else PetscCall(CreateAssembled(&stencil->lattice, &stencil->assembled));
  *assembled = stencil->assembled;
  PetscCall(AddEntries(stencil, *assembled));
  PetscCall(MatGetOwnershipRange(*assembled, &first, NULL));
  if (stencil->singular && !stencil->has_mask && first == 0 && stencil->lattice.size)
    PetscCall(MatSetValue(*assembled, 0, 0, StencilDiagonal(stencil, 0), ADD_VALUES));
  PetscCall(MatAssemblyBegin(*assembled, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*assembled, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StencilSetOperators(Stencil *stencil, KSP ksp) {
  PetscBool matrix_free;
  Mat matrix;
  PC pc;

  PetscFunctionBeginUser;
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)pc, &matrix_free, PCSHELL, PCMG, PCJACOBI,
                                      PCNONE, ""));
  if (matrix_free) {
    // Assembling a shell only marks it as changed.
    PetscCall(StencilGetShell(stencil, &matrix));
    PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  } else {
    PetscCall(StencilAssemble(stencil, &matrix));
  }
  PetscCall(KSPSetOperators(ksp, matrix, matrix));
  PetscCall(PCSetFailedReason(pc, PC_NOERROR));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A plain PETSc factors on one rank only, so there every rank factors the whole block.
static PetscErrorCode ReplicateIfSerial(PC pc, PCType type, MatFactorType kind) {
  PetscBool is_type, available = PETSC_TRUE;
  MatSolverType package;
  Mat matrix;
  KSP copy;

  PetscFunctionBeginUser;
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, type, &is_type));
  if (!is_type) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PCGetOperators(pc, NULL, &matrix));
  PetscCall(PCFactorGetMatSolverType(pc, &package));
  PetscCall(MatGetFactorAvailable(matrix, package, kind, &available));
  if (available) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PCSetType(pc, PCREDUNDANT));
  PetscCall(PCRedundantGetKSP(pc, &copy));
  PetscCall(KSPGetPC(copy, &pc));
  PetscCall(PCSetType(pc, type));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BlockSolverSetUp(KSP ksp) {
  PetscBool icc, ilu;
  PetscMPIInt ranks;
  KSP *blocks;
  PC pc;

  PetscFunctionBeginUser;
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCICC, &icc));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCILU, &ilu));
  PetscCallMPI(MPI_Comm_size(PetscObjectComm((PetscObject)ksp), &ranks));
  const PetscBool wrap = (icc || ilu) && ranks > 1;
  if (wrap) PetscCall(PCSetType(pc, PCBJACOBI));
  if (ranks > 1) PetscCall(ReplicateIfSerial(pc, PCLU, MAT_FACTOR_LU));
  if (ranks > 1) PetscCall(ReplicateIfSerial(pc, PCCHOLESKY, MAT_FACTOR_CHOLESKY));
  PetscCall(KSPSetUp(ksp));
  if (wrap) {
    PetscCall(PCBJacobiGetSubKSP(pc, NULL, NULL, &blocks));
    PetscCall(KSPGetPC(blocks[0], &pc));
    PetscCall(PCSetType(pc, icc ? PCICC : PCILU));
    PetscCall(PCSetFromOptions(pc));
  }
  PetscCall(KSPSetUpOnBlocks(ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}
