#include "flow/outflow.h"

typedef struct {
  PetscInt axis, end;
  Box cells; // this rank's, next to the face; empty if it has none
  Box whole; // those of all ranks
} Outlet;

// Adds the weight of the fluid above each cell, along the axis e of the face.
static PetscErrorCode AddHydrostatic(const Jump *jump, const Outlet *outlet, PetscInt e,
                                     PetscReal *pressure) {
  const Grid *grid = jump->level_set->grid;
  const PetscReal g = jump->level_set->problem->gravity[e];
  const PetscInt down = g > 0 ? 1 : -1, top = g > 0 ? 0 : grid->cells[e] - 1;
  PetscReal *rise; // from the cell above, or from the top

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(BoxSize(&outlet->whole), &rise));
  FOR_EACH_NODE (at, outlet->cells) {
    const PetscInt face = GridOffset(grid, at) + (g < 0) * grid->stride[e];
    rise[BoxOffset(&outlet->whole, at)] = jump->coefficients.density[e][face] * PetscAbsReal(g) *
                                          grid->h[e] * (at[e] == top ? 0.5 : 1);
  }
  PetscCall(GridReduce(grid, MPI_SUM, BoxSize(&outlet->whole), rise));
  Box tops = outlet->cells;
  tops.hi[e] = PetscMin(tops.lo[e] + 1, tops.hi[e]);
  FOR_EACH_NODE (line, tops) {
    PetscInt at[3] = {line[0], line[1], line[2]};
    PetscReal sum = 0;
    for (at[e] = top; BoxContains(&outlet->whole, at); at[e] += down) {
      sum += rise[BoxOffset(&outlet->whole, at)];
      if (BoxContains(&outlet->cells, at)) pressure[BoxOffset(&outlet->cells, at)] += sum;
    }
  }
  PetscCall(PetscFree(rise));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddCapillary(const Jump *jump, const Outlet *outlet, PetscReal *pressure) {
  const CutList *cuts = &jump->cuts;
  PetscReal sums[2] = {0, 0}; // of T . n, and of 1

  PetscFunctionBeginUser;
  for (PetscInt n = cuts->first[CENTRE]; n < cuts->count; n++) {
    const Cut *cut = &cuts->item[n];
    if (cut->axis == outlet->axis || cut->row[ROW_FACE] < 0) continue;
    if (cut->at[outlet->axis] != outlet->whole.lo[outlet->axis]) continue;
    sums[0] += Dot(cut->traction, cut->geometry.normal);
    sums[1]++;
  }
  PetscCall(GridReduce(jump->level_set->grid, MPI_SUM, 2, sums));
  FOR_EACH_NODE (at, outlet->cells)
    if (sums[1] > 0 && jump->level_set->phi[GridOffset(jump->level_set->grid, at)] < 0)
      pressure[BoxOffset(&outlet->cells, at)] += sums[0] / sums[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The ghost pressure is 2 p_face - p, and the operator holds only its second term.
static PetscErrorCode AddOutlet(const Jump *jump, PetscInt axis, PetscInt end, PetscReal *b) {
  const Grid *grid = jump->level_set->grid;
  Outlet outlet = {
      axis, end, grid->owned, {{0, 0, 0}, {grid->cells[0], grid->cells[1], grid->cells[2]}}};
  PetscReal *pressure;

  PetscFunctionBeginUser;
  outlet.whole.lo[axis] = end * (grid->cells[axis] - 1);
  outlet.whole.hi[axis] = outlet.whole.lo[axis] + 1;
  outlet.cells = BoxIntersect(outlet.cells, &outlet.whole);
  PetscCall(PetscCalloc1(BoxSize(&outlet.cells), &pressure));
  for (PetscInt e = 0; e < grid->dim; e++)
    if (e != axis && jump->level_set->problem->gravity[e] != 0 && !GridIsPeriodic(grid, e))
      PetscCall(AddHydrostatic(jump, &outlet, e, pressure));
  PetscCall(AddCapillary(jump, &outlet, pressure));
  FOR_EACH_NODE (at, outlet.cells)
    b[GridOffset(grid, at) + end * grid->stride[axis]] +=
        (end ? -2 : 2) * pressure[BoxOffset(&outlet.cells, at)] / grid->h[axis];
  PetscCall(PetscFree(pressure));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AddOutflowPressure(const Jump *jump, PetscReal *const b[3]) {
  PetscFunctionBeginUser;
  for (PetscInt axis = 0; axis < jump->level_set->grid->dim; axis++)
    for (PetscInt end = 0; end < 2; end++)
      if (jump->level_set->grid->boundary[axis][end] == BOUNDARY_OUTFLOW)
        PetscCall(AddOutlet(jump, axis, end, b[axis]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
