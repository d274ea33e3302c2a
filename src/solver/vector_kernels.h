// The operations that a Krylov method spends its time in, for the solvers' own vectors. PETSc hands
// them to the BLAS, and the reference BLAS that many systems have is not vectorised.
#pragma once

#include "compat.h"
#include <petscvec.h>

void VecInstallKernels(Vec vec);
