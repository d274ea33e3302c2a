#include "solver/outer.h"
#include "solver/layout.h"

enum {
  MAX_ITERATIONS = 2000,    // the default of -jump_ksp_max_it
  SHORTEST_SPAN = 5,        // the fewest iterations over which a convergence rate is measured
  MIN_FUSED_RESTART = 3,    // for `fused`, whose preconditioner is weaker than an inner solve
  MAX_FIRST_RESTART = 60,   // bounds the cost of orthogonalisation, until a cycle stagnates
  MIN_LONGEST_RESTART = 20, // the restart may always grow to this, whatever the memory
  MAX_LONGEST_RESTART = 320 // and never beyond this
};

// In bytes, for the Krylov basis: in all at the start, and on each rank once it has grown.
static const PetscReal first_basis_memory = 16e6, longest_basis_memory = 2e9;

// Room for this multiple of the extras, so that the vectors are seldom allocated again.
static const PetscReal extras_headroom = 1.5;

// GMRES stagnates if an iteration leaves, on average, more than this fraction of the residual.
static const PetscReal slowest_rate = 0.85;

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

// Sets the inner solver's right-hand side b from the residual r, less the force of the pressure
// pre-smoother.
static PetscErrorCode SetInnerRightHandSide(Outer *outer, const PetscReal *r, PetscReal *work,
                                            PetscReal *b) {
  const Corrected *system = outer->system;
  const Operator *op = system->op;

  PetscFunctionBeginUser;
  PetscCall(PressureSmootherApply(&outer->smoother, system, r, work, op->scratch));
  FOR_EACH_BLOCK (l, op->grid->dim)
    CorrectedUnscale(system, l, l == CENTRE ? r : work, b + op->start[l]);
  if (outer->inner->triangular && outer->inner->is_applied_once)
    PetscCall(CorrectedEliminateVelocity(system, work, op->scratch, b + op->start[CENTRE]));
  PetscCall(PetscArrayzero(work + op->start[CENTRE], op->block[CENTRE].lattice.size));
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
  PetscCall(SetInnerRightHandSide(outer, in, out, rhs));
  PetscCall(InnerSolve(outer->inner, rhs, out, &iterations));
  PressureSmootherAdd(&outer->smoother, out + outer->system->op->start[CENTRE]);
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

// Whether to end the pass and lengthen the restart. The rate is measured over whole restart cycles.
static PetscBool Stagnates(Outer *outer, PetscInt iteration, PetscReal norm) {
  const PetscInt span = iteration - outer->mark;
  if (!outer->restart || iteration % outer->restart || span < SHORTEST_SPAN) return PETSC_FALSE;
  const PetscReal rate = PetscPowReal(norm / outer->marked_norm, 1.0 / span);
  outer->mark = iteration;
  outer->marked_norm = norm;
  return rate > slowest_rate && outer->restart < outer->longest_restart;
}

static PetscErrorCode TestConvergence(KSP ksp PETSC_UNUSED, PetscInt iteration, PetscReal norm,
                                      KSPConvergedReason *reason, void *context) {
  Outer *outer = context;

  PetscFunctionBeginUser;
  if (iteration == 0) outer->first_norm = outer->marked_norm = norm;
  *reason = KSP_CONVERGED_ITERATING;
  if (PetscIsInfOrNanReal(norm)) *reason = KSP_DIVERGED_NANORINF;
  else if (norm <= outer->reduction * outer->first_norm) *reason = KSP_CONVERGED_RTOL;
  else if (iteration >= outer->budget) *reason = KSP_DIVERGED_ITS;
  else if (Stagnates(outer, iteration, norm)) *reason = KSP_CONVERGED_ITS;
  outer->stalled = *reason == KSP_CONVERGED_ITS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscInt OuterIterationsWithin(const Grid *grid, PetscReal numbers, PetscInt fewest,
                               PetscInt most) {
  const PetscReal unknowns = (grid->dim + 1.0) * grid->cells[0] * grid->cells[1] * grid->cells[2];
  return (PetscInt)PetscClipInterval(numbers / (2 * unknowns), fewest, most);
}

// A small problem can afford a long restart from the start. Restarted at every iteration, FGMRES is
// the minimal-residual line search along A^-1 r of Cho and Kang (2020).
static void ChooseRestart(const Grid *grid, SolverPreset preset, Outer *outer) {
  const PetscInt *ranks = grid->partition.ranks,
                 fewest = preset == SOLVER_FUSED ? MIN_FUSED_RESTART : 1;
  outer->restart = preset == SOLVER_ICC
                       ? 1
                       : OuterIterationsWithin(grid, first_basis_memory / sizeof(PetscReal), fewest,
                                               MAX_FIRST_RESTART);
  outer->longest_restart = OuterIterationsWithin(
      grid, longest_basis_memory / sizeof(PetscReal) * ranks[0] * ranks[1] * ranks[2],
      MIN_LONGEST_RESTART, MAX_LONGEST_RESTART);
}

PetscErrorCode OuterCreate(const Corrected *system, Inner *inner, SolverPreset preset,
                           const char *prefix, Outer *outer) {
  const Grid *grid = system->op->grid;
  PetscBool is_fgmres, restart_given, matrix_free;
  PC pc;

  PetscFunctionBeginUser;
  *outer = (Outer){.system = system, .inner = inner};
  ChooseRestart(grid, preset, outer);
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
  PetscCall(PetscObjectTypeCompareAny((PetscObject)pc, &matrix_free, PCSHELL, PCNONE, ""));
  PetscCheck(matrix_free, grid->comm, PETSC_ERR_USER_INPUT,
             "-%spc_type: the outer iteration is preconditioned by the inner solver; choose that "
             "with the -saddle_ options",
             prefix);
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
  PetscCall(PressureSmootherDestroy(&outer->smoother));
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
  // The interface may move to any rank, so each has room for the largest count.
  outer->length = op->size + (PetscInt)(extras_headroom * needed[1]);
  PetscCall(LayoutCreateShell(op->grid->comm, outer->length, outer, Multiply, &matrix));
  PetscCall(LayoutSetOperators(outer->ksp, op->grid->dm, matrix, matrix));
  PetscCall(MatCreateVecs(matrix, &outer->change, &outer->residual));
  PetscCall(VecDuplicate(outer->change, &outer->work));
  PetscCall(MatDestroy(&matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OuterPass(Outer *outer, PetscReal reduction, PetscInt budget, PetscInt *iterations,
                         PetscInt *inner_iterations) {
  PC pc;

  PetscFunctionBeginUser;
  outer->reduction = reduction;
  outer->budget = budget;
  outer->mark = 0;
  outer->inner_iterations = 0;
  outer->stalled = PETSC_FALSE;
  PetscCall(KSPGetPC(outer->ksp, &pc));
  PetscCall(PCSetFailedReason(pc, PC_NOERROR));
  PetscCall(KSPSetInitialGuessNonzero(outer->ksp, PETSC_FALSE));
  PetscCall(KSPSolve(outer->ksp, outer->residual, outer->change));
  PetscCall(KSPGetIterationNumber(outer->ksp, iterations));
  *inner_iterations = outer->inner_iterations;
  if (outer->stalled) {
    outer->restart = PetscMin(2 * outer->restart, outer->longest_restart);
    PetscCall(KSPGMRESSetRestart(outer->ksp, outer->restart));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OuterUpdateResidual(Outer *outer, PetscReal *norm) {
  Mat matrix;

  PetscFunctionBeginUser;
  PetscCall(KSPGetOperators(outer->ksp, &matrix, NULL));
  PetscCall(MatMult(matrix, outer->change, outer->work));
  PetscCall(VecAXPY(outer->residual, -1, outer->work));
  PetscCall(VecNorm(outer->residual, NORM_2, norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
