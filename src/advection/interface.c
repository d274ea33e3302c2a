// The velocity that moves each cell of the narrow band.
#include "advection/interface.h"
#include "grid/boundary.h"

// A floor on |grad phi|^2 in the closest point x - phi grad phi / |grad phi|^2. On the ridge of a
// film grad phi vanishes, and the point then tends to x itself.
#define LEAST_SLOPE_SQUARED 0.5

// A floor on the squared part of grad phi along a wall, which vanishes where the interface is
// parallel to that wall.
#define LEAST_TANGENTIAL_SQUARED 0.1

// Extrapolates the extension velocity to the middle of the step, on the wide grid and relative to
// it. A rate of change s of phi adds the normal velocity -s grad phi.
static PetscErrorCode SetWideVelocity(const LevelSet *level_set, const State *state,
                                      const Step *step, const PetscReal *smoothing,
                                      PetscReal *const extension[3]) {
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

typedef PetscReal Interpolator(const Grid *grid, const PetscReal *field, const PetscReal s[3]);

static inline void VelocityAt(const LevelSet *level_set, PetscReal *const extension[3],
                              Interpolator *interpolate, PetscReal s[3], PetscReal w[3]) {
  for (PetscInt c = 0; c < level_set->grid->dim; c++) {
    PetscReal staggered[3] = {s[0], s[1], s[2]};
    staggered[c] += 0.5;
    w[c] = interpolate(level_set->wide, extension[c], staggered);
  }
}

// Sets grad phi by central differences, and returns 1 / |grad phi|^2.
static PetscReal InverseSlopeSquared(const Grid *grid, const PetscReal *f, PetscReal gradient[3]) {
  for (PetscInt d = 0; d < 3; d++)
    gradient[d] = d < grid->dim ? (f[grid->stride[d]] - f[-grid->stride[d]]) / (2 * grid->h[d]) : 0;
  return 1 / PetscMax(Dot(gradient, gradient), LEAST_SLOPE_SQUARED);
}

// The velocity at the cell's closest point. A first pass interpolates it linearly. Near the
// interface a second pass moves the point on by half a step with that velocity, and interpolates
// with a cubic.
static void ClosestPointVelocity(const LevelSet *level_set, PetscReal *const extension[3],
                                 PetscInt node, const PetscInt at[3], PetscReal dt,
                                 PetscReal w[3]) {
  const Grid *grid = level_set->grid;
  const PetscReal *f = level_set->extended + node;
  PetscReal gradient[3], s[3] = {0, 0, 0};
  const PetscReal per_slope_squared = InverseSlopeSquared(grid, f, gradient);
  const PetscBool inner = PetscAbsReal(*f) < GEOMETRY_CELLS * grid->h_max;
  for (PetscInt pass = 0; pass < (inner ? 2 : 1); pass++) {
    const PetscReal distance = (*f - 0.5 * dt * Dot(w, gradient)) * per_slope_squared;
    for (PetscInt d = 0; d < grid->dim; d++)
      s[d] = (PetscReal)at[d] - distance * gradient[d] / grid->h[d];
    ConfinePoint(level_set, at, gradient, s);
    if (pass == 0) VelocityAt(level_set, extension, InterpolateLinear, s, w);
    else VelocityAt(level_set, extension, InterpolateCubic, s, w);
  }
}

// On cells that are not square, a wave along a slanted interface aliases on the coarse axis when
// its velocity is copied along the normals, and then grows. So each cell blends in the velocity at
// its own centre, with this weight. On the interface the two velocities agree.
static PetscReal LocalWeight(const LevelSet *level_set) {
  const Grid *grid = level_set->grid;
  return CaseUses(level_set->problem, LOCAL_VELOCITY_BLEND) ? 1 - grid->h_min / grid->h_max : 0;
}

void ExtensionPoint(const LevelSet *level_set, PetscInt node, PetscReal gradient[3],
                    PetscReal s[3]) {
  const Grid *grid = level_set->grid;
  PetscInt at[3];
  GridIndices(grid, node, at);
  const PetscReal distance = (1 - LocalWeight(level_set)) * level_set->extended[node] *
                             InverseSlopeSquared(grid, level_set->extended + node, gradient);
  for (PetscInt d = 0; d < 3; d++) s[d] = (PetscReal)at[d] - distance * gradient[d] / grid->h[d];
  ConfinePoint(level_set, at, gradient, s);
}

static void BlendInLocalVelocity(const LevelSet *level_set, PetscReal *const extension[3],
                                 const PetscInt at[3], PetscReal w[3]) {
  const Grid *grid = level_set->grid;
  const PetscReal weight = LocalWeight(level_set);
  PetscReal local[3], s[3] = {(PetscReal)at[0], (PetscReal)at[1], (PetscReal)at[2]};
  if (weight < PETSC_SMALL) return;
  VelocityAt(level_set, extension, InterpolateCubic, s, local);
  for (PetscInt c = 0; c < grid->dim; c++) w[c] += weight * (local[c] - w[c]);
}

// Sets the velocity w of one cell of the band.
typedef void CellVelocity(const LevelSet *level_set, PetscReal *const extension[3], PetscInt node,
                          const PetscInt at[3], PetscReal dt, PetscReal w[3]);

static void VelocityInPlace(const LevelSet *level_set, PetscReal *const extension[3],
                            PetscInt node PETSC_UNUSED, const PetscInt at[3],
                            PetscReal dt PETSC_UNUSED, PetscReal w[3]) {
  PetscReal s[3] = {(PetscReal)at[0], (PetscReal)at[1], (PetscReal)at[2]};
  VelocityAt(level_set, extension, InterpolateLinear, s, w);
}

static void VelocityFromInterface(const LevelSet *level_set, PetscReal *const extension[3],
                                  PetscInt node, const PetscInt at[3], PetscReal dt,
                                  PetscReal w[3]) {
  ClosestPointVelocity(level_set, extension, node, at, dt, w);
  BlendInLocalVelocity(level_set, extension, at, w);
}

static PetscErrorCode Advect(const State *state, const Step *step, const PetscReal *smoothing,
                             CellVelocity *velocity, LevelSet *level_set) {
  const Grid *grid = level_set->grid;
  PetscReal *extension[3] = {NULL, NULL, NULL}, *band_velocity;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(3 * level_set->band.count, &band_velocity));
  PetscCall(FieldsGet(level_set->wide, grid->dim, extension));
  PetscCall(SetWideVelocity(level_set, state, step, smoothing, extension));
  for (PetscInt b = 0; b < level_set->band.count; b++) {
    PetscInt at[3];
    GridIndices(grid, level_set->band.item[b], at);
    velocity(level_set, extension, level_set->band.item[b], at, step->dt, band_velocity + 3 * b);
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
