#include "solver/layout.h"
#include "solver/vector_kernels.h"
#include <petscdmshell.h>

static PetscErrorCode CreateUntouched(MPI_Comm comm, PetscInt size, PetscInt global_size, Vec *vec);

static PetscErrorCode FreeArray(DestroyArgument array) {
  free(DESTROYED_CONTEXT(array));
  return PETSC_SUCCESS;
}

static PetscErrorCode Duplicate(Vec model, Vec *vec) {
  PetscInt size, global_size;

  PetscFunctionBeginUser;
  PetscCall(VecGetLocalSize(model, &size));
  PetscCall(VecGetSize(model, &global_size));
  PetscCall(CreateUntouched(PetscObjectComm((PetscObject)model), size, global_size, vec));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateUntouched(MPI_Comm comm, PetscInt size, PetscInt global_size,
                                      Vec *vec) {
  PetscContainer owner;

  PetscFunctionBeginUser;
  // Unlike PetscCalloc1, this leaves the zeroing of large arrays to the first use of each page.
  PetscScalar *array = calloc((size_t)size + 1, sizeof *array);
  PetscCheck(array, PETSC_COMM_SELF, PETSC_ERR_MEM,
             "No memory for a vector of %" PetscInt_FMT " entries", size);
  PetscCall(PetscContainerCreate(PETSC_COMM_SELF, &owner));
  PetscCall(PetscContainerSetPointer(owner, array));
  PetscCall(PetscContainerSetCtxDestroy(owner, FreeArray));
  PetscCall(VecCreateMPIWithArray(comm, 1, size, global_size, array, vec));
  PetscCall(PetscObjectCompose((PetscObject)*vec, "array", (PetscObject)owner));
  PetscCall(PetscContainerDestroy(&owner));
  PetscCall(VecSetOperation(*vec, VECOP_DUPLICATE, SHELL_OPERATION(Duplicate)));
  VecInstallKernels(*vec);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateGlobalVector(DM dm, Vec *vec) {
  Vec model;

  PetscFunctionBeginUser;
  PetscCall(DMShellGetGlobalVector(dm, &model));
  PetscCall(Duplicate(model, vec));
  PetscCall(VecSetDM(*vec, dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateDM(MPI_Comm comm, PetscInt size, DM *dm) {
  Vec model;

  PetscFunctionBeginUser;
  PetscCall(CreateUntouched(comm, size, PETSC_DETERMINE, &model));
  PetscCall(DMShellCreate(comm, dm));
  PetscCall(DMShellSetGlobalVector(*dm, model));
  PetscCall(DMShellSetCreateGlobalVector(*dm, CreateGlobalVector));
  PetscCall(VecDestroy(&model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateVectors(Mat shell, Vec *right, Vec *left) {
  DM dm;

  PetscFunctionBeginUser;
  PetscCall(MatGetDM(shell, &dm));
  if (right) PetscCall(DMCreateGlobalVector(dm, right));
  if (left) PetscCall(DMCreateGlobalVector(dm, left));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LayoutCreateShell(MPI_Comm comm, PetscInt size, void *context,
                                 PetscErrorCode (*multiply)(Mat, Vec, Vec), Mat *shell) {
  DM dm;

  PetscFunctionBeginUser;
  PetscCall(MatCreateShell(comm, size, size, PETSC_DETERMINE, PETSC_DETERMINE, context, shell));
  PetscCall(CreateDM(comm, size, &dm));
  PetscCall(MatSetDM(*shell, dm));
  PetscCall(DMDestroy(&dm));
  PetscCall(MatShellSetOperation(*shell, MATOP_MULT, SHELL_OPERATION(multiply)));
  PetscCall(MatShellSetOperation(*shell, MATOP_CREATE_VECS, SHELL_OPERATION(CreateVectors)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LayoutSetOperators(KSP ksp, DM grid_dm, Mat matrix, Mat preconditioning) {
  DM dm;

  PetscFunctionBeginUser;
  PetscCall(MatGetDM(matrix, &dm));
  PetscCall(PetscObjectCompose((PetscObject)dm, "grid", (PetscObject)grid_dm));
  PetscCall(KSPSetDM(ksp, dm));
  PetscCall(KSPSetDMInactive(ksp));
  PetscCall(KSPSetOperators(ksp, matrix, preconditioning));
  PetscFunctionReturn(PETSC_SUCCESS);
}
