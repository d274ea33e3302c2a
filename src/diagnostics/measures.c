#include "diagnostics/measures.h"
#include "time/error_estimate.h"

typedef struct {
  PetscReal velocity[2][3]; // its integral over each fluid
  PetscReal momentum[3];
  PetscReal energy;
  ThinFilms films;
  PetscReal acceleration; // the integral of rho |Du/Dt|^2 / 2, over the denser fluid's whole cells
} Sums;

// The same sums, over LANES cells of each row.
typedef struct {
  Lanes velocity[2][3], momentum[3], energy, acceleration;
  Lanes most; // the greatest squared speed
} PartialSums;

// Of the cells from `node` on. Those past the end of the row have no volume.
typedef struct {
  PetscInt node;
  Mask is_owned, is_inside;
  Lanes fraction, volume, density;
} Cells;

static inline Cells CellsFrom(const Flow *flow, const PetscInt at[3]) {
  const Grid *grid = flow->grid;
  const Material *fluid = flow->materials.reference;
  const PetscInt n = GridOffset(grid, at), count = PetscMin(LANES, grid->owned.hi[0] - at[0]);
  const PetscBool varies = grid->axisymmetric || grid->stretched;
  // The masks come after all branches: for SSE2, GCC 12 cannot compile one that spans them.
  const Lanes fraction =
      flow->walls.solid ? LoadLanes(flow->walls.solid->fraction + n) : Broadcast(1);
  Lanes volume = Broadcast(CellVolume(grid, at));
  for (PetscInt l = 0; l < count && varies; l++)
    volume[l] = CellVolume(grid, (PetscInt[3]){at[0] + l, at[1], at[2]});
  Cells cells = {n, FirstLanes(count), LoadLanes(flow->level_set.phi + n) < 0,
                 .fraction = fraction};
  cells.volume = Select(cells.is_owned, fraction * volume, Broadcast(0));
  cells.density =
      Select(cells.is_inside, Broadcast(fluid[INSIDE].density), Broadcast(fluid[OUTSIDE].density));
  return cells;
}

static inline Lanes MeanOfFaces(const PetscReal *field, PetscInt node, PetscInt stride) {
  return 0.5 * (LoadLanes(field + node) + LoadLanes(field + node + stride));
}

// Counts each cell as wholly of the fluid at its centre.
static inline void AddCells(const Flow *flow, const Cells *cells, PartialSums *sums) {
  const State *state = &flow->state;
  const Solid *solid = flow->walls.solid;
  const Mask is_denser = flow->materials.denser == INSIDE ? cells->is_inside : ~cells->is_inside;
  const Lanes zero = {0}, mass = cells->density * cells->volume;
  Lanes squared = zero;
  for (PetscInt c = 0; c < flow->grid->dim; c++) {
    const PetscInt n = cells->node, s = flow->grid->stride[c];
    const Lanes u = MeanOfFaces(state->x[c], n, s), a = MeanOfFaces(state->acceleration[c], n, s);
    const Lanes own =
        u + Select(cells->is_inside, MeanOfFaces(state->ghost.to_fluid[INSIDE][c], n, s),
                   MeanOfFaces(state->ghost.to_fluid[OUTSIDE][c], n, s));
    for (PetscInt face = n; face <= n + s; face += s) {
      const Mask counts =
          solid ? cells->is_owned & (LoadLanes(solid->open[c] + face) > 0) : cells->is_owned;
      sums->most =
          MaxLanes(sums->most, Select(counts, PetscSqr(LoadLanes(state->x[c] + face)), zero));
    }
    squared += u * u;
    sums->velocity[INSIDE][c] += Select(cells->is_inside, cells->volume * own, zero);
    sums->velocity[OUTSIDE][c] += Select(cells->is_inside, zero, cells->volume * own);
    sums->momentum[c] += mass * own;
    sums->acceleration += Select(is_denser, 0.5 * mass * a * a, zero);
  }
  sums->most =
      MaxLanes(sums->most, Select(cells->is_owned & (cells->fraction == 1), squared, zero));
  sums->energy += 0.5 * mass * squared;
}

// Replaces a cut cell's count with that of its two parts.
static void CorrectCutCell(const Flow *flow, const CutCell *cell, Sums *sums) {
  const Grid *grid = flow->grid;
  const Side own = SideOf(flow->level_set.phi[cell->node]);
  PetscReal whole[3] = {0}, plain[3] = {0};
  PetscInt at[3];
  GridIndices(grid, cell->node, at);
  const CellPart fluid = FluidPart(&flow->walls, at);
  const CellPart part[2] = {cell->part, RestOfCell(grid, &fluid, &cell->part)};
  for (PetscInt c = 0; c < grid->dim; c++) {
    const PetscReal *u = flow->state.x[c] + cell->node;
    const PetscReal *ghost = flow->state.ghost.to_fluid[own][c] + cell->node;
    plain[c] = 0.5 * (u[0] + u[grid->stride[c]]);
    whole[c] = plain[c] + 0.5 * (ghost[0] + ghost[grid->stride[c]]);
  }
  for (Side side = INSIDE; side <= OUTSIDE; side++) {
    const PetscReal density = MaterialAtNode(&flow->materials, side, CENTRE, cell->node).density;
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

// Each cut cell is corrected while the rows around it are in the cache. Returns the greatest
// squared speed.
static PetscReal SumCells(const Flow *flow, Sums *sums) {
  const Grid *grid = flow->grid;
  PartialSums partial = {0};
  const CutCellList *cuts = &flow->bodies.cut_cells;
  PetscInt next = 0;
  FOR_EACH_ROW (row, grid->owned) {
    const PetscInt passed = GridOffset(grid, row) - 2 * grid->stride[grid->dim - 1];
    for (PetscInt i = row[0]; i < grid->owned.hi[0]; i += LANES) {
      const Cells cells = CellsFrom(flow, (PetscInt[3]){i, row[1], row[2]});
      AddCells(flow, &cells, &partial);
    }
    while (next < cuts->count && cuts->item[next].node < passed)
      CorrectCutCell(flow, &cuts->item[next++], sums);
  }
  while (next < cuts->count) CorrectCutCell(flow, &cuts->item[next++], sums);
  sums->energy += SumLanes(partial.energy);
  sums->acceleration += SumLanes(partial.acceleration);
  for (PetscInt c = 0; c < grid->dim; c++) {
    sums->momentum[c] += SumLanes(partial.momentum[c]);
    for (Side side = INSIDE; side <= OUTSIDE; side++)
      sums->velocity[side][c] += SumLanes(partial.velocity[side][c]);
  }
  return LargestLane(partial.most);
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
  }
  measures->is_open = (is_open[INSIDE] && is_open[OUTSIDE]) || CaseChangesPhase(flow->problem);
  measures->bodies = flow->bodies.insides;
  measures->volume_correction = flow->bodies.correction;
  measures->roundness = Roundness(flow->grid, measures->volume, measures->interface_area);
}

PetscErrorCode Measure(const Flow *flow, Measures *measures) {
  const Grid *grid = flow->grid;
  Sums sums = {0};

  PetscFunctionBeginUser;
  PetscReal most[2] = {SumCells(flow, &sums)};
  sums.films = SumThinFilms(&flow->level_set, &most[1]);
  PetscCall(GridReduce(grid, MPI_SUM, sizeof sums / sizeof(PetscReal), (PetscReal *)&sums));
  PetscCall(GridReduce(grid, MPI_MAX, 2, most));
  *measures = (Measures){.max_speed = PetscSqrtReal(most[0]),
                         .kinetic_energy = sums.energy,
                         .fluid_volume = FluidVolume(&flow->walls),
                         .frequency = sums.energy > 0 ? sqrt(sums.acceleration / sums.energy) : 0};
  SumBodies(flow, measures);
  measures->thin = FindThinPlaces(grid, &flow->bodies, sums.films, most[1]);
  PetscCall(PetscArraycpy(measures->corrected_at, flow->bodies.corrected_at, 3));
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
