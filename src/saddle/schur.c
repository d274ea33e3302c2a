#include "saddle/schur.h"

// A face passes the flux  grad p / (scale resistance).
typedef struct {
  const Operator *op;
  PetscReal *const *resistance; // fields on the faces of each axis
  PetscReal scale;
} Faces;

static void PressureRow(const void *context, PetscInt d, const PetscInt local[3], PetscInt count,
                        PetscReal *restrict conductance) {
  const Faces *faces = context;
  const Grid *grid = faces->op->grid;
  const PetscInt *lo = grid->owned.lo;
  const PetscInt at[3] = {lo[0] + local[0], lo[1] + local[1], lo[2] + local[2]};
  const PetscReal *resistance = faces->resistance[d] + GridOffset(grid, at);
  const PetscReal *metric = OperatorFaceMetric(faces->op, d, at[0]);
  const PetscReal factor = PetscSqr(grid->h_min / grid->h[d]) / faces->scale;
  for (PetscInt i = 0; i < count; i++) conductance[i] = factor * metric[i] / resistance[i];
}

static void SetPoisson(Faces faces, Stencil *stencil) {
  const Grid *grid = faces.op->grid;
  for (PetscInt d = 0; d < grid->dim; d++) {
    const PetscReal factor[2] = {grid->boundary[d][0] == BOUNDARY_OUTFLOW ? 2 : 0,
                                 grid->boundary[d][1] == BOUNDARY_OUTFLOW ? 2 : 0};
    StencilSetConductances(stencil, d, factor, PressureRow, &faces);
  }
  StencilSetDiagonal(stencil);
}

// The diagonal of a velocity block as a field, without the weights of its rows.
static PetscErrorCode CreateDiagonalField(const Operator *op, PetscInt c, PetscReal **field) {
  const Grid *grid = op->grid;
  const PetscReal *inverse = op->block[c].inverse_diagonal;

  PetscFunctionBeginUser;
  PetscCall(FieldCreate(grid, field));
  FOR_EACH_NODE (at, grid->unknowns[c]) {
    const RowWeights weights = OperatorWeights(op, c, at);
    (*field)[GridOffset(grid, at)] = 1 / (*inverse++ * weights.factor * weights.along[0]);
  }
  PetscCall(HaloExchange(grid->halo, *field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SchurSetSparseModel(Operator *op) {
  Stencil *model = &op->block[CENTRE];
  PetscReal *diagonal[3] = {NULL, NULL, NULL};

  PetscFunctionBeginUser;
  PetscCall(PetscFree(model->mass));
  PetscCall(StencilAllocate(model));
  if (op->coefficients->inertia == 0) {
    PetscCall(OperatorSchurDiagonal(op, model->mass));
    StencilSetDiagonal(model);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (PetscInt c = 0; c < op->grid->dim; c++) PetscCall(CreateDiagonalField(op, c, &diagonal[c]));
  SetPoisson((Faces){op, diagonal, 1}, model);
  for (PetscInt c = 0; c < op->grid->dim; c++) PetscCall(PetscFree(diagonal[c]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(PC pc, Vec x, Vec y) {
  const Schur *schur;
  const PetscReal *in;
  PetscReal *out;

  PetscFunctionBeginUser;
  PetscCall(PCShellGetContext(pc, &schur));
  if (schur->op->coefficients->inertia == 0) PetscCall(VecZeroEntries(y));
  else PetscCallDeep(KSPSolve(schur->solver, x, y));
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
  schur->multigrid.scratch = op->scratch;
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

static PetscErrorCode UpdatePoisson(Schur *schur) {
  const Operator *op = schur->op;
  Stencil *poisson = &schur->poisson;

  PetscFunctionBeginUser;
  if (!poisson->mass) {
    PetscCall(LatticeCreate(op->grid, CENTRE, &poisson->lattice));
    PetscCall(StencilAllocate(poisson));
    poisson->singular = op->block[CENTRE].singular;
    PetscCall(MultigridSetFromOptions(&schur->multigrid, schur->solver));
  }
  SetPoisson((Faces){op, op->coefficients->density, op->coefficients->inertia / op->sigma},
             poisson);
  PetscCall(MultigridSetOperators(&schur->multigrid, poisson, PETSC_INFINITY, schur->solver));
  PetscCall(BlockSolverSetUp(schur->solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The viscosity is not the cell's own, as a viscous cell with one face in a thin fluid yields
// through that face. It is the value that makes the formula hold for the diagonals alone:
//
//   mu = 1 / diag(G^T diag(K)^-1 G) - 1 / diag(G^T (m rho)^-1 G)
PetscErrorCode SchurUpdate(Schur *schur) {
  const Operator *op = schur->op;
  const PetscInt size = op->block[CENTRE].lattice.size;
  // A triangular split has the velocities' eigenvalues at 1; this puts the pressure's around them.
  const PetscReal centring = op->continuity_sign < 0 ? 1.5 : 1;
  PetscReal *restrict mu = schur->viscosity;

  PetscFunctionBeginUser;
  PetscCall(OperatorSchurDiagonal(op, mu));
  for (PetscInt i = 0; i < size; i++) mu[i] = mu[i] > 0 ? centring / mu[i] : 0;
  if (op->coefficients->inertia == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(UpdatePoisson(schur));
  for (PetscInt i = 0; i < size; i++)
    mu[i] = PetscMax(mu[i] - centring * schur->poisson.inverse_diagonal[i], 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}
