#include "physics/viscosity/shear_rate.h"

// In cells: beyond this the ghost velocities are too uncertain to differentiate, and a node takes
// the shear rate of its neighbour that is deepest in the fluid. It does so up to the second.
#define TRUSTED 1.5
#define COPIED 3.1

// The rates of strain: along each axis and round the axis at the centres, and twice the shear on
// the edges.
typedef struct {
  PetscReal *normal[3], *shear[3];
} Strain;

Box StressNodes(const Grid *grid, Location location) {
  Box box = grid->owned;
  for (PetscInt d = 0; d < grid->dim; d++)
    box.hi[d] += IsOnFaces(location, d) && box.hi[d] == grid->cells[d] && !GridIsPeriodic(grid, d);
  return box;
}

// The mean of the four values of one location around a node of another.
static PetscReal MeanAround(const Grid *grid, const PetscReal *f, Location from, Location to) {
  PetscInt step[3] = {0, 0, 0}, count = 0;
  for (PetscInt d = 0; d < 3; d++)
    if (IsOnFaces(from, d) != IsOnFaces(to, d))
      step[count++] = (IsOnFaces(to, d) ? -1 : 1) * grid->stride[d];
  return 0.25 * (f[0] + f[step[0]] + f[step[1]] + f[step[0] + step[1]]);
}

PetscReal DistanceFromFluid(const LevelSet *level_set, Side side, Location location,
                            PetscInt node) {
  const Grid *grid = level_set->grid;
  const Solid *solid = level_set->walls->solid;
  PetscReal distance =
      (side == INSIDE ? 1 : -1) * MeanAround(grid, level_set->phi + node, CENTRE, location);
  if (solid)
    distance = PetscMax(distance, -MeanAround(grid, solid->distance + node, CENTRE, location));
  return distance / grid->h_max;
}

static void SetStrain(const Grid *grid, PetscReal *const u[3], PetscReal *const ghost[3],
                      const Strain *strain) {
  const Box box = BoxGrow(grid->owned, grid->dim, 3);
  FOR_EACH_NODE (at, box) {
    const PetscInt n = GridOffset(grid, at);
    PetscReal own[3] = {0, 0, 0};
    for (PetscInt c = 0; c < grid->dim; c++) own[c] = u[c][n] + ghost[c][n];
    strain->normal[2][n] = 0;
    for (PetscInt c = 0; c < grid->dim; c++) {
      const PetscInt s = grid->stride[c];
      const PetscReal next = u[c][n + s] + ghost[c][n + s];
      strain->normal[c][n] = (next - own[c]) * grid->per_h[c] / GridWidth(grid, CENTRE, c, at[c]);
      if (c == 0 && grid->axisymmetric)
        strain->normal[2][n] = 0.5 * (next + own[0]) / GridCoordinate(grid, CENTRE, 0, at[0]);
      for (PetscInt d = 0; d < c; d++) {
        const PetscInt t = grid->stride[d];
        strain->shear[EdgeLocation(c, d)][n] = (own[c] - u[c][n - t] - ghost[c][n - t]) *
                                                   grid->per_h[d] / GridWidth(grid, d, d, at[d]) +
                                               (own[d] - u[d][n - s] - ghost[d][n - s]) *
                                                   grid->per_h[c] / GridWidth(grid, c, c, at[c]);
      }
    }
    if (grid->axisymmetric && at[0] < 0) strain->normal[2][n] = strain->normal[0][n];
  }
}

static PetscReal ShearRateAt(const Grid *grid, const Strain *strain, Location location,
                             PetscInt node) {
  PetscReal squares = 0;
  for (PetscInt d = 0; d < 3; d++)
    squares += 2 * PetscSqr(MeanAround(grid, strain->normal[d] + node, CENTRE, location));
  for (Location edge = 0; edge < 2 * grid->dim - 3; edge++)
    squares += PetscSqr(MeanAround(grid, strain->shear[edge] + node, edge, location));
  return sqrt(squares);
}

static PetscInt DeepestNeighbour(const LevelSet *level_set, Side side, Location location,
                                 const PetscInt at[3]) {
  const Grid *grid = level_set->grid;
  const Box around = BoxGrow(CellBox(at), grid->dim, 1);
  PetscInt deepest = GridOffset(grid, at);
  PetscReal least = INFINITY;
  FOR_EACH_NODE (near, around) {
    const PetscReal distance = DistanceFromFluid(level_set, side, location, GridOffset(grid, near));
    if (distance > least - SAME_DISTANCE) continue;
    least = distance;
    deepest = GridOffset(grid, near);
  }
  return deepest;
}

PetscErrorCode SetShearRate(const LevelSet *level_set, Side side, PetscReal *const u[3],
                            PetscReal *const ghost[3], PetscReal *const rate[LOCATIONS]) {
  const Grid *grid = level_set->grid;
  Strain strain;

  PetscFunctionBeginUser;
  PetscCall(FieldsGet(grid, 3, strain.normal));
  PetscCall(FieldsGet(grid, 2 * grid->dim - 3, strain.shear));
  SetStrain(grid, u, ghost, &strain);
  FOR_EACH_STRESS (l, grid) {
    const Box box = StressNodes(grid, l);
    FOR_EACH_NODE (at, box) {
      const PetscInt n = GridOffset(grid, at);
      const PetscReal distance = DistanceFromFluid(level_set, side, l, n);
      rate[l][n] =
          distance > COPIED
              ? 0
              : ShearRateAt(grid, &strain, l,
                            distance < TRUSTED ? n : DeepestNeighbour(level_set, side, l, at));
    }
  }
  PetscCall(FieldsRestore(grid, 2 * grid->dim - 3, strain.shear));
  PetscCall(FieldsRestore(grid, 3, strain.normal));
  PetscFunctionReturn(PETSC_SUCCESS);
}
