#include "jump/fit.h"
#include "grid/prefetch.h"
#include "jump/resolution.h"

// The greatest ratio of the viscosities at which Q is cubic.
#define CUBIC_VISCOSITY_RATIO 4

// Past this ratio of the viscosities, the less viscous fluid's weight falls steeply.
#define HIGH_VISCOSITY_RATIO 10

// A floor on |grad phi|, which vanishes in the middle of a film.
#define LEAST_SLOPE 0.5

// A cut belongs to the cell at the more viscous end of its edge up to this fraction of the edge. At
// one half, round-off would decide in symmetric cases, and break their symmetry.
#define CELL_THRESHOLD 0.5713

// Without cubic terms in Q, the fit mistakes a third derivative for a jump of the second. Only
// nodes on both sides can tell the two apart, so the viscosities must be alike. In 3D the cubic
// terms would cost too much.
void FitsCreate(const Jump *jump, Fits *fits) {
  const Grid *grid = jump->grid;
  const Materials *materials = jump->materials;
  const Material *in = &materials->reference[INSIDE], *out = &materials->reference[OUTSIDE];
  const PetscBool is_cubic = CaseUses(jump->problem, CUBIC_FIT) && grid->dim == 2 &&
                             !CaseHasVaryingViscosity(jump->problem) &&
                             CUBIC_VISCOSITY_RATIO * PetscMin(in->viscosity, out->viscosity) >=
                                 PetscMax(in->viscosity, out->viscosity);
  fits->more_viscous = materials->more_viscous;
  fits->basis = (FitBasis){grid->dim, is_cubic ? 3 : 2};
  for (PetscInt c = 0; c < grid->dim; c++) FitStencilBuild(grid, fits->basis, c, &fits->stencil[c]);
}

PetscErrorCode FitsDestroy(Fits *fits) {
  PetscFunctionBeginUser;
  PetscCall(PetscFree(fits->list.item));
  PetscCall(PetscFree(fits->of_cut.item));
  PetscCall(PetscFree(fits->cuts_in_order.item));
  PetscCall(PetscFree(fits->factors.item));
  PetscCall(PetscFree(fits->coefficients.item));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The weight of the less viscous fluid's nodes. With r <= 1 the ratio of the viscosities, it is
//
//   r (sqrt(r) min(1, 10 r)^3)^resolution.
//
// That fluid has the larger errors. They would swamp the strain rate of the more viscous one, which
// the jumps multiply by the larger viscosity. The factor r only just offsets that, and leaves a
// spurious torque on a viscous drop. The second factor removes it, where the more viscous side has
// nodes enough to determine Q alone.
static PetscReal LessViscousWeight(const Jump *jump, PetscInt node, PetscReal resolution) {
  const Side side = jump->materials->more_viscous;
  const PetscReal ratio =
      PetscMin(1, MaterialAtNode(jump->materials, OtherSide(side), CENTRE, node).viscosity /
                      MaterialAtNode(jump->materials, side, CENTRE, node).viscosity);
  if (!CaseUses(jump->problem, VISCOSITY_WEIGHTED_FIT)) return 1;
  const PetscReal further =
      PetscSqrtReal(ratio) * PetscPowRealInt(PetscMin(1, HIGH_VISCOSITY_RATIO * ratio), 3);
  return ratio * (resolution < 1 ? PetscPowReal(further, resolution) : further);
}

// Appends the fit around a cell. Its resolution also falls near a wall, since the stress is
// singular at a contact line. In a square channel the spurious currents would be five times as
// fast.
static PetscErrorCode AddFit(const Jump *jump, PetscReal *const u[3], PetscInt node, Fits *fits) {
  const LevelSet *level_set = jump->level_set;
  const Grid *grid = level_set->grid;
  PetscReal rise_squared = 0; // of phi over a cell

  PetscFunctionBeginUser;
  PetscCall(ListAppend(fits->list));
  Fit *fit = &ListLast(fits->list);
  GridIndices(grid, node, fit->at);
  fit->node = node;
  fit->has_pressure_cut = PETSC_FALSE;
  const PetscReal *f = level_set->phi + fit->node;
  for (PetscInt d = 0; d < grid->dim; d++)
    rise_squared += PetscSqr(0.5 * (f[grid->stride[d]] - f[-grid->stride[d]]));
  fit->per_rise = 1 / PetscMax(PetscSqrtReal(rise_squared), LEAST_SLOPE * grid->h_min);
  PetscReal shape_resolution = ShapeResolution(level_set, fit->node);
  if (CaseUses(jump->problem, WALL_INDICATOR))
    shape_resolution *= WallClearance(level_set->walls, fit->node, fits->t);
  fit->layer_resolution = LayerResolution(jump, u, fits->frequency, shape_resolution, fit->node);
  fit->resolution = fit->layer_resolution * shape_resolution;
  fit->less_viscous_weight = LessViscousWeight(jump, fit->node, fit->resolution);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The node of the cell that holds the cut. If the cut lies on a face between two cells, `which`
// picks one.
static PetscInt CellOfCut(const Grid *grid, const Fits *fits, const Cut *cut, PetscInt which) {
  const PetscInt c = cut->location;
  if (c == cut->axis) return cut->node;
  const PetscReal threshold = cut->side == fits->more_viscous ? CELL_THRESHOLD : 1 - CELL_THRESHOLD;
  const PetscInt node = cut->node + (cut->theta > threshold) * grid->stride[cut->axis];
  if (c == CENTRE) return node;
  PetscInt index = cut->at[c] - which;
  if (!GridIsPeriodic(grid, c)) index = PetscClipInterval(index, 0, grid->cells[c] - 1);
  return node + (index - cut->at[c]) * grid->stride[c];
}

// A counting sort. In this order each fit is read from memory once.
static PetscErrorCode SortCuts(PetscInt count, Fits *fits) {
  const PetscInt *of_cut = fits->of_cut.item;
  PetscInt *next;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(fits->list.count + 1, &next));
  PetscCall(ListReserve(fits->cuts_in_order, count));
  for (PetscInt n = 0; n < count; n++) next[of_cut[2 * n] + 1]++;
  for (PetscInt f = 0; f < fits->list.count; f++) next[f + 1] += next[f];
  for (PetscInt n = 0; n < count; n++) fits->cuts_in_order.item[next[of_cut[2 * n]]++] = n;
  PetscCall(PetscFree(next));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// `of_cut` first holds the cuts' cells, and then the fits of those.
PetscErrorCode FitsBuild(const Jump *jump, PetscReal t, PetscReal *const u[3], Fits *fits) {
  const Grid *grid = jump->grid;
  const CutList *cuts = &jump->cuts;
  Lookahead ahead = {0};
  PetscInt *fit_at; // for each cell: 1 + the index of its fit, or 0

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(grid->size, &fit_at));
  PetscCall(ListReserve(fits->of_cut, 2 * cuts->count));
  PetscInt *of_cut = fits->of_cut.item;
  fits->list.count = 0;
  fits->t = t;
  fits->frequency = WaveFrequency(jump);
  for (PetscInt k = 0; k < 2 * cuts->count; k++) {
    of_cut[k] = CellOfCut(grid, fits, &cuts->item[k / 2], k % 2);
    fit_at[of_cut[k]] = 1;
  }
  for (PetscInt node = 0; node < grid->size; node++) {
    if (!fit_at[node]) continue;
    LookAhead(grid, node, 1, &ahead);
    for (PetscInt c = 0; c < grid->dim; c++) PrefetchField(u[c], ahead);
    PrefetchField(jump->level_set->phi, ahead);
    PrefetchField(jump->level_set->smoothness, ahead);
    PetscCall(AddFit(jump, u, node, fits));
    fit_at[node] = fits->list.count;
  }
  for (PetscInt k = 0; k < 2 * cuts->count; k++) {
    of_cut[k] = fit_at[of_cut[k]] - 1;
    Fit *fit = &fits->list.item[of_cut[k]];
    if (k / 2 >= cuts->first[CENTRE]) fit->has_pressure_cut = BoxContains(&grid->owned, fit->at);
  }
  PetscCall(PetscFree(fit_at));
  PetscCall(SortCuts(cuts->count, fits));
  fits->is_factored = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal FitsResolution(const Fits *fits, PetscInt n) {
  const PetscInt *pair = fits->of_cut.item + 2 * n;
  return 0.5 * fits->list.item[pair[0]].resolution + 0.5 * fits->list.item[pair[1]].resolution;
}
