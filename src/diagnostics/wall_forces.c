// A wall's force is the momentum that the discrete equations transfer to it, so the forces on all
// walls balance those that drive the flow. It has five parts:
//
//   - the pressure on the closed faces;
//   - the viscous flux along the links;
//   - the weight and inertia of the fluid that lies in no node's control volume;
//   - the stress mu grad u^T, which the momentum equation omits since it has no divergence;
//   - the force of the contact lines.
#include "diagnostics/wall_forces.h"
#include "bodies/integrate.h"
#include "bodies/wetted.h"
#include "diagnostics/line_force.h"
#include "jump/walls.h"

// In cells: the half-step of the central differences of the solid's velocity.
#define GRADIENT_STEP 0.01

static PetscReal ViscosityAt(const Flow *flow, PetscInt c, PetscInt node) {
  return MaterialAtNode(&flow->materials, SideOf(flow->level_set.face[c][node]), c, node).viscosity;
}

// The area of wall that a link accounts for, over that of its node's control volume. Only half of a
// node on an open face lies in the box, and the node next to a given inflow or outflow also covers
// the half cell up to that face.
static PetscReal Coverage(const LevelSet *level_set, const WallLink *link, const PetscInt at[3],
                          PetscReal t) {
  const Grid *grid = level_set->grid;
  const PetscInt c = link->component, cells = grid->cells[c];
  PetscReal coverage = 1;
  if (GridIsPeriodic(grid, c)) return 1;
  if (at[c] % cells == 0) return 0.5;
  for (PetscInt end = 0; end < 2 && link->axis != c; end++)
    if (at[c] == (end ? cells - 1 : 1) && grid->boundary[c][end] == BOUNDARY_VELOCITY &&
        FlowThroughSide(grid, level_set->problem, &(SideFace){c, end, {at[0], at[1], at[2]}}, t))
      coverage += 0.5 * GridWidth(grid, c, c, end * cells) / GridWidth(grid, c, c, at[c]);
  return coverage;
}

static void AddShear(const Flow *flow, WallForce forces[WALLS]) {
  const WallLinks *links = &flow->walls.links;
  for (PetscInt n = 0; n < links->count; n++) {
    const WallLink *link = &links->item[n];
    const PetscInt c = link->component;
    PetscInt at[3];
    GridIndices(flow->grid, link->node, at);
    const PetscReal velocity = WallVelocity(&flow->jump, link, PETSC_TRUE, flow->state.x);
    const PetscReal slope =
        (velocity - flow->state.x[c][link->node]) / (link->m + link->added_slip) +
        WallParabola(&flow->jump, link, velocity, flow->state.x[c]);
    forces[n < links->solids ? SOLID_WALL : 2 * link->axis + (link->outward > 0)].force[c] -=
        Coverage(&flow->level_set, link, at, flow->state.t) * NodeVolume(flow->grid, c, at) *
        ViscosityAt(flow, c, link->node) * link->weight * slope;
  }
}

// rho (g - Du/Dt) + f in a cell, less the friction of a shallow chip.
static PetscReal NetWeight(const Flow *flow, PetscInt c, const PetscInt at[3]) {
  const Grid *grid = flow->grid;
  const PetscInt n = GridOffset(grid, at);
  const Fluid *fluid = &flow->problem->fluid[SideOf(flow->level_set.phi[n])];
  const PetscReal *a = flow->state.acceleration[c] + n, *u = flow->state.x[c] + n,
                  *friction = flow->jump.coefficients.friction[c];
  PetscReal x[3];
  GridPosition(grid, CENTRE, at, x);
  const PetscReal force = FormulaTry(fluid->force[c], x, flow->state.t, NULL);
  return MaterialAt(&flow->materials, SideOf(flow->level_set.phi[n]), x).density *
             (FormulaTry(flow->problem->gravity[c], x, flow->state.t, NULL) -
              (flow->problem->steady ? 0 : 0.5 * (a[0] + a[grid->stride[c]]))) +
         (isfinite(force) ? force : 0) -
         (friction ? 0.5 * (friction[n] * u[0] + friction[n + grid->stride[c]] * u[grid->stride[c]])
                   : 0);
}

static void AddSolid(const Flow *flow, WallForce *sum) {
  const Grid *grid = flow->grid;
  const Solid *solid = flow->walls.solid;
  FOR_EACH_NODE (at, grid->owned) {
    const PetscInt n = GridOffset(grid, at);
    for (PetscInt c = 0; c < grid->dim && fabs(solid->distance[n]) < 2 * grid->h_max; c++) {
      const PetscReal lower = solid->open[c][n], upper = solid->open[c][n + grid->stride[c]];
      const PetscReal uncovered = solid->fraction[n] - 0.5 * (lower + upper);
      sum->force[c] += (lower - upper) * flow->state.x[CENTRE][n] * SideArea(grid, at, c, 0);
      if (uncovered != 0)
        sum->force[c] += uncovered * CellVolume(grid, at) * NetWeight(flow, c, at);
    }
  }
}

// The integral of the stress mu grad u^T over pieces of a solid's moving surface.
typedef struct {
  const Solid *solid;
  PetscReal t, viscosity, *force;
} TransposeStress;

// dU_c/dx_d of the solid's velocity, or 0 where its formula is not finite.
static PetscReal SolidVelocityDerivative(const TransposeStress *integral, PetscInt c, PetscInt d,
                                         const PetscReal x[3]) {
  const Formula *velocity = integral->solid->problem->surface.velocity[c];
  const PetscReal step = GRADIENT_STEP * integral->solid->grid->h_min;
  PetscReal before[3] = {x[0], x[1], x[2]}, after[3] = {x[0], x[1], x[2]};
  before[d] -= step;
  after[d] += step;
  const PetscReal change = FormulaTry(velocity, after, integral->t, NULL) -
                           FormulaTry(velocity, before, integral->t, NULL);
  return isfinite(change) ? change / (2 * step) : 0;
}

// mu (grad U^T n - n div U) has no derivative along n, and so follows from the solid's velocity.
static void AddTransposeStress(void *context, const Boundary *wall, const PetscInt at[3],
                               const PetscReal foot[3] PETSC_UNUSED, PetscReal area) {
  const TransposeStress *integral = context;
  const Grid *grid = integral->solid->grid;
  const Derivatives distance =
      CentralDerivatives(grid, integral->solid->distance, GridOffset(grid, at));
  PetscReal n[3], x[3];
  UnitNormal(distance.gradient, 0, 0, n);
  GridPosition(grid, CENTRE, at, x);
  for (PetscInt d = 0; d < 3; d++) x[d] -= (distance.value + VELOCITY_DEPTH * grid->h_min) * n[d];
  const PetscReal hoop =
      grid->axisymmetric ? FormulaTry(wall->velocity[0], x, integral->t, NULL) / x[0] : 0;
  for (PetscInt c = 0; c < grid->dim; c++) {
    PetscReal stress = isfinite(hoop) ? -n[c] * hoop : 0;
    for (PetscInt d = 0; d < grid->dim; d++)
      stress += SolidVelocityDerivative(integral, d, c, x) * n[d] -
                n[c] * SolidVelocityDerivative(integral, d, d, x);
    integral->force[c] += integral->viscosity * area * stress;
  }
}

// Integrates over the whole surface with the outside viscosity, and then over the wetted part with
// the difference of the two.
static void AddSolidTransposeStress(const Flow *flow, WallForce *sum) {
  const Case *problem = flow->problem;
  const Solid *solid = flow->walls.solid;
  TransposeStress integral = {solid, flow->state.t, flow->materials.reference[OUTSIDE].viscosity,
                              sum->force};
  FOR_EACH_NODE (at, flow->grid->owned) {
    const PetscReal area = solid->area[GridOffset(flow->grid, at)];
    if (area > 0) AddTransposeStress(&integral, &problem->surface, at, NULL, area);
  }
  integral.viscosity = flow->materials.reference[INSIDE].viscosity - integral.viscosity;
  VisitWetted(&flow->level_set, &flow->bodies.cut_cells, SOLID_WALL, AddTransposeStress, &integral);
}

// The surface divergence of the velocity on a side of the box.
static PetscReal SurfaceDivergence(const Grid *grid, const State *state, const SideFace *face) {
  const PetscInt n = GridOffset(grid, face->at),
                 ghost = (face->end ? 1 : -1) * grid->stride[face->axis];
  PetscReal flux = 0;
  for (PetscInt c = 0; c < grid->dim; c++)
    for (PetscInt end = 0; end < 2 && c != face->axis; end++) {
      const PetscReal *u = state->x[c] + n + end * grid->stride[c];
      flux += (end ? 0.5 : -0.5) * (u[0] + u[ghost]) * SideArea(grid, face->at, c, end);
    }
  return flux / CellVolume(grid, face->at);
}

// The normal stress on a fluid face of the box, along its axis. The pressure is extrapolated from
// the cell's centre with the net weight of the half cell between them.
static PetscReal StressOnSide(const Flow *flow, const SideFace *side) {
  const Grid *grid = flow->grid;
  const PetscInt d = side->axis, n = GridOffset(grid, side->at);
  const PetscInt face = n + side->end * grid->stride[d],
                 inner = n + (1 - side->end) * grid->stride[d];
  const Boundary *wall = &flow->problem->boundary[d][side->end];
  const PetscReal outward = side->end ? 1 : -1, width = GridEndWidth(grid, d, side->end);
  const PetscBool no_slip = wall->type == BOUNDARY_WALL && wall->slip_length == 0;
  const PetscReal strain = (flow->state.x[d][inner] - flow->state.x[d][face]) / width +
                           (no_slip ? 0 : outward * SurfaceDivergence(grid, &flow->state, side));
  return outward * flow->state.x[CENTRE][n] + 0.5 * width * NetWeight(flow, d, side->at) +
         ViscosityAt(flow, d, inner) * strain;
}

// The pressure on the part of a face that a solid leaves open, from the nearest cell that has one;
// NaN if none is near.
static PetscReal PressureBeside(const Flow *flow, const SideFace *side) {
  const Grid *grid = flow->grid;
  const Solid *solid = flow->walls.solid;
  const PetscInt n = GridOffset(grid, side->at);
  PetscInt best = n;
  for (PetscInt k = 0; k < 2 * grid->dim && solid->open[CENTRE][n] == 0; k++) {
    const PetscInt next = n + (k % 2 ? 1 : -1) * grid->stride[k / 2];
    if (k != 2 * side->axis + side->end && solid->open[CENTRE][next] > 0 &&
        solid->distance[next] > solid->distance[best] + SAME_DISTANCE * grid->h_min)
      best = next;
  }
  return solid->open[CENTRE][best] > 0 ? flow->state.x[CENTRE][best] : NAN;
}

// The operator takes a cut face of the box as wholly open or closed. This moves the pressure force
// on the difference between the side and the solid.
static void SplitCutFace(const Flow *flow, const SideFace *side, WallForce forces[WALLS]) {
  const Grid *grid = flow->grid;
  const Solid *solid = flow->walls.solid;
  const PetscInt d = side->axis, n = GridOffset(grid, side->at);
  const PetscReal open_error = 1 - InsideFractionOfSide(grid, solid->distance + n, d, side->end) -
                               solid->open[d][n + side->end * grid->stride[d]];
  const PetscReal pressure = open_error != 0 ? PressureBeside(flow, side) : NAN;
  if (isnan(pressure)) return;
  const PetscReal force =
      (side->end ? 1 : -1) * open_error * SideArea(grid, side->at, d, side->end) * pressure;
  forces[2 * d + side->end].force[d] += force;
  forces[SOLID_WALL].force[d] -= force;
}

// Each fluid has its share of a face, as in the bodies' own balance.
static void AddFlow(const Flow *flow, const SideFace *face, WallForce *sum) {
  const Grid *grid = flow->grid;
  const PetscReal t = flow->state.t,
                  outflow = (face->end ? 1 : -1) *
                            FlowThroughFace(&flow->walls, face, t, flow->state.x[face->axis]);
  sum->flow_rate += outflow;
  if (outflow < 0) sum->inside_flow_rate += outflow * InflowFraction(grid, flow->problem, face, t);
  else
    sum->inside_flow_rate +=
        outflow * InsideFractionOfSide(grid, flow->level_set.phi + GridOffset(grid, face->at),
                                       face->axis, face->end);
}

static void AddSide(const Flow *flow, PetscInt d, PetscInt end, WallForce forces[WALLS]) {
  const Grid *grid = flow->grid;
  const Walls *walls = &flow->walls;
  const Box cells = GridSideCells(grid, d, end);
  WallForce *sum = &forces[2 * d + end];
  FOR_EACH_NODE (at, cells) {
    const SideFace side = {d, end, {at[0], at[1], at[2]}};
    if (!walls->solid || !isnan(PressureBeside(flow, &side))) AddFlow(flow, &side, sum);
    if (IsFluidNode(walls, d, GridOffset(grid, at) + end * grid->stride[d]))
      sum->force[d] += SideArea(grid, at, d, end) * StressOnSide(flow, &side);
    if (walls->solid) SplitCutFace(flow, &side, forces);
  }
}

static void AddWetted(void *sum, const Boundary *wall PETSC_UNUSED,
                      const PetscInt at[3] PETSC_UNUSED, const PetscReal x[3] PETSC_UNUSED,
                      PetscReal area) {
  ((WallForce *)sum)->wetted_area += area;
}

// The line forces come from the tractions of the last solve, with all that its step added to them.
// After a restart they come from the checkpoint or, if that has none, from the tractions of the
// saved interface.
static PetscErrorCode UpdateLineForces(Flow *flow) {
  PetscFunctionBeginUser;
  if (!flow->line_forces.is_known)
    PetscCall(MeasureLineForces(&flow->jump, flow->state.t, flow->line_forces.force));
  flow->line_forces.is_known = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MeasureWallForces(Flow *flow, WallForce forces[WALLS]) {
  const Grid *grid = flow->grid;
  const Solid *solid = flow->walls.solid;

  PetscFunctionBeginUser;
  PetscCall(UpdateLineForces(flow));
  PetscCall(PetscArrayzero(forces, WALLS));
  AddShear(flow, forces);
  for (PetscInt side = 0; side < 2 * grid->dim; side++) AddSide(flow, side / 2, side % 2, forces);
  if (solid) AddSolid(flow, &forces[SOLID_WALL]);
  if (solid && SolidMoves(solid)) AddSolidTransposeStress(flow, &forces[SOLID_WALL]);
  for (PetscInt wall = 0; wall < WALLS; wall++)
    if (wall < 2 * grid->dim || wall == SOLID_WALL)
      VisitWetted(&flow->level_set, &flow->bodies.cut_cells, wall, AddWetted, &forces[wall]);
  PetscCall(GridReduce(grid, MPI_SUM, WALLS * (PetscInt)(sizeof(WallForce) / sizeof(PetscReal)),
                       (PetscReal *)forces));
  for (PetscInt wall = 0; wall < WALLS; wall++) {
    for (PetscInt d = 0; d < grid->dim; d++)
      forces[wall].force[d] += flow->line_forces.force[wall][d];
    if (grid->axisymmetric) forces[wall].force[0] = 0; // it cancels around the axis
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
