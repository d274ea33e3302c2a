#include "physics/tension/displacement.h"
#include "advection/interface.h"
#include "grid/boundary.h"

// The off-centring of the two-step method. At 1/2 it is the trapezoidal rule, which leaves the
// shortest capillary waves undamped. At 3/4 its error constant is that of BDF2.
#define GAMMA 0.75
#define TRAPEZOIDAL_GAMMA 0.5

// The safety factor on the reach of a stencil, for a level set that is not quite a signed distance.
#define REACH_MARGIN 1.1

PetscReal OffCentring(const Case *problem, const Step *step) {
  if (!(step->ratio > 0)) return 1;
  return CaseUses(problem, OFF_CENTERING) ? GAMMA : TRAPEZOIDAL_GAMMA;
}

// The distance from a cut to the furthest cell of its quintic interpolant: 3 cells along the cut's
// edge, and 2 along each other axis.
static PetscReal QuinticReach(const Grid *grid) {
  return PetscSqrtReal((PetscReal)(3 * 3 + 2 * 2 * (grid->dim - 1))) * grid->h_max * REACH_MARGIN;
}

// Copies u to the wide grid, whose halo reaches the closest points of the whole band.
static PetscErrorCode FillWide(Displacement *displacement, PetscBool with_sources,
                               PetscReal *const u[3]) {
  const Grid *grid = displacement->level_set->grid, *wide = displacement->level_set->wide;

  PetscFunctionBeginUser;
  for (PetscInt c = 0; c < grid->dim; c++) {
    FieldCopyBox(grid->nodes[c], grid, u[c], wide, displacement->velocity[c]);
    PetscCall(FillVelocity(wide, with_sources ? displacement->level_set->problem : NULL,
                           displacement->t, c, displacement->velocity[c]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// -gamma dt grad phi . u, for the velocity on the wide grid.
static PetscReal DisplacementAt(const Displacement *displacement, const DisplacedCell *cell) {
  const Grid *wide = displacement->level_set->wide;
  PetscReal sum = 0;
  for (PetscInt c = 0; c < wide->dim; c++)
    sum += cell->factor[c] * CubicAt(wide, displacement->velocity[c], cell->place[c]);
  return sum;
}

static DisplacedCell MakeCell(const Displacement *displacement, PetscInt node, PetscReal factor) {
  const LevelSet *level_set = displacement->level_set;
  DisplacedCell cell = {.node = node};
  PetscReal gradient[3], s[3];
  ExtensionPoint(level_set, node, gradient, s);
  for (PetscInt c = 0; c < level_set->grid->dim; c++) {
    PetscReal staggered[3] = {s[0], s[1], s[2]};
    staggered[c] += 0.5;
    cell.place[c] = PlaceStencil(level_set->wide, staggered, 4);
    cell.factor[c] = factor * gradient[c];
  }
  cell.reference = DisplacementAt(displacement, &cell);
  return cell;
}

PetscErrorCode DisplacementBegin(const LevelSet *level_set, const Step *step,
                                 PetscReal *const reference[3], Displacement *displacement) {
  const Grid *grid = level_set->grid;
  const PetscReal factor = -OffCentring(level_set->problem, step) * step->dt;
  const PetscReal reach = QuinticReach(grid);
  PetscInt outer = level_set->band.count;

  PetscFunctionBeginUser;
  *displacement = (Displacement){.level_set = level_set, .t = step->t + step->dt};
  PetscCall(FieldsGet(level_set->wide, grid->dim, displacement->velocity));
  PetscCall(FieldsGet(grid, 1, &displacement->change));
  PetscCall(PetscArrayzero(displacement->change, grid->size));
  PetscCall(FillWide(displacement, PETSC_TRUE, reference));
  PetscCall(ListReserve(displacement->cells, outer));
  displacement->cells.count = outer;
  for (PetscInt b = 0; b < level_set->band.count; b++) {
    const PetscInt n = level_set->band.item[b];
    displacement->cells
        .item[fabs(level_set->extended[n]) < reach ? displacement->inner++ : --outer] =
        MakeCell(displacement, n, factor);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DisplacementEnd(Displacement *displacement) {
  const Grid *grid = displacement->level_set->grid;

  PetscFunctionBeginUser;
  PetscCall(FieldsRestore(grid, 1, &displacement->change));
  PetscCall(FieldsRestore(displacement->level_set->wide, grid->dim, displacement->velocity));
  PetscCall(PetscFree(displacement->cells.item));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetChange(Displacement *displacement, PetscBool with_sources,
                                PetscReal *const u[3], PetscInt count) {
  PetscFunctionBeginUser;
  PetscCall(FillWide(displacement, with_sources, u));
  for (const DisplacedCell *cell = displacement->cells.item;
       cell < displacement->cells.item + count; cell++)
    displacement->change[cell->node] =
        DisplacementAt(displacement, cell) - (with_sources ? cell->reference : 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DisplacementNearCuts(Displacement *displacement, PetscBool with_sources,
                                    PetscReal *const u[3]) {
  PetscFunctionBeginUser;
  PetscCall(SetChange(displacement, with_sources, u, displacement->inner));
  PetscCall(FillLevelSetChange(displacement->level_set->grid, displacement->level_set->problem,
                               displacement->change));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DisplacementInBand(Displacement *displacement, PetscReal *const u[3],
                                  PetscReal *largest) {
  PetscFunctionBeginUser;
  PetscCall(SetChange(displacement, PETSC_TRUE, u, displacement->cells.count));
  *largest = 0;
  for (const DisplacedCell *cell = displacement->cells.item;
       cell < displacement->cells.item + displacement->inner; cell++)
    *largest = PetscMax(*largest, fabs(displacement->change[cell->node]) /
                                      displacement->level_set->grid->h_min);
  PetscCall(GridReduce(displacement->level_set->grid, MPI_MAX, 1, largest));
  PetscFunctionReturn(PETSC_SUCCESS);
}
