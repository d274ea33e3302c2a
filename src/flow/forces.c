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

// At order 2 a face between the fluids takes each one's force over its share of the edge, evaluated
// at the middle of that share.
static void ShareBodyForce(Flow *flow, const Cut *cut, PetscReal t) {
  const Grid *grid = flow->grid;
  const Fluid *fluid = flow->problem->fluid;
  const CutFace face = FaceOfCut(&flow->level_set, cut);
  const PetscInt c = cut->axis;
  const struct {
    Side side;
    PetscReal position, share;
  } parts[] = {{cut->side, 0.5 * cut->theta, cut->theta},
               {OtherSide(cut->side), 0.5 * (1 + cut->theta), 1 - cut->theta},
               {face.side, 0.5, -1}}; // takes back what AddBodyForce gave
  for (size_t p = 0; p < PETSC_STATIC_ARRAY_LENGTH(parts); p++) {
    PetscReal x[3] = {cut->x[0], cut->x[1], cut->x[2]};
    x[c] = GridCoordinate(grid, c, c, cut->at[c] + 1) + (parts[p].position - 0.5) * grid->h[c];
    if (parts[p].position != 0.5) GridConfine(grid, x);
    flow->b[c][face.node] +=
        parts[p].share * FormulaEvaluate(fluid[parts[p].side].force[c], x, t, NULL);
  }
}

PetscErrorCode AddForces(Flow *flow, PetscReal t) {
  const Case *problem = flow->problem;
  const CutList *cuts = &flow->jump.cuts;

  PetscFunctionBeginUser;
  for (PetscInt c = 0; c < problem->dim; c++) {
    if (problem->gravity[c] != 0) AddGravity(flow, c);
    if (!problem->fluid[INSIDE].force[c] && !problem->fluid[OUTSIDE].force[c]) continue;
    AddBodyForce(flow, c, t);
    for (PetscInt n = cuts->first[CENTRE]; n < cuts->count && problem->order == 2; n++)
      if (cuts->item[n].axis == c && cuts->item[n].row[ROW_FACE] >= 0)
        ShareBodyForce(flow, &cuts->item[n], t);
  }
  PetscCall(AddOutflowPressure(flow));
  PetscFunctionReturn(PETSC_SUCCESS);
}
