#include "physics/phase_change/jump_terms.h"
#include "grid/boundary.h"
#include "grid/interpolate.h"
#include "jump/ghost_fluid.h"
#include "jump/walls.h"
#include "physics/phase_change/flux.h"

// The determinant is a ratio of areas. Near a centre of curvature it is kept within this factor
// of 1.
#define MOST_AREA_RATIO 4

// A floor on |grad phi|, which vanishes on a ridge.
#define LEAST_SLOPE 0.5

// Sets n in a cell, and returns the determinant. The curvatures count as far as phi is smooth.
static PetscReal AreaRatio(const LevelSet *level_set, PetscInt node, PetscReal n[3]) {
  const Grid *grid = level_set->grid;
  const Derivatives phi = CentralDerivatives(grid, level_set->extended, node);
  const PetscReal per_slope = 1 / PetscMax(sqrt(Dot(phi.gradient, phi.gradient)), LEAST_SLOPE);
  const PetscReal distance = level_set->smoothness[node] * phi.value * per_slope;
  PetscReal hessian_n[3], trace = 0, squares = 0;
  PetscInt at[3];
  for (PetscInt d = 0; d < 3; d++) n[d] = phi.gradient[d] * per_slope;
  for (PetscInt d = 0; d < 3; d++) {
    hessian_n[d] = Dot(phi.hessian[d], n);
    trace += phi.hessian[d][d];
    squares += Dot(phi.hessian[d], phi.hessian[d]);
  }
  const PetscReal mean = (trace - Dot(hessian_n, n)) * per_slope;
  squares =
      (squares - 2 * Dot(hessian_n, hessian_n) + PetscSqr(Dot(hessian_n, n))) * PetscSqr(per_slope);
  PetscReal ratio = 1 - distance * mean + 0.5 * PetscSqr(distance) * (mean * mean - squares);
  if (grid->axisymmetric) {
    GridIndices(grid, node, at);
    ratio *= 1 - distance * n[0] / GridCoordinate(grid, CENTRE, 0, at[0]);
  }
  return PetscClipInterval(ratio, 1.0 / MOST_AREA_RATIO, MOST_AREA_RATIO);
}

// Component c of a vector in the cells, on the faces: by a cubic as far as phi is smooth.
static PetscErrorCode ToFaces(const LevelSet *level_set, PetscInt c, PetscReal *cells,
                              PetscReal *faces) {
  const Grid *grid = level_set->grid;
  const PetscInt s = grid->stride[c];

  PetscFunctionBeginUser;
  PetscCall(FillEven(grid, CENTRE, cells));
  for (PetscInt end = 0; end < 2; end++) FillByExtrapolation(grid, c, end, cells);
  FOR_EACH_ROW (at, grid->nodes[c])
    for (PetscInt n = GridOffset(grid, at), end = n + BoxExtent(&grid->nodes[c], 0); n < end; n++) {
      const PetscReal *f = cells + n, *smooth = level_set->smoothness + n;
      faces[n] = 0.5 * (f[0] + f[-s]) +
                 PetscMin(smooth[s], smooth[-2 * s]) * (f[0] + f[-s] - f[s] - f[-2 * s]) / 16;
    }
  PetscCall(FillMirrored(grid, c, faces));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The interface moves with the denser fluid, less m / rho there. On the lighter side those two
// would nearly cancel.
static PetscErrorCode SetFields(PhaseChange *change) {
  const Flow *flow = change->flow;
  const LevelSet *level_set = &flow->level_set;
  const Grid *grid = flow->grid;
  const Side denser = flow->materials.denser;
  PetscReal *jump[3], *to_interface[3];

  PetscFunctionBeginUser;
  PetscCall(FieldsGet(grid, grid->dim, jump));
  PetscCall(FieldsGet(grid, grid->dim, to_interface));
  for (PetscInt c = 0; c < grid->dim; c++) {
    PetscCall(PetscArrayzero(jump[c], grid->size));
    PetscCall(PetscArrayzero(to_interface[c], grid->size));
  }
  FOR_EACH (const PetscInt, node, level_set->band) {
    const PetscReal m = change->flux[*node];
    PetscReal n[3];
    if (m == 0) continue;
    const PetscReal size = m * VolumeJump(change) * AreaRatio(level_set, *node, n);
    for (PetscInt c = 0; c < grid->dim; c++) {
      jump[c][*node] = size * n[c];
      to_interface[c][*node] =
          ((denser == OUTSIDE ? size : 0) - m / flow->materials.reference[denser].density) * n[c];
    }
  }
  for (PetscInt c = 0; c < grid->dim; c++) {
    PetscCall(ToFaces(level_set, c, jump[c], change->velocity.jump[c]));
    PetscCall(ToFaces(level_set, c, to_interface[c], change->velocity.to_interface[c]));
    for (PetscInt n = 0; n < grid->size; n++)
      change->velocity.estimate[c][n] =
          flow->state.x[c][n] + flow->state.ghost.to_fluid[INSIDE][c][n];
  }
  PetscCall(FieldsRestore(grid, grid->dim, to_interface));
  PetscCall(FieldsRestore(grid, grid->dim, jump));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void AddTraction(const PhaseChange *change, const Cut *cut, Traction *traction) {
  const Grid *grid = change->flow->grid;
  const PetscReal mu = MaterialAt(&change->flow->materials, OUTSIDE, cut->x).viscosity,
                  *n = cut->geometry.normal;
  const PetscReal m = InterpolateLinear(grid, change->flux, cut->s), w = m * VolumeJump(change);
  PetscReal gradient[3] = {0, 0, 0};
  for (PetscInt side = 0; side < 2 * grid->dim && cut->location != CENTRE; side++) {
    const PetscReal way = side % 2 ? 1 : -1;
    PetscReal s[3] = {cut->s[0], cut->s[1], cut->s[2]};
    s[side / 2] += 0.5 * way;
    gradient[side / 2] += way * mu * VolumeJump(change) * InterpolateLinear(grid, change->flux, s) *
                          grid->per_h[side / 2];
  }
  const PetscReal normal_part = m * w + 2 * mu * w * cut->geometry.curvature + Dot(gradient, n);
  for (PetscInt d = 0; d < 3; d++) traction->vector[d] += normal_part * n[d] - gradient[d];
}

PetscErrorCode SetVelocityJump(PhaseChange *change) {
  Jump *jump = &change->flow->jump;
  for (PetscInt n = 0; n < jump->cuts.count; n++)
    AddTraction(change, &jump->cuts.item[n], &jump->tractions.item[n]);
  return SetFields(change);
}

// A has the flux mu^ (u_b - u_a) / h on a cut edge, of which J at its outside end is no part. The
// outside fluid's own flux has that of J besides.
static void AddViscousTerms(const PhaseChange *change, const Cut *cut, PetscReal *b) {
  const Jump *jump = &change->flow->jump;
  const Grid *grid = jump->grid;
  const PetscInt d = cut->axis, outside_end = cut->side == INSIDE;
  const PetscReal *known = change->velocity.jump[cut->location] + cut->node,
                  at_end[2] = {known[0], known[grid->stride[d]]};
  const CutContext context = {jump, grid, cut, grid->h[d], .per_h = grid->per_h[d]};
  for (PetscInt end = ROW_A; end <= ROW_B; end++) {
    PetscReal flux =
        (outside_end ? -1 : 1) * ViscosityOfEdge(jump, cut).effective * at_end[outside_end];
    if (end == outside_end) flux += ViscosityAtCut(jump, cut, OUTSIDE) * (at_end[1] - at_end[0]);
    if (cut->row[end] >= 0)
      b[cut->node + end * grid->stride[d]] +=
          (end == ROW_A ? 1 : -1) * FluxInRow(&context, end, flux * context.per_h);
  }
}

// The other fluid of a mixed face has its own velocity (jump/mixture.h).
static void AddInertiaTerm(const Jump *jump, const Cut *cut, PetscReal *b) {
  const CutFace face = FaceOfCut(jump->level_set, cut);
  if (cut->row[ROW_FACE] < 0 || !CaseUses(jump->problem, CONSISTENT_MOMENTUM)) return;
  b[face.node] -= jump->coefficients.inertia * face.other_share *
                  MaterialAt(jump->materials, OtherSide(face.side), cut->x).density *
                  JumpAtFace(jump, cut);
}

// A cell's own fluid has no divergence, so at a face in the other fluid J is a source.
static PetscReal SourceOfCell(const PhaseChange *change, PetscInt node) {
  const LevelSet *level_set = &change->flow->level_set;
  const Grid *grid = level_set->grid;
  const Side own = SideOf(level_set->phi[node]);
  PetscReal sum = 0;
  PetscInt at[3];
  GridIndices(grid, node, at);
  for (PetscInt side = 0; side < 2 * grid->dim; side++) {
    const PetscInt c = side / 2, end = side % 2, face = node + end * grid->stride[c];
    if (SideOf(level_set->face[c][face]) == own || !IsFluidNode(level_set->walls, c, face))
      continue;
    // Both fluids have the same velocity through a side that is not open.
    if (at[c] == end * (grid->cells[c] - 1) && !GridIsPeriodic(grid, c) &&
        grid->boundary[c][end] != BOUNDARY_OUTFLOW)
      continue;
    sum += (end == (own == INSIDE) ? 1 : -1) * SideArea(grid, at, c, end) *
           change->velocity.jump[c][face];
  }
  return sum / CellVolume(grid, at);
}

static PetscInt EntryOfCell(const Flow *flow, PetscInt node) {
  return 1 + BodyNear(&flow->level_set, &flow->bodies, INSIDE, node);
}

// The rows of a wall read the velocity of their own fluid, also at nodes in the other one.
static PetscErrorCode AddWallTerms(PhaseChange *change, Side side, PetscReal *const b[3]) {
  const Jump *jump = &change->flow->jump;
  const LevelSet *level_set = jump->level_set;
  PetscReal *to_fluid[3] = {NULL, NULL, NULL}, *values;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(WallRowCount(jump->walls), &values));
  PetscCall(GetChangeToFluid(jump, side, to_fluid));
  WallRowsApply(jump, PETSC_FALSE, to_fluid, values);
  for (PetscInt r = 0; r < WallRowCount(jump->walls); r++) {
    const Location location = jump->cuts.row_location.item[r];
    const PetscInt n = jump->cuts.row_node.item[r];
    if (location == CENTRE) change->source[n] -= SideOf(level_set->phi[n]) == side ? values[r] : 0;
    else b[location][n] += SideOf(level_set->face[location][n]) == side ? values[r] : 0;
  }
  PetscCall(FieldsRestore(jump->grid, jump->grid->dim, to_fluid));
  PetscCall(PetscFree(values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The denser fluid may move a thousand times more slowly than w, so it takes no share of an error.
static PetscReal ShareOfError(const PhaseChange *change, PetscInt node) {
  const Flow *flow = change->flow;
  return SideOf(flow->level_set.phi[node]) == flow->materials.denser ? 0
                                                                     : fabs(change->source[node]);
}

// The sources of a body are scaled so that they sum to the integral of w, which keeps the mass.
static PetscErrorCode SetSource(PhaseChange *change) {
  const Flow *flow = change->flow;
  const Grid *grid = flow->grid;
  struct {
    PetscReal lacking, gross;
  } * sums;
  PetscInt at[3];

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(1 + flow->bodies.insides, &sums));

  FOR_EACH (const CutCell, cell, flow->bodies.cut_cells)
    sums[EntryOfCell(flow, cell->node)].lacking +=
        cell->part.area * change->flux[cell->node] * VolumeJump(change);
  FOR_EACH (const PetscInt, n, flow->level_set.band) {
    if (fabs(flow->level_set.phi[*n]) <= grid->h_max)
      change->source[*n] += SourceOfCell(change, *n);
    if (change->source[*n] == 0) continue;
    GridIndices(grid, *n, at);
    sums[EntryOfCell(flow, *n)].lacking -= CellVolume(grid, at) * change->source[*n];
    sums[EntryOfCell(flow, *n)].gross += CellVolume(grid, at) * ShareOfError(change, *n);
  }
  PetscCall(GridReduce(grid, MPI_SUM, 2 * (1 + flow->bodies.insides), (PetscReal *)sums));
  FOR_EACH (const PetscInt, n, flow->level_set.band)
    if (ShareOfError(change, *n) > 0)
      change->source[*n] += ShareOfError(change, *n) * sums[EntryOfCell(flow, *n)].lacking /
                            sums[EntryOfCell(flow, *n)].gross;
  PetscCall(PetscFree(sums));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AddJumpSources(PhaseChange *change, PetscReal *const b[3]) {
  const Jump *jump = &change->flow->jump;
  FOR_EACH (const Cut, cut, jump->cuts)
    if (cut->location == CENTRE) AddInertiaTerm(jump, cut, b[cut->axis]);
    else AddViscousTerms(change, cut, b[cut->location]);
  PetscCall(PetscArrayzero(change->source, jump->grid->size));
  for (Side side = INSIDE; side <= OUTSIDE && jump->walls->solid; side++)
    PetscCall(AddWallTerms(change, side, b));
  return SetSource(change);
}

void FollowNewSides(const PhaseChange *change, const PetscReal *was_outside, PetscInt c,
                    PetscReal *u, PetscReal *to_extension) {
  const Flow *flow = change->flow;
  for (PetscInt n = 0; n < flow->grid->size; n++) {
    const PetscReal gain =
        (change->is_outside[c][n] - was_outside[n]) * change->velocity.jump[c][n];
    u[n] += gain;
    if (to_extension) to_extension[n] -= gain;
  }
}
