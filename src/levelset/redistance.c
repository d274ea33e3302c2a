// Distances in the band: every cell finds its nearest seed, and from there its closest point.
#include "levelset/surface.h"

typedef LIST(Seed) SeedList;

// How many cells along an axis the band spans, as far as the padding allows.
static PetscInt Reach(const LevelSet *level_set, PetscInt axis) {
  const Grid *wide = &level_set->wide;
  const PetscReal cells = PetscCeilReal(level_set->cap / wide->h[axis] - 0.01);
  return (PetscInt)PetscMin(cells, (PetscReal)(wide->padding - HALO));
}

// The cells whose seeds can be nearest to one of this rank's. Past a side that lets fluid in, the
// ghosts tell of an interface that is about to arrive.
static Box SeedBox(const LevelSet *level_set, PetscInt past_walls) {
  const Grid *grid = level_set->grid;
  Box box = grid->owned;
  for (PetscInt d = 0; d < grid->dim; d++) {
    box.lo[d] -= Reach(level_set, d) + 1;
    box.hi[d] += Reach(level_set, d) + 1;
    if (GridIsPeriodic(grid, d)) continue;
    box.lo[d] =
        PetscMax(box.lo[d], grid->boundary[d][0] == BOUNDARY_VELOCITY ? -HALO : -past_walls);
    box.hi[d] =
        PetscMin(box.hi[d],
                 grid->cells[d] + (grid->boundary[d][1] == BOUNDARY_VELOCITY ? HALO : past_walls));
  }
  return box;
}

// Offers the newest seed, on the edge that starts at `origin`, to the rank's cells around it.
static void OfferSeed(const LevelSet *level_set, const SeedList *seeds, const PetscInt origin[3],
                      PetscInt axis, PetscReal *squared, PetscInt *nearest) {
  const Grid *grid = level_set->grid;
  const PetscReal *x = ListLast(*seeds).x, furthest = PetscSqr(level_set->cap + grid->h_max);
  Box box = {{0, 0, 0}, {1, 1, 1}};
  for (PetscInt d = 0; d < grid->dim; d++) {
    box.lo[d] = origin[d] - Reach(level_set, d);
    box.hi[d] = origin[d] + Reach(level_set, d) + 1 + (d == axis);
  }
  box = BoxIntersect(box, &grid->owned);
  FOR_EACH_ROW (at, box) {
    PetscReal y[3];
    GridPosition(grid, CENTRE, at, y);
    const PetscReal across = PetscSqr(y[1] - x[1]) + PetscSqr(y[2] - x[2]);
    const PetscInt first = GridOffset(grid, at),
                   length = across < furthest ? BoxExtent(&box, 0) : 0;
    for (PetscInt i = 0; i < length; i++) {
      const PetscReal trial = across + PetscSqr(y[0] - x[0] + (PetscReal)i * grid->h[0]);
      if (trial >= squared[first + i]) continue;
      squared[first + i] = trial;
      nearest[first + i] = seeds->count - 1;
    }
  }
}

static PetscErrorCode Sow(const LevelSet *level_set, const Surface *surface, SeedList *seeds,
                          PetscReal *squared, PetscInt *nearest) {
  const Grid *wide = surface->grid;

  PetscFunctionBeginUser;
  for (PetscInt d = 0; d < wide->dim; d++) {
    Box starts = SeedBox(level_set, surface->formula ? 1 : 0);
    starts.hi[d]--;
    FOR_EACH_NODE (at, starts) {
      const PetscReal *f = surface->samples + GridOffset(wide, at);
      if (SideOf(f[0]) == SideOf(f[wide->stride[d]])) continue;
      PetscCall(ListAppend(*seeds));
      ListLast(*seeds) = SurfaceSeed(surface, at, d);
      OfferSeed(level_set, seeds, at, d, squared, nearest);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeasureDistances(const LevelSet *level_set, const Surface *surface,
                                       PetscReal *distance) {
  const Grid *grid = level_set->grid;
  const PetscReal cap = level_set->cap, furthest = PetscSqr(cap + 0.1 * grid->h_max);
  SeedList seeds = {0};
  PetscInt *nearest;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(grid->size, &nearest));
  for (PetscInt n = 0; n < grid->size; n++) distance[n] = furthest; // squared, until measured
  PetscCall(Sow(level_set, surface, &seeds, distance, nearest));
  FOR_EACH_NODE (at, grid->owned) {
    const PetscInt n = GridOffset(grid, at);
    const PetscBool seeded = seeds.item && distance[n] < furthest;
    const PetscReal d = seeded ? SurfaceDistance(surface, at, &seeds.item[nearest[n]]) : cap;
    distance[n] = PetscClipInterval(d, 1e-30 * grid->h_min, cap);
    if (surface->samples[GridOffset(surface->grid, at)] < 0) distance[n] *= -1;
  }
  PetscCall(PetscFree(nearest));
  PetscCall(PetscFree(seeds.item));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A film can lie wholly between the cell centres, where it has no seeds to be measured from.
static PetscErrorCode WouldEraseFluid(const LevelSet *level_set, PetscBool *erases) {
  PetscReal has_cells[2] = {0, 0};

  PetscFunctionBeginUser;
  for (PetscInt b = 0; b < level_set->band.count; b++)
    has_cells[SideOf(level_set->phi[level_set->band.item[b]])] = 1;
  PetscCall(GridReduce(level_set->grid, MPI_MAX, 2, has_cells));
  *erases = has_cells[INSIDE] != has_cells[OUTSIDE] && !GridLetsThrough(level_set->grid);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LevelSetRedistance(LevelSet *level_set, PetscReal t) {
  const Grid *grid = level_set->grid, *wide = &level_set->wide;
  PetscReal *samples;
  PetscBool erases = PETSC_FALSE;

  PetscFunctionBeginUser;
  PetscCall(WouldEraseFluid(level_set, &erases));
  if (erases) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FieldsTake(wide, 1, &samples));
  FieldCopyBox(grid->owned, grid, level_set->phi, wide, samples);
  PetscCall(FillLevelSet(wide, level_set->problem, t, samples));
  PetscCall(MeasureDistances(level_set, &(Surface){wide, samples, NULL, t}, level_set->phi));
  PetscCall(FieldsReturn(wide, 1, &samples));
  level_set->travel = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Surface SampleFormula(const LevelSet *level_set, const Formula *formula, PetscReal t,
                             PetscReal *samples) {
  const Surface surface = {&level_set->wide, samples, formula, t};
  const Box box = SeedBox(level_set, 1);
  FOR_EACH_NODE (at, box) {
    PetscReal x[3];
    GridPosition(surface.grid, CENTRE, at, x);
    samples[GridOffset(surface.grid, at)] = SurfaceValue(&surface, x);
  }
  return surface;
}

// Whether |f| is least at this cell among its neighbours, which are all on its side.
static PetscBool IsLocalLeast(const Grid *grid, const PetscReal *f) {
  const Box around = BoxGrow((Box){{0, 0, 0}, {1, 1, 1}}, grid->dim, 1);
  FOR_EACH_NODE (by, around) {
    const PetscReal next = f[by[0] + by[1] * grid->stride[1] + by[2] * grid->stride[2]];
    if (SideOf(next) != SideOf(f[0]) || PetscAbsReal(next) < PetscAbsReal(f[0])) return PETSC_FALSE;
  }
  return PETSC_TRUE;
}

// Whether overshooting Newton steps from the centre of a cell meet the other fluid close to it.
static PetscBool MeetsOtherFluid(const Surface *surface, const PetscInt at[3], Side side) {
  const Grid *grid = surface->grid;
  PetscReal centre[3], x[3];
  GridPosition(grid, CENTRE, at, centre);
  GridPosition(grid, CENTRE, at, x);
  for (PetscInt step = 0; step < 30; step++) {
    const Jet jet = SurfaceJet(surface, x);
    const PetscReal slope_squared = Dot(jet.gradient, jet.gradient);
    if (SideOf(jet.value) != side) return PETSC_TRUE;
    if (!(slope_squared > 0)) return PETSC_FALSE;
    for (PetscInt d = 0; d < grid->dim; d++) {
      x[d] -= 1.001 * jet.value * jet.gradient[d] / slope_squared;
      if (!(PetscAbsReal(x[d] - centre[d]) < 0.55 * grid->h[d])) return PETSC_FALSE;
    }
  }
  return PETSC_FALSE;
}

static PetscErrorCode MissesBody(const Surface *surface, PetscBool *misses) {
  PetscReal found = 0;

  PetscFunctionBeginUser;
  FOR_EACH_NODE (at, surface->grid->owned) {
    const PetscReal *f = surface->samples + GridOffset(surface->grid, at);
    if (FormulaVariesInSpace(surface->formula) && IsLocalLeast(surface->grid, f) &&
        MeetsOtherFluid(surface, at, SideOf(f[0])))
      found = 1;
  }
  PetscCall(GridReduce(surface->grid, MPI_MAX, 1, &found));
  *misses = found > 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LevelSetDistanceToFormula(LevelSet *level_set, const Formula *formula, PetscReal t,
                                         PetscReal *distance, PetscBool *misses_body) {
  PetscReal *samples;

  PetscFunctionBeginUser;
  PetscCall(FieldsTake(&level_set->wide, 1, &samples));
  PetscCall(PetscArrayzero(samples, level_set->wide.size));
  const Surface surface = SampleFormula(level_set, formula, t, samples);
  if (misses_body) PetscCall(MissesBody(&surface, misses_body));
  PetscCall(MeasureDistances(level_set, &surface, distance));
  PetscCall(FieldsReturn(&level_set->wide, 1, &samples));
  PetscFunctionReturn(PETSC_SUCCESS);
}
