#include "advection/budget.h"
#include "grid/boundary.h"
#include "grid/filter.h"

// The inside fluid's share of the edge between two cells.
static inline PetscReal InsideShare(PetscReal a, PetscReal b) {
  return a == b ? a < 0 : 0.5 - 0.5 * (a + b) / (fabs(a) + fabs(b));
}

// The density of the ghost-fluid operator, for a phi that is linear between the cells.
static PetscErrorCode SetMass(const Budget *budget, const PetscReal *phi, PetscReal *mass) {
  const Jump *jump = budget->transport->jump;
  const Grid *grid = budget->grid;
  const PetscInt c = budget->c, s = grid->stride[c];
  const PetscReal outside = jump->materials->reference[OUTSIDE].density,
                  excess = jump->materials->reference[INSIDE].density - outside;
  const Solid *solid = jump->walls->solid;
  for (PetscInt n = s; n < grid->size; n++)
    mass[n] = outside + excess * InsideShare(phi[n - s], phi[n]);
  for (PetscInt n = s; n < grid->size && solid; n++) mass[n] *= solid->open[c][n];
  if (grid->axisymmetric)
    FOR_EACH_NODE (at, grid->nodes[c])
      mass[GridOffset(grid, at)] *= GridCoordinate(grid, c, 0, at[0]);
  return FillEven(grid, c, mass);
}

// The side of a face's control volume lies between two faces of component d, and has their mean
// velocity.
static PetscReal Outflow(const Budget *budget, const PetscInt at[3], PetscInt d, PetscInt end) {
  const State *state = budget->transport->state;
  const Step *step = budget->transport->step;
  const Grid *grid = budget->grid;
  const PetscInt c = budget->c, n = GridOffset(grid, at) + end * grid->stride[d];
  if (!IsFluidNode(budget->transport->jump->walls, c, n - (1 - end) * grid->stride[d])) return 0;
  const PetscReal w = 0.5 * (MidStepVelocity(grid, state, step, d, n) +
                             MidStepVelocity(grid, state, step, d, n - grid->stride[c]));
  return (end ? w : -w) * step->dt / (grid->h[d] * GridWidth(grid, c, d, at[d]));
}

// The net outflow of a quantity per volume, which is given at the middle of the step.
static PetscReal NetOutflow(const Grid *grid, const ControlVolume *volume, const PetscReal *field) {
  const PetscReal *f = field + volume->node;
  PetscReal sum = 0;
  for (PetscInt d = 0; d < grid->dim; d++)
    sum += 0.5 * (volume->outflow[d][0] * (f[0] + f[-grid->stride[d]]) +
                  volume->outflow[d][1] * (f[0] + f[grid->stride[d]]));
  return sum;
}

static PetscErrorCode ListVolumes(const PetscReal *kinks, Budget *budget) {
  const Grid *grid = budget->grid;

  PetscFunctionBeginUser;
  FOR_EACH_ROW (at, budget->faces)
    for (PetscInt i = at[0], n = GridOffset(grid, at); i < budget->faces.hi[0]; i++, n++) {
      const PetscReal weight = 0.5 * (kinks[n] + kinks[n - grid->stride[budget->c]]);
      if (weight == 0 || budget->mass[1][n] == 0) continue;
      PetscCall(ListAppend(budget->volumes));
      ControlVolume *volume = &ListLast(budget->volumes);
      *volume = (ControlVolume){.node = n, .weight = weight};
      for (PetscInt side = 0; side < 2 * grid->dim; side++)
        volume->outflow[side / 2][side % 2] =
            Outflow(budget, (PetscInt[3]){i, at[1], at[2]}, side / 2, side % 2);
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BudgetBegin(const MomentumTransport *transport, const PetscReal *kinks, PetscInt c,
                           Budget *budget) {
  const Grid *grid = transport->jump->grid;
  PetscReal *const *mass = budget->mass;

  PetscFunctionBeginUser;
  *budget = (Budget){transport, grid, c, .faces = BoxIntersect(grid->unknowns[c], &grid->owned)};
  PetscCall(FieldsGet(grid, 2, budget->mass));
  PetscCall(FieldsGet(grid, 1, &budget->filtered));
  PetscCall(SetMass(budget, transport->old_phi, mass[0]));
  PetscCall(SetMass(budget, transport->jump->level_set->phi, mass[1]));
  PetscCall(ListVolumes(kinks, budget));
  for (PetscInt n = 0; n < grid->size; n++) budget->filtered[n] = 0.5 * (mass[0][n] + mass[1][n]);
  FOR_EACH (ControlVolume, volume, budget->volumes)
    volume->mass =
        mass[1][volume->node] - mass[0][volume->node] + NetOutflow(grid, volume, budget->filtered);
  PetscCall(TriangularFilter(grid, budget->filtered));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BudgetEnd(Budget *budget) {
  PetscFunctionBeginUser;
  PetscCall(FieldsRestore(budget->grid, 1, &budget->filtered));
  PetscCall(FieldsRestore(budget->grid, 2, budget->mass));
  PetscCall(PetscFree(budget->volumes.item));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Sets m q at the middle of the step, with its padding.
static PetscErrorCode SetMidStep(const Budget *budget, const PetscReal *old,
                                 const PetscReal *departed, PetscReal *restrict momentum) {
  const Grid *grid = budget->grid;
  const Box *nodes = &grid->nodes[budget->c];
  FOR_EACH_ROW (at, *nodes)
    for (PetscInt n = GridOffset(grid, at), end = n + BoxExtent(nodes, 0); n < end; n++)
      momentum[n] = 0.5 * (budget->mass[0][n] * old[n] + budget->mass[1][n] * departed[n]);
  return FillMirrored(grid, budget->c, momentum);
}

PetscErrorCode BudgetSetDefects(Budget *budget, const PetscReal *old, const PetscReal *departed) {
  const Grid *grid = budget->grid;
  PetscReal *mid_step;

  PetscFunctionBeginUser;
  PetscCall(FieldsGet(grid, 1, &mid_step));
  PetscCall(SetMidStep(budget, old, departed, mid_step));
  FOR_EACH (ControlVolume, volume, budget->volumes) {
    const PetscInt n = volume->node;
    volume->momentum = budget->mass[1][n] * departed[n] - budget->mass[0][n] * old[n] +
                       NetOutflow(grid, volume, mid_step);
  }
  PetscCall(TriangularFilter(grid, mid_step));
  FOR_EACH (ControlVolume, volume, budget->volumes)
    volume->momentum -= volume->mass * mid_step[volume->node] / budget->filtered[volume->node];
  PetscCall(FieldsRestore(grid, 1, &mid_step));
  PetscFunctionReturn(PETSC_SUCCESS);
}
