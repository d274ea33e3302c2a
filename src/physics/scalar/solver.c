#include "physics/scalar/solver.h"
#include "physics/scalar/interface.h"
#include "solver/layout.h"

// Of the preconditioned residual, which measures the error of theta: in the first step, and from a
// guess that is extrapolated in time, whose error is already that of the step.
#define COLD_REDUCTION 1e-8
#define WARM_REDUCTION 1e-3

// A mass flux is theta over the depth of a part, which magnifies the error in a sliver of a cell.
#define DRIVER_REDUCTION 1e-6

// Of the size of theta, in each unknown.
#define ROUND_OFF 1e-14

enum { MOST_ITERATIONS = 500 };

static PetscInt UsedLength(const DiffusionSolver *solver) {
  return solver->diffusion.stencil.lattice.size + solver->diffusion.extras;
}

static PetscErrorCode Multiply(Mat shell, Vec x, Vec y) {
  DiffusionSolver *solver;
  const PetscReal *in;
  PetscReal *out;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(shell, &solver));
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArrayWrite(y, &out));
  PetscCall(DiffusionApply(&solver->diffusion, in, out));
  for (PetscInt i = UsedLength(solver); i < solver->length; i++) out[i] = 0;
  PetscCall(VecRestoreArrayWrite(y, &out));
  PetscCall(VecRestoreArrayRead(x, &in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Precondition(PC pc, Vec x, Vec y) {
  DiffusionSolver *solver;
  const PetscReal *in;
  PetscReal *out;

  PetscFunctionBeginUser;
  PetscCall(PCShellGetContext(pc, &solver));
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArrayWrite(y, &out));
  PetscCall(VecPlaceArray(solver->cell_vector[0], in));
  PetscCall(VecPlaceArray(solver->cell_vector[1], out));
  PetscCallDeep(KSPSolve(solver->on_cells, solver->cell_vector[0], solver->cell_vector[1]));
  for (PetscInt k = 0; k < 2; k++) PetscCall(VecResetArray(solver->cell_vector[k]));
  StencilZeroMasked(&solver->diffusion.stencil, out);
  FOR_EACH (const IrregularRow, row, solver->diffusion.rows)
    if (row->extra >= 0) out[row->extra] = in[row->extra] / row->diagonal[OtherSide(row->primary)];
  for (PetscInt i = UsedLength(solver); i < solver->length; i++) out[i] = 0;
  PetscCall(VecRestoreArrayWrite(y, &out));
  PetscCall(VecRestoreArrayRead(x, &in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(PC pc, PetscViewer viewer) {
  const DiffusionSolver *solver;
  PetscCall(PCShellGetContext(pc, &solver));
  return KSPView(solver->on_cells, viewer);
}

// The options -scalar_pc_* go to the preconditioner of the cells.
static PetscErrorCode CreateSolvers(MPI_Comm comm, const char *prefix, DiffusionSolver *solver) {
  PC outer, inner;

  PetscFunctionBeginUser;
  PetscCall(KSPCreate(comm, &solver->ksp));
  PetscCall(KSPCreate(comm, &solver->on_cells));
  PetscCall(KSPGetPC(solver->ksp, &outer));
  PetscCall(KSPGetPC(solver->on_cells, &inner));
  PetscCall(KSPSetOptionsPrefix(solver->ksp, prefix));
  PetscCall(KSPAppendOptionsPrefix(solver->ksp, "scalar_"));
  PetscCall(PCAppendOptionsPrefix(outer, "parts_"));
  PetscCall(KSPSetOptionsPrefix(solver->on_cells, prefix));
  PetscCall(KSPAppendOptionsPrefix(solver->on_cells, "scalar_cells_"));
  PetscCall(PCSetOptionsPrefix(inner, prefix));
  PetscCall(PCAppendOptionsPrefix(inner, "scalar_"));
  PetscCall(KSPSetType(solver->ksp, KSPGMRES));
  PetscCall(
      KSPSetTolerances(solver->ksp, COLD_REDUCTION, PETSC_CURRENT, PETSC_CURRENT, MOST_ITERATIONS));
  PetscCall(PCSetType(outer, PCSHELL));
  PetscCall(PCShellSetName(outer, "cells and second parts"));
  PetscCall(PCShellSetContext(outer, solver));
  PetscCall(PCShellSetApply(outer, Precondition));
  PetscCall(PCShellSetView(outer, View));
  PetscCall(KSPSetFromOptions(solver->ksp));
  PetscCall(PetscOptionsHasName(NULL, prefix, "-scalar_ksp_rtol", &solver->has_own_rtol));
  PetscCall(KSPSetType(solver->on_cells, KSPPREONLY));
  PetscCall(PCSetType(inner, PCMG));
  PetscCall(MultigridSetFromOptions(&solver->multigrid, solver->on_cells));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DiffusionSolverCreate(Scalar *scalar, DiffusionSolver **created) {
  const Flow *flow = scalar->all->flow;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(created));
  DiffusionSolver *solver = *created;
  PetscCall(DiffusionCreate(scalar, &solver->diffusion));
  const PetscInt size = solver->diffusion.stencil.lattice.size;
  PetscCall(PetscMalloc1(size, &solver->multigrid.scratch));
  for (PetscInt k = 0; k < 2; k++)
    PetscCall(VecCreateMPIWithArray(flow->grid->comm, 1, size, PETSC_DETERMINE, NULL,
                                    &solver->cell_vector[k]));
  if (flow->options) PetscCall(PetscOptionsPush(flow->options));
  const PetscErrorCode error = CreateSolvers(flow->grid->comm, flow->prefix, solver);
  if (flow->options) PetscCall(PetscOptionsPop());
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyVectors(DiffusionSolver *solver) {
  PetscCall(VecDestroy(&solver->rhs));
  PetscCall(VecDestroy(&solver->change));
  return MatDestroy(&solver->shell);
}

PetscErrorCode DiffusionSolverDestroy(DiffusionSolver **solver) {
  PetscFunctionBeginUser;
  if (!*solver) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPDestroy(&(*solver)->ksp));
  PetscCall(KSPDestroy(&(*solver)->on_cells));
  PetscCall(DestroyVectors(*solver));
  for (PetscInt k = 0; k < 2; k++) PetscCall(VecDestroy(&(*solver)->cell_vector[k]));
  PetscCall(MultigridDestroy(&(*solver)->multigrid));
  PetscCall(PetscFree((*solver)->multigrid.scratch));
  PetscCall(DiffusionDestroy(&(*solver)->diffusion));
  PetscCall(PetscFree(*solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The count of second parts changes from step to step, and a KSP's vectors cannot.
static PetscErrorCode Reserve(DiffusionSolver *solver) {
  const Grid *grid = solver->diffusion.parts->grid;
  PetscReal lacks = !solver->shell || UsedLength(solver) > solver->length;

  PetscFunctionBeginUser;
  PetscCall(GridReduce(grid, MPI_MAX, 1, &lacks));
  if (lacks == 0) PetscFunctionReturn(PETSC_SUCCESS);
  solver->length = PetscMax(solver->length, UsedLength(solver) + solver->diffusion.extras / 2 + 64);
  PetscCall(KSPReset(solver->ksp));
  PetscCall(DestroyVectors(solver));
  PetscCall(LayoutCreateShell(grid->comm, solver->length, solver, Multiply, &solver->shell));
  PetscCall(MatCreateVecs(solver->shell, &solver->change, &solver->rhs));
  PetscCall(LayoutSetOperators(solver->ksp, grid->dm, solver->shell, solver->shell));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Of the regular cells: the sum of the conductances over the mass.
static PetscReal Stiffness(const Scalar *scalar, PetscReal inertia) {
  const Grid *grid = scalar->all->parts->grid;
  PetscReal sum = 0;
  for (PetscInt d = 0; d < grid->dim; d++) sum += 2 * PetscSqr(grid->per_h[d]);
  return sum / inertia *
         PetscMax(Diffusivity(scalar->given, INSIDE), Diffusivity(scalar->given, OUTSIDE));
}

// Adds b to y: the mass times the target, the sources and the walls' inflows.
static void AddRightHandSide(const Diffusion *diffusion, const Conditions *conditions,
                             PetscReal inertia, PetscReal lag, PetscReal *y) {
  const Scalar *scalar = diffusion->scalar;
  const Parts *parts = diffusion->parts;
  const Grid *grid = parts->grid;
  const PetscReal *volume = parts->metrics->volume, reference = conditions->reference;
  const PetscReal mass[2] = {inertia * scalar->given->capacity[INSIDE],
                             inertia * scalar->given->capacity[OUTSIDE]};
  FOR_EACH_ROW (at, grid->owned) {
    const PetscInt first = GridOffset(grid, at), count = BoxExtent(&grid->owned, 0);
    const PetscReal *kind = parts->kind;
    PetscReal *restrict row = y + BoxOffset(&grid->owned, at);
    for (PetscInt i = 0, n = first; i < count; i++, n++)
      row[i] += ((kind[n] == REGULAR_INSIDE ? mass[INSIDE] : 0) +
                 (kind[n] == REGULAR_OUTSIDE ? mass[OUTSIDE] : 0)) *
                volume[n] * (scalar->value.major[n] - reference - lag * scalar->rate.major[n]);
    for (PetscInt i = 0, n = first; i < count && conditions->source.major; i++, n++)
      if (kind[n] < 0) row[i] += volume[n] * conditions->source.major[n];
  }
  FOR_EACH (const IrregularCell, cell, parts->cells)
    for (Side side = INSIDE; side <= OUTSIDE && cell->is_own; side++) {
      const PetscInt n = cell->node;
      if (cell->part[side].fraction == 0 || !Holds(scalar, side)) continue;
      const PetscReal target = *ValueAt(parts, scalar->value, side, n) - reference -
                               lag * *ValueAt(parts, scalar->rate, side, n);
      const PetscReal source =
          conditions->source.major ? *ValueAt(parts, conditions->source, side, n) : 0;
      DiffusionAddToRows(diffusion, cell->at, side,
                         cell->part[side].fraction * volume[n] * (mass[side] * target + source), y);
    }
  FOR_EACH (const Exchange, exchange, conditions->exchanges)
    DiffusionAddToRows(diffusion, exchange->at, exchange->side, exchange->inflow, y);
}

static PetscErrorCode SetResidual(DiffusionSolver *solver, const Conditions *conditions,
                                  PetscReal inertia, PetscReal lag, Vec guess) {
  Diffusion *diffusion = &solver->diffusion;
  PetscReal *x;

  PetscFunctionBeginUser;
  PetscCall(VecGetArray(guess, &x));
  DiffusionPack(diffusion, diffusion->scalar->value, conditions->reference, x);
  for (PetscInt i = UsedLength(solver); i < solver->length; i++) x[i] = 0;
  PetscCall(VecRestoreArray(guess, &x));
  PetscCall(MatMult(solver->shell, guess, solver->rhs));
  PetscCall(VecScale(solver->rhs, -1));
  PetscCall(VecGetArray(solver->rhs, &x));
  AddRightHandSide(diffusion, conditions, inertia, lag, x);
  PetscCall(VecRestoreArray(solver->rhs, &x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Iterate(DiffusionSolver *solver, PetscReal inertia, PetscBool *converged) {
  const Scalar *scalar = solver->diffusion.scalar;
  const PetscReal noise = ROUND_OFF * PetscMax(-scalar->bounds.least, scalar->bounds.most) *
                          sqrt((PetscReal)solver->diffusion.stencil.lattice.global_size);
  KSPConvergedReason reason;
  PetscReal rtol, atol;

  PetscFunctionBeginUser;
  PetscCall(MultigridSetOperators(&solver->multigrid, &solver->diffusion.stencil,
                                  Stiffness(scalar, inertia), solver->on_cells));
  PetscCallDeep(BlockSolverSetUp(solver->on_cells));
  PetscCall(KSPGetTolerances(solver->ksp, &rtol, &atol, NULL, NULL));
  if (!solver->has_own_rtol)
    rtol = !(scalar->longest_step > 0) ? COLD_REDUCTION
           : IsDriver(scalar)          ? DRIVER_REDUCTION
                                       : WARM_REDUCTION;
  PetscCall(
      KSPSetTolerances(solver->ksp, rtol, PetscMax(atol, noise), PETSC_CURRENT, PETSC_CURRENT));
  PetscCallDeep(KSPSolve(solver->ksp, solver->rhs, solver->change));
  PetscCall(KSPSetTolerances(solver->ksp, PETSC_CURRENT, atol, PETSC_CURRENT, PETSC_CURRENT));
  PetscCall(KSPGetConvergedReason(solver->ksp, &reason));
  *converged = reason > 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DiffusionSolve(DiffusionSolver *solver, const Conditions *conditions,
                              PetscReal inertia, PetscReal lag, PetscBool *converged) {
  Diffusion *diffusion = &solver->diffusion;
  const Flow *flow = diffusion->scalar->all->flow;
  const PetscReal *x;
  Vec solution;
  DM dm;

  PetscFunctionBeginUser;
  PetscCall(Reserve(solver));
  PetscCall(FieldsGet(flow->grid, 1, &diffusion->work.major));
  PetscCall(FieldsGet(flow->grid, 1, &diffusion->work.minor));
  PetscCall(PetscArrayzero(diffusion->work.major, flow->grid->size));
  PetscCall(MatGetDM(solver->shell, &dm));
  PetscCall(DMGetGlobalVector(dm, &solution));
  PetscCall(SetResidual(solver, conditions, inertia, lag, solution));
  if (flow->options) PetscCall(PetscOptionsPush(flow->options));
  const PetscErrorCode error = Iterate(solver, inertia, converged);
  if (flow->options) PetscCall(PetscOptionsPop());
  PetscCall(error);
  PetscCall(VecAXPY(solution, 1, solver->change));
  PetscCall(VecGetArrayRead(solution, &x));
  if (*converged) DiffusionUnpack(diffusion, x, conditions->reference, diffusion->scalar->value);
  PetscCall(VecRestoreArrayRead(solution, &x));
  PetscCall(DMRestoreGlobalVector(dm, &solution));
  PetscCall(FieldsRestore(flow->grid, 1, &diffusion->work.minor));
  PetscCall(FieldsRestore(flow->grid, 1, &diffusion->work.major));
  PetscFunctionReturn(PETSC_SUCCESS);
}
