// The state at t = 0.
#include "flow/state.h"

static void SetInitialVelocity(Flow *flow) {
  const Grid *grid = flow->grid;
  const Fluid *fluid = flow->problem->fluid;
  for (PetscInt c = 0; c < grid->dim; c++)
    FOR_EACH_NODE (at, grid->unknowns[c]) {
      const PetscInt n = GridOffset(grid, at);
      PetscReal x[3];
      GridPosition(grid, c, at, x);
      flow->x[c][n] =
          FormulaTry(fluid[SideOf(flow->level_set.face[c][n])].initial_velocity[c], x, 0, NULL);
    }
}

// The two fluids' starting velocities may disagree at the interface. A face between them then takes
// its share of the other fluid's momentum, as it takes its density.
static void ShareInitialMomentum(Flow *flow) {
  const CutList *cuts = &flow->jump.cuts;
  const Fluid *fluid = flow->problem->fluid;
  for (PetscInt n = cuts->first[CENTRE]; n < cuts->count; n++) {
    const Cut *cut = &cuts->item[n];
    const CutFace face = FaceOfCut(&flow->level_set, cut);
    const Fluid *own = &fluid[face.side], *other = &fluid[OtherSide(face.side)];
    const PetscInt c = cut->axis;
    const PetscReal slip = FormulaTry(other->initial_velocity[c], cut->x, 0, NULL) -
                           FormulaTry(own->initial_velocity[c], cut->x, 0, NULL);
    if (other->density == 0 || PetscIsInfOrNanReal(slip)) continue;
    flow->x[c][face.node] +=
        slip * face.other_share * other->density / flow->jump.coefficients.density[c][face.node];
  }
}

static PetscBool HasSubgridBody(const Flow *flow) {
  const PetscReal *h = flow->grid->h;
  for (PetscInt b = 0; b < flow->bodies.list.count; b++) {
    const Body *body = &flow->bodies.list.item[b];
    const PetscReal ring = flow->grid->axisymmetric ? 2 * PETSC_PI * body->centre[0] : 1;
    if (body->volume < ring * h[0] * h[1] * h[2]) return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

PetscErrorCode FlowInitialize(Flow *flow, PetscBool *has_subgrid_body) {
  LevelSet *level_set = &flow->level_set;

  PetscFunctionBeginUser;
  PetscCall(LevelSetDistanceToFormula(level_set, flow->problem->interface, 0, level_set->phi,
                                      has_subgrid_body));
  PetscCall(LevelSetUpdateBand(level_set, 0));
  PetscCall(LevelSetUpdateGeometry(level_set));

  SetInitialVelocity(flow);
  PetscCall(FillSolution(flow, 0, flow->x));
  PetscCall(JumpBuild(&flow->jump, 0, flow->x));
  ShareInitialMomentum(flow);
  PetscCall(FillSolution(flow, 0, flow->x));
  PetscCall(BodiesFind(&flow->bodies, NULL, 0, level_set, (Instant){0, flow->x}, &flow->cut_cells));
  *has_subgrid_body = *has_subgrid_body || HasSubgridBody(flow);
  PetscCall(ContinueSolution(flow, NULL));
  if (!flow->problem->steady) PetscCall(PlanNextStep(flow));
  PetscFunctionReturn(PETSC_SUCCESS);
}
