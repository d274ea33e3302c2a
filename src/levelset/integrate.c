// Volume, area and centroid of each body.
#include "levelset/bodies.h"

typedef struct {
  PetscReal volume, area, open;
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
                    const Body *body, PetscReal t, Sums *sums) {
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
    for (PetscInt end = 0; end < 2; end++)
      if (at[d] == end * (grid->cells[d] - 1))
        sums->open += FlowThroughSide(level_set, d, end, at, t) != 0;
  }
}

static void SetFromSums(const Grid *grid, const Sums *sums, Body *body) {
  body->volume = sums->volume;
  body->area = sums->area;
  body->open = sums->open > 0;
  for (PetscInt d = 0; d < grid->dim && sums->volume > 0; d++) {
    const PetscBool wraps = GridIsPeriodic(grid, d) && sums->spans[d] == 0;
    body->centre[d] = (wraps ? sums->wrapped[d] : sums->moment[d]) / sums->volume;
  }
  GridConfine(grid, body->centre);
}

PetscErrorCode BodiesIntegrate(Bodies *bodies, const LevelSet *level_set, PetscReal t,
                               CutCellList *cut_cells) {
  const Grid *grid = level_set->grid;
  const PetscInt count = bodies->list.count;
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
      if (part.volume > 0) AddCell(level_set, at, &part, &bodies->list.item[b], t, &sums[b]);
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
