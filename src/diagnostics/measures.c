#include "diagnostics/measures.h"
#include "time/error_estimate.h"

typedef struct {
  PetscReal velocity[2][3]; // its integral over each fluid
  PetscReal momentum[3];
  PetscReal energy, thin_cells;
  PetscReal acceleration; // the integral of rho |Du/Dt|^2 / 2, over the denser fluid's whole cells
} Sums;

// Counts each cell as wholly of the fluid at its centre. Returns the greatest squared speed.
static PetscReal AddWholeCells(const Flow *flow, Sums *sums) {
  const Grid *grid = flow->grid;
  const Walls *walls = &flow->walls;
  PetscReal most = 0;
  FOR_EACH_ROW (row, grid->owned)
    for (PetscInt i = row[0], n = GridOffset(grid, row); i < grid->owned.hi[0]; i++, n++) {
      const PetscReal volume =
          FluidFraction(walls, n) * CellVolume(grid, (PetscInt[3]){i, row[1], row[2]});
      const Side side = SideOf(flow->level_set.phi[n]);
      const PetscReal density = MaterialAtNode(&flow->materials, side, grid, CENTRE, n).density;
      PetscReal squared = 0;
      for (PetscInt c = 0; c < grid->dim; c++) {
        const PetscReal *u = flow->state.x[c] + n, *ghost = flow->state.ghost.to_fluid[side][c] + n;
        const PetscReal *a = flow->state.acceleration[c] + n;
        const PetscInt s = grid->stride[c];
        const PetscReal own = 0.5 * (u[0] + u[s] + ghost[0] + ghost[s]);
        squared += PetscSqr(0.5 * (u[0] + u[s]));
        if (IsFluidNode(walls, c, n)) most = PetscMax(most, PetscSqr(u[0]));
        if (IsFluidNode(walls, c, n + s)) most = PetscMax(most, PetscSqr(u[s]));
        sums->velocity[side][c] += volume * own;
        sums->momentum[c] += density * volume * own;
        if (side == flow->materials.denser)
          sums->acceleration += 0.5 * density * volume * PetscSqr(0.5 * (a[0] + a[s]));
      }
      if (FluidFraction(walls, n) == 1) most = PetscMax(most, squared);
      sums->energy += 0.5 * density * squared * volume;
    }
  return most;
}

// Replaces a cut cell's count with that of its two parts.
static void CorrectCutCell(const Flow *flow, const CutCell *cell, Sums *sums) {
  const Grid *grid = flow->grid;
  const Side own = SideOf(flow->level_set.phi[cell->node]);
  const PetscReal centre[3] = {0, 0, 0};
  PetscReal whole[3] = {0}, plain[3] = {0};
  PetscInt at[3];
  GridIndices(grid, cell->node, at);
  const CellPart fluid = FluidPart(&flow->walls, at);
  const CellPart part[2] = {cell->part, RestOfCell(grid, &fluid, &cell->part)};
  FluidVelocityAt(flow, own, at, centre, whole);
  for (PetscInt c = 0; c < grid->dim; c++)
    plain[c] =
        0.5 * (flow->state.x[c][cell->node] + flow->state.x[c][cell->node + grid->stride[c]]);
  for (Side side = INSIDE; side <= OUTSIDE; side++) {
    const PetscReal density =
        MaterialAtNode(&flow->materials, side, grid, CENTRE, cell->node).density;
    const PetscReal counted = side == own ? fluid.volume : 0;
    PetscReal u[3] = {0};
    FluidVelocityAt(flow, side, at, part[side].centroid, u);
    for (PetscInt c = 0; c < grid->dim; c++) {
      const PetscReal change = part[side].volume * u[c] - counted * whole[c];
      sums->velocity[side][c] += change;
      sums->momentum[c] += density * change;
    }
    sums->energy += 0.5 * density * (part[side].volume * Dot(u, u) - counted * Dot(plain, plain));
  }
}

// Across a ridge of a distance function the second difference of phi is between h and 2 h.
#define RIDGE_DIFFERENCE 0.8

// Counts the cells in which a film is one cell thick: the other fluid or a side of the box lies on
// both sides, and phi has a ridge there, unlike where a row of cells grazes a round body.
static PetscReal CountThinCells(const LevelSet *level_set) {
  const Grid *grid = level_set->grid;
  PetscReal count = 0;
  for (PetscInt b = 0; b < level_set->band.count; b++) {
    const PetscReal *f = level_set->phi + level_set->band.item[b], sign = *f < 0 ? 1 : -1;
    for (PetscInt d = 0; d < grid->dim && fabs(*f) < 0.5 * grid->h_max; d++) {
      const PetscInt s = grid->stride[d];
      PetscInt at[3];
      if (!IsFluidCell(level_set->walls, level_set->band.item[b])) break;
      if (sign * (f[-s] - 2 * f[0] + f[s]) < RIDGE_DIFFERENCE * grid->h[d]) continue;
      GridIndices(grid, level_set->band.item[b], at);
      count += (at[d] == 0 || sign * f[-s] > 0) && (at[d] == grid->cells[d] - 1 || sign * f[s] > 0);
    }
  }
  return count;
}

// The area of the circle or sphere of the same volume, over the interface's.
static PetscReal Roundness(const Grid *grid, PetscReal volume, PetscReal area) {
  if (area == 0) return NAN;
  if (grid->dim == 2 && !grid->axisymmetric) return 2 * PetscSqrtReal(PETSC_PI * volume) / area;
  return PetscCbrtReal(36 * PETSC_PI * PetscSqr(volume)) / area;
}

static void SumBodies(const Flow *flow, Measures *measures) {
  PetscBool is_open[2] = {PETSC_FALSE, PETSC_FALSE};
  for (PetscInt b = 0; b < flow->bodies.insides; b++) {
    const Body *body = &flow->bodies.list.item[b];
    measures->volume += body->volume;
    measures->interface_area += body->area;
    for (PetscInt d = 0; d < flow->grid->dim; d++)
      measures->centroid[d] += body->volume * (body->centre[d] + body->periodic_shift[d]);
  }
  for (PetscInt b = 0; b < flow->bodies.list.count; b++) {
    const Body *body = &flow->bodies.list.item[b];
    if (body->open != 0) is_open[SideOfBody(&flow->bodies, b)] = PETSC_TRUE;
    else measures->thin_places += IsUnderResolved(flow->grid, body);
  }
  measures->is_open = is_open[INSIDE] && is_open[OUTSIDE];
  measures->bodies = flow->bodies.insides;
  measures->volume_correction = flow->bodies.correction;
  measures->roundness = Roundness(flow->grid, measures->volume, measures->interface_area);
}

PetscErrorCode Measure(const Flow *flow, Measures *measures) {
  const Grid *grid = flow->grid;
  Sums sums = {0};

  PetscFunctionBeginUser;
  PetscReal most = AddWholeCells(flow, &sums);
  for (PetscInt n = 0; n < flow->bodies.cut_cells.count; n++)
    CorrectCutCell(flow, &flow->bodies.cut_cells.item[n], &sums);
  sums.thin_cells = CountThinCells(&flow->level_set);
  PetscCall(GridReduce(grid, MPI_SUM, sizeof sums / sizeof(PetscReal), (PetscReal *)&sums));
  PetscCall(GridReduce(grid, MPI_MAX, 1, &most));
  *measures = (Measures){.max_speed = PetscSqrtReal(most),
                         .kinetic_energy = sums.energy,
                         .fluid_volume = FluidVolume(&flow->walls),
                         .frequency = sums.energy > 0 ? sqrt(sums.acceleration / sums.energy) : 0,
                         .thin_places = sums.thin_cells};
  SumBodies(flow, measures);
  measures->step_error = StepError(grid, &flow->speeds, flow->state.last_dt);
  for (PetscInt d = 0; d < grid->dim && measures->volume > 0; d++) {
    measures->centroid[d] /= measures->volume;
    measures->velocity[d] = sums.velocity[INSIDE][d] / measures->volume;
    if (measures->interface_area > 0)
      measures->relative_velocity[d] =
          measures->velocity[d] -
          sums.velocity[OUTSIDE][d] / (measures->fluid_volume - measures->volume);
  }
  for (PetscInt d = grid->axisymmetric; d < grid->dim; d++)
    measures->momentum[d] = sums.momentum[d];
  if (grid->axisymmetric) // the centroid is on the axis
    measures->centroid[0] = measures->velocity[0] = measures->relative_velocity[0] = 0;
  CallModels(flow->models, measure, flow, measures);
  for (PetscInt d = 0; d < grid->dim && measures->volume == 0; d++)
    measures->centroid[d] = measures->velocity[d] = NAN;
  PetscFunctionReturn(PETSC_SUCCESS);
}
