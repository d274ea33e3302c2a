// A wall's force is the momentum that the discrete equations hand to it, so the forces on all walls
// balance what drives the flow. It has four parts: the pressure on the faces that are shut, the
// viscous flux along the links, the weight of the fluid that no node stands for, and the pull of
// the contact lines.
#include "flow/loads.h"
#include "bodies/wetted.h"

static PetscReal ViscosityAt(const LevelSet *level_set, PetscInt c, PetscInt node) {
  return level_set->problem->fluid[SideOf(level_set->face[c][node])].viscosity;
}

static void AddShear(const LevelSet *level_set, const State *state, Load loads[WALLS]) {
  const WallLinks *links = &level_set->walls.stencils->links;
  for (PetscInt n = 0; n < links->count; n++) {
    const WallLink *link = &links->item[n];
    const PetscInt c = link->component;
    PetscInt at[3];
    GridIndices(level_set->grid, link->node, at);
    const PetscBool is_half =
        !GridIsPeriodic(level_set->grid, c) && at[c] % level_set->grid->cells[c] == 0;
    const PetscReal slope = (link->velocity - state->x[c][link->node]) / (link->m + link->slack) +
                            WallCurving(level_set, link, link->velocity, state->x[c]);
    loads[n < links->solids ? SOLID_WALL : 2 * link->axis + (link->outward > 0)].force[c] -=
        (is_half ? 0.5 : 1) * NodeVolume(level_set->grid, c, at) *
        ViscosityAt(level_set, c, link->node) * link->weight * slope;
  }
}

// rho (g - Du/Dt) + f in a cell.
static PetscReal NetWeight(const LevelSet *level_set, const State *state, PetscInt c,
                           const PetscInt at[3]) {
  const Grid *grid = level_set->grid;
  const PetscInt n = GridOffset(grid, at);
  const Fluid *fluid = &level_set->problem->fluid[SideOf(level_set->phi[n])];
  const PetscReal *a = state->acceleration[c] + n;
  PetscReal x[3];
  GridPosition(grid, CENTRE, at, x);
  const PetscReal force = FormulaTry(fluid->force[c], x, state->t, NULL);
  return fluid->density * (FormulaTry(level_set->problem->gravity[c], x, state->t, NULL) -
                           0.5 * (a[0] + a[grid->stride[c]])) +
         (isfinite(force) ? force : 0);
}

static void AddSolid(const LevelSet *level_set, const State *state, Load *load) {
  const Grid *grid = level_set->grid;
  const Solid *solid = level_set->walls.solid;
  FOR_EACH_NODE (at, grid->owned) {
    const PetscInt n = GridOffset(grid, at);
    for (PetscInt c = 0; c < grid->dim && fabs(solid->distance[n]) < 2 * grid->h_max; c++) {
      const PetscReal lower = solid->open[c][n], upper = solid->open[c][n + grid->stride[c]];
      const PetscReal uncovered = solid->share[n] - 0.5 * (lower + upper);
      load->force[c] += (lower - upper) * state->x[CENTRE][n] * SideArea(grid, at, c, 0);
      if (uncovered != 0)
        load->force[c] += uncovered * CellVolume(grid, at) * NetWeight(level_set, state, c, at);
    }
  }
}

// The pressure on a side is its cell's, and what acts on the half cell between them.
static void AddSide(const LevelSet *level_set, const State *state, PetscInt d, PetscInt end,
                    Load *load) {
  const Grid *grid = level_set->grid;
  const Box cells = GridSideCells(grid, d, end);
  const PetscReal outward = end ? 1 : -1, width = GridEndWidth(grid, d, end);
  FOR_EACH_NODE (at, cells) {
    const PetscInt n = GridOffset(grid, at), face = n + end * grid->stride[d],
                   inner = n + (1 - end) * grid->stride[d];
    const SideFace side = {d, end, {at[0], at[1], at[2]}};
    if (IsFluidNode(&level_set->walls, CENTRE, n))
      load->flow_rate += outward * FlowThroughFace(&level_set->walls, &side, state->t, state->x[d]);
    if (!IsFluidNode(&level_set->walls, d, face)) continue;
    const PetscReal viscous =
        ViscosityAt(level_set, d, inner) * (state->x[d][inner] - state->x[d][face]) / width;
    load->force[d] +=
        SideArea(grid, at, d, end) * (outward * state->x[CENTRE][n] +
                                      0.5 * width * NetWeight(level_set, state, d, at) + viscous);
  }
}

// The distance of a cut from a wall, in cells, with the wall's normal; infinite if it is far.
static PetscReal HeightOver(const LevelSet *level_set, PetscInt wall, const Cut *cut, Wall *near) {
  const Grid *grid = level_set->grid;
  const PetscInt d = wall / 2;
  if (wall == SOLID_WALL)
    return SolidNear(&level_set->walls, cut->s, SOLID_DEPTH, PETSC_TRUE, near)
               ? near->distance / near->cell
               : INFINITY;
  *near = (Wall){.cell = grid->h[d]};
  near->normal[d] = wall % 2 ? -1 : 1;
  return wall % 2 ? (PetscReal)grid->cells[d] - 0.5 - cut->s[d] : cut->s[d] + 0.5;
}

// Let chi fall from 1 at the wall to 0 four cells from it. By the divergence theorem on the
// interface, its lines pull the wall with the integral of  chi T - beta (I - n n) grad chi.
// Without a line that is only the error of the sums, so `lines` counts the cuts that end on the
// wall.
static void AddPull(const Jump *jump, PetscInt wall, PetscReal pull[3], PetscReal *lines) {
  const Grid *grid = jump->level_set->grid;
  for (const Cut *cut = jump->cuts.item + jump->cuts.first[CENTRE];
       cut < jump->cuts.item + jump->cuts.count; cut++) {
    const PetscReal *n = cut->geometry.normal;
    Wall near;
    const PetscReal height =
        cut->row[ROW_FACE] < 0 ? INFINITY : HeightOver(jump->level_set, wall, cut, &near);
    if (height >= SOLID_DEPTH) continue;
    const PetscReal phase = PETSC_PI * PetscMax(height - 1, 0) / (SOLID_DEPTH - 1),
                    chi = 0.5 * (1 + cos(phase));
    const PetscReal fall = 0.5 * sin(phase) * PETSC_PI / ((SOLID_DEPTH - 1) * near.cell);
    const PetscReal area = SideArea(grid, cut->at, cut->axis, 1);
    const PetscReal share =
        fabs(n[cut->axis]) * area * GridMetric(grid, cut->x[0]) /
        GridMetric(grid, GridCoordinate(grid, cut->axis, 0, cut->at[0] + (cut->axis == 0)));
    *lines += height < 0.501 || (wall == SOLID_WALL && height < 1);
    pull[cut->axis] +=
        chi * (cut->side == INSIDE ? 1 : -1) * (Dot(cut->traction, n) + cut->swayed) * area;
    for (PetscInt d = 0; d < grid->dim; d++)
      pull[d] += cut->tension * fall * (near.normal[d] - Dot(n, near.normal) * n[d]) * share;
  }
}

static void AddWetted(void *load, const Boundary *wall PETSC_UNUSED,
                      const PetscInt at[3] PETSC_UNUSED, const PetscReal x[3] PETSC_UNUSED,
                      PetscReal area) {
  ((Load *)load)->wetted_area += area;
}

PetscErrorCode MeasureLoads(const Jump *jump, const State *state, Load loads[WALLS]) {
  const LevelSet *level_set = jump->level_set;
  const Grid *grid = level_set->grid;
  PetscReal pull[WALLS][4] = {{0}};

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(loads, WALLS));
  AddShear(level_set, state, loads);
  for (PetscInt wall = 0; wall < WALLS; wall++) {
    if (wall == SOLID_WALL ? !level_set->walls.solid
                           : wall >= 2 * grid->dim || GridIsPeriodic(grid, wall / 2))
      continue;
    if (wall == SOLID_WALL) AddSolid(level_set, state, &loads[wall]);
    else AddSide(level_set, state, wall / 2, wall % 2, &loads[wall]);
    AddPull(jump, wall, pull[wall], &pull[wall][3]);
    VisitWetted(level_set, &state->bodies.cut_cells, wall, AddWetted, &loads[wall]);
  }
  PetscCall(GridReduce(grid, MPI_SUM, WALLS * (PetscInt)(sizeof(Load) / sizeof(PetscReal)),
                       (PetscReal *)loads));
  PetscCall(GridReduce(grid, MPI_SUM, WALLS * 4, &pull[0][0]));
  for (PetscInt wall = 0; wall < WALLS; wall++) {
    for (PetscInt d = 0; d < grid->dim && pull[wall][3] > 0; d++)
      loads[wall].force[d] += pull[wall][d];
    if (grid->axisymmetric) loads[wall].force[0] = 0; // it cancels around the axis
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
