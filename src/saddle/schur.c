#include "saddle/schur.h"
#include "grid/boundary.h"

// A face passes the flux  grad p / (m rho + drag mu).
typedef struct {
  const Operator *op;
  const PetscReal *viscosity; // a field on the cells; null for no drag
  PetscReal drag;
} Resistance;

static void PressureRow(const void *context, PetscInt d, const PetscInt local[3], PetscInt count,
                        PetscReal *restrict conductance) {
  const Resistance *resistance = context;
  const Operator *op = resistance->op;
  const Grid *grid = op->grid;
  const PetscInt *lo = grid->owned.lo;
  const PetscInt at[3] = {lo[0] + local[0], lo[1] + local[1], lo[2] + local[2]};
  const PetscReal *density = op->coefficients->density[d] + GridOffset(grid, at);
  const PetscReal *metric = OperatorFaceMetric(op, d, at[0]);
  const PetscReal factor = op->sigma * PetscSqr(grid->h_min / grid->h[d]);
  for (PetscInt i = 0; i < count; i++) conductance[i] = op->coefficients->inertia * density[i];
  if (resistance->viscosity) {
    const PetscReal *mu = resistance->viscosity + GridOffset(grid, at);
    for (PetscInt i = 0; i < count; i++)
      conductance[i] += resistance->drag * (mu[i - grid->stride[d]] + mu[i]) / 2;
  }
  for (PetscInt i = 0; i < count; i++) conductance[i] = factor * metric[i] / conductance[i];
}

static void SetPoisson(const Operator *op, const PetscReal *viscosity, Stencil *stencil) {
  const Grid *grid = op->grid;
  Resistance resistance = {op, viscosity, 0};
  for (PetscInt d = 0; d < grid->dim; d++) resistance.drag += 2 / PetscSqr(grid->h[d]);
  for (PetscInt d = 0; d < grid->dim; d++) {
    const PetscReal factor[2] = {grid->boundary[d][0] == BOUNDARY_OUTFLOW ? 2 : 0,
                                 grid->boundary[d][1] == BOUNDARY_OUTFLOW ? 2 : 0};
    StencilSetConductances(stencil, d, factor, PressureRow, &resistance);
  }
  StencilSetDiagonal(stencil);
}

// mu / (sigma h^2 r): the inverse of the Schur complement of steady flow.
static void ScaleViscosity(const Operator *op, PetscReal *restrict scaled) {
  const Grid *grid = op->grid;
  const PetscReal unit = op->sigma * PetscSqr(grid->h_min);
  const PetscInt n = BoxExtent(&grid->owned, 0);
  FOR_EACH_ROW (at, grid->owned) {
    const PetscReal *viscosity = op->coefficients->cell_viscosity + GridOffset(grid, at);
    const PetscReal *metric = OperatorAlongX(op, op->centre_metric, at[0]);
    for (PetscInt i = 0; i < n; i++) scaled[i] = viscosity[i] / (unit * metric[i]);
    scaled += n;
  }
}

PetscErrorCode SchurSetSparseModel(Operator *op) {
  const Grid *grid = op->grid;
  Stencil *model = &op->block[CENTRE];
  const PetscInt size = model->lattice.size;

  PetscFunctionBeginUser;
  PetscCall(PetscFree(model->mass));
  PetscCall(StencilAllocate(model));
  if (op->coefficients->inertia == 0) {
    ScaleViscosity(op, model->inverse_diagonal);
    for (PetscInt i = 0; i < size; i++) model->mass[i] = 1 / model->inverse_diagonal[i];
  } else {
    PetscReal *viscosity;
    PetscCall(FieldCreate(grid, &viscosity));
    FieldCopyBox(grid->owned, grid, op->coefficients->cell_viscosity, grid, viscosity);
    PetscCall(FillEven(grid, CENTRE, viscosity));
    SetPoisson(op, viscosity, model);
    PetscCall(PetscFree(viscosity));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(PC pc, Vec x, Vec y) {
  const Schur *schur;
  const PetscReal *in;
  PetscReal *out;

  PetscFunctionBeginUser;
  PetscCall(PCShellGetContext(pc, &schur));
  if (schur->op->coefficients->inertia == 0) PetscCall(VecZeroEntries(y));
  else PetscCall(KSPSolve(schur->solver, x, y));
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArray(y, &out));
  const PetscInt size = schur->op->block[CENTRE].lattice.size;
  for (PetscInt i = 0; i < size; i++) out[i] += schur->viscosity[i] * in[i];
  PetscCall(VecRestoreArray(y, &out));
  PetscCall(VecRestoreArrayRead(x, &in));
  PetscCall(PetscLogFlops(2.0 * size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(PC pc, PetscViewer viewer) {
  const Schur *schur;

  PetscFunctionBeginUser;
  PetscCall(PCShellGetContext(pc, &schur));
  PetscCall(PetscViewerASCIIPrintf(viewer, "Cahouet-Chabard: mu + m (-div 1/rho grad)^-1\n"));
  if (schur->poisson.mass) PetscCall(KSPView(schur->solver, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SchurCreate(Operator *op, PC pc, Schur *schur) {
  const char *prefix;
  PC poisson;

  PetscFunctionBeginUser;
  schur->op = op;
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PCShellSetName(pc, "Schur complement"));
  PetscCall(PCShellSetContext(pc, schur));
  PetscCall(PCShellSetApply(pc, Apply));
  PetscCall(PCShellSetView(pc, View));
  PetscCall(PetscMalloc1(op->block[CENTRE].lattice.size, &schur->viscosity));

  PetscCall(KSPCreate(op->grid->comm, &schur->solver));
  PetscCall(PetscObjectIncrementTabLevel((PetscObject)schur->solver, (PetscObject)pc, 1));
  PetscCall(PCGetOptionsPrefix(pc, &prefix));
  PetscCall(KSPSetOptionsPrefix(schur->solver, prefix));
  PetscCall(KSPAppendOptionsPrefix(schur->solver, "poisson_"));
  PetscCall(KSPSetType(schur->solver, KSPPREONLY));
  PetscCall(KSPGetPC(schur->solver, &poisson));
  PetscCall(PCSetType(poisson, PCMG));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SchurDestroy(Schur *schur) {
  PetscFunctionBeginUser;
  PetscCall(KSPDestroy(&schur->solver));
  PetscCall(MultigridDestroy(&schur->multigrid));
  PetscCall(StencilDestroy(&schur->poisson));
  PetscCall(PetscFree(schur->viscosity));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SchurUpdate(Schur *schur) {
  const Operator *op = schur->op;
  Stencil *poisson = &schur->poisson;

  PetscFunctionBeginUser;
  ScaleViscosity(op, schur->viscosity);
  if (op->coefficients->inertia == 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (!poisson->mass) {
    PetscCall(LatticeCreate(op->grid, CENTRE, &poisson->lattice));
    PetscCall(StencilAllocate(poisson));
    poisson->singular = op->block[CENTRE].singular;
    PetscCall(KSPSetFromOptions(schur->solver));
  }
  SetPoisson(op, NULL, poisson);
  PetscCall(MultigridSetOperators(&schur->multigrid, poisson, PETSC_INFINITY, schur->solver));
  PetscCall(BlockSolverSetUp(schur->solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}
