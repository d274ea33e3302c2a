#include "solver/schur.h"

// The factor on the Darcy resistance of a solid's pores. Where throats are a few cells wide,
// factors from 1.5 to 2 save about a sixth of the iterations; elsewhere they change little.
#define DARCY_SCALE 1.5

// The factor on the viscous part in a block-triangular split. That has the velocities' eigenvalues
// at 1, and this centres the pressure's on them.
#define TRIANGULAR_SCALE 1.5

// The coefficients of a Poisson operator, in which the flux through a face is grad p / (scale
// resistance).
typedef struct {
  const Operator *op;
  PetscReal *const *resistance; // fields on the faces of each axis; 0 closes a face
  PetscReal scale;
} PoissonCoefficients;

static void PressureRow(const void *context, PetscInt d, const PetscInt local[3], PetscInt count,
                        PetscReal *restrict conductance) {
  const PoissonCoefficients *faces = context;
  const Grid *grid = faces->op->grid;
  const PetscInt *lo = grid->owned.lo;
  const PetscInt at[3] = {lo[0] + local[0], lo[1] + local[1], lo[2] + local[2]};
  const PetscReal *resistance = faces->resistance[d] + GridOffset(grid, at);
  const RowWeights couplings = OperatorCouplings(faces->op, CENTRE, d, at);
  const PetscReal factor = couplings.factor * PetscSqr(grid->h_min / grid->h[d]) / faces->scale;
  for (PetscInt i = 0; i < count; i++)
    conductance[i] = resistance[i] > 0 ? factor * couplings.along[i] / resistance[i] : 0;
}

static void SetPoisson(PoissonCoefficients faces, Stencil *stencil) {
  const Grid *grid = faces.op->grid;
  for (PetscInt d = 0; d < grid->dim; d++) {
    const PetscReal factor[2] = {grid->boundary[d][0] == BOUNDARY_OUTFLOW ? 2 : 0,
                                 grid->boundary[d][1] == BOUNDARY_OUTFLOW ? 2 : 0};
    StencilSetConductances(stencil, d, factor, PressureRow, &faces);
  }
  StencilSetDiagonal(stencil);
}

// Gets a work field, and sets it to the resistance of the faces of component c: 1 / mobility, where
// the mobility is the velocity that a unit force causes. It is that of a force on the face alone,
// from the diagonal, or the given `mobility` if that is larger.
static PetscErrorCode GetResistance(const Operator *op, PetscInt c, const PetscReal *mobility,
                                    PetscReal **field) {
  const Grid *grid = op->grid;
  const PetscReal *inverse = op->block[c].inverse_diagonal;

  PetscFunctionBeginUser;
  PetscCall(FieldsGet(grid, 1, field));
  PetscCall(PetscArrayzero(*field, grid->size));
  FOR_EACH_ROW (at, grid->unknowns[c]) {
    const RowWeights weights = OperatorWeights(op, c, at);
    PetscReal *row = *field + GridOffset(grid, at);
    for (PetscInt i = 0, n = BoxOffset(&grid->unknowns[c], at);
         i < BoxExtent(&grid->unknowns[c], 0); i++, n++) {
      const PetscReal alone = inverse[n] * weights.factor * weights.along[i];
      row[i] = alone > 0 ? 1 / PetscMax(alone, mobility ? mobility[n] : 0) : 0;
    }
  }
  PetscCall(HaloExchange(grid->thin_halo, *field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SchurSetSparseModel(Operator *op) {
  Stencil *model = &op->block[CENTRE];
  PetscReal *diagonal[3] = {NULL, NULL, NULL};

  PetscFunctionBeginUser;
  PetscCall(PetscFree(model->mass));
  PetscCall(StencilAllocate(model));
  if (!HasBulkResistance(op->coefficients)) {
    PetscCall(OperatorSchurDiagonal(op, model->mass));
    StencilSetDiagonal(model);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (PetscInt c = 0; c < op->grid->dim; c++) PetscCall(GetResistance(op, c, NULL, &diagonal[c]));
  SetPoisson((PoissonCoefficients){op, diagonal, 1}, model);
  PetscCall(FieldsRestore(op->grid, op->grid->dim, diagonal));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(PC pc, Vec x, Vec y) {
  const Schur *schur;
  const PetscReal *in;
  PetscReal *out;

  PetscFunctionBeginUser;
  PetscCall(PCShellGetContext(pc, &schur));
  if (!SchurHasPoisson(schur->op)) PetscCall(VecZeroEntries(y));
  else PetscCallDeep(KSPSolve(schur->solver, x, y));
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArray(y, &out));
  const PetscInt size = schur->op->block[CENTRE].lattice.size;
  if (schur->poisson.mass) StencilZeroMasked(&schur->poisson, out);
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

// In a solid's pores the walls resist the flow as inertia does, by Darcy's law. Both show in the
// velocity that a uniform unit force causes, which one application of the block's solver estimates.
static PetscErrorCode GetDarcyResistance(const Operator *op, PetscInt c, KSP solver,
                                         PetscReal **field) {
  const Box *box = &op->grid->unknowns[c];
  PetscReal *values;
  Vec force, mobility;
  Mat matrix;

  PetscFunctionBeginUser;
  PetscCall(KSPGetOperators(solver, &matrix, NULL));
  PetscCall(MatCreateVecs(matrix, &mobility, &force));
  PetscCall(VecGetArrayWrite(force, &values));
  FOR_EACH_ROW (at, *box) {
    const RowWeights weights = OperatorWeights(op, c, at);
    for (PetscInt i = 0; i < BoxExtent(box, 0); i++)
      values[BoxOffset(box, at) + i] = weights.factor * weights.along[i];
  }
  StencilZeroMasked(&op->block[c], values);
  PetscCall(VecRestoreArrayWrite(force, &values));
  PetscCallDeep(KSPSolve(solver, force, mobility));
  PetscCall(VecGetArray(mobility, &values));
  PetscCall(GetResistance(op, c, values, field));
  PetscCall(VecRestoreArray(mobility, &values));
  PetscCall(VecDestroy(&force));
  PetscCall(VecDestroy(&mobility));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// m rho + k, in a work field.
static PetscErrorCode GetBulkResistance(const Operator *op, PetscInt c, PetscReal **field) {
  const Coefficients *coefficients = op->coefficients;

  PetscFunctionBeginUser;
  PetscCall(FieldsGet(op->grid, 1, field));
  for (PetscInt n = 0; n < op->grid->size; n++)
    (*field)[n] =
        coefficients->inertia * coefficients->density[c][n] + coefficients->friction[c][n];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode UpdatePoisson(Schur *schur, const KSP *velocity) {
  PetscReal *resistance[3] = {NULL, NULL, NULL};
  const Operator *op = schur->op;
  Stencil *poisson = &schur->poisson;

  PetscFunctionBeginUser;
  if (!poisson->mass) {
    PetscCall(LatticeCreate(op->grid, CENTRE, &poisson->lattice));
    PetscCall(StencilAllocate(poisson));
    poisson->singular = op->block[CENTRE].singular;
    poisson->has_mask = op->block[CENTRE].has_mask;
    PetscCall(MultigridSetFromOptions(&schur->multigrid, schur->solver));
  }
  if (op->touches_solid || op->coefficients->friction[0]) {
    for (PetscInt c = 0; c < op->grid->dim; c++)
      PetscCall(op->touches_solid ? GetDarcyResistance(op, c, velocity[c], &resistance[c])
                                  : GetBulkResistance(op, c, &resistance[c]));
    SetPoisson(
        (PoissonCoefficients){op, resistance, op->touches_solid ? DARCY_SCALE : 1 / op->sigma},
        poisson);
    PetscCall(FieldsRestore(op->grid, op->grid->dim, resistance));
  } else
    SetPoisson(
        (PoissonCoefficients){op, op->coefficients->density, op->coefficients->inertia / op->sigma},
        poisson);
  PetscCall(MultigridSetOperators(&schur->multigrid, poisson, PETSC_INFINITY, schur->solver));
  PetscCall(BlockSolverSetUp(schur->solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The viscosity is not the cell's own, since the pressure of a viscous cell with one face in a less
// viscous fluid drives its flow through that face. It is the value for which the formula of Cahouet
// and Chabard holds between the diagonals:
//
//   mu = 1 / diag(G^T diag(K)^-1 G) - 1 / diag(G^T (m rho)^-1 G)
PetscErrorCode SchurUpdate(Schur *schur, const KSP *velocity) {
  const Operator *op = schur->op;
  const PetscInt size = op->block[CENTRE].lattice.size;
  const PetscReal centring = op->continuity_sign < 0 ? TRIANGULAR_SCALE : 1;
  PetscReal *restrict mu = schur->viscosity;

  PetscFunctionBeginUser;
  PetscCall(OperatorSchurDiagonal(op, mu));
  for (PetscInt i = 0; i < size; i++) mu[i] = mu[i] > 0 ? centring / mu[i] : 0;
  if (!SchurHasPoisson(op)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(UpdatePoisson(schur, velocity));
  for (PetscInt i = 0; i < size; i++)
    mu[i] = PetscMax(mu[i] - centring * schur->poisson.inverse_diagonal[i], 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}
