#include "physics/surfactant/transport.h"
#include "advection/interface.h"
#include "grid/boundary.h"
#include "grid/interpolate.h"
#include "physics/surfactant/closest_points.h"
#include "registry/rollback.h"

typedef struct {
  PetscReal s[3], compression; // the old area over the new
} DeparturePoint;

typedef struct {
  PetscReal *w[3];            // in the middle of the step, on the wide grid
  DeparturePoint *departures; // for each point
} Paths;

// Moves a point back by the velocity at another, over the time dt.
static void StepBack(const Grid *wide, PetscReal *const w[3], const PetscReal from[3],
                     const PetscReal at[3], PetscReal dt, PetscReal s[3]) {
  for (PetscInt c = 0; c < 3; c++) {
    PetscReal staggered[3] = {at[0], at[1], at[2]};
    staggered[c] += 0.5;
    s[c] = from[c] -
           (c < wide->dim ? dt * wide->per_h[c] * InterpolateCubic(wide, w[c], staggered) : 0);
  }
}

static PetscErrorCode GetMidStepDilatation(const Surfactant *surfactant, const Step *step,
                                           const PetscReal *old_phi, PetscReal *const wide_w[3],
                                           PetscReal **dilatation) {
  const Flow *flow = surfactant->flow;
  const Grid *grid = flow->grid;
  PetscReal *w[3] = {NULL, NULL, NULL};

  PetscFunctionBeginUser;
  PetscCall(SetWideVelocity(&flow->level_set, &flow->state, step, NULL, wide_w));
  PetscCall(FieldsGet(grid, grid->dim, w));
  for (PetscInt c = 0; c < grid->dim; c++)
    FieldCopyBox(BoxGrow(grid->owned, grid->dim, 2), &flow->wide, wide_w[c], grid, w[c]);
  PetscCall(GetDilatation(surfactant, old_phi, w, dilatation));
  PetscCall(FieldsRestore(grid, grid->dim, w));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Trace(const Surfactant *surfactant, const Step *step,
                            const PetscReal *old_phi, Paths *paths) {
  const Grid *wide = &surfactant->flow->wide;
  PetscReal *const *w = paths->w, *dilatation;
  DeparturePoint *departures = paths->departures;

  PetscFunctionBeginUser;
  PetscCall(GetMidStepDilatation(surfactant, step, old_phi, w, &dilatation));
  for (PetscInt k = 0; k < surfactant->points.count; k++) {
    const PetscReal *s = surfactant->points.item[k].s;
    PetscReal middle[3];
    StepBack(wide, w, s, s, 0.5 * step->dt, middle);
    StepBack(wide, w, s, middle, step->dt, departures[k].s);
    departures[k].compression = exp(-step->dt * InterpolateLinear(wide, dilatation, middle));
  }
  PetscCall(FieldsRestore(wide, 1, &dilatation));

  PetscFunctionReturn(PETSC_SUCCESS);
}

// Where fluid enters, the ghost cells hold -surfactant.
static void SetEntering(const Flow *flow, PetscInt axis, PetscInt end, const PetscReal *w,
                        PetscReal *field) {
  const Grid *wide = &flow->wide;
  const PetscReal t = flow->state.t;
  Column column;
  const Box heads = ColumnsOfSide(wide, axis, end, &column);
  const Formula *interface = InflowFormula(flow->problem, axis, end);
  if (column.ghosts <= 0 || !IsPermeable(&flow->problem->boundary[axis][end], axis) ||
      FormulaIsConstant(interface))
    return;
  FOR_EACH_NODE (at, heads) {
    PetscReal x[3];
    if (GridIsGhost(wide, CENTRE, at) ||
        (end ? 1 : -1) * w[GridOffset(wide, at) + end * wide->stride[axis]] >= 0)
      continue;
    GridPosition(wide, CENTRE, at, x);
    GridConfine(wide, x);
    x[axis] = GridEnd(wide, axis, end);
    const PetscReal given = FormulaTry(flow->problem->surfactant.initial, x, t, NULL);
    for (PetscInt g = 1; g <= PetscMin(column.ghosts, HALO); g++)
      field[GridOffset(wide, at) + g * column.outward] = given;
  }
}

// Interface that has no old one near it gets the mean of Gamma, and no rate.
static PetscErrorCode Carry(const Surfactant *surfactant, const PetscReal *old_phi, PetscReal reach,
                            const Paths *paths, PetscReal *field) {
  const DeparturePoint *departures = paths ? paths->departures : NULL;
  const Flow *flow = surfactant->flow;
  const PetscBool is_value = field == surfactant->value;
  const PetscReal mean =
      is_value && surfactant->area > 0 ? surfactant->total / surfactant->area : 0;
  PetscReal *old;

  PetscFunctionBeginUser;
  PetscCall(GetWideBand(&flow->level_set, field, old_phi, reach, &old));
  for (PetscInt side = 0; side < 2 * flow->grid->dim && is_value && paths; side++)
    SetEntering(flow, side / 2, side % 2, paths->w[side / 2], old);
  PetscCall(PetscArrayzero(field, flow->grid->size));
  for (PetscInt k = 0; k < surfactant->points.count; k++) {
    const SurfacePoint *point = &surfactant->points.item[k];
    const PetscReal value =
        InterpolateOnInterface(&flow->wide, old, departures ? departures[k].s : point->s,
                               is_value ? point->smoothness : 0);
    field[point->node] = isnan(value) ? mean
                                      : (is_value ? PetscMax(value, 0) : value) *
                                            (departures ? departures[k].compression : 1);
  }
  PetscCall(FieldsRestore(&flow->wide, 1, &old));
  PetscCall(FillEven(flow->grid, CENTRE, field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AdvectSurfactant(Surfactant *surfactant, const Step *step) {
  const Flow *flow = surfactant->flow;
  const LevelSet *level_set = &flow->level_set;
  const PetscReal *old_phi = *RollbackPrevious(
      &flow->registry, level_set->is_clipped ? &level_set->extended : &level_set->phi);
  PetscReal *const fields[3] = {surfactant->value, surfactant->diffusion_rate,
                                surfactant->adsorption_rate};
  Paths paths = {0};

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(surfactant->points.count, &paths.departures));
  PetscCall(FieldsGet(&flow->wide, flow->grid->dim, paths.w));
  PetscCall(Trace(surfactant, step, old_phi, &paths));
  for (PetscInt f = 0; f < 3; f++)
    if (fields[f]) PetscCall(Carry(surfactant, old_phi, SafeReach(flow->grid), &paths, fields[f]));
  PetscCall(FieldsRestore(&flow->wide, flow->grid->dim, paths.w));
  PetscCall(PetscFree(paths.departures));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ExtendSurfactant(Surfactant *surfactant, PetscReal reach) {
  return Carry(surfactant, surfactant->flow->level_set.extended, reach, NULL, surfactant->value);
}
