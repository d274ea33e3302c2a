#include "flow/flow.h"
#include "bodies/storage.h"
#include <petsctime.h>

const char *const FlowStageNames[FLOW_STAGES] = {"level_set", "cuts", "momentum", "solve",
                                                 "measure"};

static RealArray GetLineForces(const void *owner) {
  const LineForces *lines = &((const Flow *)owner)->line_forces;
  return (RealArray){lines->is_known ? 3 * WALLS : 0, (PetscReal *)lines->force};
}

static PetscErrorCode SetLineForces(void *owner, RealArray table) {
  LineForces *lines = &((Flow *)owner)->line_forces;
  lines->is_known = table.length == (PetscInt)3 * WALLS;
  return lines->is_known ? PetscMemcpy(lines->force, table.values, sizeof lines->force)
                         : PETSC_SUCCESS;
}

static const NumberDeclaration Numbers[] = {
    {"next_dt", offsetof(Flow, next_dt), REQUIRED},
    {"recent_crossing_rate", offsetof(Flow, scales.crossing_rate), REQUIRED},
    {"most_tension", offsetof(Flow, scales.tension), REQUIRED},
    {"mean_speed_squared", .offset = offsetof(Flow, speeds.v_squared)},
    {"mean_speed_growth", .offset = offsetof(Flow, speeds.v_dv_dt)},
    {"mean_speed_bend", .offset = offsetof(Flow, speeds.v_d2v_dt2)},
    {"implicit_steps", .offset = offsetof(Flow, speeds.implicit_steps)},
    {"mean_curvature", .offset = offsetof(Flow, speeds.curvature)},
    {.name = NULL}};

// "line_pulls" is the name of the contact-line forces in checkpoints.
static const TableDeclaration Tables[] = {{"line_pulls", 1, GetLineForces, .set = SetLineForces},
                                          {.name = NULL}};

static PetscErrorCode DeclareState(Flow *flow) {
  Registry *registry = &flow->registry;
  const Case *problem = flow->problem;

  PetscFunctionBeginUser;
  registry->grid = flow->grid;
  PetscCall(RegistryDeclare(registry, problem, &StateDeclarations, &flow->state));
  PetscCall(RegistryDeclare(registry, problem, &LevelSetDeclarations, &flow->level_set));
  if (flow->walls.solid)
    PetscCall(RegistryDeclare(registry, problem, &SolidDeclarations, flow->walls.solid));
  PetscCall(RegistryDeclare(registry, problem, &BodiesDeclarations, &flow->bodies));
  PetscCall(RegistryDeclare(registry, problem,
                            &(Declarations){.numbers = Numbers, .tables = Tables}, flow));
  FOR_EACH (const Model, model, flow->models)
    PetscCall(RegistryDeclare(registry, problem, &model->ops->state, model->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FlowCreate(const Case *problem, Grid *grid, const ModelTypes *types,
                          PetscOptions options, const char *prefix, Flow **created) {
  static const char *const events[FLOW_STAGES] = {"FlowLevelSet", "FlowCuts", "FlowMomentum",
                                                  "FlowSolve", "FlowMeasure"};

  PetscFunctionBeginUser;
  PetscCall(PetscNew(created));
  Flow *flow = *created;
  *flow = (Flow){.problem = problem,
                 .scheme = SchemeOfCase(problem),
                 .grid = grid,
                 .options = options,
                 .prefix = prefix,
                 .materials = MaterialsOfCase(problem, grid)};
  PetscCall(GridWiden(grid, LevelSetPadding(problem, grid), &flow->wide));
  PetscCall(WallsCreate(problem, grid, &flow->wide, &flow->walls));
  PetscCall(LevelSetCreate(&flow->walls, &flow->wide, flow->scheme->has_high_order_geometry,
                           &flow->level_set));
  PetscCall(JumpCreate(&flow->level_set, &flow->bodies, &flow->materials, flow->scheme->jumps,
                       &flow->jump));
  PetscCall(ModelsCreate(types, problem, &flow->models));
  PetscCall(DeclareState(flow));
  for (Location l = 0; l < LOCATIONS; l++)
    if (flow->state.x[l]) PetscCall(FieldCreate(grid, &flow->trial[l]));
  for (PetscInt s = 0; s < FLOW_STAGES; s++)
    PetscCall(PetscLogEventRegister(events[s], DM_CLASSID, &flow->event[s]));
  PetscCall(SaddleCreate(grid, problem->solver, options, prefix, &flow->saddle));
  CallModels(flow->models, create, flow);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FlowDestroy(Flow **flow) {
  PetscFunctionBeginUser;
  if (!*flow) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SaddleDestroy(&(*flow)->saddle));
  PetscCall(RegistryDestroy(&(*flow)->registry));
  PetscCall(ModelsDestroy(&(*flow)->models));
  PetscCall(JumpDestroy(&(*flow)->jump));
  PetscCall(BodiesDestroy(&(*flow)->bodies));
  PetscCall(LevelSetDestroy(&(*flow)->level_set));
  PetscCall(WallsDestroy(&(*flow)->walls));
  PetscCall(GridDestroyPadding(&(*flow)->wide));
  PetscCall(PetscFree(*flow));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FlowBuildJump(Flow *flow, PetscReal t, PetscReal inertia, PetscReal *const u[3]) {
  PetscFunctionBeginUser;
  PetscCall(WallsSetTime(&flow->walls, t));
  PetscCall(JumpLocate(&flow->jump, inertia));
  CallModels(flow->models, traction, flow, t);
  PetscCall(JumpAssemble(&flow->jump, t, u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FlowImposeSolidVelocity(Flow *flow, PetscBool imposed) {
  const Solid *solid = flow->walls.solid;
  State *state = &flow->state;

  PetscFunctionBeginUser;
  if (solid && !imposed) PetscCall(FillSolution(&flow->walls, state->t, state->x));
  for (PetscInt c = 0; c < flow->grid->dim && solid && imposed; c++) {
    SolidImposeVelocity(solid, c, state->t, state->x[c]);
    PetscCall(HaloExchange(flow->grid->halo, state->x[c]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StageBegin(Flow *flow, FlowStage stage) {
  PetscFunctionBeginUser;
  PetscCall(PetscLogEventBegin(flow->event[stage], 0, 0, 0, 0));
  PetscCall(PetscTimeSubtract(&flow->seconds[stage]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StageEnd(Flow *flow, FlowStage stage) {
  PetscFunctionBeginUser;
  PetscCall(PetscTimeAdd(&flow->seconds[stage]));
  PetscCall(PetscLogEventEnd(flow->event[stage], 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}
