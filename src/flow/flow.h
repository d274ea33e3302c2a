// The flow of two fluids: its state, and the objects that act on it. time/ advances it, and
// diagnostics/ measures it.
#pragma once

#include "bodies/bodies.h"
#include "flow/model.h"

// The stages of a step, for timing.
typedef enum {
  STAGE_LEVEL_SET,
  STAGE_CUTS,
  STAGE_MOMENTUM,
  STAGE_SOLVE,
  STAGE_MEASURE,
  FLOW_STAGES
} FlowStage;
extern const char *const FlowStageNames[FLOW_STAGES];

// Running means over the interface and the last steps, with V its normal speed: of V^2, of V dV/dt,
// of V d^2V/dt^2, and of the size of its curvature. See time/error_estimate.h.
typedef struct {
  PetscReal v_squared, v_dv_dt, v_d2v_dt2, curvature;
  PetscReal implicit_steps; // in a row, up to 2
} SpeedHistory;

// Of the contact lines on each wall, in the last solve. See diagnostics/line_force.h.
typedef struct {
  PetscReal force[WALLS][3];
  PetscBool is_known; // whether it has been measured since that solve
} LineForces;

struct Flow {
  const Case *problem;
  const Scheme *scheme;
  Grid *grid;
  Grid wide; // see LevelSet
  Materials materials;
  Walls walls;
  Models models;
  PetscOptions options; // of the solvers; may be null
  const char *prefix;   // likewise
  PetscInt doublings;   // by which a fixed step is reached at the start; a model may ask for some

  // What outlasts a step. Each part declares itself to the registry.
  Registry registry;
  State state;
  LevelSet level_set;
  Bodies bodies;
  FlowScales scales;
  SpeedHistory speeds;
  PetscReal next_dt;      // the automatic step, before -dt, -max_dt and output times are considered
  const char *next_limit; // what limits it
  LineForces line_forces;

  // What a step works in.
  Jump jump;
  Saddle *saddle;
  PetscReal *trial[LOCATIONS];      // the new velocity and pressure
  EvaluationError evaluation_error; // of a formula, in the last attempt

  PetscLogEvent event[FLOW_STAGES];
  PetscLogDouble seconds[FLOW_STAGES];
};

// `problem` and `grid` must outlive the flow. `options` and `prefix` are the solvers'.
PetscErrorCode FlowCreate(const Case *problem, Grid *grid, const ModelTypes *types,
                          PetscOptions options, const char *prefix, Flow **created);
PetscErrorCode FlowDestroy(Flow **flow);

// Finds the cuts of the level set as it is, adds the models' tractions, and assembles A and C. See
// JumpLocate and JumpAssemble for the arguments.
PetscErrorCode FlowBuildJump(Flow *flow, PetscReal t, PetscReal inertia, PetscReal *const u[3]);

// If `imposed`, the faces within a solid take the solid's own velocity, as files hold it. Otherwise
// they go back to the ghost values that the scheme needs.
PetscErrorCode FlowImposeSolidVelocity(Flow *flow, PetscBool imposed);

PetscErrorCode StageBegin(Flow *flow, FlowStage stage);
PetscErrorCode StageEnd(Flow *flow, FlowStage stage);
