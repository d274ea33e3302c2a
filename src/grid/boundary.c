// Ghost cells by reflection: a ghost is its mirror image times a factor, plus a multiple of the
// boundary value.
#include "grid/boundary.h"

// How a field continues past one side: evenly, or oddly about a boundary value.
typedef struct {
  PetscBool odd;
  const Formula *value;
  PetscReal t, slip;
} Reflection;

static PetscReal BoundaryValue(const Grid *grid, const Reflection *reflection, Location location,
                               PetscInt axis, PetscInt end, const PetscInt at[3]) {
  PetscReal x[3];
  GridPosition(grid, location, at, x);
  x[axis] = GridEnd(grid, axis, end);
  GridConfine(grid, x);
  return FormulaEvaluate(reflection->value, x, reflection->t, NULL);
}

// A layer of ghosts, or of the faces on a side.
typedef struct {
  const Reflection *reflection;
  PetscInt end;
  ptrdiff_t ghost, image; // offsets from the padding's first layer
  PetscReal sign;
} Layer;

// Appends the layer at index `ghost`, if the field holds it. An odd field with the slip length L
// vanishes at L past the side, which gives a ghost at the depth d the factor (L - d) / (L + d). A
// face on the boundary is its own image.
static void AddLayer(const Grid *grid, const Reflection *reflection, Location location,
                     PetscInt axis, PetscInt end, PetscInt ghost, Layer *layers, PetscInt *count) {
  const PetscInt image = 2 * end * grid->cells[axis] - ghost - (location != axis),
                 lo = grid->padded.lo[axis];
  if (ghost < lo || ghost >= grid->padded.hi[axis] || (image == ghost && !reflection->odd)) return;
  const PetscReal depth = 0.5 * fabs((PetscReal)(image - ghost));
  const PetscReal sign = !reflection->odd ? 1
                         : depth > 0      ? (reflection->slip - depth) / (reflection->slip + depth)
                                          : 0;
  layers[(*count)++] = (Layer){reflection, end, (ptrdiff_t)(ghost - lo) * grid->stride[axis],
                               (ptrdiff_t)(image - lo) * grid->stride[axis], sign};
}

// Sets each layer in turn from its mirror image, along one row of the padding's first layer.
static inline void ReflectRow(const Grid *grid, Location location, PetscInt axis,
                              const PetscInt at[3], PetscInt length, const Layer *layers,
                              PetscInt count, PetscReal *field) {
  PetscReal *row = field + GridOffset(grid, at);
  for (const Layer *layer = layers; layer < layers + count; layer++) {
    PetscReal *ghost = row + layer->ghost;
    const PetscReal *image = row + layer->image, sign = layer->sign;
#pragma omp simd
    for (PetscInt i = 0; i < length; i++) ghost[i] = sign != 0 ? sign * image[i] : 0;
    if (!layer->reflection->value) continue;
    for (PetscInt i = 0; i < length; i++)
      ghost[i] += (1 - sign) * BoundaryValue(grid, layer->reflection, location, axis, layer->end,
                                             (PetscInt[3]){at[0] + i, at[1], at[2]});
  }
}

// Layers go outwards from both ends in turn, so a box thinner than its padding reflects repeatedly.
static void ReflectAxis(const Grid *grid, Location location, PetscInt axis,
                        const Reflection reflection[2], PetscReal *field) {
  const PetscInt depth = location == CENTRE ? grid->padding : HALO; // all that stencils read
  const PetscInt on_side = location == axis;
  Layer layers[2 * AXIS_PADDING];
  PetscInt count = 0;
  Box heads = grid->padded;
  for (PetscInt layer = -on_side; layer < depth; layer++) {
    AddLayer(grid, &reflection[0], location, axis, 0, -1 - layer, layers, &count);
    AddLayer(grid, &reflection[1], location, axis, 1, grid->cells[axis] + layer + on_side, layers,
             &count);
  }
  for (PetscInt d = 0; d < grid->dim; d++) { // the layers of the other axes that will be read
    if (d == axis || GridIsPeriodic(grid, d)) continue;
    heads.lo[d] = PetscMax(heads.lo[d], -depth);
    heads.hi[d] = PetscMin(heads.hi[d], grid->cells[d] + depth + 1);
  }
  heads.hi[axis] = heads.lo[axis] + 1;
  FOR_EACH_ROW (at, heads)
    if (axis == 0) ReflectRow(grid, location, 0, at, 1, layers, count, field);
    else ReflectRow(grid, location, axis, at, BoxExtent(&heads, 0), layers, count, field);
}

// A component's own axis comes first, so that the others reflect its boundary faces.
static PetscErrorCode Fill(const Grid *grid, Location location, Reflection reflection[3][2],
                           PetscReal *field) {
  PetscFunctionBeginUser;
  PetscCall(HaloExchange(grid->halo, field));
  for (PetscInt turn = 0; turn < grid->dim; turn++) {
    const PetscInt axis = (location % CENTRE + turn) % grid->dim;
    if (!GridIsPeriodic(grid, axis)) ReflectAxis(grid, location, axis, reflection[axis], field);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FillVelocity(const Grid *grid, const Case *problem, PetscReal t, PetscInt c,
                            PetscReal *u) {
  Reflection reflection[3][2] = {0};
  for (PetscInt d = 0; d < grid->dim; d++)
    for (PetscInt end = 0; end < 2; end++) {
      const BoundaryType type = grid->boundary[d][end];
      reflection[d][end].odd = type == BOUNDARY_SLIP ? d == c : type != BOUNDARY_OUTFLOW;
      reflection[d][end].t = t;
      reflection[d][end].slip = d == c ? 0 : grid->slip[d][end];
      if (problem && type == BOUNDARY_VELOCITY)
        reflection[d][end].value = problem->boundary[d][end].velocity[c];
    }
  return Fill(grid, c, reflection, u);
}

PetscErrorCode FillMirrored(const Grid *grid, PetscInt c, PetscReal *field) {
  Reflection reflection[3][2] = {0};
  for (PetscInt end = 0; end < 2; end++)
    reflection[c][end].odd = grid->boundary[c][end] == BOUNDARY_SLIP;
  return Fill(grid, c, reflection, field);
}

PetscErrorCode FillPressure(const Grid *grid, PetscReal *p) {
  Reflection reflection[3][2] = {0};
  for (PetscInt d = 0; d < grid->dim; d++)
    for (PetscInt end = 0; end < 2; end++)
      reflection[d][end].odd = grid->boundary[d][end] == BOUNDARY_OUTFLOW;
  return Fill(grid, CENTRE, reflection, p);
}

PetscErrorCode FillEven(const Grid *grid, Location location, PetscReal *field) {
  Reflection reflection[3][2] = {0};
  return Fill(grid, location, reflection, field);
}

PetscErrorCode GetWideCopy(const Grid *grid, const PetscReal *field, const Grid *wide,
                           PetscReal **copy) {
  PetscCall(FieldsGet(wide, 1, copy));
  FieldCopyBox(grid->owned, grid, field, wide, *copy);
  return FillEven(wide, CENTRE, *copy);
}

Box ColumnsOfSide(const Grid *grid, PetscInt axis, PetscInt end, Column *column) {
  Box side = grid->padded;
  *column = (Column){.outward = (end ? 1 : -1) * grid->stride[axis]};
  if (!GridIsPeriodic(grid, axis))
    column->ghosts = end ? side.hi[axis] - grid->cells[axis] : -side.lo[axis];
  side.lo[axis] = end * (grid->cells[axis] - 1);
  side.hi[axis] = side.lo[axis] + 1;
  return side;
}

void FillByExtrapolation(const Grid *grid, PetscInt axis, PetscInt end, PetscReal *field) {
  Column column;
  const Box heads = ColumnsOfSide(grid, axis, end, &column);
  if (column.ghosts <= 0) return;
  FOR_EACH_NODE (at, heads) {
    column.last = field + GridOffset(grid, at);
    ColumnExtrapolate(&column);
  }
}
