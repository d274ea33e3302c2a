#include "flow/follow.h"
#include "grid/arithmetic.h"

// The share of its lag that the grid makes up in a step. Its path must stay smooth, since the flow
// is extrapolated in time along it.
#define CATCH_UP 0.1
#define MOST_CATCH_UP 0.25 // cells

// Returns the volume.
static PetscReal Centroid(const Bodies *bodies, PetscReal centroid[3]) {
  PetscReal volume = 0, moment[3] = {0, 0, 0};
  for (const Body *body = bodies->list.item; body < bodies->list.item + bodies->insides; body++) {
    volume += body->volume;
    for (PetscInt d = 0; d < 3; d++) moment[d] += body->volume * (body->centre[d] + body->laps[d]);
  }
  for (PetscInt d = 0; d < 3 && volume > 0; d++) centroid[d] = moment[d] / volume;
  return volume;
}

void FollowStart(const Grid *grid, State *state) {
  Following *following = &state->following;
  following->has_anchor = Centroid(&state->bodies, following->centroid) > 0;
  for (PetscInt d = 0; d < 3; d++) {
    following->shift[d] = grid->place->shift[d];
    following->anchor[d] = following->centroid[d] - following->shift[d];
  }
}

// V = dx_c/dt + CATCH_UP lag / dt. A body that enters or vanishes makes the centroid leap, by more
// than the flow can carry it across the grid. The grid then keeps its pace, and takes its time.
void FollowPlan(const Grid *grid, const Case *problem, State *state) {
  Following *following = &state->following;
  PetscReal centroid[3] = {0, 0, 0};
  if (following->has_anchor == 0) FollowStart(grid, state);
  const PetscBool has_fluid = Centroid(&state->bodies, centroid) > 0;
  const PetscReal dt =
      PetscMax(state->last_dt,
               problem->dt > 0 ? problem->dt : PetscMin(state->pace.next_dt, problem->max_dt));
  for (PetscInt d = 0; d < 3; d++) {
    following->shift[d] = grid->place->shift[d];
    const PetscReal lag = centroid[d] - following->shift[d] - following->anchor[d];
    const PetscReal rate = (centroid[d] - following->centroid[d]) / state->last_dt;
    const PetscBool leaps = fabs(rate - following->velocity[d]) * state->last_dt > grid->h[d];
    const PetscReal most = MOST_CATCH_UP * grid->h[d];
    const PetscReal velocity = (leaps ? following->velocity[d] : rate) +
                               PetscClipInterval(CATCH_UP * lag, -most, most) / dt;
    following->velocity[d] = problem->follows[d] && has_fluid ? velocity : 0;
    following->centroid[d] = centroid[d];
  }
  FollowFor(grid, state, 0);
}

void FollowFor(const Grid *grid, const State *state, PetscReal dt) {
  PetscReal shift[3];
  for (PetscInt d = 0; d < 3; d++) {
    grid->place->velocity[d] = state->following.velocity[d];
    shift[d] = state->following.shift[d] + dt * state->following.velocity[d];
  }
  GridMove(grid, shift);
}

PetscErrorCode FindEscape(const Jump *jump, PetscInt *side) {
  const Grid *grid = jump->level_set->grid;
  const CutList *cuts = &jump->cuts;
  PetscReal found = -1;

  PetscFunctionBeginUser;
  for (PetscInt d = 0; d < grid->dim; d++) {
    const Axis *axis = &grid->axis[d];
    for (PetscInt n = cuts->first[CENTRE]; n < cuts->count && axis->face; n++) {
      const PetscReal s = cuts->item[n].s[d];
      if (axis->first > 0 && s < (PetscReal)axis->first)
        found = PetscMax(found, (PetscReal)(2 * d));
      if (axis->end < axis->count && s > (PetscReal)axis->end - 1) found = (PetscReal)(2 * d + 1);
    }
  }
  if (grid->stretched) PetscCall(GridReduce(grid, MPI_MAX, 1, &found));
  *side = (PetscInt)found;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Bit 2 axis + end is set if the interface lies within a cell of that side.
static PetscErrorCode FindSidesReached(const Jump *jump, int *reached) {
  const Grid *grid = jump->level_set->grid;
  const CutList *cuts = &jump->cuts;

  PetscFunctionBeginUser;
  *reached = 0;
  for (const Cut *cut = cuts->item + cuts->first[CENTRE]; cut < cuts->item + cuts->count; cut++)
    for (PetscInt d = 0; d < grid->dim; d++)
      *reached |= ((cut->s[d] < 0.5) + 2 * (cut->s[d] > (PetscReal)grid->cells[d] - 1.5)) << 2 * d;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, reached, 1, MPI_INT, MPI_BOR, grid->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The wake lies along the body's path, which starts at the anchor.
static PetscErrorCode DoubtShutFaces(const Jump *jump, const Following *following, Line *doubt) {
  const Grid *grid = jump->level_set->grid;
  int reached;

  PetscFunctionBeginUser;
  PetscCall(FindSidesReached(jump, &reached));
  for (PetscInt side = 0; side < 2 * grid->dim && !*doubt->text; side++) {
    const PetscInt d = side / 2, end = side % 2;
    const BoundaryType type = grid->boundary[d][end];
    const char *name = FaceNames[d][end];
    if (!jump->level_set->problem->follows[d] || (type != BOUNDARY_WALL && type != BOUNDARY_SLIP))
      continue;
    if (reached >> side & 1)
      LineAppend(doubt,
                 "the interface has reached %s, which moves with the grid and only stands for "
                 "fluid far away; widen -domain there",
                 name);
    else if ((GridEnd(grid, d, end) < following->anchor[d]) == end)
      LineAppend(doubt,
                 "the wake has reached %s, which moves with the grid and is shut, so it slows the "
                 "body; widen -domain there, or give -%s_type outflow with %s shut",
                 name, name, FaceNames[d][!end]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Where the fits fade, a face between the fluids errs by a share of the heavy one's momentum. That
// rivals the drag of a gas, which decides the speed of a drop that has drifted far through it.
static PetscErrorCode DoubtDrag(const Jump *jump, const State *state, const PetscReal drift[3],
                                Line *doubt) {
  const Grid *grid = jump->level_set->grid;
  const Fluid *fluid = jump->level_set->problem->fluid;
  const CutList *cuts = &jump->cuts;
  PetscReal sums[2] = {0, 0}, volume = 0, area = 0;
  int reached;

  PetscFunctionBeginUser;
  for (PetscInt b = 0; b < state->bodies.insides; b++) {
    volume += state->bodies.list.item[b].volume;
    area += state->bodies.list.item[b].area;
  }
  const PetscReal diameter = 2 * (PetscReal)(grid->dim + grid->axisymmetric) * volume / area;
  if (fluid[INSIDE].density < 100 * fluid[OUTSIDE].density || jump->level_set->problem->solid ||
      !(sqrt(Dot(drift, drift)) > 5 * diameter))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FindSidesReached(jump, &reached));
  if (reached >> grid->axisymmetric) PetscFunctionReturn(PETSC_SUCCESS); // a pool, film or jet
  for (const Cut *cut = cuts->item + cuts->first[CENTRE]; cut < cuts->item + cuts->count; cut++) {
    sums[0] += cut->row[ROW_FACE] >= 0;
    sums[1] += cut->row[ROW_FACE] >= 0 ? cut->resolution : 0;
  }
  PetscCall(GridReduce(grid, MPI_SUM, 2, sums));
  if (sums[1] < 0.8 * sums[0])
    LineAppend(doubt, "the viscous layer within the drop or around it is unresolved, so the drag "
                      "of the far lighter fluid may be off by half or more; use more -cells");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DoubtFollowing(const Jump *jump, const State *state, const PetscReal drift[3],
                              Line doubts[2]) {
  PetscFunctionBeginUser;
  doubts[0] = doubts[1] = (Line){""};
  if (CaseFollows(jump->level_set->problem) && state->following.has_anchor != 0)
    PetscCall(DoubtShutFaces(jump, &state->following, &doubts[0]));
  PetscCall(DoubtDrag(jump, state, drift, &doubts[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
