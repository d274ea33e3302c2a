// The moving frame: a grid that translates with the centroid of the inside fluid. This is an
// arbitrary Lagrangian-Eulerian form with a uniform grid velocity W. The unknowns stay the
// velocities of the laboratory, so there is no fictitious force, and only advection uses u - W.
#include "flow/flow.h"
#include "jump/extent.h"
#include "physics/models.h"

// The gain of the proportional controller: the fraction of its lag that the grid makes up in a
// step. It is small so that the grid's path is smooth, since the flow is extrapolated in time along
// it.
#define GAIN 0.1

// In cells: the most that the grid makes up in one step. That motion counts in the CFL condition.
#define MAX_CORRECTION 0.25

// In cells: if the centroid moves this far across the grid in one step, the flow has not carried
// it. A body has entered or vanished.
#define MAX_CENTROID_JUMP 1

typedef struct {
  PetscReal shift[3];    // of the grid, at the time of the state. Checkpoints hold it with the grid
  PetscReal velocity[3]; // of the grid, in the next step
  PetscReal centroid[3]; // of the inside fluid, in the laboratory
  PetscReal anchor[3];   // the set point: where on the unshifted grid the centroid is to stay
  PetscReal has_anchor;  // 0 until there is inside fluid
} MovingFrame;

static const NumberDeclaration Numbers[] = {
    {"grid_u", .offset = offsetof(MovingFrame, velocity[0])},
    {"grid_v", .offset = offsetof(MovingFrame, velocity[1])},
    {"grid_w", .offset = offsetof(MovingFrame, velocity[2])},
    {"followed_x", .offset = offsetof(MovingFrame, centroid[0])},
    {"followed_y", .offset = offsetof(MovingFrame, centroid[1])},
    {"followed_z", .offset = offsetof(MovingFrame, centroid[2])},
    {"anchor_x", .offset = offsetof(MovingFrame, anchor[0])},
    {"anchor_y", .offset = offsetof(MovingFrame, anchor[1])},
    {"anchor_z", .offset = offsetof(MovingFrame, anchor[2])},
    {"has_anchor", .offset = offsetof(MovingFrame, has_anchor)},
    {.name = NULL}};

// Sets the centroid of the inside fluid, unwrapped along periodic axes, and returns its volume.
static PetscReal Centroid(const Bodies *bodies, PetscReal centroid[3]) {
  PetscReal volume = 0, moment[3] = {0, 0, 0};
  for (const Body *body = bodies->list.item; body < bodies->list.item + bodies->insides; body++) {
    volume += body->volume;
    for (PetscInt d = 0; d < 3; d++)
      moment[d] += body->volume * (body->centre[d] + body->periodic_shift[d]);
  }
  for (PetscInt d = 0; d < 3 && volume > 0; d++) centroid[d] = moment[d] / volume;
  return volume;
}

// Puts the grid where it is at the state's time plus dt.
static void PlaceGrid(const MovingFrame *frame, PetscReal dt, Grid *grid) {
  PetscReal shift[3];
  for (PetscInt d = 0; d < 3; d++) {
    grid->place->velocity[d] = frame->velocity[d];
    shift[d] = frame->shift[d] + dt * frame->velocity[d];
  }
  GridMove(grid, shift);
}

// Takes the centroid's present place on the grid as the set point.
static PetscErrorCode Start(void *model, Flow *flow) {
  MovingFrame *frame = model;
  frame->has_anchor = Centroid(&flow->bodies, frame->centroid) > 0;
  for (PetscInt d = 0; d < 3; d++) {
    frame->shift[d] = flow->grid->place->shift[d];
    frame->anchor[d] = frame->centroid[d] - frame->shift[d];
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Resume(void *model, Flow *flow) {
  MovingFrame *frame = model;
  for (PetscInt d = 0; d < 3; d++) frame->shift[d] = flow->grid->place->shift[d];
  PlaceGrid(frame, 0, flow->grid);
  return PETSC_SUCCESS;
}

static PetscErrorCode Begin(void *model, Flow *flow, const Step *step) {
  PlaceGrid(model, step->dt, flow->grid);
  return PETSC_SUCCESS;
}

static PetscErrorCode Reject(void *model, Flow *flow) {
  PlaceGrid(model, 0, flow->grid);
  return PETSC_SUCCESS;
}

// Plans the grid's velocity in the next step, W = dx_c/dt + GAIN lag / dt, with x_c the centroid.
// If that has jumped, the last W stands in for dx_c/dt.
static PetscErrorCode Accept(void *model, Flow *flow, const Step *step) {
  const Case *problem = flow->problem;
  const Grid *grid = flow->grid;
  const PetscReal dt =
      PetscMax(step->dt, problem->dt > 0 ? problem->dt : PetscMin(flow->next_dt, problem->max_dt));
  const PetscBool is_limited = CaseUses(problem, FRAME_ACCELERATION_LIMIT);
  MovingFrame *frame = model;
  PetscReal centroid[3] = {0, 0, 0};

  PetscFunctionBeginUser;
  if (frame->has_anchor == 0) PetscCall(Start(frame, flow));
  const PetscBool has_fluid = Centroid(&flow->bodies, centroid) > 0;
  for (PetscInt d = 0; d < 3; d++) {
    frame->shift[d] = grid->place->shift[d];
    const PetscReal lag = centroid[d] - frame->shift[d] - frame->anchor[d];
    const PetscReal rate = (centroid[d] - frame->centroid[d]) / step->dt;
    const PetscBool jumps =
        is_limited && fabs(rate - frame->velocity[d]) * step->dt > MAX_CENTROID_JUMP * grid->h[d];
    const PetscReal cap = is_limited ? MAX_CORRECTION * grid->h[d] : INFINITY;
    const PetscReal velocity =
        (jumps ? frame->velocity[d] : rate) + PetscClipInterval(GAIN * lag, -cap, cap) / dt;
    frame->velocity[d] = problem->follows[d] && has_fluid ? velocity : 0;
    frame->centroid[d] = centroid[d];
  }
  PlaceGrid(frame, 0, flow->grid);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Warns if the interface or the wake has reached a closed face that moves with the grid. The wake
// lies along the body's path, which starts at the anchor.
static PetscErrorCode WarnOfClosedFaces(void *model, const Flow *flow, Line *warning) {
  const MovingFrame *frame = model;
  const Grid *grid = flow->grid;
  int reached;

  PetscFunctionBeginUser;
  if (frame->has_anchor == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FindSidesReached(grid, &flow->jump.cuts, &reached));
  for (PetscInt side = 0; side < 2 * grid->dim && !*warning->text; side++) {
    const PetscInt d = side / 2, end = side % 2;
    const BoundaryType type = grid->boundary[d][end];
    const char *name = FaceNames[d][end];
    if (!flow->problem->follows[d] || (type != BOUNDARY_WALL && type != BOUNDARY_SLIP)) continue;
    if (reached >> side & 1)
      LineAppend(warning,
                 "the interface has reached %s, which moves with the grid and only stands for "
                 "fluid far away; widen -domain there",
                 name);
    else if ((GridEnd(grid, d, end) < frame->anchor[d]) == end)
      LineAppend(warning,
                 "the wake has reached %s, which moves with the grid and is shut, so it slows the "
                 "body; widen -domain there, or give -%s_type outflow with %s shut",
                 name, name, FaceNames[d][!end]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

const ModelOps MovingFrameModel = {.applies = CaseFollows,
                                   .size = sizeof(MovingFrame),
                                   .state.numbers = Numbers,
                                   .start = Start,
                                   .resume = Resume,
                                   .begin = Begin,
                                   .accept = Accept,
                                   .reject = Reject,
                                   .warn = WarnOfClosedFaces};
