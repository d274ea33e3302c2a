#include "flow/leaving.h"
#include "flow/outflow.h"
#include "grid/boundary.h"

// In cells from an open face: curvature reads past it within the first, and is whole beyond the
// second.
#define BLIND 2.5
#define CLEAR 5.5

typedef struct {
  PetscReal jump, weight; // sums over the body's cuts, of weight T . n and of the weight
  PetscReal crossings[3][2];
} Crossing;

// The smaller of the two bodies that a cut parts, or -1.
static PetscInt BodyOfCut(const Grid *grid, const Bodies *bodies, const Cut *cut) {
  const PetscInt a = BodyAt(bodies, cut->node),
                 b = BodyAt(bodies, cut->node + grid->stride[cut->axis]);
  if (a < 0 || b < 0) return PetscMax(a, b);
  const PetscInt first = PetscMin(a, b), second = PetscMax(a, b);
  return bodies->list.item[first].volume <= (1 + 1e-6) * bodies->list.item[second].volume ? first
                                                                                          : second;
}

static PetscReal CellsToOpenFace(const Grid *grid, const Cut *cut) {
  PetscReal least = PETSC_MAX_REAL;
  for (PetscInt d = 0; d < grid->dim; d++) {
    if (grid->boundary[d][0] == BOUNDARY_OUTFLOW) least = PetscMin(least, cut->s[d] + 0.5);
    if (grid->boundary[d][1] == BOUNDARY_OUTFLOW)
      least = PetscMin(least, (PetscReal)grid->cells[d] - 0.5 - cut->s[d]);
  }
  return least;
}

// Under gravity the curvature is even only within a capillary length, so further cuts count less.
static void AddCut(const Jump *jump, const Cut *cut, Crossing *crossing) {
  const Grid *grid = jump->level_set->grid;
  const PetscReal cells = CellsToOpenFace(grid, cut), tension = jump->cuts.most_tension;
  const PetscReal per_length =
      tension > 0 ? PetscSqrtReal(CaseBuoyancy(jump->level_set->problem) / tension) : 0;
  const PetscReal weight =
      (1 - Fade(cells, BLIND, CLEAR)) * PetscExpReal(-cells * grid->h_min * per_length) *
      PetscAbsReal(cut->geometry.normal[cut->axis]) * grid->h_min / grid->h[cut->axis];
  crossing->jump += weight * Dot(cut->traction, cut->geometry.normal);
  crossing->weight += weight;
  for (PetscInt side = 0; side < 2 * grid->dim; side++) {
    const PetscInt d = side / 2, end = side % 2;
    crossing->crossings[d][end] += d != cut->axis && cut->at[d] == end * (grid->cells[d] - 1);
  }
}

static PetscReal MeanJump(const Crossing *crossing) {
  return crossing->jump / PetscMax(crossing->weight, 1e-6);
}

// Only on a face that the body's interface crosses: a meniscus within a tube still draws fluid in.
static void AddOwnPressures(const Grid *grid, const Bodies *bodies, const Crossing *crossing,
                            PetscReal *const b[3]) {
  for (PetscInt side = 0; side < 2 * grid->dim; side++) {
    const PetscInt d = side / 2, end = side % 2;
    const Box cells = GridSideCells(grid, d, end);
    if (grid->boundary[d][end] != BOUNDARY_OUTFLOW) continue;
    FOR_EACH_NODE (at, cells) {
      const PetscInt n = GridOffset(grid, at), body = BodyAt(bodies, n);
      if (body < 0 || crossing[body].crossings[d][end] == 0) continue;
      const PetscReal sign = SideOfBody(bodies, body) == INSIDE ? 1 : -1;
      AddFacePressure(grid, d, end, n, sign * MeanJump(&crossing[body]), b[d]);
    }
  }
}

PetscErrorCode EvenOutLeaving(const Bodies *bodies, Jump *jump, PetscReal *const b[3]) {
  const Grid *grid = jump->level_set->grid;
  Cut *first = jump->cuts.item + jump->cuts.first[CENTRE],
      *last = jump->cuts.item + jump->cuts.count;
  Crossing *crossing;

  PetscFunctionBeginUser;
  if (!GridHas(grid, BOUNDARY_OUTFLOW)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FillEven(grid, CENTRE, bodies->label));
  PetscCall(PetscCalloc1(bodies->list.count, &crossing));
  for (const Cut *cut = first; cut < last; cut++) {
    const PetscInt body = BodyOfCut(grid, bodies, cut);
    if (body >= 0 && cut->row[ROW_FACE] >= 0) AddCut(jump, cut, &crossing[body]);
  }
  PetscCall(GridReduce(grid, MPI_SUM,
                       bodies->list.count * (PetscInt)(sizeof(Crossing) / sizeof(PetscReal)),
                       (PetscReal *)crossing));
  for (Cut *cut = first; cut < last; cut++) {
    const PetscInt body = BodyOfCut(grid, bodies, cut);
    const PetscReal *n = cut->geometry.normal,
                    blind = Fade(CellsToOpenFace(grid, cut), BLIND, CLEAR);
    const PetscReal change =
        body < 0 ? 0 : blind * (MeanJump(&crossing[body]) - Dot(cut->traction, n));
    for (PetscInt d = 0; d < grid->dim; d++) cut->traction[d] += change * n[d];
  }
  AddOwnPressures(grid, bodies, crossing, b);
  PetscCall(PetscFree(crossing));
  PetscFunctionReturn(PETSC_SUCCESS);
}
