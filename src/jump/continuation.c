#include "jump/continuation.h"
#include "grid/boundary.h"
#include "jump/heavy.h"

#define SPREAD_RADIUS 3.55 // cells: past every node that cubic interpolation near a cut reads

// The terms of component c of L, without the normal part that L has on the interface.
static void TangentialKink(const Jump *jump, const Fit *fit, PetscInt c,
                           PetscReal terms[MOST_LINEAR]) {
  const Grid *grid = jump->level_set->grid;
  const PetscInt first = jump->fits.shared;
  const Jet jet = CentralJet(grid, jump->level_set->phi, fit->node);
  const PetscReal per_slope_squared = 1 / PetscMax(Dot(jet.gradient, jet.gradient), 0.25);
  PetscReal across = 0;
  for (PetscInt e = 0; e < grid->dim; e++) {
    const PetscReal *linear = fit->coefficient[e] + first;
    PetscReal at_foot = linear[0];
    for (PetscInt d = 0; d < grid->dim; d++)
      at_foot -= linear[1 + d] * jet.value * jet.gradient[d] * per_slope_squared / grid->h[d];
    across += at_foot * jet.gradient[e] * per_slope_squared;
  }
  for (PetscInt k = 0; k < MOST_LINEAR; k++) {
    const PetscReal term = k <= grid->dim ? fit->coefficient[c][first + k] : 0;
    terms[k] = fit->side_scale[1] * (term - (k == 0 ? across * jet.gradient[c] : 0));
  }
}

// The weighted means, over the fits near each node, of resolution times (soft - stiff velocity)
// and, unless it is null, of 1 - the layer's resolution.
static PetscErrorCode Spread(const Jump *jump, PetscInt c, PetscReal *restrict kink,
                             PetscReal *restrict unresolved, PetscReal *restrict weight) {
  const Grid *grid = jump->level_set->grid;
  const PetscReal *restrict phi = jump->level_set->face[c];
  PetscReal *const sums[3] = {kink, weight, unresolved};
  FitStencil stencil;

  PetscFunctionBeginUser;
  FitStencilBuild(grid, c, SPREAD_RADIUS, MOST_LINEAR, &stencil);
  for (PetscInt s = 0; s < 3 && sums[s]; s++) PetscCall(PetscArrayzero(sums[s], grid->size));
  for (PetscInt f = 0; f < jump->fits.list.count; f++) {
    const Fit *fit = &jump->fits.list.item[f];
    PetscReal l[MOST_LINEAR];
    if (!fit->central) continue;
    TangentialKink(jump, fit, c, l);
    for (PetscInt n = 0; n < stencil.count; n++) {
      const PetscReal *x = stencil.node[n].basis, share = PetscSqr(stencil.node[n].weight);
      const PetscInt node = fit->node + stencil.node[n].offset;
      weight[node] += share;
      kink[node] += share * fit->resolution * (l[0] + l[1] * x[1] + l[2] * x[2] + l[3] * x[3]);
      if (unresolved) unresolved[node] += share * (1 - fit->layer_resolution);
    }
  }
  for (PetscInt s = 0; s < 3 && sums[s]; s++) PetscCall(HaloCombine(grid->halo, MPIU_SUM, sums[s]));
  for (PetscInt n = 0; n < grid->size; n++) kink[n] *= phi[n] / (weight[n] + 1e-300);
  for (PetscInt n = 0; n < grid->size && unresolved; n++) unresolved[n] /= weight[n] + 1e-300;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// It counts for more the more the densities differ.
static PetscErrorCode ContinueHeavyFluid(const LevelSet *level_set, PetscInt c, const PetscReal *u,
                                         const PetscReal *unresolved, Continuation *continuation) {
  const Fluid *fluid = level_set->problem->fluid;
  const Side heavy = HeavySide(level_set->problem);
  const PetscReal contrast = PetscSqr(1 - fluid[OtherSide(heavy)].density / fluid[heavy].density);
  IntList faces = {0};
  PetscReal *extended;

  PetscFunctionBeginUser;
  PetscCall(FieldsTake(level_set->grid, 1, &extended));
  PetscCall(ExtendHeavy(level_set, c, u, extended, &faces));
  for (PetscInt l = 0; l < faces.count; l++) {
    const PetscInt n = faces.item[l];
    continuation->side[heavy][c][n] += contrast * unresolved[n] * (extended[n] - u[n]);
    continuation->carrier[c][n] += contrast * unresolved[n] * (extended[n] - u[n]);
  }
  PetscCall(PetscFree(faces.item));
  PetscCall(FieldsReturn(level_set->grid, 1, &extended));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void ContinueByKink(const Jump *jump, PetscInt c, const PetscReal *restrict kink,
                           Continuation *continuation) {
  const Side stiff = jump->fits.stiff;
  const Fluid *fluid = jump->level_set->problem->fluid;
  const PetscReal soft_share =
      fluid[OtherSide(stiff)].viscosity / (fluid[INSIDE].viscosity + fluid[OUTSIDE].viscosity);
  const PetscReal *restrict phi = jump->level_set->face[c], soft_inside = stiff == OUTSIDE;
  PetscReal *restrict to_stiff = continuation->side[stiff][c], *restrict carrier =
                                                                   continuation->carrier[c];
  PetscReal *restrict to_soft = continuation->side[OtherSide(stiff)][c];
  for (PetscInt n = 0; n < jump->level_set->grid->size; n++) {
    const PetscReal soft = phi[n] < 0 ? soft_inside : 1 - soft_inside;
    to_stiff[n] = -soft * kink[n];
    to_soft[n] = (1 - soft) * kink[n];
    carrier[n] = (soft_share - soft) * kink[n];
  }
}

static PetscErrorCode ContinueByFits(Jump *jump, PetscReal *const u[3],
                                     Continuation *continuation) {
  const LevelSet *level_set = jump->level_set;
  const Fluid *fluid = level_set->problem->fluid;
  enum { KINK, UNRESOLVED, WEIGHT, SUMS };
  PetscReal least = 1, *sum[SUMS];

  PetscFunctionBeginUser;
  PetscCall(FieldsTake(level_set->grid, SUMS, sum));
  FitsSolve(level_set, u, &jump->fits);
  for (PetscInt f = 0; f < jump->fits.list.count; f++)
    least = PetscMin(least, jump->fits.list.item[f].layer_resolution);
  PetscCall(GridReduce(level_set->grid, MPI_MIN, 1, &least));
  const PetscBool flatten = least < 1 && fluid[INSIDE].density != fluid[OUTSIDE].density;
  for (PetscInt c = 0; c < level_set->grid->dim; c++) {
    PetscCall(Spread(jump, c, sum[KINK], flatten ? sum[UNRESOLVED] : NULL, sum[WEIGHT]));
    ContinueByKink(jump, c, sum[KINK], continuation);
    if (flatten) PetscCall(ContinueHeavyFluid(level_set, c, u[c], sum[UNRESOLVED], continuation));
  }
  PetscCall(FieldsReturn(level_set->grid, SUMS, sum));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ContinueByExtension(Jump *jump, PetscReal *const u[3],
                                          Continuation *continuation) {
  const Grid *grid = jump->level_set->grid;

  PetscFunctionBeginUser;
  PetscCall(Extend(jump->level_set, &jump->cuts, u, jump->kink.item, PETSC_TRUE, &jump->extension));
  for (PetscInt c = 0; c < grid->dim; c++)
    for (PetscInt n = 0; n < grid->size; n++) {
      continuation->carrier[c][n] = jump->extension.velocity[c][n] - u[c][n];
      continuation->side[INSIDE][c][n] = continuation->side[OUTSIDE][c][n] = 0;
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode Continue(Jump *jump, PetscReal *const u[3], Continuation *continuation) {
  const Grid *grid = jump->level_set->grid;

  PetscFunctionBeginUser;
  if (jump->level_set->problem->order == 1) PetscCall(ContinueByExtension(jump, u, continuation));
  else PetscCall(ContinueByFits(jump, u, continuation));
  for (PetscInt c = 0; c < grid->dim; c++) {
    PetscCall(FillMirrored(grid, c, continuation->side[INSIDE][c]));
    PetscCall(FillMirrored(grid, c, continuation->side[OUTSIDE][c]));
    PetscCall(FillMirrored(grid, c, continuation->carrier[c]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
