#include "solver/multigrid.h"

enum {
  COARSE_NODES = 64,    // a level this small is not coarsened
  FACTORED_NODES = 256, // a larger last level goes to GAMG, which moves it to ever fewer ranks
};

// Up to these stiffnesses, two and four Chebyshev sweeps reduce every error sevenfold, so no
// coarser level is needed.
static const PetscReal two_sweep_stiffness = 1, four_sweep_stiffness = 4;

static Stencil *Level(const Multigrid *multigrid, Stencil *finest, PetscInt l) {
  return l ? &multigrid->transfer[l - 1]->coarse : finest;
}

static PetscErrorCode Residual(Mat shell, Vec rhs, Vec solution, Vec residual) {
  const Stencil *stencil;
  const PetscReal *b, *x;
  PetscReal *r;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(shell, &stencil));
  PetscCall(VecGetArrayRead(rhs, &b));
  PetscCall(VecGetArrayRead(solution, &x));
  PetscCall(VecGetArrayWrite(residual, &r));
  PetscCall(StencilResidual(stencil, b, x, r));
  PetscCall(VecRestoreArrayWrite(residual, &r));
  PetscCall(VecRestoreArrayRead(solution, &x));
  PetscCall(VecRestoreArrayRead(rhs, &b));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A residual is restricted as soon as it is formed, so those of all levels share one array.
static PetscErrorCode InstallResidual(Stencil *stencil, PetscReal *scratch, PC pc, PetscInt level) {
  const Lattice *lattice = &stencil->lattice;
  Vec residual;
  Mat shell;

  PetscFunctionBeginUser;
  PetscCall(StencilGetShell(stencil, &shell));
  PetscCall(PCMGSetResidual(pc, level, Residual, shell));
  PetscCall(PCMGSetResidualTranspose(pc, level, Residual, shell));
  PetscCall(
      VecCreateMPIWithArray(lattice->comm, 1, lattice->size, PETSC_DETERMINE, scratch, &residual));
  PetscCall(PCMGSetR(pc, level, residual));
  PetscCall(VecDestroy(&residual));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode InstallAlgebraicSolver(const Lattice *lattice, KSP ksp) {
  PetscMPIInt ranks;
  PC pc;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(lattice->comm, &ranks));
  PetscCall(KSPSetType(ksp, KSPPREONLY));
  PetscCall(KSPGetPC(ksp, &pc));
  if (lattice->global_size > FACTORED_NODES) PetscCall(PCSetType(pc, PCGAMG));
  else PetscCall(PCSetType(pc, ranks > 1 ? PCREDUNDANT : PCLU));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode InstallLevels(Multigrid *multigrid, Stencil *finest, KSP ksp) {
  const PetscInt last = multigrid->levels - 1;
  PC pc;

  PetscFunctionBeginUser;
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCReset(pc));
  PetscCall(PCMGSetLevels(pc, multigrid->levels, NULL));
  PetscCall(PCSetFromOptions(pc));
  for (PetscInt l = 0; l <= last; l++) {
    Stencil *stencil = Level(multigrid, finest, l);
    const PetscInt iterations = l < last ? 1 : multigrid->last_iterations;
    KSP solver;
    PetscCall(PCMGGetSmoother(pc, last - l, &solver));
    if (iterations) PetscCall(SmootherInstall(&multigrid->smoother[l], solver, iterations));
    else PetscCall(InstallAlgebraicSolver(&stencil->lattice, solver));
    PetscCall(KSPSetFromOptions(solver));
    if (l == last) break;
    PetscCall(InstallResidual(stencil, multigrid->scratch, pc, last - l));
    PetscCall(PCMGSetInterpolation(pc, last - l, multigrid->transfer[l]->interpolation));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// By Gershgorin's theorem the eigenvalues of diag(K)^-1 K lie within `radius` of 1. Above the last
// level only the oscillatory modes are damped, which the coarser lattice cannot represent. The two
// ends add up to 2 or more, which keeps the cycle positive definite even if the stiffness is
// underestimated.
static void SetSpectrum(PetscReal stiffness, PetscBool last, Smoother *smoother) {
  const PetscReal radius = 1 - 1 / (1 + stiffness);
  const PetscReal oscillatory = last ? 0 : 1.0 / smoother->stencil->lattice.dim;
  smoother->lowest = PetscMax(1 - radius, oscillatory);
  smoother->highest = 1 + radius;
}

// Coarsens the coefficients down to the `wanted` number of levels, or as far as needed if that is
// 0.
static PetscErrorCode CoarsenLevels(Multigrid *multigrid, Stencil *finest, PetscReal stiffness,
                                    PetscInt wanted) {
  PetscFunctionBeginUser;
  for (PetscInt l = 0;; l++) {
    const Stencil *stencil = Level(multigrid, finest, l);
    const PetscBool is_dominant = stiffness <= four_sweep_stiffness;
    const PetscBool enough =
        wanted ? l + 1 == wanted : is_dominant || stencil->lattice.global_size <= COARSE_NODES;
    const PetscBool last = enough || l + 1 == MAX_LEVELS || !LatticeCanCoarsen(&stencil->lattice);
    multigrid->smoother[l].stencil = stencil;
    multigrid->smoother[l].scratch = multigrid->scratch;
    SetSpectrum(stiffness, last, &multigrid->smoother[l]);
    if (last) {
      multigrid->levels = l + 1;
      multigrid->last_iterations = !is_dominant ? 0 : stiffness <= two_sweep_stiffness ? 1 : 2;
      break;
    }
    if (!multigrid->transfer[l]) {
      PetscCall(PetscNew(&multigrid->transfer[l]));
      PetscCall(TransferCreate(stencil, multigrid->transfer[l]));
    }
    PetscCall(TransferCoefficients(multigrid->transfer[l]));
    // Doubling every spacing quarters the stiffness. An axis that is not coarsened keeps its part.
    const PetscInt *halved = multigrid->transfer[l]->coarse.lattice.halved;
    stiffness /= halved[0] + halved[1] + halved[2] == stencil->lattice.dim ? 4 : 2;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode UpdateLevels(Multigrid *multigrid, Stencil *finest, PetscReal stiffness,
                                   KSP ksp) {
  const PetscInt levels = multigrid->levels, last_iterations = multigrid->last_iterations;
  const PetscInt wanted = multigrid->wanted_levels;
  const char *prefix;
  PC pc;

  PetscFunctionBeginUser;
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCGetOptionsPrefix(pc, &prefix));
  PetscCall(CoarsenLevels(multigrid, finest, stiffness, wanted));
  PetscCheck(!wanted || wanted == multigrid->levels, finest->lattice.comm, PETSC_ERR_USER_INPUT,
             "-%spc_mg_levels: %" PetscInt_FMT " given, but this grid has 1 to %" PetscInt_FMT,
             prefix, wanted, multigrid->levels);
  if (levels != multigrid->levels || last_iterations != multigrid->last_iterations)
    PetscCall(InstallLevels(multigrid, finest, ksp));
  for (PetscInt l = 0; l < multigrid->levels; l++) {
    KSP solver;
    PetscCall(PCMGGetSmoother(pc, multigrid->levels - 1 - l, &solver));
    PetscCall(StencilSetOperators(Level(multigrid, finest, l), solver));
    multigrid->last_solver = solver;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MultigridSetFromOptions(Multigrid *multigrid, KSP ksp) {
  PetscInt *wanted = &multigrid->wanted_levels;
  const char *prefix;
  PetscBool given;
  PC pc;

  PetscFunctionBeginUser;
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCGetOptionsPrefix(pc, &prefix));
  PetscCall(PetscOptionsGetInt(NULL, prefix, "-pc_mg_levels", wanted, &given));
  PetscCheck(!given || (*wanted >= 1 && *wanted <= MAX_LEVELS), PetscObjectComm((PetscObject)ksp),
             PETSC_ERR_USER_INPUT,
             "-%spc_mg_levels: %" PetscInt_FMT " given, but 1 to %d are possible", prefix, *wanted,
             MAX_LEVELS);
  PetscCall(KSPSetFromOptions(ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MultigridSetOperators(Multigrid *multigrid, Stencil *stencil, PetscReal stiffness,
                                     KSP ksp) {
  PetscBool is_multigrid;
  PC pc;

  PetscFunctionBeginUser;
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCMG, &is_multigrid));
  if (is_multigrid) PetscCall(UpdateLevels(multigrid, stencil, stiffness, ksp));
  PetscCall(StencilSetOperators(stencil, ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MultigridDestroy(Multigrid *multigrid) {
  PetscFunctionBeginUser;
  for (PetscInt l = 0; l < MAX_LEVELS && multigrid->transfer[l]; l++) {
    PetscCall(TransferDestroy(multigrid->transfer[l]));
    PetscCall(PetscFree(multigrid->transfer[l]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
