#include "diagnostics/probes.h"
#include "numerics/least_squares.h"

enum { REACH = 3, MOST_CELLS = 7 * 7 * 7 };
#define RADIUS 3.2 // cells

// The cells of one fluid around a point, as far as they are connected.
typedef struct {
  const LevelSet *level_set;
  Side side;
  const PetscReal *x;
  const PetscInt *home; // the point's cell
  Box box;
  PetscBool taken[MOST_CELLS];
  PetscInt count, at[MOST_CELLS][3];
} Sample;

// From the point to a cell's centre, in cells like the point's own.
static void Offset(const Sample *sample, const PetscInt at[3], PetscReal y[3]) {
  const Grid *grid = sample->level_set->grid;
  for (PetscInt d = 0; d < 3; d++)
    y[d] = d < grid->dim ? (GridCoordinate(grid, CENTRE, d, at[d]) - sample->x[d]) /
                               (grid->h[d] * GridWidth(grid, CENTRE, d, sample->home[d]))
                         : 0;
}

static PetscBool CanAdd(const Sample *sample, const PetscInt at[3]) {
  const LevelSet *level_set = sample->level_set;
  const PetscInt n = GridOffset(level_set->grid, at);
  return BoxContains(&sample->box, at) && !sample->taken[BoxOffset(&sample->box, at)] &&
         !GridIsGhost(level_set->grid, CENTRE, at) && SideOf(level_set->phi[n]) == sample->side &&
         IsFluidNode(level_set->walls, CENTRE, n);
}

static void AddCell(Sample *sample, const PetscInt at[3]) {
  sample->taken[BoxOffset(&sample->box, at)] = PETSC_TRUE;
  for (PetscInt d = 0; d < 3; d++) sample->at[sample->count][d] = at[d];
  sample->count++;
}

// From the nearest cell, so that another drop or the far side of a plate stays out of the sample.
static void FloodFill(Sample *sample) {
  const Grid *grid = sample->level_set->grid;
  PetscReal least = INFINITY, y[3];
  PetscInt nearest[3] = {0, 0, 0};
  FOR_EACH_NODE (at, sample->box) {
    Offset(sample, at, y);
    if (Dot(y, y) >= least || !CanAdd(sample, at)) continue;
    least = Dot(y, y);
    for (PetscInt d = 0; d < 3; d++) nearest[d] = at[d];
  }
  if (isfinite(least)) AddCell(sample, nearest);
  for (PetscInt k = 0; k < sample->count; k++)
    for (PetscInt way = 0; way < 2 * grid->dim; way++) {
      PetscInt next[3] = {sample->at[k][0], sample->at[k][1], sample->at[k][2]};
      const PetscInt d = way / 2, face = GridOffset(grid, next) + way % 2 * grid->stride[d];
      next[d] += way % 2 ? 1 : -1;
      if (CanAdd(sample, next) && IsFluidNode(sample->level_set->walls, d, face))
        AddCell(sample, next);
    }
}

// The cells beside a solid have the greatest errors, and count least. The least weight keeps the
// fit regular in a narrow gap.
#define LEAST_WEIGHT 1e-4
#define FULL_WEIGHT_DISTANCE 1.2 // from the solid, in cells

static PetscReal WallWeight(const Solid *solid, PetscInt node) {
  if (!solid) return 1;
  const PetscReal distance = solid->distance[node] / solid->grid->h_max;
  return LEAST_WEIGHT + PetscSqr(1 - SmoothStepDown(distance, 0, FULL_WEIGHT_DISTANCE));
}

// A quadratic, fitted to those cells.
static PetscReal FitPressure(const Sample *sample, const PetscReal *p) {
  const Grid *grid = sample->level_set->grid;
  PetscReal matrix[QUADRATIC_TERMS * (QUADRATIC_TERMS + 1) / 2] = {0};
  PetscReal sums[QUADRATIC_TERMS] = {0}, basis[QUADRATIC_TERMS], y[3];
  PetscInt terms = 0;
  for (PetscInt k = 0; k < sample->count; k++) {
    const PetscInt n = GridOffset(grid, sample->at[k]);
    Offset(sample, sample->at[k], y);
    const PetscReal weight = WallWeight(sample->level_set->walls->solid, n) *
                             PetscPowRealInt(PetscMax(1 - Dot(y, y) / PetscSqr(RADIUS), 0), 4);
    terms = QuadraticBasis(grid->dim, y, basis);
    for (PetscInt i = 0; i < terms; i++) sums[i] += weight * basis[i] * p[n];
    AddOuterProduct(terms, weight, basis, matrix);
  }
  if (matrix[0] == 0) return NAN;
  for (PetscInt i = 1; i < terms; i++)
    PackedRow(matrix, i)[i] += matrix[0] * (i > grid->dim ? 1e-4 : 1e-10);
  Cholesky(terms, matrix);
  CholeskySolve(terms, matrix, sums);
  return sums[0];
}

static PetscReal PressureAt(const LevelSet *level_set, const PetscReal *p, Side side,
                            const PetscReal x[3], const PetscInt cell[3]) {
  Sample sample = {level_set, side, x, cell,
                   .box = BoxGrow(CellBox(cell), level_set->grid->dim, REACH)};
  FloodFill(&sample);
  return FitPressure(&sample, p);
}

// A point on the surface, to within a fiftieth of a cell, is in the fluid.
static PetscBool IsWithin(const Solid *solid, const PetscReal x[3]) {
  for (PetscInt way = 0; solid && way < 2 * solid->grid->dim; way++) {
    PetscReal y[3] = {x[0], x[1], x[2]};
    y[way / 2] += (way % 2 ? 0.02 : -0.02) * solid->grid->h[way / 2];
    if (SurfaceValue(&solid->shape, y) > 0) return PETSC_FALSE;
  }
  return solid != NULL;
}

// A cubic that stays within the box, as the values past any side but the axis are no distances.
// Towards the end of the band it would overshoot.
static PetscReal LevelSetAt(const LevelSet *level_set, const PetscReal s[3]) {
  const Grid *grid = level_set->grid;
  const PetscReal linear = InterpolateLinear(grid, level_set->phi, s);
  PetscReal weight[3][4] = {[2] = {1}}, sum = 0;
  Box nodes = {{0, 0, 0}, {1, 1, 1}};
  if (fabs(linear) > 4 * grid->h_max) return linear;
  for (PetscInt d = 0; d < grid->dim; d++) {
    nodes.lo[d] = (PetscInt)floor(s[d]) - 1;
    const PetscInt first = d == 0 && grid->axisymmetric ? -2 : 0;
    if (!GridIsPeriodic(grid, d))
      nodes.lo[d] = PetscClipInterval(nodes.lo[d], first, grid->cells[d] - 4);
    nodes.hi[d] = nodes.lo[d] + 4;
    *(Quad *)weight[d] = CubicWeights(s[d] - (PetscReal)nodes.lo[d] - 1);
  }
  FOR_EACH_NODE (at, nodes)
    sum += weight[0][at[0] - nodes.lo[0]] * weight[1][at[1] - nodes.lo[1]] *
           weight[2][at[2] - nodes.lo[2]] * level_set->phi[GridOffset(grid, at)];
  return sum;
}

// Of a point in the rank's cell `cell`, at the index coordinates s.
static ProbeValues Read(const LevelSet *level_set, const State *state, const PetscReal x[3],
                        const PetscReal s[3], const PetscInt cell[3]) {
  const Grid *grid = level_set->grid;
  const PetscBool in_solid = IsWithin(level_set->walls->solid, x);
  ProbeValues reading = {.level_set = LevelSetAt(level_set, s)};
  const Side side = SideOf(reading.level_set);
  for (PetscInt c = 0; c < grid->dim; c++) {
    PetscReal staggered[3] = {s[0], s[1], s[2]};
    staggered[c] = GridLocate(grid, c, c, x[c]);
    reading.velocity[c] =
        in_solid ? FormulaTry(level_set->problem->surface.velocity[c], x, state->t, NULL)
                 : InterpolateLinear(grid, state->x[c], staggered) +
                       InterpolateLinear(grid, state->ghost.to_fluid[side][c], staggered);
  }
  reading.pressure = in_solid ? NAN : PressureAt(level_set, state->x[CENTRE], side, x, cell);
  if (in_solid) reading.level_set = NAN;
  return reading;
}

// Zero unless the point is this rank's.
static ProbeValues ReadOwn(const Flow *flow, const Probe *probe) {
  const Grid *grid = flow->grid;
  PetscReal x[3] = {probe->x[0], probe->x[1], probe->x[2]}, s[3] = {0, 0, 0};
  PetscInt cell[3] = {0, 0, 0}, count = 0;
  PetscBool is_outside = PETSC_FALSE;
  GridConfine(grid, x);
  for (PetscInt d = 0; d < grid->dim; d++) {
    is_outside =
        is_outside || (!GridIsPeriodic(grid, d) && fabs(x[d] - probe->x[d]) > 1e-6 * grid->h[d]);
    s[d] = GridLocate(grid, CENTRE, d, x[d]);
    cell[d] = PetscClipInterval((PetscInt)floor(s[d] + 0.5), 0, grid->cells[d] - 1);
  }
  if (!BoxContains(&grid->owned, cell)) return (ProbeValues){0};
  ProbeValues values = is_outside ? (ProbeValues){{NAN, NAN, NAN}, NAN, .level_set = NAN}
                                  : Read(&flow->level_set, &flow->state, x, s, cell);
  FOR_EACH (const Field, field, flow->registry.fields)
    if (field->declared->flags & SAMPLED)
      values.sampled[count++] = is_outside || IsWithin(flow->walls.solid, x)
                                    ? NAN
                                    : SamplerOf(field)(x, IN_LOCAL_FLUID, field);
  return values;
}

PetscErrorCode ReadProbes(const Flow *flow, ProbeValues *readings) {
  const Case *problem = flow->problem;
  for (PetscInt n = 0; n < problem->probe_count; n++)
    readings[n] = ReadOwn(flow, &problem->probes[n]);
  return GridReduce(flow->grid, MPI_SUM,
                    problem->probe_count * (PetscInt)(sizeof(ProbeValues) / sizeof(PetscReal)),
                    (PetscReal *)readings);
}
