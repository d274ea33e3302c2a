#include "diagnostics/body_measures.h"
#include "diagnostics/measures.h"

// The integrals of 1 and of the velocity over a body; those of 1 and of the pressure over the cells
// whose centres it holds.
typedef struct {
  PetscReal volume, velocity[3], cell_volume, pressure;
} Sums;

static void AddToBody(const Flow *flow, Side side, const PetscInt at[3], const CellPart *part,
                      Sums *sums) {
  const PetscInt n = GridOffset(flow->grid, at),
                 b = BodyNear(&flow->level_set, &flow->bodies, side, n);
  PetscReal u[3] = {0, 0, 0};
  if (b < 0 || part->volume == 0) return;
  FluidVelocityAt(flow, side, at, part->centroid, u);
  sums[b].volume += part->volume;
  for (PetscInt d = 0; d < 3; d++) sums[b].velocity[d] += part->volume * u[d];
  if (SideOf(flow->level_set.phi[n]) != side || !IsFluidNode(&flow->walls, CENTRE, n)) return;
  sums[b].cell_volume += part->volume;
  sums[b].pressure += part->volume * flow->state.x[CENTRE][n];
}

static PetscErrorCode IntegrateVelocity(const Flow *flow, Side side, Sums *sums) {
  const Grid *grid = flow->grid;
  const CutCellList *cuts = &flow->bodies.cut_cells;
  PetscInt next = 0;
  FOR_EACH_NODE (at, grid->owned) {
    const PetscInt n = GridOffset(grid, at);
    const PetscBool is_cut = next < cuts->count && cuts->item[next].node == n;
    if (!is_cut && SideOf(flow->level_set.phi[n]) != side) continue;
    const CellPart fluid = FluidPart(&flow->walls, at);
    CellPart part = is_cut ? cuts->item[next++].part : (CellPart){.volume = fluid.volume};
    if (is_cut && side == OUTSIDE) part = RestOfCell(grid, &fluid, &part);
    AddToBody(flow, side, at, &part, sums);
  }
  return GridReduce(grid, MPI_SUM,
                    (PetscInt)(sizeof(Sums) / sizeof(PetscReal)) * flow->bodies.list.count,
                    (PetscReal *)sums);
}

// From the centre of a cell to where its fluid ends along an axis: the interface, the solid, or the
// cell's face if it goes on past that.
static PetscReal Reach(const Flow *flow, const PetscInt at[3], PetscInt d, PetscInt end) {
  const Grid *grid = flow->grid;
  const Solid *solid = flow->walls.solid;
  const PetscInt n = GridOffset(grid, at), next = n + (end ? 1 : -1) * grid->stride[d];
  const PetscReal *phi = flow->level_set.phi;
  PetscReal cells = INFINITY;
  if (SideOf(phi[n]) != SideOf(phi[next])) cells = phi[n] / (phi[n] - phi[next]);
  if (!IsFluidCell(&flow->walls, next))
    cells = fmin(cells, solid->distance[n] / (solid->distance[n] - solid->distance[next]));
  if (!GridIsPeriodic(grid, d) && at[d] == end * (grid->cells[d] - 1)) cells = fmin(cells, 0.5);
  return (isinf(cells) ? 0.5 : cells) * grid->h[d] * GridWidth(grid, CENTRE, d, at[d]);
}

// Along a periodic axis it is taken around the unwrapped centroid. `most` has the greatest of -x
// and of x, for each body and axis.
static PetscErrorCode MeasureExtents(const Flow *flow, Side side, PetscReal (*most)[3][2]) {
  const Grid *grid = flow->grid;
  const Bodies *bodies = &flow->bodies;

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < 6 * bodies->list.count; k++) most[k / 6][k / 2 % 3][k % 2] = -INFINITY;
  FOR_EACH_NODE (at, grid->owned) {
    const PetscInt n = GridOffset(grid, at), b = BodyAt(bodies, n);
    if (b < 0 || SideOf(flow->level_set.phi[n]) != side || !IsFluidCell(&flow->walls, n)) continue;
    for (PetscInt d = 0; d < grid->dim; d++) {
      const Body *body = &bodies->list.item[b];
      PetscReal x = GridCoordinate(grid, CENTRE, d, at[d]);
      if (GridIsPeriodic(grid, d))
        x = body->centre[d] + body->periodic_shift[d] +
            remainder(x - body->centre[d], GridLength(grid, d));
      for (PetscInt end = 0; end < 2; end++)
        most[b][d][end] = fmax(most[b][d][end], (end ? x : -x) + Reach(flow, at, d, end));
    }
  }
  PetscCall(GridReduce(grid, MPI_MAX, 6 * bodies->list.count, (PetscReal *)most));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AddBodyContent(const Flow *flow, const char *name, PetscReal *amounts,
                              BodyTable *table) {
  PetscFunctionBeginUser;
  PetscCall(GridReduce(flow->grid, MPI_SUM, flow->bodies.list.count, amounts));
  for (PetscInt k = 0; k < table->count; k++)
    table->item[k].content[table->contents] = amounts[FirstBody(&flow->bodies, table->side) + k];
  table->content_name[table->contents++] = name;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MeasureBodies(const Flow *flow, Side side, BodyTable *table) {
  const Grid *grid = flow->grid;
  const Bodies *bodies = &flow->bodies;
  const PetscInt first = FirstBody(bodies, side);
  PetscReal(*most)[3][2];
  Sums *sums;

  PetscFunctionBeginUser;
  *table =
      (BodyTable){side, .count = HasNumbers(bodies, side) ? EndOfBodies(bodies, side) - first : 0};
  PetscCall(PetscCalloc1(table->count, &table->item));
  PetscCall(PetscCalloc2(bodies->list.count, &sums, bodies->list.count, &most));
  PetscCall(IntegrateVelocity(flow, side, sums));
  PetscCall(MeasureExtents(flow, side, most));
  for (PetscInt b = first; b < first + table->count; b++) {
    const Body *body = &bodies->list.item[b];
    BodyMeasures *row = &table->item[b - first];
    *row = (BodyMeasures){.number = bodies->numbers.item[b],
                          .volume = body->volume,
                          .area = body->area,
                          .pressure = sums[b].pressure / sums[b].cell_volume};
    for (PetscInt d = grid->axisymmetric; d < grid->dim; d++) {
      row->centroid[d] = body->centre[d] + body->periodic_shift[d];
      row->velocity[d] = sums[b].velocity[d] / sums[b].volume;
    }
    for (PetscInt k = 0; k < 2 * grid->dim; k++)
      row->extent[k / 2][k % 2] = isinf(most[b][k / 2][k % 2]) ? NAN
                                  : k % 2                      ? most[b][k / 2][1]
                                                               : 0 - most[b][k / 2][0];
  }
  PetscCall(PetscFree2(sums, most));
  CallModels(flow->models, measure_bodies, flow, table);
  PetscFunctionReturn(PETSC_SUCCESS);
}
