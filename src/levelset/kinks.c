#include "levelset/kinks.h"
#include "grid/boundary.h"
#include "grid/filter.h"

// In cells: only the cells beside the interface count, which see a kink up to three cells from it.
// One further off, as at the centre of a drop, does not move it.
#define KINK_DISTANCE 1

// In cells: the weight rises from 0 to 1 between these distances from a permeable side. The first
// is the reach of the smoothness indicator into the extrapolated ghosts.
#define BESIDE_SIDE 2
#define CLEAR_OF_SIDE 4

// Between a closed side and its first cells, phi is a mirror image and so is flat. A film there
// changes its volume by half a cell as phi changes sign, while the operator gives it no mass. No
// budget of those cells means anything.
static PetscReal ClearanceOfSide(const LevelSet *level_set, const PetscInt at[3], PetscInt side) {
  const Grid *grid = level_set->grid;
  const PetscInt d = side / 2, cells = side % 2 ? grid->cells[d] - 1 - at[d] : at[d];
  if (cells >= CLEAR_OF_SIDE || GridIsPeriodic(grid, d) || (grid->axisymmetric && side == 0))
    return 1;
  if (!IsPermeable(CaseWall(level_set->problem, side), d)) return cells > 0;
  return 1 - SmoothStepDown((PetscReal)cells, BESIDE_SIDE, CLEAR_OF_SIDE);
}

static PetscReal Clearance(const LevelSet *level_set, PetscInt node, PetscReal t) {
  PetscReal clearance = WallClearance(level_set->walls, node, t);
  PetscInt at[3];
  GridIndices(level_set->grid, node, at);
  for (PetscInt side = 0; side < 2 * level_set->grid->dim; side++)
    clearance *= ClearanceOfSide(level_set, at, side);
  return clearance;
}

PetscErrorCode LevelSetMarkKinks(const LevelSet *level_set, PetscReal t, PetscReal *weight) {
  const PetscReal reach = KINK_DISTANCE * level_set->grid->h_max;

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(weight, level_set->grid->size));
  FOR_EACH (const PetscInt, n, level_set->band)
    if (level_set->smoothness[*n] < 1 && fabs(level_set->phi[*n]) < reach)
      weight[*n] = (1 - level_set->smoothness[*n]) * Clearance(level_set, *n, t);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The weight is the filter's sum of the marks, and at most 1.
PetscErrorCode LevelSetWidenKinks(const LevelSet *level_set, PetscReal t, PetscReal *weight,
                                  PetscBool *found) {
  const Grid *grid = level_set->grid;
  PetscReal most = 0;

  PetscFunctionBeginUser;
  FOR_EACH (const PetscInt, n, level_set->band) most = PetscMax(most, weight[*n]);
  PetscCall(GridReduce(grid, MPI_MAX, 1, &most));
  *found = most > 0;
  if (!*found) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FillEven(grid, CENTRE, weight));
  PetscCall(TriangularFilter(grid, weight));
  FOR_EACH_ROW (at, grid->owned)
    for (PetscInt n = GridOffset(grid, at), end = n + BoxExtent(&grid->owned, 0); n < end; n++)
      if (weight[n] > 0) weight[n] = PetscMin(weight[n], 1) * Clearance(level_set, n, t);
  PetscCall(FillEven(grid, CENTRE, weight));
  PetscFunctionReturn(PETSC_SUCCESS);
}
