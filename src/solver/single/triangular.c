#define SINGLE_PRECISION
#include "solver/single/triangular.h"

static const Multigrid *MultigridOf(const Triangular *triangular, Location l) {
  const Inner *inner = triangular->outer->inner;
  return l == CENTRE ? &inner->schur.multigrid : &inner->multigrid[l];
}

static PetscErrorCode FitLastLevel(const Multigrid *multigrid, Vec last[2]) {
  const Lattice *lattice = &multigrid->smoother[multigrid->levels - 1].stencil->lattice;
  PetscInt size = -1;
  Mat matrix;

  PetscFunctionBeginUser;
  if (last[0]) PetscCall(VecGetSize(last[0], &size));
  if (multigrid->last_iterations > 0 || size == lattice->global_size)
    PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt k = 0; k < 2; k++) PetscCall(VecDestroy(&last[k]));
  PetscCall(KSPGetOperators(multigrid->last_solver, &matrix, NULL));
  PetscCall(MatCreateVecs(matrix, &last[1], &last[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RoundLevels(Triangular *triangular, Location l, Stencil *finest) {
  const Multigrid *multigrid = MultigridOf(triangular, l);
  PetscInt room = 0;

  PetscFunctionBeginUser;
  PetscCall(StencilRound(finest));
  for (PetscInt level = 1; level < multigrid->levels; level++) {
    Stencil *coarse = &multigrid->transfer[level - 1]->coarse;
    PetscCall(StencilRound(coarse));
    room += 2 * coarse->lattice.size;
  }
  PetscCall(ListReserve(triangular->coarse, room));
  if (multigrid->levels > 0) PetscCall(FitLastLevel(multigrid, triangular->last[l]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TriangularSetUp(Triangular *triangular) {
  Inner *inner = triangular->outer->inner;
  Operator *op = inner->op;
  const PetscInt cells = op->block[CENTRE].lattice.size;

  PetscFunctionBeginUser;
  if (!triangular->rhs)
    PetscCall(PetscMalloc2(cells, &triangular->viscosity, op->grid->size, &triangular->rhs));
  for (PetscInt i = 0; i < cells; i++) triangular->viscosity[i] = (float)inner->schur.viscosity[i];
  for (PetscInt c = 0; c < op->grid->dim; c++) PetscCall(RoundLevels(triangular, c, &op->block[c]));
  if (SchurHasPoisson(op)) PetscCall(RoundLevels(triangular, CENTRE, &inner->schur.poisson));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TriangularDestroy(Triangular *triangular) {
  PetscFunctionBeginUser;
  PetscCall(PetscFree2(triangular->viscosity, triangular->rhs));
  PetscCall(PetscFree(triangular->coarse.item));
  for (PetscInt k = 0; k < 2 * LOCATIONS; k++)
    PetscCall(VecDestroy(&triangular->last[k / 2][k % 2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveAlgebraically(KSP solver, Vec last[2], PetscInt size, const float *b,
                                         float *x) {
  PetscReal *values;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayWrite(last[0], &values));
  for (PetscInt i = 0; i < size; i++) values[i] = b[i];
  PetscCall(VecRestoreArrayWrite(last[0], &values));
  PetscCallDeep(KSPSolve(solver, last[0], last[1]));
  PetscCall(VecGetArray(last[1], &values));
  for (PetscInt i = 0; i < size; i++) x[i] = (float)values[i];
  PetscCall(VecRestoreArray(last[1], &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A V-cycle from `level` down. `work` has room for the coarser levels' vectors.
static PetscErrorCode Cycle(const Multigrid *multigrid, Vec last[2], PetscInt level, const float *b,
                            float *x, float *work) {
  const Smoother *smoother = &multigrid->smoother[level];

  PetscFunctionBeginUser;
  if (level == multigrid->levels - 1) {
    PetscCall(multigrid->last_iterations > 0
                  ? SmootherApply(smoother, multigrid->last_iterations, PETSC_TRUE, b, x)
                  : SolveAlgebraically(multigrid->last_solver, last,
                                       smoother->stencil->lattice.size, b, x));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  const Transfer *transfer = multigrid->transfer[level];
  float *coarse_x = work + transfer->coarse.lattice.size;
  PetscCall(SmootherApply(smoother, 1, PETSC_TRUE, b, x));
  PetscCall(StencilResidual(smoother->stencil, b, x, smoother->scratch));
  PetscCall(TransferRestrict(transfer, smoother->scratch, work));
  PetscCall(
      Cycle(multigrid, last, level + 1, work, coarse_x, coarse_x + transfer->coarse.lattice.size));
  PetscCall(TransferInterpolateAdd(transfer, coarse_x, x));
  PetscCall(SmootherApply(smoother, 1, PETSC_FALSE, b, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A block without unknowns has no levels.
static PetscErrorCode SolveBlock(Triangular *triangular, Location l, float *x) {
  const Multigrid *multigrid = MultigridOf(triangular, l);
  if (multigrid->levels == 0) return PETSC_SUCCESS;
  return Cycle(multigrid, triangular->last[l], 0, triangular->rhs, x, triangular->coarse.item);
}

// p = S^-1 b, as in schur.h.
static PetscErrorCode SolvePressure(Triangular *triangular, float *restrict p) {
  const Schur *schur = &triangular->outer->inner->schur;
  const PetscInt size = schur->op->block[CENTRE].lattice.size;

  PetscFunctionBeginUser;
  if (SchurHasPoisson(schur->op)) {
    PetscCall(SolveBlock(triangular, CENTRE, p));
    StencilZeroMasked(&schur->poisson, p);
  } else PetscCall(PetscArrayzero(p, size));
  for (PetscInt i = 0; i < size; i++) p[i] += triangular->viscosity[i] * triangular->rhs[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

// p comes first, and then u = K^-1 (b - G p).
PetscErrorCode TriangularApply(Triangular *triangular, const float *r, float *z) {
  Outer *outer = triangular->outer;
  const Corrected *system = outer->system;
  const Operator *op = system->op;
  float *p = z + op->start[CENTRE], *b = triangular->rhs;

  PetscFunctionBeginUser;
  PetscCall(PetscArraycpy(z + op->size, r + op->size, system->length - op->size));
  PetscCall(PressureSmootherApply(&outer->smoother, system, r, z, b));
  CorrectedUnscale(system, CENTRE, r, b);
  PetscCall(CorrectedEliminateVelocity(system, z, p, b));
  PetscCall(SolvePressure(triangular, p));
  for (PetscInt c = 0; c < op->grid->dim; c++) {
    float *u = z + op->start[c];
    CorrectedUnscale(system, c, z, b);
    PetscCall(OperatorMultiplyBlock(op, c, PETSC_FALSE, z, u));
    for (PetscInt i = 0; i < op->block[c].lattice.size; i++) b[i] -= u[i];
    PetscCall(SolveBlock(triangular, c, u));
  }
  PressureSmootherAdd(&outer->smoother, p);
  PetscCall(OperatorRemoveNullSpace(op, z));
  PetscFunctionReturn(PETSC_SUCCESS);
}
