#include "time/tolerance.h"

// The reduction of the residual in a cold start, which has no good first guess.
#define COLD_REDUCTION 1e-9

// The reduction from a guess extrapolated in time, whose error is already of the size of the step's
// truncation error.
#define WARM_REDUCTION 1e-3

// The residual must also be this small beside the step's change of the velocity. Otherwise the
// solver's error drives spurious currents in a fluid that is nearly at rest.
#define INCREMENT_FRACTION 1e-3

// The reduction in the last steps before an output. The pressure errs by the last three residuals
// divided by dt, which at WARM_REDUCTION would make it of first order.
#define OUTPUT_REDUCTION 1e-5

Tolerance ColdTolerance(void) {
  return (Tolerance){.reduction = COLD_REDUCTION, .bound = INFINITY};
}

Tolerance WarmTolerance(void) {
  return (Tolerance){.reduction = WARM_REDUCTION, .bound = INFINITY};
}

// The 2-norm of `to` less `from`, over all velocity unknowns.
static PetscErrorCode VelocityIncrement(const Grid *grid, PetscReal *const from[3],
                                        PetscReal *const to[3], PetscReal *norm) {
  PetscReal squares = 0;

  PetscFunctionBeginUser;
  for (PetscInt c = 0; c < grid->dim; c++)
    FOR_EACH_ROW (at, grid->unknowns[c]) {
      const PetscReal *a = from[c] + GridOffset(grid, at), *b = to[c] + GridOffset(grid, at);
#pragma omp simd reduction(+ : squares)
      for (PetscInt i = 0; i < BoxExtent(&grid->unknowns[c], 0); i++)
        squares += PetscSqr(b[i] - a[i]);
    }
  PetscCall(GridReduce(grid, MPI_SUM, 1, &squares));
  *norm = PetscSqrtReal(squares);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StepTolerance(const Flow *flow, PetscReal *const guess[3], PetscBool for_output,
                             Tolerance *tolerance) {
  PetscReal increment = 0;

  PetscFunctionBeginUser;
  *tolerance = ColdTolerance();
  if (flow->state.usable_steps < 2) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VelocityIncrement(flow->grid, flow->state.x, guess, &increment));
  if (CaseUses(flow->problem, INCREMENT_TOLERANCE))
    tolerance->bound = INCREMENT_FRACTION * increment;
  tolerance->reduction =
      for_output && CaseUses(flow->problem, OUTPUT_TOLERANCE) ? OUTPUT_REDUCTION : WARM_REDUCTION;
  PetscFunctionReturn(PETSC_SUCCESS);
}
