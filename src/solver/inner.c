#include "solver/inner.h"
#include "solver/layout.h"

// A leaves out the correction, so an outer iteration gains about one digit however well A is
// solved. The line search has no Krylov basis to make up for an inexact direction, and needs more.
static const PetscReal inner_rtol = 0.2, line_search_rtol = 1e-2;

static PetscErrorCode Multiply(Mat matrix, Vec x, Vec y) {
  const Inner *inner;
  const PetscReal *in;
  PetscReal *out;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(matrix, &inner));
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArrayWrite(y, &out));
  PetscCall(OperatorMultiply(inner->op, inner->op->continuity_sign, in, out));
  PetscCall(VecRestoreArrayWrite(y, &out));
  PetscCall(VecRestoreArrayRead(x, &in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MultiplyRows(Mat matrix, Vec x, Vec y) {
  const BlockRows *rows;
  const PetscReal *in;
  PetscReal *out;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(matrix, &rows));
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArrayWrite(y, &out));
  PetscCall(
      OperatorMultiplyBlock(rows->inner->op, rows->location, !rows->inner->triangular, in, out));
  PetscCall(VecRestoreArrayWrite(y, &out));
  PetscCall(VecRestoreArrayRead(x, &in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A multiplicative field split asks for each field's rows, with all columns.
static PetscErrorCode CreateRows(Mat matrix, IS field, IS columns PETSC_UNUSED, MatReuse reuse,
                                 Mat *rows) {
  Inner *inner;

  PetscFunctionBeginUser;
  if (reuse == MAT_REUSE_MATRIX) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatShellGetContext(matrix, &inner));
  const Operator *op = inner->op;
  Location l = 0;
  while (l < LOCATIONS && inner->fields[l] != field) l++;
  PetscCheck(l < LOCATIONS, op->grid->comm, PETSC_ERR_SUP,
             "The matrix-free operator splits only into the fields u, v, w and p");
  inner->rows[l] = (BlockRows){inner, l};
  PetscCall(MatCreateShell(op->grid->comm, op->block[l].lattice.size, op->size, PETSC_DETERMINE,
                           PETSC_DETERMINE, &inner->rows[l], rows));
  PetscCall(MatShellSetOperation(*rows, MATOP_MULT, SHELL_OPERATION(MultiplyRows)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The pressure's entries are those of the approximate Schur complement, as A has zeros there.
static PetscErrorCode GetDiagonal(Mat matrix, Vec diagonal) {
  const Inner *inner;
  PetscReal *out;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(matrix, &inner));
  Operator *op = inner->op;
  PetscCall(SchurSetSparseModel(op));
  PetscCall(VecGetArrayWrite(diagonal, &out));
  FOR_EACH_BLOCK (l, op->grid->dim)
    for (PetscInt i = 0; i < op->block[l].lattice.size; i++)
      out[op->start[l] + i] = StencilDiagonal(&op->block[l], i);
  PetscCall(VecRestoreArrayWrite(diagonal, &out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RemoveNullSpace(MatNullSpace space PETSC_UNUSED, Vec x, void *op) {
  PetscReal *values;

  PetscFunctionBeginUser;
  PetscCall(VecGetArray(x, &values));
  PetscCall(OperatorRemoveNullSpace(op, values));
  PetscCall(VecRestoreArray(x, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateMatrices(Inner *inner) {
  Operator *op = inner->op;
  MPI_Comm comm = op->grid->comm;
  MatNullSpace null_space;

  PetscFunctionBeginUser;
  PetscCall(LayoutCreateShell(comm, op->size, inner, Multiply, &inner->matrix));
  PetscCall(MatNullSpaceCreate(comm, PETSC_FALSE, 0, NULL, &null_space));
  PetscCall(MatNullSpaceSetFunction(null_space, RemoveNullSpace, op));
  PetscCall(MatSetNullSpace(inner->matrix, null_space));
  PetscCall(MatNullSpaceDestroy(&null_space));

  PetscCall(LayoutCreateShell(comm, op->size, inner, Multiply, &inner->splittable));
  PetscCall(
      MatShellSetOperation(inner->splittable, MATOP_CREATE_SUBMATRIX, SHELL_OPERATION(CreateRows)));
  PetscCall(
      MatShellSetOperation(inner->splittable, MATOP_GET_DIAGONAL, SHELL_OPERATION(GetDiagonal)));

  PetscCall(MatCreateVecs(inner->matrix, &inner->solution, &inner->rhs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The pressure is split 0, so that a multiplicative split is upper block-triangular.
static Location SplitLocation(PetscInt split) {
  return split ? split - 1 : CENTRE;
}

static PetscErrorCode CreateSplits(Inner *inner, SolverPreset preset, PC pc) {
  static const char *const names[LOCATIONS] = {"u", "v", "w", "p"};
  Operator *op = inner->op;
  PetscInt first, count;
  KSP *splits;

  PetscFunctionBeginUser;
  PetscCall(PCSetType(pc, PCFIELDSPLIT));
  PetscCall(PCFieldSplitSetType(pc, preset == SOLVER_FUSED ? PC_COMPOSITE_MULTIPLICATIVE
                                                           : PC_COMPOSITE_ADDITIVE));
  PetscCall(MatGetOwnershipRange(inner->matrix, &first, NULL));
  for (PetscInt i = 0; i <= op->grid->dim; i++) {
    const Location l = SplitLocation(i);
    PetscCall(ISCreateStride(op->grid->comm, op->block[l].lattice.size, first + op->start[l], 1,
                             &inner->fields[l]));
    PetscCall(PCFieldSplitSetIS(pc, names[l], inner->fields[l]));
  }
  PetscCall(PCFieldSplitGetSubKSP(pc, &count, &splits));
  for (PetscInt i = 0; i < count; i++) {
    const Location l = SplitLocation(i);
    PC block;
    PetscCall(KSPGetPC(splits[i], &block));
    if (op->block[l].lattice.global_size == 0) PetscCall(PCSetType(block, PCNONE));
    else if (preset == SOLVER_ICC) PetscCall(PCSetType(block, l == CENTRE ? PCJACOBI : PCICC));
    else if (l == CENTRE) PetscCall(SchurCreate(op, block, &inner->schur));
    else PetscCall(PCSetType(block, PCMG));
  }
  PetscCall(PetscFree(splits));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckPreconditioner(PC pc) {
  PCCompositeType composition = PC_COMPOSITE_ADDITIVE;
  PetscBool is_split, matrix_free;
  const char *prefix;
  PCType type;

  PetscFunctionBeginUser;
  MPI_Comm comm = PetscObjectComm((PetscObject)pc);
  PetscCall(PCGetOptionsPrefix(pc, &prefix));
  PetscCall(PCGetType(pc, &type));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCFIELDSPLIT, &is_split));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)pc, &matrix_free, PCJACOBI, PCNONE, ""));
  PetscCheck(is_split || matrix_free, comm, PETSC_ERR_USER_INPUT,
             "-%spc_type: %s needs an assembled matrix, which only the blocks have; use "
             "fieldsplit, jacobi or none, or set a block's own, as in -%sfieldsplit_u_pc_type %s",
             prefix, type, prefix, type);
  if (is_split) PetscCall(PCFieldSplitGetType(pc, &composition));
  PetscCheck(composition != PC_COMPOSITE_SCHUR && composition != PC_COMPOSITE_GKB &&
                 composition != PC_COMPOSITE_SPECIAL,
             comm, PETSC_ERR_USER_INPUT,
             "-%spc_fieldsplit_type: with a field for each component and the pressure, use "
             "additive, multiplicative or symmetric_multiplicative",
             prefix);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// MINRES needs the additive split. If the options change only one of the two, the other follows.
static PetscErrorCode MatchMethodToSplit(KSP ksp, PC pc) {
  PetscBool is_minres, is_split, method_given, split_given;
  PCCompositeType composition = PC_COMPOSITE_ADDITIVE;
  const char *prefix;

  PetscFunctionBeginUser;
  PetscCall(PetscObjectTypeCompare((PetscObject)ksp, KSPMINRES, &is_minres));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCFIELDSPLIT, &is_split));
  if (is_split) PetscCall(PCFieldSplitGetType(pc, &composition));
  if (!is_minres || composition == PC_COMPOSITE_ADDITIVE) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPGetOptionsPrefix(ksp, &prefix));
  PetscCall(PetscOptionsHasName(NULL, prefix, "-ksp_type", &method_given));
  PetscCall(PetscOptionsHasName(NULL, prefix, "-pc_fieldsplit_type", &split_given));
  if (!method_given) PetscCall(KSPSetType(ksp, KSPGMRES));
  if (!split_given) PetscCall(PCFieldSplitSetType(pc, PC_COMPOSITE_ADDITIVE));
  PetscCall(KSPSetFromOptions(ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode InnerCreate(Operator *op, SolverPreset preset, const char *prefix, Inner *inner) {
  const PetscReal rtol = preset == SOLVER_ICC ? line_search_rtol : inner_rtol;
  PC pc;

  PetscFunctionBeginUser;
  inner->op = op;
  for (Location l = 0; l < LOCATIONS; l++) inner->multigrid[l].scratch = op->scratch;
  PetscCall(CreateMatrices(inner));
  PetscCall(KSPCreate(op->grid->comm, &inner->ksp));
  PetscCall(KSPSetOptionsPrefix(inner->ksp, prefix));
  PetscCall(KSPAppendOptionsPrefix(inner->ksp, "saddle_"));
  PetscCall(LayoutSetOperators(inner->ksp, op->grid->dm, inner->matrix, inner->splittable));
  PetscCall(KSPSetType(inner->ksp, preset == SOLVER_FUSED ? KSPPREONLY : KSPMINRES));
  PetscCall(KSPSetTolerances(inner->ksp, rtol, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT));
  inner->wants_guess = preset == SOLVER_MULTIGRID;
  if (inner->wants_guess) PetscCall(KSPConvergedDefaultSetUIRNorm(inner->ksp));
  PetscCall(KSPGetPC(inner->ksp, &pc));
  PetscCall(CreateSplits(inner, preset, pc));
  PetscCall(KSPSetFromOptions(inner->ksp));
  PetscCall(CheckPreconditioner(pc));
  PetscCall(MatchMethodToSplit(inner->ksp, pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode InnerDestroy(Inner *inner) {
  PetscFunctionBeginUser;
  PetscCall(KSPDestroy(&inner->ksp));
  PetscCall(MatDestroy(&inner->matrix));
  PetscCall(MatDestroy(&inner->splittable));
  PetscCall(VecDestroy(&inner->rhs));
  PetscCall(VecDestroy(&inner->solution));
  PetscCall(SchurDestroy(&inner->schur));
  for (Location l = 0; l < LOCATIONS; l++) {
    PetscCall(ISDestroy(&inner->fields[l]));
    PetscCall(MultigridDestroy(&inner->multigrid[l]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Gives one split its matrix. The field split takes that from the index set.
static PetscErrorCode UpdateSplit(Inner *inner, Location l, KSP ksp) {
  Operator *op = inner->op;
  PetscBool is_shell, is_preonly;
  Mat matrix;
  PC pc;

  PetscFunctionBeginUser;
  if (!inner->options_read) PetscCall(MultigridSetFromOptions(&inner->multigrid[l], ksp));
  PetscCall(KSPGetPC(ksp, &pc));
  if (l == CENTRE) {
    PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCSHELL, &is_shell));
    PetscCall(PetscObjectTypeCompare((PetscObject)ksp, KSPPREONLY, &is_preonly));
    inner->uses_schur = is_shell && inner->schur.op;
    if (!is_shell || !is_preonly) PetscCall(SchurSetSparseModel(op));
  }
  const PetscReal stiffness = l == CENTRE ? PETSC_INFINITY : op->stiffness[l];
  PetscCall(MultigridSetOperators(&inner->multigrid[l], &op->block[l], stiffness, ksp));
  PetscCall(KSPGetOperators(ksp, &matrix, NULL));
  PetscCall(PetscObjectCompose((PetscObject)inner->fields[l], "pmat", (PetscObject)matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpSplits(Inner *inner, PetscBool blocks_only, PC pc) {
  PCCompositeType type;
  PetscInt count;
  KSP *splits;

  PetscFunctionBeginUser;
  PetscCall(PCFieldSplitGetType(pc, &type));
  inner->triangular = type == PC_COMPOSITE_MULTIPLICATIVE;
  inner->op->continuity_sign = type == PC_COMPOSITE_ADDITIVE ? 1 : -1;
  PetscCall(PCFieldSplitGetSubKSP(pc, &count, &splits));
  for (PetscInt i = 0; i < count; i++) PetscCall(UpdateSplit(inner, SplitLocation(i), splits[i]));
  inner->options_read = PETSC_TRUE;
  if (!blocks_only) PetscCall(KSPSetUp(inner->ksp));
  for (PetscInt i = 0; i < count; i++) PetscCall(BlockSolverSetUp(splits[i]));
  if (inner->uses_schur) PetscCall(SchurUpdate(&inner->schur, splits + 1));
  PetscCall(PetscFree(splits));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode InnerSetUp(Inner *inner, PetscBool blocks_only) {
  PetscBool is_split;
  PC pc;

  PetscFunctionBeginUser;
  PetscCall(MatAssemblyBegin(inner->splittable, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(inner->splittable, MAT_FINAL_ASSEMBLY));
  PetscCall(KSPGetPC(inner->ksp, &pc));
  PetscCall(PCSetFailedReason(pc, PC_NOERROR));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCFIELDSPLIT, &is_split));
  PetscCall(PetscObjectTypeCompare((PetscObject)inner->ksp, KSPPREONLY, &inner->is_applied_once));
  if (is_split) PetscCall(SetUpSplits(inner, blocks_only, pc));
  else PetscCall(KSPSetUp(inner->ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode InnerSolve(Inner *inner, const PetscReal *b, PetscReal *x, PetscInt *iterations) {
  PetscFunctionBeginUser;
  PetscCall(VecPlaceArray(inner->rhs, b));
  PetscCall(VecPlaceArray(inner->solution, x));
  PetscCall(KSPSetInitialGuessNonzero(inner->ksp, inner->wants_guess && !inner->is_applied_once));
  PetscCallDeep(KSPSolve(inner->ksp, inner->rhs, inner->solution));
  PetscCall(VecResetArray(inner->solution));
  PetscCall(VecResetArray(inner->rhs));
  PetscCall(KSPGetIterationNumber(inner->ksp, iterations));
  PetscFunctionReturn(PETSC_SUCCESS);
}
