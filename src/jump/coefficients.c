#include "jump/coefficients.h"

// In cells: the gradient of a viscosity is taken this far within its fluid.
#define SLOPE_DEPTH 1.2

// A Taylor series means nothing where mu changes by more than a factor e in a cell, as at a yield
// surface. The slope is cut off there.
static CutViscosity MeasureViscosity(const Jump *jump, const Cut *cut, Side side) {
  const Grid *grid = jump->grid;
  const PetscReal *logarithm = jump->materials->varying[side]->logarithm;
  CutViscosity mu = {.value = exp(InterpolateLinear(grid, logarithm, cut->s))};
  for (PetscInt d = 0; d < grid->dim; d++) {
    PetscReal s[3], change;
    for (PetscInt e = 0; e < 3; e++)
      s[e] = cut->s[e] + (side == OUTSIDE ? SLOPE_DEPTH : -SLOPE_DEPTH) * cut->geometry.normal[e];
    s[d] += 0.5;
    change = InterpolateLinear(grid, logarithm, s);
    s[d] -= 1;
    change -= InterpolateLinear(grid, logarithm, s);
    mu.slope[d] = PetscClipInterval(change, -1, 1) * grid->per_h[d];
  }
  return mu;
}

PetscErrorCode SetCutViscosities(Jump *jump) {
  PetscFunctionBeginUser;
  if (!MaterialsVary(jump->materials)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ListReserve(jump->viscosities, 2 * jump->cuts.count));
  for (PetscInt n = 0; n < jump->cuts.count; n++)
    for (Side side = INSIDE; side <= OUTSIDE; side++)
      if (jump->materials->varying[side])
        jump->viscosities.item[2 * n + side] = MeasureViscosity(jump, &jump->cuts.item[n], side);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The edge past an outflow face is the mirror image of the one before it.
static void SetEdgeViscosity(const Jump *jump, const Cut *cut, PetscReal *viscosity) {
  const Grid *grid = jump->grid;
  const PetscInt d = cut->axis, along = grid->stride[d];
  const PetscReal effective = ViscosityOfEdge(jump, cut).effective;
  viscosity[cut->node + along] = effective;
  if (cut->location != d || GridIsPeriodic(grid, d)) return;
  if (cut->at[d] == 0) viscosity[cut->node] = effective;
  if (cut->at[d] == grid->cells[d] - 1) viscosity[cut->node + 2 * along] = effective;
}

// Only on the edges between two unknowns, so that it adds no friction on a wall.
static void AddArtificialViscosity(const Jump *jump, PetscInt c, PetscInt d, PetscReal *field) {
  const Grid *grid = jump->grid;
  const PetscInt s = grid->stride[d], back = grid->stride[c];
  Box ends = BoxGrow(grid->owned, grid->dim, 1);
  if (!GridIsPeriodic(grid, d)) {
    ends.lo[d] = PetscMax(ends.lo[d], 1);
    ends.hi[d] = PetscMin(ends.hi[d], grid->cells[d] + (c == d));
  }
  FOR_EACH_ROW (at, ends)
    for (PetscInt n = GridOffset(grid, at), end = n + BoxExtent(&ends, 0); n < end; n++) {
      const PetscReal *w = jump->added_weight + n;
      field[n] += jump->added_viscosity *
                  (c == d ? w[-s] : 0.25 * (w[0] + w[-s] + w[-back] + w[-s - back]));
    }
}

// The viscosity on the edges along axis d between the nodes of component c. A cut edge has the
// weighted harmonic mean of the two fluids'.
static void WriteViscosity(const void *context, PetscInt c, PetscInt d, PetscReal *field) {
  const Jump *jump = context;
  MaterialsFill(jump->materials, VISCOSITY, jump->level_set->face[c], c, d, field);
  for (PetscInt n = jump->cuts.first[c]; n < jump->cuts.first[c + 1]; n++)
    if (jump->cuts.item[n].axis == d) SetEdgeViscosity(jump, &jump->cuts.item[n], field);
  if (jump->added_viscosity > 0 && d != CENTRE) AddArtificialViscosity(jump, c, d, field);
}

static PetscErrorCode FillGhosts(const void *context, PetscInt c, PetscReal *u) {
  const Jump *jump = context;
  return WallsFillHomogeneous(jump->walls, c, u);
}

// A face between cells of different fluids has rho = theta rho_a + (1 - theta) rho_b.
void JumpSetCoefficients(Jump *jump, PetscReal inertia) {
  const Materials *materials = jump->materials;
  Coefficients *coefficients = &jump->coefficients;
  coefficients->inertia = inertia;
  coefficients->viscosity = WriteViscosity;
  coefficients->fill_ghosts = FillGhosts;
  coefficients->context = jump;
  for (PetscInt c = 0; c < jump->grid->dim; c++)
    MaterialsFill(materials, DENSITY, jump->level_set->face[c], c, CENTRE,
                  coefficients->density[c]);
  for (PetscInt n = jump->cuts.first[CENTRE]; n < jump->cuts.count; n++) {
    const Cut *cut = &jump->cuts.item[n];
    coefficients->density[cut->axis][FaceOfCut(jump->level_set, cut).node] =
        cut->theta * MaterialAt(materials, cut->side, cut->x).density +
        (1 - cut->theta) * MaterialAt(materials, OtherSide(cut->side), cut->x).density;
  }
}

PetscReal JumpImpedance(const Jump *jump, Side side, PetscReal k) {
  const Material *fluid = &jump->materials->reference[side];
  return 2 * fluid->viscosity * k + (jump->coefficients.inertia * fluid->density +
                                     GridLeastFriction(jump->grid) * fluid->viscosity) /
                                        k;
}

PetscErrorCode JumpListSmoothedCells(const Jump *jump, IntList *cells) {
  const LevelSet *level_set = jump->level_set;
  const Grid *grid = level_set->grid;
  const PetscReal k = 1 / grid->h_min; // of a wave on the scale of a cell
  const Side dominant =
      JumpImpedance(jump, INSIDE, k) > JumpImpedance(jump, OUTSIDE, k) ? INSIDE : OUTSIDE;

  PetscFunctionBeginUser;
  PetscCall(ListReserve(*cells, level_set->band.count));
  cells->count = 0;
  for (PetscInt b = 0; b < level_set->band.count; b++) {
    const PetscReal *f = level_set->phi + level_set->band.item[b];
    PetscBool borders_other = PETSC_FALSE;
    for (PetscInt d = 0; d < grid->dim; d++)
      for (PetscInt end = 0; end < 2; end++)
        borders_other =
            borders_other ||
            (SideOf(f[(2 * end - 1) * grid->stride[d]]) != dominant &&
             IsFluidNode(level_set->walls, d, level_set->band.item[b] + end * grid->stride[d]));
    if (borders_other && SideOf(*f) == dominant)
      cells->item[cells->count++] = level_set->band.item[b];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
