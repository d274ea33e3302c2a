// What differs between PETSc 3.18 and later releases.
#pragma once

#include <petscsys.h>

#if defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE)
#error "Meniscus needs a PETSc for real numbers in double precision; set PETSC_DIR to one"
#endif

#if PETSC_VERSION_LT(3, 19, 0)
#define PETSC_SUCCESS 0
#endif

#if PETSC_VERSION_LT(3, 22, 0)
#define PETSC_CURRENT PETSC_DEFAULT
#endif

// Tells a KSP that its DM supplies neither operators nor right-hand sides.
#if PETSC_VERSION_LT(3, 25, 0)
#define KSPSetDMInactive(ksp) KSPSetDMActive(ksp, PETSC_FALSE)
#else
#define KSPSetDMInactive(ksp) KSPSetDMActive(ksp, KSP_DMACTIVE_ALL, PETSC_FALSE)
#endif

// The cast that MatShellSetOperation asks for.
#if PETSC_VERSION_LT(3, 24, 0)
#define SHELL_OPERATION(function) ((void (*)(void))(function))
#else
#define SHELL_OPERATION(function) ((PetscErrorCodeFn *)(function))
#endif

// A destructor of a context gets the context itself before 3.23, and its address from then on.
#if PETSC_VERSION_LT(3, 23, 0)
#define PetscContainerSetCtxDestroy PetscContainerSetUserDestroy
#define DESTROYED_CONTEXT(argument) (argument)
#else
#define DESTROYED_CONTEXT(argument) (*(void **)(argument))
#endif
#if PETSC_VERSION_GE(3, 23, 0) && PETSC_VERSION_LT(3, 25, 0)
typedef void **DestroyArgument;
#else
typedef void *DestroyArgument;
#endif

// A debug PETSc records 64 nested calls, and its allocator corrupts the heap beyond them. Nested
// solvers come near that by themselves, so this makes a call with the record of its callers put by.
#if defined(PETSC_USE_DEBUG) && !defined(PETSC_HAVE_THREADSAFETY)
#define PetscCallDeep(call)                                                                        \
  do {                                                                                             \
    const PetscStack callers = petscstack;                                                         \
    petscstack.currentsize = 0;                                                                    \
    const PetscErrorCode outcome = call;                                                           \
    petscstack = callers;                                                                          \
    PetscCall(outcome);                                                                            \
  } while (0)
#else
#define PetscCallDeep(call) PetscCall(call)
#endif
