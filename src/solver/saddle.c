// One solve, by iterative refinement: passes of the outer Krylov iteration are repeated until the
// recomputed residual meets the tolerance.
#include "solver/saddle.h"
#include "solver/single/refinement.h"

// A residual this small beside the terms that cancel in it is rounding error.
static const PetscReal round_off = 2 * PETSC_MACHINE_EPSILON;

// The largest reduction that one pass is asked for. Beyond it a Krylov method's recurrence for the
// residual departs from the true one.
static const PetscReal pass_reduction_limit = 1e-11;

// Tolerance.bound is zero in fluid at rest. So it may tighten the reduction by at most this factor.
static const PetscReal bound_reduction_limit = 1e-3;

struct Saddle {
  PetscOptions options;
  Operator op;
  Corrected system;
  Inner inner;
  Outer outer;
  Refinement single;
  PetscReal own_rtol; // the last that we gave the outer KSP; any other is the user's
  PetscBool was_set_up;
  PetscLogEvent solve_event, set_up_event;
};

static PetscErrorCode Create(const Grid *grid, SolverPreset preset, const char *prefix,
                             Saddle *saddle) {
  PetscFunctionBeginUser;
  PetscCall(KSPInitializePackage());
  PetscCall(PCInitializePackage());
  PetscCall(MatInitializePackage());
  PetscCall(PetscLogEventRegister("SaddleSolve", KSP_CLASSID, &saddle->solve_event));
  PetscCall(PetscLogEventRegister("SaddleSetUp", KSP_CLASSID, &saddle->set_up_event));
  PetscCall(OperatorCreate(grid, &saddle->op));
  PetscCall(CorrectedCreate(&saddle->op, &saddle->system));
  PetscCall(InnerCreate(&saddle->op, preset, prefix, &saddle->inner));
  PetscCall(OuterCreate(&saddle->system, &saddle->inner, preset, prefix, &saddle->outer));
  PetscCall(RefinementCreate(&saddle->outer, preset, prefix, &saddle->single));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// PETSc's nested solvers read the default options, so ours stand in for those during each call.
PetscErrorCode SaddleCreate(const Grid *grid, SolverPreset preset, PetscOptions options,
                            const char *prefix, Saddle **saddle) {
  PetscFunctionBeginUser;
  PetscCall(PetscNew(saddle));
  (*saddle)->options = options;
  if (options) PetscCall(PetscOptionsPush(options));
  const PetscErrorCode error = Create(grid, preset, prefix, *saddle);
  if (options) PetscCall(PetscOptionsPop());
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SaddleDestroy(Saddle **saddle) {
  PetscFunctionBeginUser;
  if (!*saddle) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SingleGmresDestroy(&(*saddle)->single.gmres));
  PetscCall(OuterDestroy(&(*saddle)->outer));
  PetscCall(InnerDestroy(&(*saddle)->inner));
  PetscCall(CorrectedDestroy(&(*saddle)->system));
  PetscCall(OperatorDestroy(&(*saddle)->op));
  PetscCall(PetscFree(*saddle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SaddleGetSolvers(Saddle *saddle, KSP *outer, KSP *inner) {
  PetscFunctionBeginUser;
  saddle->single.is_allowed = PETSC_FALSE; // the caller may change or monitor them
  if (outer) *outer = saddle->outer.ksp;
  if (inner) *inner = saddle->inner.ksp;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// What SaddleSolve was given.
typedef struct {
  const Coefficients *coefficients;
  const Correction *correction;
  PetscReal *const *b, *const *x;
  PetscReal *extra;
  Tolerance tolerance;
} SolveArguments;

// Stores the residual of the guess in the outer iteration. Its norm is NaN if any input is. `terms`
// is the norm of the terms that cancel in it.
static PetscErrorCode InitialResidual(Saddle *saddle, const SolveArguments *given, PetscReal *norm,
                                      PetscReal *terms) {
  Outer *outer = &saddle->outer;
  PetscReal *work, *residual;
  PetscBool finite;

  PetscFunctionBeginUser;
  *norm = *terms = NAN;
  PetscCall(OperatorSetCoefficients(&saddle->op, given->coefficients, &finite));
  if (!finite) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(OuterReserve(outer, given->correction->extras));
  PetscCall(CorrectedSetCorrection(&saddle->system, given->correction, outer->length));
  PetscCall(VecGetArrayWrite(outer->work, &work));
  PetscCall(VecGetArrayWrite(outer->residual, &residual));
  PetscCall(
      CorrectedResidual(&saddle->system, given->b, given->x, given->extra, work, residual, terms));
  PetscCall(PressureSmootherSetUp(&saddle->op, work, &outer->smoother));
  PetscCall(VecRestoreArrayWrite(outer->residual, &residual));
  PetscCall(VecRestoreArrayWrite(outer->work, &work));
  PetscCall(VecNorm(outer->residual, NORM_2, norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The residual norm at which the solve ends. An rtol that the user has set on the KSP replaces
// `wanted`, in this solve and all later ones.
static PetscErrorCode GetTarget(Saddle *saddle, Tolerance wanted, PetscReal norm, PetscReal terms,
                                PetscReal *target, PetscInt *max_iterations) {
  KSP ksp = saddle->outer.ksp;
  PetscReal rtol, atol;

  PetscFunctionBeginUser;
  PetscCall(KSPGetTolerances(ksp, &rtol, &atol, NULL, max_iterations));
  if (rtol == saddle->own_rtol) {
    rtol = saddle->own_rtol = wanted.reduction;
    PetscCall(KSPSetTolerances(ksp, rtol, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT));
    if (wanted.bound < rtol * norm)
      rtol = PetscMax(wanted.bound / norm, bound_reduction_limit * rtol);
  } else saddle->own_rtol = -1;
  *target = PetscMax(PetscMax(rtol * norm, atol), round_off * PetscMax(terms, norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(Saddle *saddle) {
  PetscFunctionBeginUser;
  PetscCall(PetscLogEventBegin(saddle->set_up_event, 0, 0, 0, 0));
  PetscCallDeep(InnerSetUp(&saddle->inner, saddle->single.is_active));
  if (saddle->single.is_active) PetscCall(TriangularSetUp(&saddle->single.gmres.preconditioner));
  PetscCall(PetscLogEventEnd(saddle->set_up_event, 0, 0, 0, 0));
  saddle->was_set_up = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Runs the outer iteration once, and adds its result to the solution. Sets the reason in the report
// if the target is missed and no further pass can help.
static PetscErrorCode Pass(Saddle *saddle, const SolveArguments *given, PetscReal target,
                           PetscInt max_iterations, SolveReport *report) {
  Outer *outer = &saddle->outer;
  const PetscReal before = report->final_residual;
  const PetscReal reduction = PetscMax(target / before, pass_reduction_limit);
  const PetscInt budget = max_iterations - report->outer_iterations;
  const PetscBool is_single = saddle->single.is_active;
  const PetscReal *change;
  PetscInt iterations, inner_iterations = 0;

  PetscFunctionBeginUser;
  PetscCall(is_single ? RefinementPass(&saddle->single, before, reduction, budget, &iterations)
                      : OuterPass(outer, reduction, budget, &iterations, &inner_iterations));
  report->outer_iterations += iterations;
  report->inner_iterations += is_single ? iterations : inner_iterations;
  PetscCall(OuterUpdateResidual(outer, &report->final_residual));
  if (PetscIsInfOrNanReal(report->final_residual)) {
    report->reason = "the iteration gave values that are not finite";
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(VecGetArrayRead(outer->change, &change));
  CorrectedAddChange(&saddle->system, change, given->x, given->extra);
  PetscCall(VecRestoreArrayRead(outer->change, &change));
  if (report->final_residual <= target) PetscFunctionReturn(PETSC_SUCCESS);
  if (report->outer_iterations >= max_iterations)
    report->reason = "the outer iteration reached its limit, -jump_ksp_max_it";
  else if (is_single) RefinementJudge(&saddle->single, report->final_residual / before);
  else if (!iterations || (!outer->stalled && report->final_residual >= before))
    report->reason = "the outer iteration broke down";
  if (is_single && !saddle->single.is_active) PetscCall(SetUp(saddle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(Saddle *saddle, const SolveArguments *given, SolveReport *report) {
  PetscReal norm, terms, target = 0;
  PetscInt max_iterations;

  PetscFunctionBeginUser;
  PetscCall(InitialResidual(saddle, given, &norm, &terms));
  *report = (SolveReport){.initial_residual = norm, .final_residual = norm};
  if (PetscIsInfOrNanReal(norm) || PetscIsInfOrNanReal(terms)) {
    report->reason = "the equations hold values that are not finite";
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(GetTarget(saddle, given->tolerance, norm, terms, &target, &max_iterations));
  RefinementReset(&saddle->single, given->tolerance.stiffness);
  // The first set-up reads the options, so it runs even if there is nothing to solve.
  if (norm > target || !saddle->was_set_up) PetscCall(SetUp(saddle));
  while (!report->reason && report->final_residual > target)
    PetscCall(Pass(saddle, given, target, max_iterations, report));
  report->converged = !report->reason;
  if (report->converged) PetscCall(CorrectedRemoveMeanPressure(&saddle->system, given->x[CENTRE]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SaddleSolve(Saddle *saddle, const Coefficients *coefficients,
                           const Correction *correction, PetscReal *const b[3], Tolerance tolerance,
                           PetscReal *const x[LOCATIONS], PetscReal *extra, SolveReport *report) {
  const SolveArguments given = {coefficients, correction, b, x, extra, tolerance};

  PetscFunctionBeginUser;
  PetscCall(PetscLogEventBegin(saddle->solve_event, 0, 0, 0, 0));
  if (saddle->options) PetscCall(PetscOptionsPush(saddle->options));
  const PetscErrorCode error = Solve(saddle, &given, report);
  if (saddle->options) PetscCall(PetscOptionsPop());
  PetscCall(error);
  PetscCall(PetscLogEventEnd(saddle->solve_event, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}
