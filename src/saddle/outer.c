#include "saddle/outer.h"
#include "saddle/lazy_vec.h"

enum { MAX_ITERATIONS = 2000, LONGEST_RESTART = 256 };

static PetscErrorCode Multiply(Mat matrix, Vec x, Vec y) {
  const Outer *outer;
  const PetscReal *in;
  PetscReal *out;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(matrix, &outer));
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArrayWrite(y, &out));
  PetscCall(CorrectedMultiply(outer->system, in, out));
  PetscCall(VecRestoreArrayWrite(y, &out));
  PetscCall(VecRestoreArrayRead(x, &in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// z = A^-1 r, where the extras' block of A is the identity.
static PetscErrorCode Precondition(PC pc, Vec r, Vec z) {
  Outer *outer;
  const PetscReal *in;
  PetscReal *out, *rhs;
  PetscInt iterations;

  PetscFunctionBeginUser;
  PetscCall(PCShellGetContext(pc, &outer));
  const PetscInt size = outer->system->op->size;
  PetscCall(VecGetArrayRead(r, &in));
  PetscCall(VecGetArrayWrite(z, &out));
  PetscCall(VecGetArrayWrite(outer->work, &rhs));
  CorrectedUnscale(outer->system, in, rhs);
  PetscCall(InnerSolve(outer->inner, rhs, out, &iterations));
  outer->inner_iterations += iterations;
  PetscCall(PetscArraycpy(out + size, in + size, outer->length - size));
  PetscCall(VecRestoreArrayWrite(outer->work, &rhs));
  PetscCall(VecRestoreArrayWrite(z, &out));
  PetscCall(VecRestoreArrayRead(r, &in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(PC pc, PetscViewer viewer) {
  const Outer *outer;

  PetscFunctionBeginUser;
  PetscCall(PCShellGetContext(pc, &outer));
  PetscCall(KSPView(outer->inner->ksp, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestConvergence(KSP ksp PETSC_UNUSED, PetscInt iteration, PetscReal norm,
                                      KSPConvergedReason *reason, void *context) {
  Outer *outer = context;
  const PetscBool cycle_ends = outer->restart && iteration % outer->restart == 0;

  PetscFunctionBeginUser;
  if (iteration == 0) outer->first_norm = norm;
  // The end of a cycle is tested twice: as estimated, and as recomputed for the next.
  if (cycle_ends && iteration != outer->cycle_start) {
    outer->stalled = iteration > 0 && outer->restart < LONGEST_RESTART &&
                     norm * outer->least_gain > outer->cycle_norm;
    outer->cycle_start = iteration;
    outer->cycle_norm = norm;
  }
  *reason = KSP_CONVERGED_ITERATING;
  if (PetscIsInfOrNanReal(norm)) *reason = KSP_DIVERGED_NANORINF;
  else if (norm <= outer->reduction * outer->first_norm) *reason = KSP_CONVERGED_RTOL;
  else if (iteration >= outer->budget) *reason = KSP_DIVERGED_ITS;
  else if (outer->stalled) *reason = KSP_CONVERGED_ITS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A Krylov vector and its preconditioned twin take 16 bytes for each unknown. Small problems keep a
// long history for no memory to speak of.
static PetscInt FirstRestart(const Grid *grid) {
  const PetscReal spare_bytes = 32e6, fewest = 6, most = 60;
  const PetscReal unknowns = (grid->dim + 1.0) * grid->cells[0] * grid->cells[1] * grid->cells[2];
  return (PetscInt)PetscClipInterval(spare_bytes / (16 * unknowns), fewest, most);
}

PetscErrorCode OuterCreate(const Corrected *system, Inner *inner, SolverPreset preset,
                           const char *prefix, Outer *outer) {
  const Grid *grid = system->op->grid;
  PetscBool is_fgmres, restart_given;
  PC pc;

  PetscFunctionBeginUser;
  // Restarted at every step, FGMRES is the line search along A^-1 r.
  *outer = (Outer){
      .system = system, .inner = inner, .restart = preset == SOLVER_ICC ? 1 : FirstRestart(grid)};
  PetscCall(KSPCreate(grid->comm, &outer->ksp));
  PetscCall(KSPSetOptionsPrefix(outer->ksp, prefix));
  PetscCall(KSPAppendOptionsPrefix(outer->ksp, "jump_"));
  PetscCall(KSPSetType(outer->ksp, KSPFGMRES));
  PetscCall(KSPGMRESSetRestart(outer->ksp, outer->restart));
  PetscCall(KSPSetNormType(outer->ksp, KSP_NORM_UNPRECONDITIONED));
  PetscCall(KSPSetTolerances(outer->ksp, 0, 0, PETSC_CURRENT, MAX_ITERATIONS));
  PetscCall(KSPSetConvergenceTest(outer->ksp, TestConvergence, outer, NULL));
  PetscCall(KSPGetPC(outer->ksp, &pc));
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PCShellSetName(pc, "the inner solve"));
  PetscCall(PCShellSetContext(pc, outer));
  PetscCall(PCShellSetApply(pc, Precondition));
  PetscCall(PCShellSetView(pc, View));
  PetscCall(PetscObjectIncrementTabLevel((PetscObject)inner->ksp, (PetscObject)pc, 1));
  PetscCall(KSPSetFromOptions(outer->ksp));

  PetscCall(KSPGetOptionsPrefix(outer->ksp, &prefix));
  PetscCall(PetscOptionsHasName(NULL, prefix, "-ksp_gmres_restart", &restart_given));
  PetscCall(PetscObjectTypeCompare((PetscObject)outer->ksp, KSPFGMRES, &is_fgmres));
  if (restart_given || !is_fgmres) outer->restart = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyVectors(Outer *outer) {
  PetscFunctionBeginUser;
  PetscCall(VecDestroy(&outer->residual));
  PetscCall(VecDestroy(&outer->change));
  PetscCall(VecDestroy(&outer->work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OuterDestroy(Outer *outer) {
  PetscFunctionBeginUser;
  PetscCall(KSPDestroy(&outer->ksp));
  PetscCall(DestroyVectors(outer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OuterReserve(Outer *outer, PetscInt extras) {
  const Operator *op = outer->system->op;
  PetscReal needed[2] = {!outer->residual || op->size + extras > outer->length, extras};
  Mat matrix;

  PetscFunctionBeginUser;
  PetscCall(GridReduce(op->grid, MPI_MAX, 2, needed));
  if (needed[0] == 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (outer->residual) {
    PetscCall(DestroyVectors(outer));
    PetscCall(KSPReset(outer->ksp));
    PetscCall(KSPSetFromOptions(outer->ksp)); // the reset has dropped its viewers
  }
  // The interface may move to any rank.
  outer->length = op->size + (PetscInt)(1.5 * needed[1]);
  PetscCall(LazyShellCreate(op->grid->comm, outer->length, outer, Multiply, &matrix));
  PetscCall(KSPSetOperators(outer->ksp, matrix, matrix));
  PetscCall(MatCreateVecs(matrix, &outer->change, &outer->residual));
  PetscCall(VecDuplicate(outer->change, &outer->work));
  PetscCall(MatDestroy(&matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OuterPass(Outer *outer, PetscReal reduction, PetscInt budget, PetscInt *iterations,
                         PetscInt *inner_iterations) {
  KSPConvergedReason reason;
  Mat matrix;
  PC pc;

  PetscFunctionBeginUser;
  outer->reduction = reduction;
  outer->budget = budget;
  outer->cycle_start = -1;
  outer->inner_iterations = 0;
  outer->stalled = PETSC_FALSE;
  outer->least_gain = PetscMin(PetscPowRealInt(1.15, outer->restart), 10);
  PetscCall(KSPGetPC(outer->ksp, &pc));
  PetscCall(PCSetFailedReason(pc, PC_NOERROR));
  PetscCall(KSPSolve(outer->ksp, outer->residual, outer->change));
  PetscCall(KSPGetIterationNumber(outer->ksp, iterations));
  PetscCall(KSPGetConvergedReason(outer->ksp, &reason));
  *inner_iterations = outer->inner_iterations;
  if (outer->stalled && reason == KSP_CONVERGED_ITS) {
    outer->restart = PetscMin(2 * outer->restart, LONGEST_RESTART);
    PetscCall(KSPGMRESSetRestart(outer->ksp, outer->restart));
  }
  PetscCall(KSPGetOperators(outer->ksp, &matrix, NULL));
  PetscCall(MatMult(matrix, outer->change, outer->work));
  PetscCall(VecAXPY(outer->residual, -1, outer->work));
  PetscFunctionReturn(PETSC_SUCCESS);
}
