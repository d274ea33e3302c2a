// Gravity and the body forces, on the right-hand side.
#include "flow/state.h"

static void AddGravity(Flow *flow, PetscInt c) {
  const Box *box = &flow->grid->unknowns[c];
  const PetscReal *restrict density = flow->jump.coefficients.density[c],
                            g = flow->problem->gravity[c];
  PetscReal *restrict b = flow->b[c];
  FOR_EACH_ROW (at, *box)
    for (PetscInt i = 0, n = GridOffset(flow->grid, at); i < BoxExtent(box, 0); i++, n++)
      b[n] += density[n] * g;
}

static void AddBodyForce(Flow *flow, PetscInt c, PetscReal t) {
  const Grid *grid = flow->grid;
  FOR_EACH_NODE (at, grid->unknowns[c]) {
    const PetscInt n = GridOffset(grid, at);
    const Fluid *fluid = &flow->problem->fluid[SideOf(flow->level_set.face[c][n])];
    PetscReal x[3];
    GridPosition(grid, c, at, x);
    flow->b[c][n] += FormulaEvaluate(fluid->force[c], x, t, NULL);
  }
}

PetscErrorCode AddForces(Flow *flow, PetscReal t) {
  const Case *problem = flow->problem;
  for (PetscInt c = 0; c < problem->dim; c++) {
    if (problem->gravity[c] != 0) AddGravity(flow, c);
    if (problem->fluid[INSIDE].force[c] || problem->fluid[OUTSIDE].force[c])
      AddBodyForce(flow, c, t);
  }
  return AddOutflowPressure(flow);
}
