// Volume, area, centroid and inflow of each body.
#include "levelset/bodies.h"

typedef struct {
  PetscReal volume, area, open, gain[2];
  PetscReal moment[3];  // of the position in the box
  PetscReal wrapped[3]; // of the position nearest to the body's circular mean, on a periodic axis
  PetscReal spans[3];   // nonzero if the body reaches all the way around that axis
} Sums;

typedef struct {
  PetscReal cosine[3], sine[3];
} Phase;

// Sets each body's centre, along periodic axes, to the circular mean of its cells.
static PetscErrorCode CircularMeans(Bodies *bodies, const LevelSet *level_set) {
  const Grid *grid = level_set->grid;
  Phase *phase;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(bodies->list.count, &phase));
  FOR_EACH_NODE (at, grid->owned) {
    const PetscInt n = GridOffset(grid, at), b = (PetscInt)bodies->label[n];
    for (PetscInt d = 0; d < grid->dim && b >= 0 && level_set->phi[n] < 0; d++) {
      if (!GridIsPeriodic(grid, d)) continue;
      const PetscReal angle =
          2 * PETSC_PI * GridCoordinate(grid, CENTRE, d, at[d]) / GridLength(grid, d);
      phase[b].cosine[d] += PetscCosReal(angle);
      phase[b].sine[d] += PetscSinReal(angle);
    }
  }
  PetscCall(GridReduce(grid, MPI_SUM, 6 * bodies->list.count, (PetscReal *)phase));
  for (PetscInt b = 0; b < bodies->list.count; b++)
    for (PetscInt d = 0; d < grid->dim; d++)
      bodies->list.item[b].centre[d] = PetscAtan2Real(phase[b].sine[d], phase[b].cosine[d]) *
                                       GridLength(grid, d) / (2 * PETSC_PI);
  PetscCall(PetscFree(phase));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void AddCell(const LevelSet *level_set, const PetscInt at[3], const CellPart *part,
                    const Body *body, Sums *sums) {
  const Grid *grid = level_set->grid;
  sums->volume += part->volume;
  sums->area += part->area;
  for (PetscInt d = 0; d < grid->dim; d++) {
    const PetscReal x = GridCoordinate(grid, CENTRE, d, at[d]), length = GridLength(grid, d);
    sums->moment[d] += part->volume * (x + part->centroid[d]);
    if (GridIsPeriodic(grid, d)) {
      const PetscReal offset = remainder(x - body->centre[d], length);
      sums->wrapped[d] += part->volume * (body->centre[d] + offset + part->centroid[d]);
      sums->spans[d] += PetscAbsReal(offset) > 0.5 * length - 0.51 * grid->h[d];
    }
  }
}

// What enters through the face of a cell on a side of the box. The wetted share of a cut face comes
// from a linear phi, and is trusted to a tenth.
static void AddInflow(const LevelSet *level_set, const PetscInt at[3], PetscInt axis, PetscInt end,
                      Instant now, Sums *sums) {
  const Grid *grid = level_set->grid;
  const PetscInt node = GridOffset(grid, at), outward = (2 * end - 1) * grid->stride[axis];
  const PetscReal *f = level_set->phi + node, phi = 0.5 * (f[0] + f[outward]);
  PetscReal change = 1e-12 * grid->h_min;
  if (FlowThroughSide(grid, level_set->problem, axis, end, at, now.t) == 0) return;
  for (PetscInt d = 0; d < grid->dim; d++) {
    const PetscInt s = grid->stride[d];
    if (d != axis) change += 0.25 * PetscAbsReal(f[s] + f[s + outward] - f[-s] - f[outward - s]);
  }
  const PetscReal wet = PetscClipInterval(0.5 - phi / change, 0, 1);
  const PetscReal radius = GridCoordinate(grid, axis, 0, at[0] + (axis == 0) * end);
  const PetscReal flow = (end ? -1 : 1) * now.u[axis][node + end * grid->stride[axis]] *
                         grid->h[0] * grid->h[1] * grid->h[2] / grid->h[axis] *
                         Revolution(grid, radius);
  const PetscReal doubt = wet > 0 && wet < 1 ? 0.1 * PetscAbsReal(flow) : 0;
  sums->open += wet > 0;
  sums->gain[0] += wet * flow - doubt;
  sums->gain[1] += wet * flow + doubt;
}

static void AddInflows(const LevelSet *level_set, const PetscInt at[3], Instant now, Sums *sums) {
  for (PetscInt d = 0; d < level_set->grid->dim; d++)
    for (PetscInt end = 0; end < 2; end++)
      if (at[d] == end * (level_set->grid->cells[d] - 1))
        AddInflow(level_set, at, d, end, now, sums);
}

static void SetFromSums(const Grid *grid, const Sums *sums, Body *body) {
  body->volume = sums->volume;
  body->area = sums->area;
  body->open = sums->open > 0;
  body->gain[0] = sums->gain[0];
  body->gain[1] = sums->gain[1];
  for (PetscInt d = 0; d < grid->dim && sums->volume > 0; d++) {
    const PetscBool wraps = GridIsPeriodic(grid, d) && sums->spans[d] == 0;
    body->centre[d] = (wraps ? sums->wrapped[d] : sums->moment[d]) / sums->volume;
  }
  GridConfine(grid, body->centre);
}

PetscErrorCode BodiesIntegrate(Bodies *bodies, const LevelSet *level_set, Instant now) {
  const Grid *grid = level_set->grid;
  const PetscInt count = bodies->list.count;
  CutCellList *cut_cells = &bodies->cut_cells;
  Sums *sums;

  PetscFunctionBeginUser;
  if (GridIsPeriodic(grid, 0) || GridIsPeriodic(grid, 1) || GridIsPeriodic(grid, 2))
    PetscCall(CircularMeans(bodies, level_set));
  PetscCall(PetscCalloc1(count, &sums));
  cut_cells->count = 0;
  FOR_EACH_ROW (row, grid->owned)
    for (PetscInt i = row[0], n = GridOffset(grid, row); i < grid->owned.hi[0]; i++, n++) {
      if (level_set->phi[n] > 0.5 * level_set->cap || bodies->label[n] < 0) continue;
      const PetscInt at[3] = {i, row[1], row[2]}, b = (PetscInt)bodies->label[n];
      const CellPart part = InsidePart(grid, level_set->phi, at);
      if (part.volume > 0) AddCell(level_set, at, &part, &bodies->list.item[b], &sums[b]);
      AddInflows(level_set, at, now, &sums[b]);
      if (part.area == 0 && (part.volume > 0) == (level_set->phi[n] < 0)) continue;
      PetscCall(ListAppend(*cut_cells));
      ListLast(*cut_cells) = (CutCell){n, part};
    }
  PetscCall(GridReduce(grid, MPI_SUM, count * (PetscInt)(sizeof(Sums) / sizeof(PetscReal)),
                       (PetscReal *)sums));
  for (PetscInt b = 0; b < count; b++) SetFromSums(grid, &sums[b], &bodies->list.item[b]);
  PetscCall(PetscFree(sums));
  PetscFunctionReturn(PETSC_SUCCESS);
}
