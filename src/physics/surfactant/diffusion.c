#include "physics/surfactant/diffusion.h"
#include "compat.h"
#include "grid/boundary.h"
#include "physics/surfactant/closest_points.h"
#include "solver/layout.h"
#include <float.h>

// Of the residual, from a guess that is extrapolated in time; and of the size of Gamma.
#define REDUCTION 1e-5
#define ROUND_OFF 1e-13

enum { MOST_ITERATIONS = 5000 };

// The vectors have an entry for each point. Those of the outer points are zero.
typedef struct {
  const Surfactant *surfactant;
  PetscReal length_squared;   // D_s times the implicit part of the step
  PetscReal *wide, *extended; // NaN but at the inner points, and at all points
} SurfaceOperator;

static PetscErrorCode Extend(const SurfaceOperator *op, const PetscReal *x) {
  const Surfactant *surfactant = op->surfactant;
  const SurfacePoint *points = surfactant->points.item;
  const Flow *flow = surfactant->flow;

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < surfactant->points.count; k++)
    if (points[k].is_inner) op->wide[points[k].wide_node] = x[k];
  PetscCall(FillEven(&flow->wide, CENTRE, op->wide));
  for (PetscInt k = 0; k < surfactant->points.count; k++)
    op->extended[points[k].node] =
        InterpolateOnInterface(&flow->wide, op->wide, points[k].s, points[k].smoothness);
  PetscCall(FillEven(flow->grid, CENTRE, op->extended));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Nothing flows to a neighbour that has no value.
static PetscReal Laplacian(const Grid *grid, const PetscReal *extended, PetscInt node,
                           PetscReal own) {
  const PetscReal cells_to_axis =
      grid->axisymmetric ? (PetscReal)(grid->padded.lo[0] + node % grid->stride[1]) + 0.5
                         : INFINITY;
  PetscReal sum = 0;
  for (PetscInt side = 0; side < 2 * grid->dim; side++) {
    const PetscInt d = side / 2, way = side % 2 ? 1 : -1;
    const PetscReal next = extended[node + way * grid->stride[d]];
    if (!isnan(next))
      sum += (next - own) * PetscSqr(grid->per_h[d]) *
             (d == 0 ? 1 + 0.5 * (PetscReal)way / cells_to_axis : 1);
  }
  return sum;
}

static PetscErrorCode Multiply(Mat shell, Vec in, Vec out) {
  const SurfaceOperator *op;
  const PetscReal *x;
  PetscReal *y;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(shell, &op));
  PetscCall(VecGetArrayRead(in, &x));
  PetscCall(VecGetArrayWrite(out, &y));
  PetscCall(Extend(op, x));
  for (PetscInt k = 0; k < op->surfactant->points.count; k++) {
    const SurfacePoint *point = &op->surfactant->points.item[k];
    y[k] = point->is_inner ? x[k] - op->length_squared * Laplacian(op->surfactant->flow->grid,
                                                                   op->extended, point->node, x[k])
                           : 0;
  }
  PetscCall(VecRestoreArrayWrite(out, &y));
  PetscCall(VecRestoreArrayRead(in, &x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SurfaceDiffusionCreate(Surfactant *surfactant) {
  const Flow *flow = surfactant->flow;
  PC pc;

  PetscFunctionBeginUser;
  PetscCall(KSPCreate(flow->grid->comm, &surfactant->ksp));
  PetscCall(PetscObjectSetOptions((PetscObject)surfactant->ksp, flow->options));
  PetscCall(KSPSetOptionsPrefix(surfactant->ksp, flow->prefix));
  PetscCall(KSPAppendOptionsPrefix(surfactant->ksp, "scalar_surface_"));
  PetscCall(KSPSetType(surfactant->ksp, KSPBCGS));
  PetscCall(KSPGetPC(surfactant->ksp, &pc));
  PetscCall(PCSetType(pc, PCNONE));
  PetscCall(
      KSPSetTolerances(surfactant->ksp, REDUCTION, PETSC_CURRENT, PETSC_CURRENT, MOST_ITERATIONS));
  PetscCall(KSPSetFromOptions(surfactant->ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Gamma + time * rate
static PetscErrorCode Pack(const Surfactant *surfactant, PetscReal time, Vec vector) {
  PetscReal *x;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayWrite(vector, &x));
  for (PetscInt k = 0; k < surfactant->points.count; k++) {
    const SurfacePoint *point = &surfactant->points.item[k];
    x[k] = point->is_inner
               ? surfactant->value[point->node] + time * surfactant->diffusion_rate[point->node]
               : 0;
  }
  PetscCall(VecRestoreArrayWrite(vector, &x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Solves for the change from the guess, and adds it to that. The step damps its own error by the
// ratio of that change to its residual (Shampine 1980), which is the `damping`.
static PetscErrorCode Solve(Surfactant *surfactant, Mat shell, const Step *step, Vec guess,
                            PetscReal *damping) {
  KSPConvergedReason reason;
  Vec residual, change;
  PetscReal size;

  PetscFunctionBeginUser;
  PetscCall(MatCreateVecs(shell, &change, &residual));
  PetscCall(Pack(surfactant, step->dt, guess));
  PetscCall(Pack(surfactant, step->dt - ImplicitPart(step), change));
  PetscCall(MatMult(shell, guess, residual));
  PetscCall(VecAYPX(residual, -1, change));
  PetscCall(VecNorm(guess, NORM_2, &size));
  PetscCall(KSPSetTolerances(surfactant->ksp, PETSC_CURRENT, PetscMax(ROUND_OFF * size, DBL_MIN),
                             PETSC_CURRENT, PETSC_CURRENT));
  PetscCall(KSPSetOperators(surfactant->ksp, shell, shell));
  PetscCallDeep(KSPSolve(surfactant->ksp, residual, change));
  PetscCall(KSPGetConvergedReason(surfactant->ksp, &reason));
  PetscCall(KSPReset(surfactant->ksp));
  PetscCall(VecNorm(residual, NORM_2, &size));
  PetscCall(VecNorm(change, NORM_2, damping));
  *damping = size > 0 ? PetscMin(*damping / size, 1) : 1;
  if (reason > 0) PetscCall(VecAXPY(guess, 1, change));
  else
    surfactant->failure = "the solve for the surfactant's diffusion did not converge; see "
                          "-scalar_surface_ksp_monitor";
  PetscCall(VecDestroy(&residual));
  PetscCall(VecDestroy(&change));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Unpack(Surfactant *surfactant, const SurfaceOperator *op, PetscReal dt,
                             Vec solution) {
  const PetscReal *x;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(solution, &x));
  PetscCall(Extend(op, x));
  PetscCall(VecRestoreArrayRead(solution, &x));
  FOR_EACH (const SurfacePoint, point, surfactant->points) {
    const PetscInt n = point->node;
    const PetscReal change = isnan(op->extended[n]) ? 0 : op->extended[n] - surfactant->value[n];
    surfactant->bend += point->area * fabs(change - dt * surfactant->diffusion_rate[n]);
    surfactant->diffusion_rate[n] = change / dt;
    surfactant->value[n] += change;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DiffuseSurfactant(Surfactant *surfactant, const Step *step) {
  const Flow *flow = surfactant->flow;
  SurfaceOperator op = {surfactant, .length_squared =
                                        flow->problem->surfactant.diffusivity * ImplicitPart(step)};
  PetscReal damping = 1;
  Vec solution;
  Mat shell;

  PetscFunctionBeginUser;
  PetscCall(FieldsGet(&flow->wide, 1, &op.wide));
  PetscCall(FieldsGet(flow->grid, 1, &op.extended));
  for (PetscInt n = 0; n < flow->wide.size; n++) op.wide[n] = NAN;
  for (PetscInt n = 0; n < flow->grid->size; n++) op.extended[n] = NAN;
  PetscCall(LayoutCreateShell(flow->grid->comm, surfactant->points.count, &op, Multiply, &shell));
  PetscCall(MatCreateVecs(shell, &solution, NULL));
  PetscCall(Solve(surfactant, shell, step, solution, &damping));
  PetscCall(Unpack(surfactant, &op, step->dt, solution));
  surfactant->bend *= damping;
  PetscCall(VecDestroy(&solution));
  PetscCall(MatDestroy(&shell));
  PetscCall(FieldsRestore(flow->grid, 1, &op.extended));
  PetscCall(FieldsRestore(&flow->wide, 1, &op.wide));
  PetscFunctionReturn(PETSC_SUCCESS);
}
