// The state at t = 0.
#include "flow/follow.h"
#include "flow/parts.h"
#include "flow/timestep.h"
#include "levelset/contact.h"

static void SetInitialVelocity(const LevelSet *level_set, PetscReal *const u[3]) {
  const Grid *grid = level_set->grid;
  const Fluid *fluid = level_set->problem->fluid;
  for (PetscInt c = 0; c < grid->dim; c++)
    FOR_EACH_NODE (at, grid->unknowns[c]) {
      const PetscInt n = GridOffset(grid, at);
      PetscReal x[3];
      GridPosition(grid, c, at, x);
      u[c][n] = FormulaTry(fluid[SideOf(level_set->face[c][n])].initial_velocity[c], x, 0, NULL);
    }
}

// The two fluids' starting velocities may disagree at the interface. A face between them then takes
// its share of the other fluid's momentum, as it takes its density.
static void ShareInitialMomentum(const Jump *jump, PetscReal *const u[3]) {
  const CutList *cuts = &jump->cuts;
  const Fluid *fluid = jump->level_set->problem->fluid;
  for (PetscInt n = cuts->first[CENTRE]; n < cuts->count; n++) {
    const Cut *cut = &cuts->item[n];
    const CutFace face = FaceOfCut(jump->level_set, cut);
    const Fluid *own = &fluid[face.side], *other = &fluid[OtherSide(face.side)];
    const PetscInt c = cut->axis;
    const PetscReal slip = FormulaTry(other->initial_velocity[c], cut->x, 0, NULL) -
                           FormulaTry(own->initial_velocity[c], cut->x, 0, NULL);
    if (other->density == 0 || PetscIsInfOrNanReal(slip)) continue;
    u[c][face.node] +=
        slip * face.other_share * other->density / jump->coefficients.density[c][face.node];
  }
}

static PetscBool HasSubgridBody(const Grid *grid, const Bodies *bodies) {
  const PetscReal *h = grid->h;
  for (PetscInt b = 0; b < bodies->list.count; b++) {
    const Body *body = &bodies->list.item[b];
    const PetscReal ring = grid->axisymmetric ? 2 * PETSC_PI * body->centre[0] : 1;
    if (body->volume < ring * h[0] * h[1] * h[2]) return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

PetscErrorCode FlowInitialize(Flow *flow, PetscBool *has_subgrid_body) {
  LevelSet *level_set = &flow->level_set;
  State *state = &flow->state;

  PetscFunctionBeginUser;
  PetscCall(LevelSetDistanceToFormula(level_set, flow->problem->interface, 0, level_set->phi,
                                      has_subgrid_body));
  PetscCall(LevelSetRunOn(level_set, NULL, 0));
  PetscCall(LevelSetUpdateBand(level_set, 0));
  PetscCall(UpdateLead(level_set, NULL, NULL, 0, 0));
  PetscCall(LevelSetUpdateGeometry(level_set));

  SetInitialVelocity(level_set, state->x);
  PetscCall(FillSolution(&flow->level_set.walls, 0, state->x));
  PetscCall(JumpBuild(&flow->jump, 0, state->x));
  ShareInitialMomentum(&flow->jump, state->x);
  PetscCall(FillSolution(&flow->level_set.walls, 0, state->x));
  PetscCall(BodiesFind(NULL, (Instant){0, state->x, 0}, level_set, &state->bodies));
  FollowStart(flow->grid, state);
  *has_subgrid_body = *has_subgrid_body || HasSubgridBody(flow->grid, &state->bodies);
  PetscCall(Continue(&flow->jump, state->x, &state->continuation));
  if (!flow->problem->steady) PetscCall(PlanNextStep(&flow->jump, state));
  PetscFunctionReturn(PETSC_SUCCESS);
}
