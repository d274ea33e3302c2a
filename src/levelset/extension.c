#include "levelset/extension.h"
#include "grid/boundary.h"

enum { LAYERS = 3 };

// A direction counts this much less for each value that it lacks.
#define LOWER_ORDER 1e-3

typedef struct {
  PetscInt count, offset[26];
  PetscReal weight[26];
} Directions;

// The error grows with the length of a step, so the weights fall with its fourth power.
static Directions ListDirections(const Grid *grid) {
  const Box around = BoxGrow(CellBox((PetscInt[3]){0, 0, 0}), grid->dim, 1);
  Directions directions = {0};
  FOR_EACH_NODE (way, around) {
    PetscReal squared = 0;
    for (PetscInt d = 0; d < 3; d++) squared += PetscSqr((PetscReal)way[d]);
    if (squared == 0) continue;
    directions.offset[directions.count] =
        way[0] + way[1] * grid->stride[1] + way[2] * grid->stride[2];
    directions.weight[directions.count++] = 1 / PetscSqr(squared);
  }
  return directions;
}

static PetscReal Extrapolate(const Directions *directions, const PetscReal *f) {
  PetscReal sum = 0, weights = 0;
  for (PetscInt k = 0; k < directions->count; k++) {
    const PetscReal near = f[directions->offset[k]];
    if (isnan(near)) continue;
    const PetscReal next = f[2 * directions->offset[k]], last = f[3 * directions->offset[k]];
    const PetscReal weight = directions->weight[k] * (isnan(next)   ? PetscSqr(LOWER_ORDER)
                                                      : isnan(last) ? LOWER_ORDER
                                                                    : 1);
    sum += weight * (isnan(next) ? near : isnan(last) ? 2 * near - next : 3 * (near - next) + last);
    weights += weight;
  }
  return weights > 0 ? sum / weights : NAN;
}

static PetscErrorCode ListTargets(const LevelSet *level_set, const PetscReal *field,
                                  IntList *cells) {
  const Grid *grid = level_set->grid;
  const Solid *solid = level_set->walls->solid;
  const PetscReal reach = LAYERS * sqrt((PetscReal)grid->dim) * grid->h_max;

  PetscFunctionBeginUser;
  PetscCall(ListReserve(*cells, level_set->band.count + (solid ? solid->ghost_cells.count : 0)));
  FOR_EACH (const PetscInt, n, level_set->band)
    if (isnan(field[*n]) && fabs(level_set->phi[*n]) < reach) cells->item[cells->count++] = *n;
  for (PetscInt k = 0; solid && k < solid->ghost_cells.count; k++)
    if (isnan(field[solid->ghost_cells.item[k].node]))
      cells->item[cells->count++] = solid->ghost_cells.item[k].node;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void ClearGhosts(const Grid *grid, PetscReal *field) {
  for (PetscInt side = 0; side < 2 * grid->dim; side++) {
    Column column;
    const Box heads = ColumnsOfSide(grid, side / 2, side % 2, &column);
    if (column.ghosts <= 0) continue;
    FOR_EACH_NODE (at, heads)
      for (PetscInt g = 1; g <= column.ghosts; g++)
        field[GridOffset(grid, at) + g * column.outward] = NAN;
  }
}

PetscErrorCode ExtrapolateField(const LevelSet *level_set, const PetscBool is_even[6],
                                PetscReal far, PetscReal *field) {
  const Grid *grid = level_set->grid;
  const Directions directions = ListDirections(grid);
  IntList cells = {0};
  PetscReal *values;

  PetscFunctionBeginUser;
  PetscCall(ListTargets(level_set, field, &cells));
  PetscCall(PetscMalloc1(cells.count, &values));
  ClearGhosts(grid, field);
  for (PetscInt layer = 0; layer < LAYERS; layer++) {
    PetscCall(HaloExchange(grid->halo, field));
    for (PetscInt k = 0; k < cells.count; k++) {
      const PetscReal *f = field + cells.item[k];
      values[k] = isnan(*f) ? Extrapolate(&directions, f) : *f;
    }
    for (PetscInt k = 0; k < cells.count; k++) field[cells.item[k]] = values[k];
  }
  for (PetscInt n = 0; n < grid->size; n++) field[n] = isnan(field[n]) ? far : field[n];
  PetscCall(FillEven(grid, CENTRE, field));
  for (PetscInt side = 0; side < 2 * grid->dim; side++)
    if (!is_even[side]) FillByExtrapolation(grid, side / 2, side % 2, field);
  PetscCall(PetscFree(values));
  PetscCall(PetscFree(cells.item));
  PetscFunctionReturn(PETSC_SUCCESS);
}
