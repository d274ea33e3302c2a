#include "advection/semi_lagrangian.h"
#include "advection/local_momentum.h"
#include "jump/extrapolation.h"
#include "jump/mixture.h"

// Within this many cells of the interface, the stencil at a departure point can reach the other
// fluid: a step moves up to two cells, and a cubic reads two more.
#define NEAR_CELLS 4

// The departure points of some faces in a row, in their component's index coordinates.
enum { BATCH_POINTS = 64 };
typedef struct {
  PetscInt count;
  PetscReal s[3][BATCH_POINTS];
} PointBatch;

// The data from which the characteristics of one step are traced.
typedef struct {
  const LevelSet *level_set;
  const Materials *materials;
  const State *state;
  const Step *step;
  const PetscReal *old_phi;
  PetscReal *courant[3]; // x - x_d at each face, in cells of the uniform core
  Side denser;
  PetscReal acceleration_weight[2]; // of a face of the other fluid, and of the same
} Characteristics;

// The displacement x - x_d is dt u^n for backward Euler, and dt u^(n+1) - dt^2 a / 2 for BDF2, with
// the predictor for u^(n+1). Both are relative to the grid, which may move.
static void SetCourantNumbers(const Grid *grid, const State *state, const Step *step,
                              PetscReal *const guess[3], PetscReal *const courant[3]) {
  const PetscReal half_step = step->ratio > 0 ? 0.5 * step->dt : 0;
  for (PetscInt d = 0; d < grid->dim; d++) {
    const PetscReal *restrict u = step->ratio > 0 ? guess[d] : state->x[d];
    const PetscReal *restrict a = state->acceleration[d], per_cell = step->dt / grid->h[d];
    const PetscReal frame = grid->place->velocity[d];
    PetscReal *restrict moved = courant[d];
    for (PetscInt n = 0; n < grid->size; n++)
      moved[n] = per_cell * (u[n] - frame - half_step * a[n]);
  }
}

// Component d of a vector at a face of component c: its own node, or the mean of the four nearest.
static inline PetscReal AtFace(const Grid *grid, const PetscReal *field, PetscInt d, PetscInt c) {
  const PetscInt back = grid->stride[c], on = grid->stride[d];
  return d == c ? field[0] : 0.25 * (field[0] + field[on] + field[-back] + field[on - back]);
}

// Converts a displacement from cells of the uniform core to the s stretched cells behind node i.
// Their width w changes by w' from one to the next, so x(i - s) = x(i) - w s + w' s^2 / 2.
static inline PetscReal InStretchedCells(const Grid *grid, PetscInt c, PetscInt d, PetscInt i,
                                         PetscReal moved) {
  const Axis *axis = &grid->axis[d];
  const PetscReal here = AxisPlace(axis, c == d, i), before = here - AxisPlace(axis, c == d, i - 1),
                  after = AxisPlace(axis, c == d, i + 1) - here;
  const PetscReal per_width = 2 / (before + after), s = moved * per_width;
  return s * (1 + 0.5 * s * (after - before) * per_width);
}

// Of `count` faces of component c, from `at` on.
static inline void DeparturePoints(const Characteristics *paths, PetscInt c, const PetscInt at[3],
                                   PetscInt count, PointBatch *batch) {
  const Grid *grid = paths->level_set->grid;
  batch->count = count;
  for (PetscInt d = 0; d < grid->dim; d++) {
    const PetscReal *moved = paths->courant[d] + GridOffset(grid, at);
    const PetscInt first = at[d], along = d == 0;
    PetscReal *restrict s = batch->s[d];
    for (PetscInt i = 0; i < count; i++) s[i] = AtFace(grid, moved + i, d, c);
    for (PetscInt i = 0; i < count && grid->axis[d].face; i++)
      s[i] = InStretchedCells(grid, c, d, first + along * i, s[i]);
    for (PetscInt i = 0; i < count; i++) s[i] = (PetscReal)(first + along * i) - s[i];
  }
}

// Near the interface, a fluid is traced back with its own velocity: this adds its ghost correction
// to the departure point s. The denser fluid's correction is extrapolated to the new time, at the
// rate at which the extension velocity's changes. Without that, a coarse wave gains energy.
SPECIALIZED void CorrectDeparture(const Characteristics *paths, Side side, PetscInt c,
                                  PetscInt node, PetscReal s[3]) {
  const Grid *grid = paths->level_set->grid;
  const GhostVelocity *ghost = &paths->state->ghost;
  if (!CaseUses(paths->level_set->problem, ONE_SIDED_DEPARTURE)) return;
#pragma GCC unroll 3
  for (PetscInt d = 0; d < 3; d++) {
    if (d == grid->dim) break;
    PetscReal excess = AtFace(grid, ghost->to_fluid[side][d] + node, d, c);
    if (side == paths->denser)
      excess += paths->step->ratio * (AtFace(grid, ghost->to_extension[d] + node, d, c) -
                                      AtFace(grid, paths->state->old_to_extension[d] + node, d, c));
    s[d] -= excess * paths->step->dt * grid->per_h[d];
  }
}

// The old velocity of one fluid at a departure point near the interface. A cubic overshoots at
// grid-scale oscillations, and so gains energy; hence the limiter. Second differences below nu / h
// are not limited, since viscosity damps them, and that keeps the order at smooth extrema.
static PetscReal OldVelocityOf(const Characteristics *paths, Side side, PetscInt c, PetscInt node,
                               const PetscReal s[3]) {
  const Grid *grid = paths->level_set->grid;
  const Material fluid = MaterialAtNode(paths->materials, side, grid, c, node);
  const PetscReal threshold = CaseUses(paths->level_set->problem, CUBIC_LIMITER)
                                  ? fluid.viscosity / (fluid.density * grid->h_min)
                                  : PETSC_MAX_REAL;
  return InterpolateLimitedCubic(grid, paths->state->x[c], paths->state->ghost.to_fluid[side][c], s,
                                 threshold);
}

// The old acceleration at a departure point near the interface, by linear interpolation. Faces of
// the other fluid are weighted by the ratio of the densities, since a gas's accelerations are far
// greater than those of the liquid beside it.
SPECIALIZED PetscReal OldAccelerationNear(const Characteristics *paths, PetscInt c, PetscInt node,
                                     const PetscReal s[3]) {
  const Grid *grid = paths->level_set->grid;
  const PetscInt back = grid->stride[c];
  const PetscBool is_denser = IsDenserFace(paths->denser, paths->level_set->phi + node, back);
  const StencilPlace place = PlaceStencil(grid, s, 2);
  PetscReal sum = 0, weights = 0;
#pragma GCC unroll 8
  for (PetscInt corner = 0; corner < 8; corner++) {
    PetscInt n = place.first;
    PetscReal weight = 1;
    if (corner == 1 << grid->dim) break;
    for (PetscInt d = 0; d < 3; d++) {
      n += (corner >> d & 1) * grid->stride[d];
      weight *= corner >> d & 1 ? place.t[d] : 1 - place.t[d];
    }
    weight *= paths->acceleration_weight[IsDenserFace(paths->denser, paths->old_phi + n, back) == is_denser];
    sum += weight * paths->state->acceleration[c][n];
    weights += weight;
  }
  return sum / weights;
}

// Sets u_d and a_d at the faces of a batch, which are those from the node `first` on.
typedef void BatchInterpolation(const Characteristics *paths, PetscInt c, PetscInt first,
                                const PointBatch *batch, PetscReal *departed,
                                PetscReal *acceleration);

static void InterpolateByEno(const Characteristics *paths, PetscInt c, PetscInt first,
                             const PointBatch *batch, PetscReal *departed,
                             PetscReal *acceleration) {
  const PetscReal *u = paths->state->x[c];
  for (PetscInt i = 0, n = first; i < batch->count; i++, n++) {
    const PetscReal s[3] = {batch->s[0][i], batch->s[1][i], batch->s[2][i]};
    departed[n] = IsFluidNode(paths->level_set->walls, c, n)
                      ? InterpolateQuadraticEno(paths->level_set->grid, u, s)
                      : u[n];
    acceleration[n] = 0;
  }
}

static void InterpolateByFluid(const Characteristics *paths, PetscInt c, PetscInt first,
                               const PointBatch *batch, PetscReal *restrict departed,
                               PetscReal *restrict acceleration) {
  const Grid *grid = paths->level_set->grid;
  const PetscReal *u = paths->state->x[c], *old_acceleration = paths->state->acceleration[c];
  const PetscReal *phi = paths->level_set->face[c], near = NEAR_CELLS * grid->h_max;
  const PetscBool is_bdf2 = paths->step->ratio > 0;
  for (PetscInt i = 0, n = first; i < batch->count; i++, n++) {
    PetscReal s[3] = {batch->s[0][i], batch->s[1][i], batch->s[2][i]};
    if (!IsFluidNode(paths->level_set->walls, c, n)) {
      departed[n] = u[n];
      acceleration[n] = 0;
    } else if (PetscAbsReal(phi[n]) < near) {
      CorrectDeparture(paths, SideOf(phi[n]), c, n, s);
      departed[n] = OldVelocityOf(paths, SideOf(phi[n]), c, n, s);
      acceleration[n] = is_bdf2 ? OldAccelerationNear(paths, c, n, s) : 0;
    } else {
      departed[n] = InterpolateCubic(grid, u, s);
      acceleration[n] = is_bdf2 ? InterpolateLinear(grid, old_acceleration, s) : 0;
    }
  }
}

// The components read the same fields, so they take turns row by row.
static void TraceFaces(const Characteristics *paths, BatchInterpolation *interpolate,
                       PetscReal *const departed[3], PetscReal *const acceleration[3]) {
  const Grid *grid = paths->level_set->grid;
  Box rows = grid->owned;
  PointBatch batch = {0};
  for (PetscInt c = 0; c < grid->dim; c++) rows.hi[c] = grid->nodes[c].hi[c];
  FOR_EACH_ROW (row, rows)
    for (PetscInt c = 0; c < grid->dim; c++)
      for (PetscInt at[3] = {row[0], row[1], row[2]}; BoxContains(&grid->nodes[c], at);
           at[0] += BATCH_POINTS) {
        DeparturePoints(paths, c, at, PetscMin(BATCH_POINTS, grid->nodes[c].hi[0] - at[0]), &batch);
        interpolate(paths, c, GridOffset(grid, at), &batch, departed[c], acceleration[c]);
      }
}

// The departure value of a mixed face is the mean of the two fluids' own, weighted by their masses
// (jump/mixture.h).
static void MixMomentum(const Jump *jump, const Characteristics *paths,
                        PetscReal *const departed[3]) {
  const LevelSet *level_set = jump->level_set;
  const CutList *cuts = &jump->cuts;
  PointBatch batch = {0};
  for (PetscInt n = cuts->first[CENTRE]; n < cuts->count; n++) {
    const Cut *cut = &cuts->item[n];
    if (cut->row[ROW_FACE] < 0) continue;
    const CutFace face = FaceOfCut(level_set, cut);
    const PetscInt c = cut->axis;
    const Side other = OtherSide(face.side);
    PetscInt at[3];
    GridIndices(level_set->grid, face.node, at);
    DeparturePoints(paths, c, at, 1, &batch);
    PetscReal s[3] = {batch.s[0][0], batch.s[1][0], batch.s[2][0]}, *own = departed[c] + face.node;
    CorrectDeparture(paths, other, c, face.node, s);
    *own += OtherMassFraction(jump, cut) * (OldVelocityOf(paths, other, c, face.node, s) - *own);
  }
}

// b = rho ((1 + 2 w) / (1 + w) u_d / dt + w / (1 + w) a_d). On entry b holds a_d.
static void SetInertiaTerm(const Jump *jump, const Step *step, PetscInt c,
                           const PetscReal *restrict departed, PetscReal *restrict b) {
  const Grid *grid = jump->grid;
  const PetscReal acceleration_factor = step->ratio / (1 + step->ratio),
                  inertia = StepInertia(step);
  const PetscReal *restrict density = jump->coefficients.density[c];
  FOR_EACH_ROW (at, grid->nodes[c])
    for (PetscInt i = 0, n = GridOffset(grid, at); i < BoxExtent(&grid->nodes[c], 0); i++, n++)
      b[n] = density[n] * (inertia * departed[n] + acceleration_factor * b[n]);
}

// Leaves u_d in `departed`, and a_d in b.
static PetscErrorCode BeginTransport(const MomentumTransport *transport,
                                     BatchInterpolation *interpolate, Characteristics *paths) {
  const Jump *jump = transport->jump;
  const Grid *grid = jump->grid;

  PetscFunctionBeginUser;
  *paths =
      (Characteristics){jump->level_set, jump->materials,    transport->state,
                        transport->step, transport->old_phi, .denser = jump->materials->denser};
  const Material *fluid = jump->materials->reference;
  paths->acceleration_weight[0] = paths->acceleration_weight[1] = 1;
  if (CaseUses(jump->problem, DENSITY_WEIGHTED_ACCELERATION))
    paths->acceleration_weight[0] = fluid[OtherSide(paths->denser)].density / fluid[paths->denser].density;
  PetscCall(FieldsGet(grid, grid->dim, paths->courant));
  SetCourantNumbers(grid, transport->state, transport->step, transport->guess, paths->courant);
  TraceFaces(paths, interpolate, transport->departed, transport->b);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EndTransport(const MomentumTransport *transport, Characteristics *paths) {
  const Grid *grid = transport->jump->grid;
  for (PetscInt c = 0; c < grid->dim; c++)
    SetInertiaTerm(transport->jump, transport->step, c, transport->departed[c], transport->b[c]);
  return FieldsRestore(grid, grid->dim, paths->courant);
}

PetscErrorCode TransportMomentumEno(const MomentumTransport *transport) {
  Characteristics paths;

  PetscFunctionBeginUser;
  PetscCall(BeginTransport(transport, InterpolateByEno, &paths));
  PetscCall(EndTransport(transport, &paths));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TransportMomentumByFluid(const MomentumTransport *transport) {
  Characteristics paths;

  PetscFunctionBeginUser;
  PetscCall(BeginTransport(transport, InterpolateByFluid, &paths));
  if (CaseUses(transport->jump->problem, CONSISTENT_MOMENTUM))
    MixMomentum(transport->jump, &paths, transport->departed);
  PetscCall(CorrectMomentumLocally(transport));
  PetscCall(EndTransport(transport, &paths));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// a = (u + m delta - u_d) / dt
void AccelerateMixedFaces(const Jump *jump, const Step *step, State *state) {
  if (!CaseUses(jump->problem, CONSISTENT_MOMENTUM)) return;
  for (PetscInt n = jump->cuts.first[CENTRE]; n < jump->cuts.count; n++) {
    const Cut *cut = &jump->cuts.item[n];
    if (cut->row[ROW_FACE] >= 0)
      state->acceleration[cut->axis][FaceOfCut(jump->level_set, cut).node] +=
          OtherMassFraction(jump, cut) * jump->ghost_difference.item[n] / step->dt;
  }
}
