#include "physics/scalar/motion.h"

// The velocity is extrapolated to the middle of the step, and is relative to the grid.
static void SetFluxes(const State *state, const Motion *motion, PetscInt d) {
  const Grid *grid = motion->after->grid;
  const Box box = BoxGrow(grid->owned, grid->dim, 2);
  const PetscReal ahead = 0.5 * motion->step.ratio, dt = motion->step.dt;
  const PetscReal *restrict u = state->x[d], *restrict old = state->old_velocity[d];
  const PetscReal *restrict area = motion->after->metrics->area[d];
  const PetscReal frame = grid->place->velocity[d];
  PetscReal *restrict flux = motion->flux[d];
  FOR_EACH_ROW (at, box)
    for (PetscInt n = GridOffset(grid, at), end = n + BoxExtent(&box, 0); n < end; n++)
      flux[n] = dt * area[n] * ((1 + ahead) * u[n] - ahead * old[n] - frame);
}

// How far one fluid moves at a face, with its ghost velocity if the face is in the other.
static PetscReal Displacement(const State *state, const Motion *motion, Side side, PetscInt d,
                              PetscInt face_node) {
  const PetscReal ahead = 0.5 * motion->step.ratio;
  return motion->step.dt *
         ((1 + ahead) * state->x[d][face_node] - ahead * state->old_velocity[d][face_node] +
          state->ghost.to_fluid[side][d][face_node] - motion->after->grid->place->velocity[d]);
}

// The same at a point of the cell.
static void DisplacementAt(const Grid *grid, const SweptPart *swept, const PetscReal on_face[FACES],
                           const PetscReal x[3], PetscReal dx[3]) {
  dx[2] = 0;
  for (PetscInt d = 0; d < grid->dim; d++) {
    const PetscReal upper = 0.5 + 0.5 * x[d] / ToFace(grid, swept->at, 2 * d + 1);
    dx[d] = (1 - upper) * on_face[2 * d] + upper * on_face[2 * d + 1];
  }
}

// The volume through a face takes the mean of the apertures before and after. A part that was not
// there at the start gives nothing.
static void SweepFace(const Motion *motion, const PetscReal on_face[FACES], PetscInt face,
                      SweptPart *swept) {
  const Grid *grid = motion->after->grid;
  const PetscInt d = face / 2, n = FaceNode(grid, swept->node, face);
  const PetscBool is_side = IsOnSide(grid, swept->at, face);
  const Part *own = swept->before;
  const Part *other =
      is_side ? own : PartAt(motion->before, swept->side, Across(grid, swept->node, face));
  const PetscReal aperture = 0.5 * (own->aperture[face] + swept->after->aperture[face]);
  const PetscReal flux = aperture == 1 || is_side
                             ? motion->flux[d][n]
                             : on_face[face] * motion->after->metrics->area[d][n];
  const PetscReal outflow = (face % 2 ? 1 : -1) * aperture * flux;
  PetscReal x[3], dx[3];
  if (outflow == 0 || (outflow > 0 ? own->fraction == 0 : other->fraction == 0 && !is_side)) return;
  swept->outflow[face] = outflow;
  for (PetscInt e = 0; e < 3; e++)
    x[e] = 0.5 * ((own->fraction > 0 ? own : other)->centroid[e] +
                  (other->fraction > 0 ? other : own)->centroid[e]);
  x[d] = ToFace(grid, swept->at, face);
  DisplacementAt(grid, swept, on_face, x, dx);
  for (PetscInt e = 0; e < 3; e++) swept->origin[face][e] = x[e] - 0.5 * dx[e];
}

static PetscErrorCode AddSweptPart(const State *state, Side side, const PetscInt at[3],
                                   Motion *motion) {
  const Grid *grid = motion->after->grid;
  const PetscInt n = GridOffset(grid, at);
  const Part *before = PartAt(motion->before, side, n), *after = PartAt(motion->after, side, n);
  PetscReal on_face[FACES] = {0}, dx[3];

  if (before->fraction == 0 && after->fraction == 0) return PETSC_SUCCESS;
  PetscCall(ListAppend(motion->swept));
  SweptPart *swept = &ListLast(motion->swept);
  *swept = (SweptPart){n,      {at[0], at[1], at[2]}, side, BoxContains(&grid->owned, at), -1,
                       before, .after = after};
  if (swept->is_own) swept->body = BodyOfPart(motion->after, motion->bodies, side, at);
  for (PetscInt face = 0; face < 2 * grid->dim; face++)
    on_face[face] = Displacement(state, motion, side, face / 2, FaceNode(grid, n, face));
  for (PetscInt face = 0; face < 2 * grid->dim; face++) {
    SweepFace(motion, on_face, face, swept);
    if (swept->outflow[face] != 0 && IsOnSide(grid, at, face)) motion->is_open[side] = PETSC_TRUE;
  }
  if (motion->change && IrregularAt(motion->after, n))
    swept->crossing = (side == INSIDE ? 1 : -1) * motion->step.dt *
                      IrregularAt(motion->after, n)->area *
                      MidStepFlux(motion->change, &motion->step, n) /
                      motion->change->flow->materials.reference[side].density;
  DisplacementAt(grid, swept, on_face, after->centroid, dx);
  for (PetscInt d = 0; d < 3; d++) swept->departure[d] = after->centroid[d] - dx[d];
  return PETSC_SUCCESS;
}

static inline Lanes Outflows(const Motion *motion, PetscInt n) {
  const Grid *grid = motion->after->grid;
  Lanes outflow = {0};
  for (PetscInt d = 0; d < grid->dim; d++)
    outflow += MaxLanes(LoadLanes(motion->flux[d] + n + grid->stride[d]), Broadcast(0)) -
               MinLanes(LoadLanes(motion->flux[d] + n), Broadcast(0));
  return outflow;
}

PetscErrorCode MotionBegin(const State *state, Motion *motion) {
  const Grid *grid = motion->after->grid;
  const Box box = CellsAround(grid, 1);
  Lanes courant = {0};

  PetscFunctionBeginUser;
  motion->swept.count = 0;
  motion->is_open[INSIDE] = motion->is_open[OUTSIDE] = PETSC_FALSE;
  PetscCall(FieldsGet(grid, grid->dim, motion->flux));
  for (PetscInt d = 0; d < grid->dim; d++) SetFluxes(state, motion, d);
  FOR_EACH_ROW (row, box)
    for (PetscInt i = row[0], n = GridOffset(grid, row); i < box.hi[0]; i += LANES, n += LANES) {
      const Lanes before = LoadLanes(motion->before->kind + n),
                  after = LoadLanes(motion->after->kind + n);
      const Mask in_row = FirstLanes(box.hi[0] - i);
      const Mask is_swept = in_row & ((before != after) | (after >= 0));
      const Mask is_regular = in_row & ~is_swept & (after > (PetscReal)NO_FLUID);
      courant =
          MaxLanes(courant, Select(is_regular, Outflows(motion, n), Broadcast(0)) /
                                Select(is_regular, LoadLanes(motion->after->metrics->volume + n),
                                       Broadcast(1)));
      for (PetscInt l = 0; l < LANES && AnyLane(is_swept); l++)
        for (Side side = INSIDE; side <= OUTSIDE && is_swept[l]; side++)
          PetscCall(AddSweptPart(state, side, (PetscInt[3]){i + l, row[1], row[2]}, motion));
    }
  PetscReal most[3] = {LargestLane(courant), motion->is_open[INSIDE], motion->is_open[OUTSIDE]};
  PetscCall(GridReduce(grid, MPI_MAX, 3, most));
  motion->courant = most[0];
  for (Side side = INSIDE; side <= OUTSIDE; side++) motion->is_open[side] = most[1 + side] > 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MotionEnd(Motion *motion) {
  return FieldsRestore(motion->after->grid, motion->after->grid->dim, motion->flux);
}
