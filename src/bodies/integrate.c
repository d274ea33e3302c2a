// Sums the whole and the cut cells of each body, and the fluxes through the sides of the box.
#include "bodies/integrate.h"

// The error that is allowed for in each fluid's fraction of the flux through a face that both
// cross.
#define FRACTION_ERROR 0.1

// Cells: fluid that enters within this distance of one of its bodies joins that body.
#define TOUCHING_CELLS 2

typedef struct {
  PetscReal volume, area;
  PetscReal moment[3];  // of the position in the box
  PetscReal wrapped[3]; // of the position nearest to the body's circular mean, on a periodic axis
  PetscReal spans[3];   // nonzero if the body reaches all the way around that axis
} Sums;

typedef struct {
  PetscReal cosine[3], sine[3];
} Phase;

// How many cells of a row, from `node` on and at most `most`, have its label.
static PetscInt RunLength(const Labels *labels, PetscInt node, PetscInt most) {
  PetscInt count = 1;
  while (count < most && labels->own[node + count] == labels->own[node]) count++;
  return count;
}

// Adds the phases of a run of cells along x. Those of n angles a apart sum to that of their mean,
// times sin(n a / 2) / sin(a / 2).
static void AddPhases(const Grid *grid, const PetscInt at[3], PetscInt count, Phase *phase) {
  for (PetscInt d = 0; d < grid->dim; d++) {
    if (!GridIsPeriodic(grid, d)) continue;
    const PetscReal n = (PetscReal)count, half = PETSC_PI / (PetscReal)grid->cells[d];
    const PetscReal sum = d == 0 ? sin(n * half) / sin(half) : n;
    const PetscReal angle = half * (2 * (PetscReal)at[d] + (d == 0 ? n : 1));
    phase->cosine[d] += sum * cos(angle);
    phase->sine[d] += sum * sin(angle);
  }
}

// Sets each body's centre, along periodic axes, to the circular mean of its cells (Bai and Breen
// 2008). Its moments are then taken about that point.
static PetscErrorCode CircularMeans(const Grid *grid, const Labels *labels, Bodies *bodies) {
  Phase *phase;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(bodies->list.count, &phase));
  FOR_EACH_ROW (row, grid->owned)
    for (PetscInt i = row[0], n = GridOffset(grid, row), done; i < grid->owned.hi[0];
         i += done, n += done) {
      done = RunLength(labels, n, grid->owned.hi[0] - i);
      if (labels->own[n] >= 0)
        AddPhases(grid, (PetscInt[3]){i, row[1], row[2]}, done, &phase[(PetscInt)labels->own[n]]);
    }
  PetscCall(GridReduce(grid, MPI_SUM, 6 * bodies->list.count, (PetscReal *)phase));
  for (PetscInt b = 0; b < bodies->list.count; b++)
    for (PetscInt d = 0; d < grid->dim; d++) {
      const PetscReal turns = 0.5 - atan2(phase[b].sine[d], -phase[b].cosine[d]) / (2 * PETSC_PI);
      const PetscReal index = turns * (PetscReal)grid->cells[d], cell = floor(index);
      bodies->list.item[b].centre[d] =
          GridCoordinate(grid, d, d, (PetscInt)cell) +
          (index - cell) * grid->h[d] * GridWidth(grid, CENTRE, d, (PetscInt)cell);
    }
  PetscCall(PetscFree(phase));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Adds a volume in the cell whose index along a periodic axis d is i, with its centroid at `offset`
// from that cell's centre. The body spans the axis if it holds the cell opposite its mean.
static void AddWrapped(const Grid *grid, PetscInt d, PetscInt i, PetscReal volume, PetscReal offset,
                       const Body *body, Sums *sums) {
  const PetscReal length = GridLength(grid, d);
  PetscReal apart = GridCoordinate(grid, CENTRE, d, i) - body->centre[d];
  apart -= length * rint(apart / length);
  sums->wrapped[d] += volume * (body->centre[d] + apart + offset);
  sums->spans[d] += fabs(apart) > 0.5 * length - 0.51 * grid->h[d] * GridWidth(grid, CENTRE, d, i);
}

// Adds a part of a cell along the axes from `first` on.
static void AddPart(const Grid *grid, const PetscInt at[3], const CellPart *part, PetscInt first,
                    const Body *body, Sums *sums) {
  sums->volume += part->volume;
  sums->area += part->area;
  for (PetscInt d = first; d < grid->dim; d++) {
    sums->moment[d] += part->volume * (GridCoordinate(grid, CENTRE, d, at[d]) + part->centroid[d]);
    if (GridIsPeriodic(grid, d))
      AddWrapped(grid, d, at[d], part->volume, part->centroid[d], body, sums);
  }
}

// Adds a cell's two parts to their bodies. A part that has no body counts for the other fluid.
static void AddCell(const LevelSet *level_set, const Labels *labels, const Bodies *bodies,
                    const PetscInt at[3], PetscInt node, const CellPart *cut, Sums *sums) {
  const Grid *grid = level_set->grid;
  const PetscInt in = LabelOf(labels, INSIDE, node), out = LabelOf(labels, OUTSIDE, node);
  const CellPart fluid = FluidPart(level_set->walls, at);
  const Body *body = bodies->list.item;
  if (fluid.volume == 0 || labels->own[node] < 0) return;
  if (cut && in >= 0 && out >= 0) {
    const CellPart rest = RestOfCell(grid, &fluid, cut);
    AddPart(grid, at, cut, 0, &body[in], &sums[in]);
    AddPart(grid, at, &rest, 0, &body[out], &sums[out]);
    return;
  }
  const PetscInt b = out < 0 || (in >= 0 && level_set->phi[node] < 0) ? in : out;
  AddPart(grid, at, &fluid, 0, &body[b], &sums[b]);
}

// Most cells are whole. Adds a run of at most `most` such cells of one body along x, and returns
// its length.
static PetscInt AddWholeCells(const LevelSet *level_set, const Labels *labels, const PetscInt at[3],
                              PetscInt most, const Body *body, Sums *sums) {
  const Grid *grid = level_set->grid;
  const PetscInt node = GridOffset(grid, at);
  const PetscBool is_inside = labels->own[node] < (PetscReal)labels->count[INSIDE];
  PetscInt count = 0;
  while (count < most && labels->own[node + count] == labels->own[node] &&
         (level_set->phi[node + count] < 0) == is_inside)
    count++;
  if (count == 0) return 0;
  const PetscReal from = GridCoordinate(grid, 0, 0, at[0]),
                  to = GridCoordinate(grid, 0, 0, at[0] + count), middle = 0.5 * (from + to);
  const PetscReal section =
      PlainVolume(grid, CENTRE, at) / (grid->h[0] * GridWidth(grid, CENTRE, 0, at[0]));
  const CellPart run = {.volume = (to - from) * section * Revolution(grid, middle)};
  AddPart(grid, at, &run, 1, body, sums);
  sums->moment[0] +=
      run.volume * (middle + (grid->axisymmetric ? PetscSqr(to - from) / (12 * middle) : 0));
  if (!GridIsPeriodic(grid, 0)) return count;
  const PetscReal length = GridLength(grid, 0), turns = rint((middle - body->centre[0]) / length);
  if (fabs(middle - body->centre[0] - turns * length) + 0.5 * (to - from) <
      0.5 * length - 0.02 * (to - from))
    sums->wrapped[0] += run.volume * (middle - turns * length);
  else // the run comes near the cell opposite the body's mean. Once it spans, only `spans` counts
    for (PetscInt i = at[0]; i < at[0] + count && sums->spans[0] == 0; i++)
      AddWrapped(grid, 0, i, section * grid->h[0] * GridWidth(grid, CENTRE, 0, i), 0, body, sums);
  return count;
}

static void SetFromSums(const Grid *grid, const Sums *sums, Body *body) {
  body->volume = sums->volume;
  body->area = sums->area;
  for (PetscInt d = 0; d < grid->dim && sums->volume > 0; d++) {
    const PetscBool wraps = GridIsPeriodic(grid, d) && sums->spans[d] == 0;
    body->centre[d] = (wraps ? sums->wrapped[d] : sums->moment[d]) / sums->volume;
  }
  GridConfine(grid, body->centre);
}

PetscErrorCode IntegrateBodies(const LevelSet *level_set, const Labels *labels, Bodies *bodies) {
  const Grid *grid = level_set->grid;
  const CutCellList *cuts = &bodies->cut_cells;
  const PetscInt count = bodies->list.count;
  PetscInt next = 0;
  Sums *sums;

  PetscFunctionBeginUser;
  if (GridIsPeriodic(grid, 0) || GridIsPeriodic(grid, 1) || GridIsPeriodic(grid, 2))
    PetscCall(CircularMeans(grid, labels, bodies));
  PetscCall(ListCutCells(level_set, &bodies->cut_cells));
  PetscCall(PetscCalloc1(count, &sums));
  FOR_EACH_ROW (row, grid->owned)
    for (PetscInt i = row[0], n = GridOffset(grid, row), done; i < grid->owned.hi[0];
         i += done, n += done) {
      const PetscInt at[3] = {i, row[1], row[2]};
      const PetscInt b = (PetscInt)labels->own[n];
      const PetscInt before_cut = next < cuts->count ? cuts->item[next].node - n : grid->size;
      done = level_set->walls->solid || grid->depth
                 ? 0
                 : AddWholeCells(level_set, labels, at, PetscMin(before_cut, grid->owned.hi[0] - i),
                                 &bodies->list.item[b], &sums[b]);
      if (done > 0) continue;
      const PetscBool is_cut = next < cuts->count && cuts->item[next].node == n;
      if (is_cut)
        cuts->item[next].is_orphan =
            LabelOf(labels, INSIDE, n) < 0 || LabelOf(labels, OUTSIDE, n) < 0;
      AddCell(level_set, labels, bodies, at, n, is_cut ? &cuts->item[next++].part : NULL, sums);
      done = 1;
    }
  PetscCall(GridReduce(grid, MPI_SUM, count * (PetscInt)(sizeof(Sums) / sizeof(PetscReal)),
                       (PetscReal *)sums));
  for (PetscInt b = 0; b < count; b++) SetFromSums(grid, &sums[b], &bodies->list.item[b]);
  PetscCall(PetscFree(sums));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  PetscReal open, rate[2]; // as in a Body
} Inflow;

PetscReal InsideFractionOfSide(const Grid *grid, const PetscReal *f, PetscInt axis, PetscInt end) {
  const PetscInt outward = (2 * end - 1) * grid->stride[axis];
  PetscReal change = 1e-12 * grid->h_min; // of phi along the face; never 0
  for (PetscInt d = 0; d < grid->dim; d++) {
    const PetscInt s = grid->stride[d];
    if (d != axis) change += 0.25 * PetscAbsReal(f[s] + f[s + outward] - f[-s] - f[outward - s]);
  }
  return PetscClipInterval(0.5 - 0.5 * (f[0] + f[outward]) / change, 0, 1);
}

// `inflows` has an entry for each body, and before them one for each fluid's unassigned inflow.
static void AddFace(const LevelSet *level_set, const Labels *labels, const SideFace *face,
                    PetscReal t, const PetscReal *u, Inflow *inflows) {
  const Grid *grid = level_set->grid;
  const PetscInt node = GridOffset(grid, face->at), axis = face->axis, end = face->end;
  if (FlowThroughSide(grid, level_set->problem, face, t) == 0) return;
  if (!IsFluidNode(level_set->walls, CENTRE, node)) return;
  const PetscReal swept = grid->place->velocity[axis] * SideArea(grid, face->at, axis, end);
  const PetscReal flow = (end ? -1 : 1) * (FlowThroughFace(level_set->walls, face, t, u) - swept);
  const PetscReal inside = flow > 0 ? InflowFraction(grid, level_set->problem, face, t)
                                    : InsideFractionOfSide(grid, level_set->phi + node, axis, end);
  const PetscBool is_uncertain =
      inside > 0 && inside < 1 && CaseUses(level_set->problem, INFLOW_TOLERANCE);
  const PetscReal error = is_uncertain ? FRACTION_ERROR * PetscAbsReal(flow) : 0;
  for (Side side = INSIDE; side <= OUTSIDE; side++) {
    const PetscReal fraction = side == INSIDE ? inside : 1 - inside;
    const PetscBool touches = SideOf(level_set->phi[node]) == side ||
                              fabs(level_set->phi[node]) < TOUCHING_CELLS * grid->h_max;
    const PetscInt b = touches ? LabelOf(labels, side, node) : -1;
    Inflow *inflow = &inflows[b < 0 ? (PetscInt)side : 2 + b];
    inflow->open += fraction > 0 || SideOf(level_set->phi[node]) == side;
    inflow->rate[0] += fraction * flow - error;
    inflow->rate[1] += fraction * flow + error;
  }
}

PetscErrorCode IntegrateInflow(const LevelSet *level_set, const Labels *labels, PetscReal t,
                               PetscReal *const u[3], Bodies *bodies, PetscReal unassigned[2]) {
  const Grid *grid = level_set->grid;
  const PetscInt count = 2 + bodies->list.count;
  Inflow *inflows;

  PetscFunctionBeginUser;
  unassigned[INSIDE] = unassigned[OUTSIDE] = 0;
  if (!GridIsPermeable(grid)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscCalloc1(count, &inflows));
  for (PetscInt side = 0; side < 2 * grid->dim; side++) {
    const Box cells = GridSideCells(grid, side / 2, side % 2);
    FOR_EACH_NODE (at, cells)
      AddFace(level_set, labels, &(SideFace){side / 2, side % 2, {at[0], at[1], at[2]}}, t,
              u[side / 2], inflows);
  }
  PetscCall(GridReduce(grid, MPI_SUM, 3 * count, (PetscReal *)inflows));
  for (PetscInt side = 0; side < 2; side++)
    unassigned[side] = PetscMax(0.5 * (inflows[side].rate[0] + inflows[side].rate[1]), 0);
  for (PetscInt b = 0; b < bodies->list.count; b++) {
    bodies->list.item[b].open = inflows[2 + b].open > 0;
    PetscCall(PetscArraycpy(bodies->list.item[b].inflow, inflows[2 + b].rate, 2));
  }
  PetscCall(PetscFree(inflows));
  PetscFunctionReturn(PETSC_SUCCESS);
}
