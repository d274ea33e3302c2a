#include "flow/forces.h"

static void AddGravity(const Jump *jump, PetscInt c, PetscReal *restrict b) {
  const Box *box = &jump->level_set->grid->unknowns[c];
  const PetscReal *restrict density = jump->coefficients.density[c], g = jump->gravity.along[c];
  FOR_EACH_ROW (at, *box)
    for (PetscInt i = 0, n = GridOffset(jump->level_set->grid, at); i < BoxExtent(box, 0); i++, n++)
      b[n] += density[n] * g;
}

static void AddBodyForce(const Jump *jump, PetscInt c, PetscReal t, PetscReal *b) {
  const Grid *grid = jump->level_set->grid;
  FOR_EACH_NODE (at, grid->unknowns[c]) {
    const PetscInt n = GridOffset(grid, at);
    const Fluid *fluid = &jump->level_set->problem->fluid[SideOf(jump->level_set->face[c][n])];
    PetscReal x[3];
    if (!IsFluidNode(&jump->level_set->walls, c, n)) continue;
    GridPosition(grid, c, at, x);
    b[n] += FormulaEvaluate(fluid->force[c], x, t, NULL);
  }
}

void AddForces(const Jump *jump, PetscReal t, PetscReal *const b[3]) {
  const Case *problem = jump->level_set->problem;
  for (PetscInt c = 0; c < problem->dim; c++) {
    if (jump->gravity.along[c] != 0) AddGravity(jump, c, b[c]);
    if (problem->fluid[INSIDE].force[c] || problem->fluid[OUTSIDE].force[c])
      AddBodyForce(jump, c, t, b[c]);
  }
}
