#include "jump/fit_blend.h"
#include "grid/prefetch.h"

// How far a fit is evaluated, in cells. It covers every node that cubic interpolation near a cut
// reads.
#define BLEND_RADIUS 3.55

// A floor on |grad phi|^2, which vanishes in the middle of a film.
#define LEAST_SLOPE_SQUARED 0.25

// Keeps a weighted mean at zero where no fit reaches.
#define TINY_WEIGHT 1e-300

// The rows are 2 HALO nodes long, which is a whole number of segments.
PetscErrorCode BlendStencilBuild(const Grid *grid, PetscInt c, BlendStencil *stencil) {
  const Box around = BoxGrow((Box){{0, 0, 0}, {1, 1, 1}}, grid->dim, HALO);

  PetscFunctionBeginUser;
  FOR_EACH_ROW (at, around)
    for (PetscInt i = 1 - HALO; i <= HALO; i += LANES) {
      BlendSegment segment = {.offset = i + at[1] * grid->stride[1] + at[2] * grid->stride[2]};
      PetscReal total = 0;
      for (int l = 0; l < LANES; l++) {
        const StencilNode node =
            StencilNodeAt(grid->dim, c, (PetscInt[3]){i + l, at[1], at[2]}, BLEND_RADIUS);
        segment.share[l] = PetscSqr(node.weight);
        total += node.weight;
        for (PetscInt m = 0; m < MOST_TERMS; m++) segment.monomial[m][l] = node.monomial[m];
      }
      if (total == 0) continue;
      PetscCall(ListAppend(*stencil));
      ListLast(*stencil) = segment;
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The coefficients of component c of L, less the normal part that L has at the closest point of the
// interface. Continuity allows none.
SPECIALIZED void TangentialJump(PetscInt dim, const Jump *jump, const Fit *fit, const Quad *l,
                                PetscInt c, PetscReal terms[4]) {
  const Grid *grid = jump->grid;
  const PetscReal *phi = jump->level_set->extended + fit->node;
  PetscReal gradient[3] = {0, 0, 0};
  for (PetscInt d = 0; d < dim; d++)
    gradient[d] = 0.5 * grid->per_h[d] * (phi[grid->stride[d]] - phi[-grid->stride[d]]);
  const PetscReal per_slope_squared = 1 / PetscMax(Dot(gradient, gradient), LEAST_SLOPE_SQUARED);
  Quad at_interface = l[0];
  for (PetscInt d = 0; d < dim; d++) {
    at_interface -= *phi * gradient[d] * per_slope_squared * grid->per_h[d] * l[1 + d];
    terms[1 + d] = fit->per_rise * l[1 + d][c];
  }
  const PetscReal normal_part = QuadSum(at_interface * QuadOf(gradient)) * per_slope_squared;
  terms[0] = fit->per_rise * (l[0][c] - normal_part * gradient[c]);
}

// In the less viscous fluid, the ghost value u - phi L is Q plus the fit's residual. In the steep
// boundary layer of a gas that residual is far larger than the flow in the liquid. Returns the
// share of it to remove, which nears 1 as Q comes to depend on the liquid's nodes alone.
static PetscReal ResidualShare(const Jump *jump, const Fit *fit) {
  const Materials *materials = jump->materials;
  return CaseUses(jump->problem, GHOST_RESIDUAL) && materials->denser == materials->more_viscous
             ? DensityContrast(materials) * (1 - fit->less_viscous_weight)
             : 0;
}

// Adds the weight of fit f, and its weighted values, to the nodes around it.
SPECIALIZED void AddFit(FitBasis basis, const Jump *jump, const Fits *fits, PetscInt f,
                        BlendStencil stencil, PetscInt c, const PetscReal *u, Blend blend) {
  const Fit fit = fits->list.item[f];
  const Quad *coefficients = FitCoefficients(fits, basis, f);
  const PetscReal *phi = jump->level_set->face[c];
  Lanes residual_share[2] = {0};
  PetscReal q[MOST_TERMS], l[4];
  residual_share[OtherSide(fits->more_viscous)] += ResidualShare(jump, &fit);
  for (PetscInt k = 0; k < TermsOfQ(basis); k++) q[k] = coefficients[k][c];
  TangentialJump(basis.dim, jump, &fit, coefficients + TermsOfQ(basis), c, l);
  FOR_EACH (const BlendSegment, segment, stencil) {
    const PetscInt n = fit.node + segment->offset;
    const Lanes *x = segment->monomial, level = LoadLanes(phi + n), share = segment->share;
    Lanes fitted = {0}, residual = LoadLanes(u + n);
    for (PetscInt k = 0; k <= basis.dim; k++) fitted += l[k] * x[k];
    for (PetscInt k = 0; k < TermsOfQ(basis); k++) residual -= q[k] * x[k];
    fitted *= level;
    fitted +=
        Select(level < 0, residual_share[INSIDE], residual_share[OUTSIDE]) * (residual - fitted);
    *(Lanes *)(blend.weight + n) += share;
    *(Lanes *)(blend.difference + n) += share * fit.resolution * fitted;
    if (blend.unresolved) *(Lanes *)(blend.unresolved + n) += share * (1 - fit.layer_resolution);
  }
}

static void DivideByWeight(const Grid *grid, PetscInt c, const PetscReal *weight, PetscReal *sum) {
  FOR_EACH_ROW (at, grid->nodes[c])
    for (PetscInt n = GridOffset(grid, at), end = n + BoxExtent(&grid->nodes[c], 0); n < end;
         n += LANES)
      *(Lanes *)(sum + n) /= LoadLanes(weight + n) + TINY_WEIGHT;
}

PetscErrorCode BlendFits(const Jump *jump, const Fits *fits, const BlendStencil *stencil,
                         PetscInt c, const PetscReal *u, const Blend *blend) {
  const Grid *grid = jump->grid;
  PetscReal *const sums[3] = {blend->weight, blend->difference, blend->unresolved};
  Lookahead ahead = {0};

  PetscFunctionBeginUser;
  for (PetscInt s = 0; s < 3 && sums[s]; s++) PetscCall(PetscArrayzero(sums[s], grid->size));
  for (PetscInt f = 0; f < fits->list.count; f++) {
    if (!fits->list.item[f].has_pressure_cut) continue;
    LookAhead(grid, fits->list.item[f].node, HALO - 1, &ahead);
    __builtin_prefetch(jump->level_set->extended + fits->list.item[f].node +
                       2 * grid->stride[grid->dim - 1]);
    for (PetscInt s = 0; s < 3 && sums[s]; s++) PrefetchField(sums[s], ahead);
    PrefetchField(jump->level_set->face[c], ahead);
    PrefetchField(u, ahead);
    PrefetchBytes(FitCoefficients(fits, fits->basis, f + 1), 2 * MOST_TERMS * sizeof(Quad));
    CallWithBasis(fits, AddFit, jump, fits, f, *stencil, c, u, *blend);
  }
  for (PetscInt s = 0; s < 3 && sums[s]; s++) {
    PetscCall(HaloReduce(grid->halo, MPIU_SUM, sums[s]));
    if (s > 0) DivideByWeight(grid, c, blend->weight, sums[s]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
