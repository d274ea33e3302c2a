#include "physics/surfactant/amounts.h"

#include "grid/boundary.h"

// Both lists are in the order of their nodes.
static void SetAreas(Surfactant *surfactant) {
  const CutCellList *cuts = &surfactant->flow->bodies.cut_cells;
  PetscInt next = 0;
  FOR_EACH (SurfacePoint, point, surfactant->points) {
    while (next < cuts->count && cuts->item[next].node < point->node) next++;
    point->area =
        next < cuts->count && cuts->item[next].node == point->node ? cuts->item[next].part.area : 0;
  }
}

PetscErrorCode AssignPoints(Surfactant *surfactant) {
  const LevelSet *level_set = &surfactant->flow->level_set;
  const Bodies *bodies = &surfactant->flow->bodies;
  PetscReal *labels = NULL;

  PetscFunctionBeginUser;
  SetAreas(surfactant);
  if (bodies->insides > 1)
    PetscCall(GetWideCopy(level_set->grid, bodies->label, level_set->wide, &labels));
  FOR_EACH (SurfacePoint, point, surfactant->points) {
    point->body = !labels           ? 0
                  : point->area > 0 ? BodyNear(level_set, bodies, INSIDE, point->node)
                                    : -1;
    if (point->body < 0) point->body = InsideBodyAround(level_set->wide, labels, point->s);
    if (point->body < 0) point->body = bodies->insides;
  }
  if (labels) PetscCall(FieldsRestore(level_set->wide, 1, &labels));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsBesideFlow(const Flow *flow, PetscInt node) {
  const Grid *grid = flow->grid;
  SideFace face;
  GridIndices(grid, node, face.at);
  for (face.axis = 0; face.axis < grid->dim; face.axis++)
    for (face.end = 0; face.end < 2; face.end++)
      if (face.at[face.axis] == face.end * (grid->cells[face.axis] - 1) &&
          FlowThroughSide(grid, flow->problem, &face, flow->state.t) != 0)
        return PETSC_TRUE;
  return PETSC_FALSE;
}

PetscErrorCode IntegrateOverBodies(const Surfactant *surfactant, const PetscReal *field,
                                   Loads *loads) {
  const Flow *flow = surfactant->flow;
  const PetscBool is_permeable = GridIsPermeable(flow->grid);

  PetscFunctionBeginUser;
  loads->count = flow->bodies.insides + 1;
  PetscCall(ListReserve(*loads, loads->count));
  PetscCall(PetscArrayzero(loads->item, loads->count));
  FOR_EACH (const SurfacePoint, point, surfactant->points) {
    if (point->area == 0) continue;
    loads->item[point->body].amount += point->area * field[point->node];
    loads->item[point->body].open += is_permeable && IsBesideFlow(flow, point->node);
  }
  PetscCall(GridReduce(flow->grid, MPI_SUM, 2 * loads->count, (PetscReal *)loads->item));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SurveyLoads(Surfactant *surfactant) {
  const Bodies *bodies = &surfactant->flow->bodies;

  PetscFunctionBeginUser;
  PetscCall(IntegrateOverBodies(surfactant, surfactant->value, &surfactant->loads));
  surfactant->total = surfactant->area = 0;
  FOR_EACH (const Load, load, surfactant->loads) surfactant->total += load->amount;
  for (PetscInt b = 0; b < bodies->insides; b++) surfactant->area += bodies->list.item[b].area;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Of the old bodies of a group, and of its new ones.
typedef struct {
  PetscReal before, after, open;
} Group;

// What a body that has vanished had stays in the total, and so goes to all others. The last load
// belongs to no group.
PetscErrorCode InheritLoads(Surfactant *surfactant) {
  const Bodies *bodies = &surfactant->flow->bodies;
  const PetscInt *of_old = bodies->groups.item,
                 *of_new = of_old + bodies->groups.count - bodies->list.count;
  Loads old = surfactant->loads;
  Loads *loads = &surfactant->loads;
  Group *groups;

  PetscFunctionBeginUser;
  *loads = (Loads){0};
  PetscCall(IntegrateOverBodies(surfactant, surfactant->value, loads));
  PetscCall(PetscCalloc1(bodies->groups.count, &groups));
  for (PetscInt b = 0; b < old.count - 1; b++) {
    groups[of_old[b]].before += old.item[b].amount;
    groups[of_old[b]].open += old.item[b].open;
  }
  for (PetscInt b = 0; b < bodies->insides; b++) {
    groups[of_new[b]].after += loads->item[b].amount;
    groups[of_new[b]].open += loads->item[b].open;
  }
  for (PetscInt b = 0; b < bodies->insides; b++) {
    const Group *group = &groups[of_new[b]];
    if (group->open == 0 && group->before > 0 && group->after > 0)
      loads->item[b].amount *= group->before / group->after;
  }
  for (const Group *group = groups; group < groups + bodies->groups.count; group++)
    if (group->open > 0) surfactant->total += group->after - group->before;
  if (ListLast(*loads).open + ListLast(old).open > 0)
    surfactant->total += ListLast(*loads).amount - ListLast(old).amount;
  PetscCall(PetscFree(groups));
  PetscCall(PetscFree(old.item));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RestoreLoads(Surfactant *surfactant) {
  const Loads *wanted = &surfactant->loads;
  PetscReal *value = surfactant->value, sum = 0;
  Loads factors = {0};

  PetscFunctionBeginUser;
  FOR_EACH (const SurfacePoint, point, surfactant->points)
    value[point->node] = PetscMax(value[point->node], 0);
  PetscCall(IntegrateOverBodies(surfactant, value, &factors));
  for (PetscInt b = 0; b < factors.count; b++) {
    const PetscReal now = factors.item[b].amount, target = PetscMax(wanted->item[b].amount, 0);
    factors.item[b].amount = now > 0 ? target / now : 1;
    sum += now > 0 ? target : 0;
  }
  const PetscReal overall = sum > 0 ? PetscMax(surfactant->total, 0) / sum : 1;
  FOR_EACH (const SurfacePoint, point, surfactant->points)
    value[point->node] *= overall * factors.item[point->body].amount;
  PetscCall(PetscFree(factors.item));
  PetscCall(FillEven(surfactant->flow->grid, CENTRE, value));
  PetscCall(SurveyLoads(surfactant));
  PetscFunctionReturn(PETSC_SUCCESS);
}
