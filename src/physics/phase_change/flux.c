#include "physics/phase_change/flux.h"
#include "advection/interface.h"
#include "grid/boundary.h"
#include "grid/interpolate.h"

static PetscErrorCode KeepOldFlux(PhaseChange *change) {
  const Grid *grid = change->flow->grid;
  PetscCall(PetscArraycpy(change->old_flux, change->flux, grid->size));
  return PetscArrayzero(change->flux, grid->size);
}

static PetscBool HoldsFlux(const LevelSet *level_set, PetscInt node) {
  return fabs(level_set->extended[node]) < FLUX_REACH * level_set->grid->h_max;
}

// Sets the mass flow and the greatest flux, and gives the integral of |m|.
static PetscErrorCode Integrate(PhaseChange *change, PetscReal *gross) {
  const Grid *grid = change->flow->grid;
  PetscReal sums[2] = {0, 0};

  PetscFunctionBeginUser;
  change->greatest_flux = 0;
  FOR_EACH (const CutCell, cell, change->flow->bodies.cut_cells) {
    const PetscReal m = cell->part.area > 0 ? change->flux[cell->node] : 0;
    sums[0] += cell->part.area * m;
    sums[1] += cell->part.area * fabs(m);
    change->greatest_flux = PetscMax(change->greatest_flux, fabs(m));
  }
  PetscCall(GridReduce(grid, MPI_SUM, 2, sums));
  PetscCall(GridReduce(grid, MPI_MAX, 1, &change->greatest_flux));
  change->mass_flow = sums[0];
  *gross = sums[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SetGivenFlux(PhaseChange *change, PetscReal t) {
  const LevelSet *level_set = &change->flow->level_set;
  const Grid *grid = level_set->grid;

  PetscFunctionBeginUser;
  PetscCall(KeepOldFlux(change));
  FOR_EACH (const PetscInt, n, level_set->band) {
    PetscReal gradient[3], s[3], x[3];
    if (!HoldsFlux(level_set, *n)) continue;
    ClosestPointOf(level_set, *n, gradient, s);
    PositionOfPoint(grid, s, x);
    change->flux[*n] = -FormulaEvaluate(level_set->problem->phase_change.mass_flux, x, t, NULL);
  }
  PetscCall(FillEven(grid, CENTRE, change->flux));
  PetscCall(Integrate(change, &(PetscReal){0}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Gets the field on the wide grid, after the filter 1 4 6 4 1 along each axis.
static PetscErrorCode GetFiltered(const Flow *flow, PetscReal *field, PetscReal **wide) {
  const Grid *grid = flow->grid;
  PetscReal *before;

  PetscFunctionBeginUser;
  PetscCall(FieldsGet(grid, 1, &before));
  for (PetscInt d = 0; d < grid->dim; d++) {
    const PetscInt s = grid->stride[d];
    PetscCall(FillEven(grid, CENTRE, field));
    PetscCall(PetscArraycpy(before, field, grid->size));
    FOR_EACH_ROW (at, grid->owned)
      for (PetscInt n = GridOffset(grid, at), end = n + BoxExtent(&grid->owned, 0); n < end; n++)
        field[n] = 6 * before[n] + 4 * (before[n - s] + before[n + s]) +
                   (before[n - 2 * s] + before[n + 2 * s]);
  }
  PetscCall(FieldsRestore(grid, 1, &before));
  PetscCall(GetWideCopy(grid, field, &flow->wide, wide));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The ratio is scaled so that its integral is the sum of the flows.
PetscErrorCode SetFluxFromFlows(PhaseChange *change, PetscReal *flow) {
  const LevelSet *level_set = &change->flow->level_set;
  const Grid *grid = level_set->grid, *wide = level_set->wide;
  PetscReal *area, *filtered[2], total = 0, gross = 0;

  PetscFunctionBeginUser;
  PetscCall(KeepOldFlux(change));
  PetscCall(FieldsGet(grid, 1, &area));
  PetscCall(PetscArrayzero(area, grid->size));
  FOR_EACH (const CutCell, cell, change->flow->bodies.cut_cells) {
    area[cell->node] = cell->part.area;
    total += flow[cell->node];
  }
  PetscCall(GridReduce(grid, MPI_SUM, 1, &total));
  PetscCall(GetFiltered(change->flow, flow, &filtered[0]));
  PetscCall(GetFiltered(change->flow, area, &filtered[1]));
  FOR_EACH (const PetscInt, n, level_set->band) {
    PetscReal gradient[3], s[3];
    if (!HoldsFlux(level_set, *n)) continue;
    ClosestPointOf(level_set, *n, gradient, s);
    const PetscReal weight = InterpolateLinear(wide, filtered[1], s);
    change->flux[*n] = weight > 0 ? InterpolateLinear(wide, filtered[0], s) / weight : 0;
  }
  PetscCall(FieldsRestore(wide, 2, filtered));
  PetscCall(FieldsRestore(grid, 1, &area));
  PetscCall(Integrate(change, &gross));
  FOR_EACH (const PetscInt, n, level_set->band)
    if (gross > 0) change->flux[*n] += fabs(change->flux[*n]) * (total - change->mass_flow) / gross;
  change->mass_flow = total;
  PetscCall(FillEven(grid, CENTRE, change->flux));
  PetscFunctionReturn(PETSC_SUCCESS);
}
