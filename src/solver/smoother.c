#include "solver/smoother.h"

static PetscErrorCode Smooth(PC pc, Vec rhs, Vec solution, PetscInt iterations,
                             PetscBool from_zero) {
  const Smoother *smoother;
  const PetscReal *b;
  PetscReal *x;

  PetscFunctionBeginUser;
  PetscCall(PCShellGetContext(pc, &smoother));
  PetscCall(VecGetArrayRead(rhs, &b));
  PetscCall(VecGetArray(solution, &x));
  PetscCall(SmootherApply(smoother, iterations, from_zero, b, x));
  PetscCall(VecRestoreArray(solution, &x));
  PetscCall(VecRestoreArrayRead(rhs, &b));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ApplyRichardson(PC pc, Vec b, Vec x, Vec work PETSC_UNUSED,
                                      PetscReal rtol PETSC_UNUSED, PetscReal atol PETSC_UNUSED,
                                      PetscReal dtol PETSC_UNUSED, PetscInt iterations,
                                      PetscBool from_zero, PetscInt *done,
                                      PCRichardsonConvergedReason *reason) {
  PetscFunctionBeginUser;
  PetscCall(Smooth(pc, b, x, iterations, from_zero));
  *done = iterations;
  *reason = PCRICHARDSON_CONVERGED_ITS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// For a level whose KSP is monitored, or is not Richardson's iteration.
static PetscErrorCode Apply(PC pc, Vec b, Vec x) {
  PetscFunctionBeginUser;
  PetscCall(Smooth(pc, b, x, 1, PETSC_TRUE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SmootherInstall(Smoother *smoother, KSP ksp, PetscInt iterations) {
  PC pc;

  PetscFunctionBeginUser;
  PetscCall(PetscLogEventRegister("SaddleSmooth", PC_CLASSID, &smoother->event));
  PetscCall(KSPSetType(ksp, KSPRICHARDSON));
  PetscCall(KSPSetNormType(ksp, KSP_NORM_NONE));
  PetscCall(KSPSetTolerances(ksp, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT, iterations));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PCShellSetName(pc, "two Jacobi sweeps with Chebyshev weights"));
  PetscCall(PCShellSetContext(pc, smoother));
  PetscCall(PCShellSetApply(pc, Apply));
  PetscCall(PCShellSetApplyRichardson(pc, ApplyRichardson));
  PetscFunctionReturn(PETSC_SUCCESS);
}
