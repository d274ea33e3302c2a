// What differs between PETSc 3.18 and later releases.
#pragma once

#include <petscsys.h>

#if PETSC_VERSION_LT(3, 19, 0)
#define PETSC_SUCCESS 0
#endif

#if PETSC_VERSION_LT(3, 22, 0)
#define PETSC_CURRENT PETSC_DEFAULT
#endif

// The cast that MatShellSetOperation asks for.
#if PETSC_VERSION_LT(3, 24, 0)
#define SHELL_OPERATION(function) ((void (*)(void))(function))
#else
#define SHELL_OPERATION(function) ((PetscErrorCodeFn *)(function))
#endif
