// Seed points are placed where the surface crosses the lines between cell centres. Each cell of the
// narrow band finds its nearest seed, and from there its closest point (Saye 2014).
#include "surface/distance.h"
#include "surface/crossing.h"

// A normal whose cosine with an axis is above this, within 2.6 degrees, counts as parallel to it.
#define PARALLEL_COSINE 0.999

// Cells: a seed may be a little further than the closest point, so seeds count this far past the
// cap.
#define CAP_MARGIN 0.1

// In the search for a body between the cell centres, Newton's steps are lengthened by the first
// factor so that they cross the zero level. They stay within the second, in cells, of the centre.
#define OVERSHOOT 1.001
#define SEARCH_REACH 0.55

// Cells: the thinnest wall that the grid holds.
#define THINNEST_WALL 1.5

typedef LIST(Seed) SeedList;

// How many cells along an axis the band spans, as far as the padding allows. The hundredth keeps
// round-off from adding one.
static PetscInt BandCells(const Surface *surface, PetscInt axis) {
  const PetscReal cells = PetscCeilReal(surface->cap / surface->grid->h[axis] - 0.01);
  return (PetscInt)PetscMin(cells, (PetscReal)(surface->grid->padding - HALO));
}

// The cells whose seeds can be nearest to one of this rank's. They include the ghosts of an inlet,
// which hold the interface that is about to enter, and `past_walls` layers past the other sides.
static Box SeedBox(const Surface *surface, PetscInt past_walls) {
  const Grid *grid = surface->grid;
  Box box = grid->owned;
  for (PetscInt d = 0; d < grid->dim; d++) {
    box.lo[d] -= BandCells(surface, d) + 1;
    box.hi[d] += BandCells(surface, d) + 1;
    if (GridIsPeriodic(grid, d)) continue;
    box.lo[d] =
        PetscMax(box.lo[d], grid->boundary[d][0] == BOUNDARY_VELOCITY ? -HALO : -past_walls);
    box.hi[d] =
        PetscMin(box.hi[d],
                 grid->cells[d] + (grid->boundary[d][1] == BOUNDARY_VELOCITY ? HALO : past_walls));
  }
  return box;
}

// The newest seed lies on the edge from `origin` along `axis`. It becomes the `nearest` of the
// rank's cells to which it is nearer than their `squared` distance so far.
static void UpdateNearestSeeds(const Surface *surface, const Grid *grid, const SeedList *seeds,
                               const PetscInt origin[3], PetscInt axis, PetscReal *restrict squared,
                               PetscReal *restrict nearest) {
  const PetscInt newest = seeds->count - 1;
  const PetscReal *x = ListLast(*seeds).x, furthest = PetscSqr(surface->cap + grid->h_max);
  Box box = {{0, 0, 0}, {1, 1, 1}};
  for (PetscInt d = 0; d < grid->dim; d++) {
    box.lo[d] = origin[d] - BandCells(surface, d);
    box.hi[d] = origin[d] + BandCells(surface, d) + 1 + (d == axis);
  }
  box = BoxIntersect(box, &grid->owned);
  FOR_EACH_ROW (at, box) {
    PetscReal y[3];
    CorePosition(grid, at, y);
    const PetscReal across = PetscSqr(y[1] - x[1]) + PetscSqr(y[2] - x[2]);
    const PetscInt first = GridOffset(grid, at), length = BoxExtent(&box, 0);
    if (across >= furthest) continue;
    for (PetscInt i = 0; i < length; i += LANES) {
      const Lanes trial =
          across + PetscSqr(y[0] - x[0] + (LanePlaces() + (PetscReal)i) * grid->h[0]);
      const Mask is_nearer = FirstLanes(length - i) & (trial < LoadLanes(squared + first + i));
      if (!AnyLane(is_nearer)) continue;
      StoreWhere(is_nearer, trial, squared + first + i);
      StoreWhere(is_nearer, Broadcast((PetscReal)newest), nearest + first + i);
    }
  }
}

// Whether a seed lies in a side normal to axis d that is no inlet. A shape that is drawn to end on
// a side of the box does not make that side an interface.
static PetscBool LiesOnSide(const Grid *grid, const Seed *seed, PetscInt d) {
  const PetscReal cells = (seed->x[d] - grid->place->origin[d]) / grid->h[d];
  return !GridIsPeriodic(grid, d) && grid->boundary[d][cells > 0.5] != BOUNDARY_VELOCITY &&
         fabs(seed->normal[d]) > PARALLEL_COSINE &&
         PetscMin(fabs(cells), fabs(cells - (PetscReal)grid->cells[d])) < ON_SURFACE;
}

static PetscErrorCode PlaceSeeds(const Surface *surface, const Grid *grid, SeedList *seeds,
                                 PetscReal *squared, PetscReal *nearest) {
  const Grid *wide = surface->grid;

  PetscFunctionBeginUser;
  for (PetscInt d = 0; d < wide->dim; d++) {
    Box starts = SeedBox(surface, surface->formula ? 1 : 0);
    starts.hi[d]--;
    FOR_EACH_NODE (at, starts) {
      const PetscInt a = GridOffset(wide, at), b = a + wide->stride[d];
      if (!IsCrossed(surface, a, b)) continue;
      PetscCall(ListAppend(*seeds));
      ListLast(*seeds) = SurfaceSeed(surface, at, d);
      if (IsBuried(surface, &ListLast(*seeds))) continue;
      if (!SurfaceUses(surface, BOUNDARY_SEED_FILTER) || !LiesOnSide(wide, &ListLast(*seeds), d))
        UpdateNearestSeeds(surface, grid, seeds, at, d, squared, nearest);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Within a solid the samples mean nothing, so the side is that of the seed's tangent plane. Samples
// that need not have the fluid's sign take that side wherever a solid may lie in between, too.
static Side SideOfCell(const Surface *surface, const PetscInt at[3], const Seed *seed) {
  const PetscInt n = GridOffset(surface->grid, at);
  const Side own = SideOf(surface->samples[n]);
  PetscReal x[3];
  if (!seed) return surface->sides ? SideOf(surface->sides[n]) : own;
  CorePosition(surface->grid, at, x);
  for (PetscInt d = 0; d < 3; d++) x[d] -= seed->x[d];
  const PetscBool may_be_hidden = surface->sides &&
                                  Dot(x, x) > PetscSqr(THINNEST_WALL * surface->grid->h_min) &&
                                  (own != SideOf(surface->sides[n]) ||
                                   (surface->solid && Dot(x, x) > PetscSqr(surface->solid[n])));
  return may_be_hidden || !IsClear(surface->grid, surface->solid, n) ? SideOf(Dot(x, seed->normal))
                                                                     : own;
}

PetscErrorCode SurfaceDistances(const Surface *surface, const Grid *grid, PetscReal *distance) {
  const PetscReal cap = surface->cap, furthest = PetscSqr(cap + CAP_MARGIN * grid->h_max);
  SeedList seeds = {0};
  PetscReal *nearest;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(grid->size, &nearest));
  for (PetscInt n = 0; n < grid->size; n++) distance[n] = furthest; // squared, until measured
  PetscCall(PlaceSeeds(surface, grid, &seeds, distance, nearest));
  FOR_EACH_NODE (at, grid->owned) {
    const PetscInt n = GridOffset(grid, at);
    const PetscBool seeded = seeds.item && distance[n] < furthest;
    const PetscReal d =
        seeded ? SurfaceDistance(surface, at, &seeds.item[(PetscInt)nearest[n]]) : cap;
    distance[n] = PetscClipInterval(d, 1e-30 * grid->h_min, cap); // a zero would have no sign
    if (SideOfCell(surface, at, seeded ? &seeds.item[(PetscInt)nearest[n]] : NULL) == INSIDE)
      distance[n] *= -1;
  }
  PetscCall(PetscFree(nearest));
  PetscCall(PetscFree(seeds.item));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void SurfaceSample(const Surface *surface) {
  const Box box = SeedBox(surface, 1);
  for (PetscInt n = 0; n < surface->grid->size; n++) surface->samples[n] = 0;
  FOR_EACH_NODE (at, box) {
    PetscReal x[3];
    GridPosition(surface->grid, CENTRE, at, x);
    surface->samples[GridOffset(surface->grid, at)] = SurfaceValue(surface, x);
  }
}

// Whether |f| is least at this cell among its neighbours, which are all on its side.
static PetscBool IsLocalMinimum(const Grid *grid, const PetscReal *f) {
  const Box around = BoxGrow((Box){{0, 0, 0}, {1, 1, 1}}, grid->dim, 1);
  FOR_EACH_NODE (by, around) {
    const PetscReal next = f[by[0] + by[1] * grid->stride[1] + by[2] * grid->stride[2]];
    if (SideOf(next) != SideOf(f[0]) || PetscAbsReal(next) < PetscAbsReal(f[0])) return PETSC_FALSE;
  }
  return PETSC_TRUE;
}

// Whether Newton's steps from the centre of a cell reach the other side of the surface within it.
static PetscBool ChangesSignInCell(const Surface *surface, const PetscInt at[3], Side side) {
  const Grid *grid = surface->grid;
  enum { MOST_STEPS = 30 };
  PetscReal centre[3], x[3];
  GridPosition(grid, CENTRE, at, centre);
  GridPosition(grid, CENTRE, at, x);
  for (PetscInt step = 0; step < MOST_STEPS; step++) {
    const Derivatives derivatives = SurfaceDerivatives(surface, x);
    const PetscReal slope_squared = Dot(derivatives.gradient, derivatives.gradient);
    if (SideOf(derivatives.value) != side) return PETSC_TRUE;
    if (!(slope_squared > 0)) return PETSC_FALSE;
    for (PetscInt d = 0; d < grid->dim; d++) {
      x[d] -= OVERSHOOT * derivatives.value * derivatives.gradient[d] / slope_squared;
      if (!(PetscAbsReal(x[d] - centre[d]) <
            SEARCH_REACH * grid->h[d] * GridWidth(grid, CENTRE, d, at[d])))
        return PETSC_FALSE;
    }
  }
  return PETSC_FALSE;
}

PetscErrorCode SurfaceMissesBody(const Surface *surface, PetscBool *misses) {
  PetscReal found = 0;

  PetscFunctionBeginUser;
  FOR_EACH_NODE (at, surface->grid->owned) {
    const PetscReal *f = surface->samples + GridOffset(surface->grid, at);
    if (FormulaVariesInSpace(surface->formula) && IsLocalMinimum(surface->grid, f) &&
        ChangesSignInCell(surface, at, SideOf(f[0])))
      found = 1;
  }
  PetscCall(GridReduce(surface->grid, MPI_MAX, 1, &found));
  *misses = found > 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
