#include "physics/scalar/report.h"
#include "diagnostics/body_measures.h"
#include "physics/scalar/smooth.h"

// The columns: the content of each fluid, the flows, and the errors.
enum { FIRST_FLOW = 2, MAX_ERROR = FIRST_FLOW + SURFACES, L2_ERROR };

void ScalarNameColumns(Scalar *scalar) {
  const char *name = scalar->given->name;
  const PetscBool is_heat = scalar->given->is_heat;
  OptionName *column = scalar->columns;
  for (Side side = INSIDE; side <= OUTSIDE; side++)
    snprintf(column[side].text, sizeof column->text, "%s_%s", side == INSIDE ? "inside" : "outside",
             is_heat ? "heat" : name);
  for (PetscInt surface = 0; surface < SURFACES; surface++)
    snprintf(column[FIRST_FLOW + surface].text, sizeof column->text, "%s_%s%s",
             surface == THE_INTERFACE ? "interface" : WallName(surface),
             is_heat ? "heat_flow" : "flow_", is_heat ? "" : name);
  snprintf(column[MAX_ERROR].text, sizeof column->text, "%s_max", name);
  snprintf(column[L2_ERROR].text, sizeof column->text, "%s_l2", name);
}

void ScalarMeasure(const Scalar *scalar, Measures *measures) {
  const Case *problem = scalar->all->flow->problem;
  const OptionName *flows = scalar->columns + FIRST_FLOW;
  for (Side side = INSIDE; side <= OUTSIDE; side++)
    AddMeasure(measures, scalar->columns[side].text,
               scalar->given->capacity[side] * scalar->volume[side] * scalar->mean[side]);
  AddMeasure(measures, flows[THE_INTERFACE].text, scalar->outflow[THE_INTERFACE]);
  for (PetscInt wall = 0; wall < WALLS && problem->forces; wall++)
    if (CaseIsBoundedBy(problem, wall))
      AddMeasure(measures, flows[wall].text, scalar->outflow[wall]);
}

PetscErrorCode ScalarMeasureBodies(const Scalar *scalar, BodyTable *table) {
  const Flow *flow = scalar->all->flow;
  const Parts *parts = scalar->all->parts;
  const Side side = table->side;
  PetscReal *amounts;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(flow->bodies.list.count, &amounts));
  FOR_EACH_NODE (at, flow->grid->owned) {
    const PetscInt n = GridOffset(flow->grid, at);
    const PetscReal volume = PartAt(parts, side, n)->fraction * parts->metrics->volume[n];
    const PetscInt b =
        volume > 0 && Holds(scalar, side) ? BodyOfPart(parts, &flow->bodies, side, at) : -1;
    if (b >= 0)
      amounts[b] +=
          scalar->given->capacity[side] * volume * *ValueAt(parts, scalar->value, side, n);
  }
  PetscCall(
      AddBodyContent(flow, scalar->given->is_heat ? "heat" : scalar->given->name, amounts, table));
  PetscCall(PetscFree(amounts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ScalarCompare(Scalar *scalar, Measures *errors) {
  const Flow *flow = scalar->all->flow;
  const Grid *grid = flow->grid;
  Formula *const *exact = scalar->given->exact;
  PetscReal most = 0, squares = 0;

  PetscFunctionBeginUser;
  if (!exact[INSIDE] && !exact[OUTSIDE]) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ScalarSmooth(scalar));
  FOR_EACH_NODE (at, grid->owned) {
    const PetscInt n = GridOffset(grid, at);
    const Formula *formula = exact[SideOf(flow->level_set.phi[n])];
    PetscReal x[3];
    if (!formula || !IsFluidCell(&flow->walls, n)) continue;
    GridPosition(grid, CENTRE, at, x);
    const PetscReal error = scalar->shown[n] - FormulaEvaluate(formula, x, flow->state.t, NULL);
    most = PetscMax(most, fabs(error));
    squares += PetscSqr(error) * CellVolume(grid, at);
  }
  PetscCall(GridReduce(grid, MPI_MAX, 1, &most));
  PetscCall(GridReduce(grid, MPI_SUM, 1, &squares));
  AddMeasure(errors, scalar->columns[MAX_ERROR].text, isfinite(squares) ? most : NAN);
  AddMeasure(errors, scalar->columns[L2_ERROR].text, sqrt(squares));
  PetscFunctionReturn(PETSC_SUCCESS);
}
