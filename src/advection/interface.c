// The velocity that moves each cell of the narrow band.
#include "advection/interface.h"
#include "grid/boundary.h"
#include "grid/prefetch.h"

// A floor on |grad phi|^2 in the closest point x - phi grad phi / |grad phi|^2. On the ridge of a
// film grad phi vanishes, and the point then tends to x itself.
#define LEAST_SLOPE_SQUARED 0.5

// A floor on the squared part of grad phi along a wall, which vanishes where the interface is
// parallel to that wall.
#define LEAST_TANGENTIAL_SQUARED 0.1

PetscErrorCode SetWideVelocity(const LevelSet *level_set, const State *state, const Step *step,
                               const PetscReal *smoothing, PetscReal *const extension[3]) {
  const Grid *grid = level_set->grid, *wide = level_set->wide;
  const PetscReal ahead = 0.5 * step->ratio, *phi = level_set->extended;

  PetscFunctionBeginUser;
  for (PetscInt c = 0; c < grid->dim; c++) {
    const PetscInt s = grid->stride[c];
    const PetscReal half_per_h = 0.5 / grid->h[c];
    FOR_EACH_ROW (at, grid->nodes[c]) {
      PetscReal *restrict row = extension[c] + GridOffset(wide, at);
      const PetscInt first = GridOffset(grid, at);
      for (PetscInt i = 0, n = first; i < BoxExtent(&grid->nodes[c], 0); i++, n++)
        row[i] =
            MidStepExtension(state, step, c, n) -
            (smoothing ? smoothing[n] + smoothing[n - s] : 0) * (phi[n] - phi[n - s]) * half_per_h;
    }
    PetscCall(
        FillVelocity(wide, level_set->problem, step->t + ahead * state->last_dt, c, extension[c]));
    for (PetscInt n = 0; n < wide->size && level_set->problem->follows[c]; n++)
      extension[c][n] -= grid->place->velocity[c];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// How far an index lies past the last point at which the velocity is read. That is the side itself
// if it is a slip face, and otherwise half a cell from it, so that a contact line can move.
static PetscReal CellsPastSide(const Grid *grid, PetscInt axis, PetscReal s) {
  const PetscReal first = grid->boundary[axis][0] == BOUNDARY_SLIP ? -0.5 : 0;
  const PetscReal last =
      (PetscReal)grid->cells[axis] - (grid->boundary[axis][1] == BOUNDARY_SLIP ? 0.5 : 1);
  return GridIsPeriodic(grid, axis) ? 0 : s - PetscClipInterval(s, first, last);
}

// Moves a point along the interface until it has risen by `rise` in the direction e.
static void MoveAlongInterface(const Grid *grid, const PetscReal gradient[3], const PetscReal e[3],
                               PetscReal rise, PetscReal s[3]) {
  const PetscReal across = Dot(gradient, e),
                  along =
                      PetscMax(Dot(gradient, gradient) - across * across, LEAST_TANGENTIAL_SQUARED);
  for (PetscInt d = 0; d < grid->dim; d++)
    s[d] += rise * (e[d] - across * (gradient[d] - across * e[d]) / along) / grid->h[d];
}

// Moves a point that is too near a wall back along the interface, and keeps it within the halo.
static void ConfinePoint(const LevelSet *level_set, const PetscInt at[3],
                         const PetscReal gradient[3], PetscReal s[3]) {
  const Grid *wide = level_set->wide;
  const PetscReal reach = (PetscReal)(wide->padding - HALO);
  Wall solid;
  if (SolidNear(level_set->walls, s, 0.5, PETSC_FALSE, &solid))
    MoveAlongInterface(wide, gradient, solid.normal, 0.5 * solid.cell - solid.distance, s);
  for (PetscInt d = 0; d < wide->dim; d++) {
    const PetscReal past = CellsPastSide(wide, d, s[d]) * wide->h[d];
    if (past != 0)
      MoveAlongInterface(wide, gradient, (PetscReal[3]){d == 0, d == 1, d == 2}, -past, s);
  }
  for (PetscInt d = 0; d < wide->dim; d++) {
    s[d] = PetscClipInterval(s[d], (PetscReal)at[d] - reach, (PetscReal)at[d] + reach);
    s[d] -= CellsPastSide(wide, d, s[d]);
  }
}

// Interpolates by cubics, or else linearly.
SPECIALIZED void VelocityAt(const LevelSet *level_set, PetscReal *const extension[3],
                            PetscBool is_cubic, const PetscReal s[3], PetscReal w[3]) {
  const Grid *wide = level_set->wide;
#pragma GCC unroll 3
  for (PetscInt c = 0; c < 3; c++) {
    const PetscReal staggered[3] = {c == 0 ? s[0] + 0.5 : s[0], c == 1 ? s[1] + 0.5 : s[1],
                                    c == 2 ? s[2] + 0.5 : s[2]};
    if (c == wide->dim) break;
    w[c] = is_cubic ? InterpolateCubic(wide, extension[c], staggered)
                    : InterpolateLinear(wide, extension[c], staggered);
  }
}

// Sets grad phi by central differences, and returns 1 / |grad phi|^2.
static inline PetscReal InverseSlopeSquared(const Grid *grid, const PetscReal *f,
                                            PetscReal gradient[3]) {
  for (PetscInt d = 0; d < 3; d++)
    gradient[d] =
        d < grid->dim ? (f[grid->stride[d]] - f[-grid->stride[d]]) * 0.5 * grid->per_h[d] : 0;
  return 1 / PetscMax(Dot(gradient, gradient), LEAST_SLOPE_SQUARED);
}

// The point that lies `distance` times the gradient from a cell's centre.
static inline void PointFrom(const LevelSet *level_set, const PetscInt at[3],
                             const PetscReal gradient[3], PetscReal distance, PetscReal s[3]) {
  const Grid *wide = level_set->wide;
  const PetscReal reach = (PetscReal)(wide->padding - HALO);
  PetscBool is_free = !level_set->walls->solid;
#pragma GCC unroll 3
  for (PetscInt d = 0; d < 3; d++) {
    const PetscReal cells = distance * gradient[d] * wide->per_h[d];
    s[d] = (PetscReal)at[d] - cells;
    is_free &= fabs(cells) <= reach &&
               (GridIsPeriodic(wide, d) || (s[d] >= 0 && s[d] <= (PetscReal)(wide->cells[d] - 1)));
  }
  if (!is_free) ConfinePoint(level_set, at, gradient, s);
}

// The velocity at each cell's closest point. A first pass interpolates it linearly. Near the
// interface a second pass moves the point on by half a step with that velocity, and interpolates
// with a cubic. Each loop has one stage of that, so that the processor overlaps the cells.
static void ClosestPointVelocities(const LevelSet *level_set, PetscReal *const extension[3],
                                   const Segment *segment, const PetscInt at[3], PetscReal dt,
                                   PetscReal w[LANES][3]) {
  const PetscReal *f = level_set->extended + segment->node;
  const PetscReal inner = GEOMETRY_CELLS * level_set->grid->h_max;
  PetscReal gradient[LANES][3], per_slope_squared[LANES], s[LANES][3];
  for (PetscInt l = 0; l < segment->count; l++) {
    per_slope_squared[l] = InverseSlopeSquared(level_set->grid, f + l, gradient[l]);
    PointFrom(level_set, (PetscInt[3]){at[0] + l, at[1], at[2]}, gradient[l],
              f[l] * per_slope_squared[l], s[l]);
  }
  for (PetscInt l = 0; l < segment->count; l++)
    VelocityAt(level_set, extension, PETSC_FALSE, s[l], w[l]);
  for (PetscInt l = 0; l < segment->count; l++)
    if (fabs(f[l]) < inner)
      PointFrom(level_set, (PetscInt[3]){at[0] + l, at[1], at[2]}, gradient[l],
                (f[l] - 0.5 * dt * Dot(w[l], gradient[l])) * per_slope_squared[l], s[l]);
  for (PetscInt l = 0; l < segment->count; l++)
    if (fabs(f[l]) < inner) VelocityAt(level_set, extension, PETSC_TRUE, s[l], w[l]);
}

// On cells that are not square, a wave along a slanted interface aliases on the coarse axis when
// its velocity is copied along the normals, and then grows. So each cell blends in the velocity at
// its own centre, with this weight. On the interface the two velocities agree.
static PetscReal LocalWeight(const LevelSet *level_set) {
  const Grid *grid = level_set->grid;
  return CaseUses(level_set->problem, LOCAL_VELOCITY_BLEND) ? 1 - grid->h_min / grid->h_max : 0;
}

static void PointTowardsInterface(const LevelSet *level_set, PetscInt node, PetscReal share,
                                  PetscReal gradient[3], PetscReal s[3]) {
  const Grid *grid = level_set->grid;
  PetscInt at[3];
  GridIndices(grid, node, at);
  const PetscReal distance = share * level_set->extended[node] *
                             InverseSlopeSquared(grid, level_set->extended + node, gradient);
  PointFrom(level_set, at, gradient, distance, s);
}

void ExtensionPoint(const LevelSet *level_set, PetscInt node, PetscReal gradient[3],
                    PetscReal s[3]) {
  PointTowardsInterface(level_set, node, 1 - LocalWeight(level_set), gradient, s);
}

void ClosestPointOf(const LevelSet *level_set, PetscInt node, PetscReal gradient[3],
                    PetscReal s[3]) {
  PointTowardsInterface(level_set, node, 1, gradient, s);
}

// Sets the velocities w of a segment of the band, whose first cell is `at`.
typedef void CellVelocity(const LevelSet *level_set, PetscReal *const extension[3],
                          const Segment *segment, const PetscInt at[3], PetscReal dt,
                          PetscReal w[LANES][3]);

static void VelocityInPlace(const LevelSet *level_set, PetscReal *const extension[3],
                            const Segment *segment, const PetscInt at[3], PetscReal dt PETSC_UNUSED,
                            PetscReal w[LANES][3]) {
  for (PetscInt l = 0; l < segment->count; l++)
    VelocityAt(level_set, extension, PETSC_FALSE, (PetscReal[3]){at[0] + l, at[1], at[2]}, w[l]);
}

static void VelocityFromInterface(const LevelSet *level_set, PetscReal *const extension[3],
                                  const Segment *segment, const PetscInt at[3], PetscReal dt,
                                  PetscReal w[LANES][3]) {
  const PetscReal weight = LocalWeight(level_set);
  ClosestPointVelocities(level_set, extension, segment, at, dt, w);
  for (PetscInt l = 0; l < segment->count && weight >= PETSC_SMALL; l++) {
    PetscReal local[3] = {0, 0, 0};
    VelocityAt(level_set, extension, PETSC_TRUE, (PetscReal[3]){at[0] + l, at[1], at[2]}, local);
    for (PetscInt c = 0; c < 3; c++) w[l][c] += weight * (local[c] - w[l][c]);
  }
}

static PetscErrorCode Advect(const State *state, const Step *step, const PetscReal *smoothing,
                             CellVelocity *velocity, LevelSet *level_set) {
  const Grid *grid = level_set->grid;
  PetscReal *extension[3] = {NULL, NULL, NULL}, *band_velocity;
  const PetscInt count = level_set->band.count;
  Lookahead ahead = {0};

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(grid->dim * count + LANES, &band_velocity));
  PetscCall(FieldsGet(level_set->wide, grid->dim, extension));
  PetscCall(SetWideVelocity(level_set, state, step, smoothing, extension));
  FOR_EACH (const Segment, segment, level_set->segments) {
    PetscInt at[3];
    PetscReal w[LANES][3] = {0};
    GridIndices(grid, segment->node, at);
    LookAhead(grid, segment->node, 1, &ahead);
    PrefetchField(level_set->extended, ahead);
    velocity(level_set, extension, segment, at, step->dt, w);
    for (PetscInt d = 0; d < grid->dim; d++)
      for (PetscInt l = 0; l < segment->count; l++)
        band_velocity[d * count + segment->first + l] = w[l][d];
  }
  PetscCall(FieldsRestore(level_set->wide, grid->dim, extension));
  PetscCall(LevelSetAdvect(level_set, band_velocity, step->t, step->dt));
  PetscCall(PetscFree(band_velocity));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AdvectWithExtension(const State *state, const Step *step, LevelSet *level_set) {
  return Advect(state, step, NULL, VelocityInPlace, level_set);
}

PetscErrorCode AdvectWithClosestPoints(const State *state, const Step *step,
                                       const PetscReal *smoothing, LevelSet *level_set) {
  return Advect(state, step, smoothing, VelocityFromInterface, level_set);
}
