#include "wall/wall.h"
#include "grid/boundary.h"
#include "grid/metric.h"
#include "wall/apertures.h"
#include "wall/ghosts.h"
#include "wall/steps.h"

// In cells: a bound on the difference between the linear and the cubic interpolant of the distance.
#define LINEAR_ERROR 0.2

// In cells: the half-steps of the central differences for the normal, on those two interpolants.
#define LINEAR_STEP 0.5
#define CUBIC_STEP 0.1

// The distance has no normal where the square of its gradient is below this, as on the medial axis.
#define LEAST_SQUARED_GRADIENT 1e-6

// In cells from a wall: WallClearance is 0 up to the first and 1 from the second, where the fits at
// the interface no longer reach the singular stress of a contact line.
#define BESIDE_WALL 1.0
#define CLEAR_OF_WALL 2.5

static PetscBool VelocityVaries(const Boundary *face) {
  return FormulaVariesInTime(face->velocity[0]) || FormulaVariesInTime(face->velocity[1]) ||
         FormulaVariesInTime(face->velocity[2]);
}

PetscErrorCode WallsSetTime(Walls *walls, PetscReal t) {
  const Grid *grid = walls->grid;
  const PetscBool solid_varies = isnan(walls->t) || VelocityVaries(&walls->problem->surface);
  PetscBool any_varies = solid_varies || CaseFollows(walls->problem);

  PetscFunctionBeginUser;
  for (PetscInt side = 0; side < 2 * grid->dim; side++)
    any_varies = any_varies || VelocityVaries(&walls->problem->boundary[side / 2][side % 2]);
  if (t == walls->t || !any_varies) PetscFunctionReturn(PETSC_SUCCESS);
  walls->t = t;
  LinksSetVelocity(grid, walls->solid, t, &walls->links);
  walls->apertures.rows.count = walls->apertures.terms.count = 0;
  for (PetscInt c = 0; c < grid->dim && walls->solid && solid_varies; c++)
    PetscCall(GhostsBuild(walls->solid, c, t, &walls->ghosts[c]));
  if (walls->solid) PetscCall(AperturesBuild(walls->solid, t, &walls->apertures));
  if (FormulaVariesInSpace(walls->problem->depth))
    PetscCall(AppendDepthRows(grid, walls->solid, &walls->apertures));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Beside a solid, the flux of an inlet's profile depends on the apertures. This makes it exact.
static PetscErrorCode ScaleInlet(const Walls *walls, PetscInt axis, PetscInt end, Inlet *inlet) {
  const Box cells = GridSideCells(walls->grid, axis, end);
  const Formula *rate = inlet->rate;
  PetscReal flow = 0;

  PetscFunctionBeginUser;
  inlet->rate = NULL;
  FOR_EACH_NODE (at, cells)
    flow += FlowThroughFace(walls, &(SideFace){axis, end, {at[0], at[1], at[2]}}, 0, NULL);
  inlet->rate = rate;
  PetscCall(GridReduce(walls->grid, MPI_SUM, 1, &flow));
  if (flow != 0) inlet->scale /= fabs(flow);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WallsCreate(const Case *problem, const Grid *grid, const Grid *wide, Walls *walls) {
  PetscFunctionBeginUser;
  *walls = (Walls){.grid = grid, .problem = problem};
  walls->t = NAN;
  if (problem->solid) PetscCall(SolidCreate(problem, grid, wide, &walls->solid));
  for (PetscInt side = 0; side < 2 * grid->dim && walls->solid; side++) {
    Inlet *inlet = CaseWall(problem, side)->inlet;
    if (inlet) PetscCall(ScaleInlet(walls, side / 2, side % 2, inlet));
  }
  PetscCall(LinksBuild(problem, grid, walls->solid, &walls->links));
  PetscCall(WallsSetTime(walls, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WallsDestroy(Walls *walls) {
  PetscFunctionBeginUser;
  PetscCall(SolidDestroy(&walls->solid));
  PetscCall(PetscFree(walls->links.item));
  PetscCall(RowsDestroy(&walls->links.slip_terms));
  for (PetscInt c = 0; c < 3; c++) PetscCall(RowsDestroy(&walls->ghosts[c]));
  PetscCall(RowsDestroy(&walls->apertures));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A null `problem` leaves the boundary values out.
static PetscErrorCode FillGhosts(const Walls *walls, const Case *problem, PetscReal t, PetscInt c,
                                 PetscReal *u) {
  const AffineRows *ghosts = &walls->ghosts[c];
  PetscReal *const field[3] = {u, u, u};

  PetscFunctionBeginUser;
  if (walls->solid) PetscCall(FillVelocity(walls->grid, problem, t, c, u));
  for (PetscInt r = 0; r < ghosts->rows.count; r++)
    u[ghosts->rows.item[r].node] = RowValue(ghosts, r, problem != NULL, field);
  PetscCall(FillVelocity(walls->grid, problem, t, c, u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WallsFillVelocity(Walls *walls, PetscReal t, PetscInt c, PetscReal *u) {
  PetscFunctionBeginUser;
  if (walls->solid) {
    PetscCall(WallsSetTime(walls, t));
    for (PetscInt n = 0; n < walls->grid->size; n++) u[n] = walls->solid->open[c][n] > 0 ? u[n] : 0;
  }
  PetscCall(FillGhosts(walls, walls->problem, t, c, u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WallsFillHomogeneous(const Walls *walls, PetscInt c, PetscReal *u) {
  return FillGhosts(walls, NULL, 0, c, u);
}

PetscBool SolidNear(const Walls *walls, const PetscReal s[3], PetscReal cells, PetscBool precise,
                    Wall *wall) {
  if (!walls->solid) return PETSC_FALSE;
  const Grid *wide = walls->solid->shape.grid;
  const PetscReal *field = walls->solid->wide_distance;
  PetscReal (*const interpolate)(const Grid *, const PetscReal *, const PetscReal[3]) =
      precise ? InterpolateCubic : InterpolateLinear;
  PetscReal gradient[3] = {0, 0, 0};
  *wall = (Wall){&walls->problem->surface, InterpolateLinear(wide, field, s), {0, 0, 0}, 0};
  if (wall->distance > (cells + LINEAR_ERROR) * wide->h_max) return PETSC_FALSE;
  if (precise) wall->distance = InterpolateCubic(wide, field, s);
  for (PetscInt d = 0; d < wide->dim; d++) {
    const PetscReal step = precise ? CUBIC_STEP : LINEAR_STEP;
    PetscReal before[3] = {s[0], s[1], s[2]}, after[3] = {s[0], s[1], s[2]};
    before[d] -= step;
    after[d] += step;
    gradient[d] = (interpolate(wide, field, after) - interpolate(wide, field, before)) /
                  (2 * step * wide->h[d]);
  }
  if (Dot(gradient, gradient) < LEAST_SQUARED_GRADIENT) return PETSC_FALSE;
  UnitNormal(gradient, 0, 1, wall->normal);
  wall->cell = CellSizeAlong(wide, wall->normal);
  return wall->distance < cells * wall->cell;
}

// The nearer side of axis d that has a contact angle. It is no wall where fluid flows through it.
static PetscBool SideNear(const Walls *walls, PetscInt d, const PetscReal s[3], PetscReal t,
                          PetscReal cells, Wall *wall) {
  const Grid *grid = walls->grid;
  const Boundary *pair = walls->problem->boundary[d];
  const PetscReal heights[2] = {s[d] + 0.5, (PetscReal)grid->cells[d] - 0.5 - s[d]};
  const PetscInt end =
      HasRightAngle(&pair[0]) || (heights[1] < heights[0] && !HasRightAngle(&pair[1]));
  if (HasRightAngle(&pair[end]) || heights[end] >= cells) return PETSC_FALSE;
  const SideFace face = {
      d, end, {(PetscInt)rint(s[0]), (PetscInt)rint(s[1]), (PetscInt)rint(s[2])}};
  *wall = (Wall){&pair[end], heights[end] * grid->h[d], {0, 0, 0}, grid->h[d]};
  wall->normal[d] = end ? -1 : 1;
  return FlowThroughSide(grid, walls->problem, &face, t) == 0;
}

PetscInt WallsNear(const Walls *walls, const PetscReal s[3], PetscReal t, PetscReal cells,
                   Wall near[MOST_WALLS]) {
  PetscInt count = SolidNear(walls, s, cells, PETSC_TRUE, near);
  for (PetscInt d = 0; d < walls->grid->dim; d++) {
    Wall side;
    if (!SideNear(walls, d, s, t, cells, &side)) continue;
    near[count++] = side;
    if (side.distance >= near[0].distance) continue;
    near[count - 1] = near[0];
    near[0] = side;
  }
  return count;
}

PetscReal WallClearance(const Walls *walls, PetscInt node, PetscReal t) {
  PetscInt at[3];
  Wall near[MOST_WALLS];
  GridIndices(walls->grid, node, at);
  const PetscReal s[3] = {(PetscReal)at[0], (PetscReal)at[1], (PetscReal)at[2]};
  return WallsNear(walls, s, t, CLEAR_OF_WALL, near)
             ? 1 - SmoothStepDown(near->distance / near->cell, BESIDE_WALL, CLEAR_OF_WALL)
             : 1;
}

void VelocityOfWall(const Grid *grid, const Wall *wall, const PetscReal x[3], PetscReal height,
                    PetscReal t, PetscReal u[3]) {
  PetscReal below[3];
  for (PetscInt d = 0; d < 3; d++)
    below[d] = x[d] - (height + VELOCITY_DEPTH * grid->h_min) * wall->normal[d];
  GridConfine(grid, below);
  for (PetscInt c = 0; c < 3; c++) u[c] = FormulaEvaluate(wall->face->velocity[c], below, t, NULL);
}

PetscBool CaseHasContactAngles(const Case *problem) {
  for (PetscInt side = 0; side < 2 * problem->dim; side++)
    if (!HasRightAngle(&problem->boundary[side / 2][side % 2])) return PETSC_TRUE;
  return problem->solid != NULL;
}

PetscBool CaseHasDynamicAngle(const Case *problem) {
  for (PetscInt side = 0; side < 2 * problem->dim; side++)
    if (HasDynamicAngle(&problem->boundary[side / 2][side % 2])) return PETSC_TRUE;
  return HasDynamicAngle(&problem->surface);
}

PetscReal FlowThroughFace(const Walls *walls, const SideFace *face, PetscReal t,
                          const PetscReal *u) {
  const Grid *grid = walls->grid;
  const PetscReal area = SideArea(grid, face->at, face->axis, face->end);
  PetscInt at[3] = {face->at[0], face->at[1], face->at[2]};
  at[face->axis] += face->end;
  if (!walls->solid) return area * u[GridOffset(grid, at)];
  if (grid->boundary[face->axis][face->end] != BOUNDARY_OUTFLOW)
    return area * GivenFlux(walls->solid, face->axis, at, t);
  return area * OpenFlux(walls->solid, face->axis, at, t, u);
}

PetscReal FluidVolume(const Walls *walls) {
  return walls->solid ? walls->solid->volume : BoxVolume(walls->grid);
}
