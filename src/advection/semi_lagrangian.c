#include "advection/semi_lagrangian.h"
#include "advection/local_momentum.h"
#include "grid/displaced.h"
#include "jump/extrapolation.h"
#include "jump/mixture.h"

// Within this many cells of the interface, the stencil at a departure point can reach the other
// fluid: a step moves up to two cells, and a cubic reads two more.
#define NEAR_CELLS 4

// The data from which the characteristics of one step are traced.
typedef struct {
  const LevelSet *level_set;
  const Materials *materials;
  const State *state;
  const Step *step;
  const PetscReal *old_phi;
  PetscReal *courant[3]; // x - x_d at each face, in cells of the uniform core
  Side denser;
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

// Up to LANES faces of component c in a row.
typedef struct {
  PetscInt c, at[3], node, count;
} Faces;

// Component d of a vector at the faces: its own nodes, or the mean of the four nearest.
static inline Lanes AtFaces(const Grid *grid, const PetscReal *field, PetscInt d,
                            const Faces *faces) {
  const PetscInt back = grid->stride[faces->c], on = grid->stride[d];
  const PetscReal *f = field + faces->node;
  if (d == faces->c) return LoadLanes(f);
  return 0.25 * (LoadLanes(f) + LoadLanes(f + on) + LoadLanes(f - back) + LoadLanes(f + on - back));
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

// From the faces to their departure points, in cells.
static inline void SetDisplacements(const Characteristics *paths, const Faces *faces,
                                    Lanes moved[3]) {
  const Grid *grid = paths->level_set->grid;
  for (PetscInt d = 0; d < grid->dim; d++) {
    moved[d] = -AtFaces(grid, paths->courant[d], d, faces);
    for (PetscInt l = 0; grid->axis[d].face && l < faces->count; l++)
      moved[d][l] = -InStretchedCells(grid, faces->c, d, faces->at[d] + (d == 0) * l, -moved[d][l]);
  }
}

// Near the interface, a fluid is traced back with its own velocity: this adds its ghost correction
// to the displacement. The denser fluid's correction is extrapolated to the new time, at the
// rate at which the extension velocity's changes. Without that, a coarse wave gains energy.
static void CorrectDeparture(const Characteristics *paths, const Faces *faces, Mask is_near,
                             Mask is_inside, Lanes moved[3]) {
  const Grid *grid = paths->level_set->grid;
  const GhostVelocity *ghost = &paths->state->ghost;
  const Mask is_denser = paths->denser == INSIDE ? is_inside : ~is_inside;
  if (!CaseUses(paths->level_set->problem, ONE_SIDED_DEPARTURE)) return;
  for (PetscInt d = 0; d < grid->dim; d++) {
    const Lanes own = Select(is_inside, AtFaces(grid, ghost->to_fluid[INSIDE][d], d, faces),
                             AtFaces(grid, ghost->to_fluid[OUTSIDE][d], d, faces));
    const Lanes change = AtFaces(grid, ghost->to_extension[d], d, faces) -
                         AtFaces(grid, paths->state->old_to_extension[d], d, faces);
    const Lanes excess = Select(is_denser, own + paths->step->ratio * change, own);
    moved[d] = Select(is_near, moved[d] - excess * (paths->step->dt * grid->per_h[d]), moved[d]);
  }
}

// nu / h, in the fluid that each face is traced in.
static inline Lanes DiffusionSpeed(const Characteristics *paths, const Faces *faces,
                                   Mask is_inside) {
  const Grid *grid = paths->level_set->grid;
  const Material *fluid = paths->materials->reference;
  Lanes nu = Select(is_inside, Broadcast(fluid[INSIDE].viscosity / fluid[INSIDE].density),
                    Broadcast(fluid[OUTSIDE].viscosity / fluid[OUTSIDE].density));
  for (PetscInt l = 0; MaterialsVary(paths->materials) && l < faces->count; l++) {
    const Material own = MaterialAtNode(paths->materials, is_inside[l] ? INSIDE : OUTSIDE, faces->c,
                                        faces->node + l);
    nu[l] = own.viscosity / own.density;
  }
  return nu * (1 / grid->h_min);
}

// The old velocity of one fluid at departure points near the interface. A cubic overshoots at
// grid-scale oscillations, and so gains energy; hence the limiter. Second differences below nu / h
// are not limited, since viscosity damps them, and that keeps the order at smooth extrema.
static Lanes OldVelocityOf(const Characteristics *paths, const Faces *faces, Mask is_inside,
                           const Window *window) {
  const GhostVelocity *ghost = &paths->state->ghost;
  const PetscReal *const addend[2] = {ghost->to_fluid[INSIDE][faces->c],
                                      ghost->to_fluid[OUTSIDE][faces->c]};
  const Lanes threshold = CaseUses(paths->level_set->problem, CUBIC_LIMITER)
                              ? DiffusionSpeed(paths, faces, is_inside)
                              : Broadcast(PETSC_MAX_REAL);
  return WindowLimitedCubic(window, paths->state->x[faces->c], addend, is_inside, threshold);
}

// The old acceleration at departure points near the interface, by linear interpolation. Faces of
// the other fluid are weighted by the ratio of the densities, since a gas's accelerations are far
// greater than those of the liquid beside it.
static Lanes OldAccelerationNear(const Characteristics *paths, const Faces *faces,
                                 const Window *window) {
  const PetscInt back = window->grid->stride[faces->c];
  const Mask is_denser = AreDenserFaces(paths->denser, paths->level_set->phi + faces->node, back);
  const Material *fluid = paths->materials->reference;
  const PetscReal *acceleration = paths->state->acceleration[faces->c];
  const PetscReal other_weight =
      CaseUses(paths->level_set->problem, DENSITY_WEIGHTED_ACCELERATION)
          ? fluid[OtherSide(paths->denser)].density / fluid[paths->denser].density
          : 1;
  Lanes sum = {0}, weights = {0};
  FOR_LINEAR_NODES(window, node, linear, {
    const Mask differs = AreDenserFaces(paths->denser, paths->old_phi + node, back) ^ is_denser;
    const Lanes weight = Select(differs, other_weight * linear, linear);
    sum += weight * LoadLanes(acceleration + node);
    weights += weight;
  });
  return sum / weights;
}

// u_d and a_d
typedef struct {
  Lanes velocity, acceleration;
} Departed;
typedef Departed FaceInterpolation(const Characteristics *paths, const Faces *faces,
                                   Lanes moved[3]);

static Departed InterpolateByEno(const Characteristics *paths, const Faces *faces, Lanes moved[3]) {
  Departed departed = {0};
  for (PetscInt l = 0; l < faces->count; l++) {
    PetscReal s[3];
    for (PetscInt d = 0; d < 3; d++) s[d] = (PetscReal)(faces->at[d] + (d == 0) * l) + moved[d][l];
    departed.velocity[l] =
        InterpolateQuadraticEno(paths->level_set->grid, paths->state->x[faces->c], s);
  }
  return departed;
}

static Departed InterpolateByFluid(const Characteristics *paths, const Faces *faces,
                                   Lanes moved[3]) {
  const Grid *grid = paths->level_set->grid;
  const Lanes phi = LoadLanes(paths->level_set->face[faces->c] + faces->node);
  const Mask is_near = AbsLanes(phi) < NEAR_CELLS * grid->h_max, is_used = FirstLanes(faces->count);
  const PetscBool has_near = AnyLane(is_used & is_near), is_bdf2 = paths->step->ratio > 0;
  Departed departed = {0};
  Window window;
  if (has_near) CorrectDeparture(paths, faces, is_near, phi < 0, moved);
  WindowPlace(grid, faces->at, faces->count, moved, &window);
  if (AnyLane(is_used & ~is_near)) {
    departed.velocity = WindowCubic(&window, paths->state->x[faces->c]);
    if (is_bdf2)
      departed.acceleration = WindowLinear(&window, paths->state->acceleration[faces->c]);
  }
  if (!has_near) return departed;
  departed.velocity =
      Select(is_near, OldVelocityOf(paths, faces, phi < 0, &window), departed.velocity);
  if (is_bdf2)
    departed.acceleration =
        Select(is_near, OldAccelerationNear(paths, faces, &window), departed.acceleration);
  return departed;
}

// A face in a solid keeps its velocity.
static void TraceFaces(const Characteristics *paths, FaceInterpolation *interpolate,
                       const Faces *faces, PetscReal *velocity, PetscReal *acceleration) {
  const Solid *solid = paths->level_set->walls->solid;
  Mask is_traced = FirstLanes(faces->count);
  Departed departed = {0};
  Lanes moved[3] = {0};
  if (solid) is_traced &= LoadLanes(solid->open[faces->c] + faces->node) > 0;
  SetDisplacements(paths, faces, moved);
  if (AnyLane(is_traced)) departed = interpolate(paths, faces, moved);
  *(Lanes *)(velocity + faces->node) =
      Select(is_traced, departed.velocity, LoadLanes(paths->state->x[faces->c] + faces->node));
  *(Lanes *)(acceleration + faces->node) = Select(is_traced, departed.acceleration, Broadcast(0));
}

// The components read the same fields, so they take turns row by row.
static void TraceAll(const Characteristics *paths, FaceInterpolation *interpolate,
                     PetscReal *const departed[3], PetscReal *const acceleration[3]) {
  const Grid *grid = paths->level_set->grid;
  Box rows = grid->owned;
  for (PetscInt c = 0; c < grid->dim; c++) rows.hi[c] = grid->nodes[c].hi[c];
  FOR_EACH_ROW (at, rows) {
    for (PetscInt c = 0; c < grid->dim; c++) {
      const PetscInt end = BoxContains(&grid->nodes[c], at) ? grid->nodes[c].hi[0] : at[0];
      for (PetscInt i = at[0], n = GridOffset(grid, at); i < end; i += LANES, n += LANES)
        TraceFaces(paths, interpolate, &(Faces){c, {i, at[1], at[2]}, n, PetscMin(LANES, end - i)},
                   departed[c], acceleration[c]);
    }
  }
}

// The departure value of a mixed face is the mean of the two fluids' own, weighted by their masses
// (jump/mixture.h). This takes the cuts from `cut` on whose faces lie in one vector, and returns
// the next.
static const Cut *MixFaces(const Jump *jump, const Characteristics *paths, const Cut *cut,
                           PetscReal *const departed[3]) {
  const Cut *first = cut, *end = jump->cuts.item + jump->cuts.count;
  Faces faces = {
      cut->axis, {cut->at[0], cut->at[1], cut->at[2]}, FaceOfCut(jump->level_set, cut).node, 0};
  Lanes moved[3] = {0}, share = {0};
  Mask is_inside = {0};
  Window window;
  faces.at[faces.c]++;
  for (; cut < end && cut->axis == faces.c && cut->node < first->node + LANES &&
         cut->row[ROW_FACE] >= 0;
       cut++) {
    faces.count = cut->node - first->node + 1;
    share[faces.count - 1] = OtherMassFraction(jump, cut);
    is_inside[faces.count - 1] = cut->middle_side == OUTSIDE ? -1 : 0;
  }
  if (faces.count == 0) return cut + 1;
  SetDisplacements(paths, &faces, moved);
  CorrectDeparture(paths, &faces, share > 0, is_inside, moved);
  WindowPlace(jump->grid, faces.at, faces.count, moved, &window);
  PetscReal *own = departed[faces.c] + faces.node;
  StoreWhere(share > 0,
             LoadLanes(own) +
                 share * (OldVelocityOf(paths, &faces, is_inside, &window) - LoadLanes(own)),
             own);
  return cut;
}

static void MixMomentum(const Jump *jump, const Characteristics *paths,
                        PetscReal *const departed[3]) {
  const Cut *cuts = PressureCuts(&jump->cuts);
  for (const Cut *cut = cuts; cut < cuts + PressureCutCount(&jump->cuts);)
    cut = MixFaces(jump, paths, cut, departed);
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
                                     FaceInterpolation *interpolate, Characteristics *paths) {
  const Jump *jump = transport->jump;
  const Grid *grid = jump->grid;

  PetscFunctionBeginUser;
  *paths =
      (Characteristics){jump->level_set, jump->materials,    transport->state,
                        transport->step, transport->old_phi, .denser = jump->materials->denser};
  PetscCall(FieldsGet(grid, grid->dim, paths->courant));
  SetCourantNumbers(grid, transport->state, transport->step, transport->guess, paths->courant);
  TraceAll(paths, interpolate, transport->departed, transport->b);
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
