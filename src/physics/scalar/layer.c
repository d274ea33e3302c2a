#include "physics/scalar/layer.h"

// A column of cells along the axis nearest to the normal reaches this far into the fluid, and this
// far back.
enum { AHEAD = HALO, BEHIND = 2 };

// In a column's cells: the model holds up to the first q / D, and has faded at the second. A
// profile that is straight all along the column has AHEAD / 2.
#define THIN 0.7
#define RESOLVED 1.4

// Of the thickness: the least depth, so that a part which has reached the interface's value is not
// held there for good.
#define LEAST_SHARE 0.02

// Passes that settle the interface's value between two layers.
enum { PASSES = 2 };

// Of one fluid, as fields: its volume in each cell, that times theta, and the interface's area.
enum { VOLUME, CONTENT, AREA, COLUMN_FIELDS };

// Of the layer beside one part. A column that ends in no whole cell of the fluid has no spacing.
typedef struct {
  PetscReal far, content, spacing;
} Layer;

static PetscBool Exchanges(const Scalar *scalar, Side side) {
  const PetscReal *k = scalar->given->conductivity;
  return k[side] > 0 && (scalar->given->saturation || k[OtherSide(side)] > 0);
}

// No strain is faster than the crossing of a cell, and a layer is sqrt(diffusivity / strain) thick.
static PetscBool MayBeThin(const Scalar *scalar, Side side) {
  const Flow *flow = scalar->all->flow;
  return Exchanges(scalar, side) && CaseUses(flow->problem, SUBGRID_LAYER) &&
         flow->scales.crossing_rate * PetscSqr(flow->grid->h_max) >
             Diffusivity(scalar->given, side);
}

static PetscErrorCode FillColumnFields(const Scalar *scalar, Side side, PetscReal *const field[]) {
  const Parts *parts = scalar->all->parts;
  const Grid *grid = parts->grid;
  const PetscReal *volume = parts->metrics->volume, regular = RegularKind(side);

  PetscFunctionBeginUser;
  for (PetscInt n = 0; n < grid->size; n++) {
    field[VOLUME][n] = parts->kind[n] == regular ? volume[n] : 0;
    field[CONTENT][n] = field[VOLUME][n] * scalar->value.major[n];
    field[AREA][n] = 0;
  }
  FOR_EACH (const IrregularCell, cell, parts->cells) {
    const PetscInt n = cell->node;
    field[VOLUME][n] = cell->part[side].fraction * volume[n];
    field[CONTENT][n] = field[VOLUME][n] * *ValueAt(parts, scalar->value, side, n);
    field[AREA][n] = cell->area;
  }
  for (PetscInt k = 0; k < COLUMN_FIELDS; k++) PetscCall(HaloExchange(grid->halo, field[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Layer SumColumn(const Grid *grid, PetscReal *const field[], const IrregularCell *cell,
                       Side side) {
  PetscInt axis = 0;
  PetscReal volume = 0, content = 0, area = 0;
  for (PetscInt d = 1; d < grid->dim; d++)
    if (fabs(cell->normal[d]) * grid->h[d] > (1 + 1e-6) * fabs(cell->normal[axis]) * grid->h[axis])
      axis = d;
  const PetscInt step =
      ((cell->normal[axis] > 0) == (side == OUTSIDE) ? 1 : -1) * grid->stride[axis];
  const PetscInt last = cell->node + AHEAD * step;
  for (PetscInt k = -BEHIND; k <= AHEAD; k++) {
    const PetscInt n = cell->node + k * step;
    if (k > 0 && (field[VOLUME][n] == 0 || (k > BEHIND && field[AREA][n] > 0))) return (Layer){0};
    volume += field[VOLUME][n];
    content += field[CONTENT][n];
    area += field[AREA][n];
  }
  const PetscReal far = field[CONTENT][last] / field[VOLUME][last];
  return (Layer){far, (content - far * volume) / area, fabs(cell->normal[axis]) * grid->h[axis]};
}

// A layer that starts from nothing has the mean flux of the penetration theory over the step.
static PetscReal DepthInLayer(const Layer *layer, PetscReal at_interface, PetscReal own,
                              PetscReal plain, PetscReal diffusion_length) {
  const PetscReal difference = at_interface - layer->far;
  if (layer->spacing == 0 || difference == 0 || layer->content / difference < 0) return plain;
  const PetscReal thickness =
      0.5 * PetscMax(PETSC_PI * layer->content / difference, sqrt(PETSC_PI) * diffusion_length);
  const PetscReal weight =
      SmoothStepDown(2 / PETSC_PI * thickness / layer->spacing, THIN, RESOLVED);
  if (weight == 0) return plain;
  const PetscReal depth =
      thickness * PetscClipInterval((at_interface - own) / difference, LEAST_SHARE, 1);
  return plain * pow(depth / plain, weight);
}

static void SetDepthsOfCell(const Scalar *scalar, const IrregularCell *cell, const Layer layer[2],
                            PetscReal t, PetscReal dt, PetscReal depth[2]) {
  const ScalarCase *given = scalar->given;
  const Parts *parts = scalar->all->parts;
  PetscReal own[2], x[3], at_interface = 0;
  for (Side side = INSIDE; side <= OUTSIDE; side++)
    own[side] = *ValueAt(parts, scalar->value, side, cell->node);
  GridPosition(parts->grid, CENTRE, cell->at, x);
  if (given->saturation)
    at_interface = FormulaTry(given->saturation, x, t, NULL) / given->scale[OUTSIDE];
  for (PetscInt pass = 0; pass < (given->saturation ? 1 : PASSES); pass++) {
    const PetscReal in = given->conductivity[INSIDE] / depth[INSIDE],
                    out = given->conductivity[OUTSIDE] / depth[OUTSIDE];
    if (!given->saturation) at_interface = (in * own[INSIDE] + out * own[OUTSIDE]) / (in + out);
    for (Side side = INSIDE; side <= OUTSIDE; side++)
      depth[side] = DepthInLayer(&layer[side], at_interface, own[side], cell->part[side].depth,
                                 sqrt(Diffusivity(given, side) * dt));
  }
}

PetscErrorCode SetEffectiveDepths(Scalar *scalar, PetscReal t, PetscReal dt) {
  const Parts *parts = scalar->all->parts;
  const PetscBool is_modelled[2] = {dt > 0 && MayBeThin(scalar, INSIDE),
                                    dt > 0 && MayBeThin(scalar, OUTSIDE)};
  PetscReal *field[2][COLUMN_FIELDS];

  PetscFunctionBeginUser;
  PetscCall(ListReserve(scalar->depths, 2 * parts->cells.count));
  for (Side side = INSIDE; side <= OUTSIDE; side++) {
    if (!is_modelled[side]) continue;
    PetscCall(FieldsGet(parts->grid, COLUMN_FIELDS, field[side]));
    PetscCall(FillColumnFields(scalar, side, field[side]));
  }
  FOR_EACH (const IrregularCell, cell, parts->cells) {
    PetscReal *depth = scalar->depths.item + 2 * (cell - parts->cells.item);
    Layer layer[2] = {{0}};
    if (!cell->is_own || cell->area == 0) continue;
    for (Side side = INSIDE; side <= OUTSIDE; side++) {
      depth[side] = cell->part[side].depth;
      if (is_modelled[side]) layer[side] = SumColumn(parts->grid, field[side], cell, side);
    }
    if (is_modelled[INSIDE] || is_modelled[OUTSIDE])
      SetDepthsOfCell(scalar, cell, layer, t, dt, depth);
  }
  for (Side side = INSIDE; side <= OUTSIDE; side++)
    if (is_modelled[side]) PetscCall(FieldsRestore(parts->grid, COLUMN_FIELDS, field[side]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The normal strain n . grad u . n of one fluid, at a cell's centre.
static PetscReal NormalStrain(const Flow *flow, const IrregularCell *cell, Side side) {
  const Grid *grid = flow->grid;
  PetscReal strain = 0;
  for (PetscInt c = 0; c < grid->dim; c++)
    for (PetscInt d = 0; d < grid->dim; d++)
      for (PetscInt k = 0; k < 2; k++) {
        const PetscReal *u =
            (k ? flow->state.ghost.to_fluid[side][c] : flow->state.x[c]) + cell->node;
        const PetscInt own = grid->stride[c], s = grid->stride[d];
        const PetscReal difference =
            c == d ? u[s] - u[0] : 0.25 * (u[s] + u[s + own] - u[-s] - u[own - s]);
        strain += cell->normal[c] * cell->normal[d] * difference / grid->h[d];
      }
  return strain;
}

// With e the mean size of the normal strain, Levich's layer on a bubble has the thickness
// sqrt(3 pi diffusivity / (4 e)). It takes the time 1 / e to form. A side whose layer has little of
// the resistance does not matter.
PetscErrorCode WarnOfThinLayer(Scalar *scalar, Line *warning) {
  const Flow *flow = scalar->all->flow;
  const ScalarCase *given = scalar->given;
  const PetscReal h = flow->grid->h_max;
  PetscReal sums[2] = {0, 0}, thickness[2], resistance[2];

  PetscFunctionBeginUser;
  if (scalar->has_warned != 0 || scalar->outflow[THE_INTERFACE] == 0 ||
      !(scalar->bounds.most - scalar->bounds.least > 1e-9 * fabs(scalar->bounds.most)))
    PetscFunctionReturn(PETSC_SUCCESS);
  FOR_EACH (const IrregularCell, cell, scalar->all->parts->cells) {
    if (!cell->is_own || cell->area == 0) continue;
    sums[0] += cell->area;
    sums[1] += cell->area * fabs(NormalStrain(flow, cell, flow->materials.more_viscous));
  }
  PetscCall(GridReduce(flow->grid, MPI_SUM, 2, sums));
  if (!(sums[1] * flow->state.t > sums[0])) PetscFunctionReturn(PETSC_SUCCESS);
  for (Side side = INSIDE; side <= OUTSIDE; side++) {
    thickness[side] = sqrt(0.75 * PETSC_PI * Diffusivity(given, side) * sums[0] / sums[1]);
    resistance[side] = (Exchanges(scalar, side) || (given->adsorption && Holds(scalar, side))) &&
                               (side == OUTSIDE || !given->saturation)
                           ? thickness[side] / given->conductivity[side]
                           : 0;
  }
  for (Side side = INSIDE; side <= OUTSIDE && !*warning->text; side++)
    if (resistance[side] > 0.1 * resistance[OtherSide(side)] && thickness[side] < h) {
      LineAppend(warning,
                 "the boundary layer of %s %s the interface is about %.2g thick, or %.2g cells, so "
                 "its flux %s; %.2g times as many -cells along each axis "
                 "would resolve it",
                 given->name, side == INSIDE ? "inside" : "outside", thickness[side],
                 thickness[side] / h,
                 Exchanges(scalar, side) ? "rests on a model of the layer"
                                         : "is too low where diffusion limits it",
                 1.5 * h / thickness[side]);
      scalar->has_warned = 1;
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}
