#include "jump/ghost_velocity.h"
#include "jump/extrapolation.h"
#include "jump/mixture.h"

// How far a fit is evaluated, in cells. It covers every node that cubic interpolation near a cut
// reads.
#define BLEND_RADIUS 3.55

// A floor on |grad phi|^2, which vanishes in the middle of a film.
#define LEAST_SLOPE_SQUARED 0.25

// A point of a cell lies h / sqrt(12) from its centre, in the root mean square. Momentum diffuses
// that far at the rate 12 nu / h^2.
#define DIFFUSION_FACTOR 12

// Keeps a weighted mean at zero where no fit reaches.
#define TINY_WEIGHT 1e-300

// The coefficients of component c of L, less the normal part that L has at the closest point of the
// interface. Continuity allows none.
static void TangentialJump(const Jump *jump, const Fits *fits, const Fit *fit, PetscInt c,
                           PetscReal terms[MOST_LINEAR]) {
  const Grid *grid = jump->grid;
  const PetscInt first = fits->q_terms;
  const Derivatives derivatives = CentralDerivatives(grid, jump->level_set->extended, fit->node);
  const PetscReal per_slope_squared =
      1 / PetscMax(Dot(derivatives.gradient, derivatives.gradient), LEAST_SLOPE_SQUARED);
  PetscReal normal_part = 0;
  for (PetscInt e = 0; e < grid->dim; e++) {
    const PetscReal *linear = fit->coefficient[e] + first;
    PetscReal at_interface = linear[0];
    for (PetscInt d = 0; d < grid->dim; d++)
      at_interface -= linear[1 + d] * derivatives.value * derivatives.gradient[d] *
                      per_slope_squared / grid->h[d];
    normal_part += at_interface * derivatives.gradient[e] * per_slope_squared;
  }
  for (PetscInt k = 0; k < MOST_LINEAR; k++) {
    const PetscReal term = k <= grid->dim ? fit->coefficient[c][first + k] : 0;
    terms[k] = fit->side_scale[1] * (term - (k == 0 ? normal_part * derivatives.gradient[c] : 0));
  }
}

// (1 - rho_lighter / rho_denser)^2: how far the denser fluid's momentum dominates, from 0 to 1. A
// steady case need not give densities.
static PetscReal DensityContrast(const Materials *materials) {
  const PetscReal greater = materials->reference[materials->denser].density;
  return greater > 0
             ? PetscSqr(1 - materials->reference[OtherSide(materials->denser)].density / greater)
             : 0;
}

// In the less viscous fluid, the ghost value u - phi L is Q plus the fit's residual. In the steep
// boundary layer of a gas that residual is far larger than the flow in the liquid. Returns the
// share of it to remove, which nears 1 as Q comes to depend on the liquid's nodes alone.
static PetscReal ResidualShare(const Jump *jump, const Fit *fit) {
  const Materials *materials = jump->materials;
  return CaseUses(jump->problem, GHOST_RESIDUAL) && materials->denser == materials->more_viscous
             ? DensityContrast(materials) * (1 - fit->side_weight[1])
             : 0;
}

// Adds one fit's weight, and its weighted D, to the nodes around it.
static void AddFitToBlend(const Jump *jump, const Fits *fits, const Fit *fit,
                          const FitStencil *stencil, PetscInt c, const PetscReal *u,
                          PetscReal *restrict difference, PetscReal *restrict weight) {
  const PetscReal *phi = jump->level_set->face[c], *q = fit->coefficient[c];
  const PetscReal residual_share = fit->resolution > 0 ? ResidualShare(jump, fit) : 0;
  PetscReal l[MOST_LINEAR];
  TangentialJump(jump, fits, fit, c, l);
  for (PetscInt n = 0; n < stencil->count; n++) {
    const PetscReal *x = stencil->node[n].basis, share = PetscSqr(stencil->node[n].weight);
    const PetscInt node = fit->node + stencil->node[n].offset;
    PetscReal fitted = phi[node] * (l[0] + l[1] * x[1] + l[2] * x[2] + l[3] * x[3]);
    if (residual_share > 0 && SideOf(phi[node]) != jump->materials->more_viscous) {
      PetscReal residual = u[node] - fitted;
      for (PetscInt k = 0; k < fits->q_terms; k++) residual -= q[k] * x[k];
      fitted += residual_share * residual;
    }
    weight[node] += share;
    difference[node] += share * fit->resolution * fitted;
  }
}

// Sets two weighted means over the fits near each node: `difference`, of D times the resolution,
// and `unresolved`, of 1 less the layer's resolution. The latter may be null. `weight` is work
// space.
static PetscErrorCode BlendFits(const Jump *jump, const Fits *fits, PetscInt c, const PetscReal *u,
                                PetscReal *restrict difference, PetscReal *restrict unresolved,
                                PetscReal *restrict weight) {
  const Grid *grid = jump->grid;
  PetscReal *const sums[3] = {difference, weight, unresolved};
  FitStencil stencil;

  PetscFunctionBeginUser;
  FitStencilBuild(grid, c, BLEND_RADIUS, fits->q_terms, &stencil);
  for (PetscInt s = 0; s < 3 && sums[s]; s++) PetscCall(PetscArrayzero(sums[s], grid->size));
  for (PetscInt f = 0; f < fits->list.count; f++) {
    const Fit *fit = &fits->list.item[f];
    if (!fit->has_pressure_cut) continue;
    AddFitToBlend(jump, fits, fit, &stencil, c, u, difference, weight);
    for (PetscInt n = 0; n < stencil.count && unresolved; n++)
      unresolved[fit->node + stencil.node[n].offset] +=
          PetscSqr(stencil.node[n].weight) * (1 - fit->layer_resolution);
  }
  for (PetscInt s = 0; s < 3 && sums[s]; s++) PetscCall(HaloCombine(grid->halo, MPIU_SUM, sums[s]));
  for (PetscInt n = 0; n < grid->size; n++) difference[n] /= weight[n] + TINY_WEIGHT;
  for (PetscInt n = 0; n < grid->size && unresolved; n++) unresolved[n] /= weight[n] + TINY_WEIGHT;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Moves the denser fluid's ghost velocity and the extension velocity towards the extrapolated one,
// as far as the boundary layers are unresolved and the densities differ.
static PetscErrorCode AddDenserExtrapolation(const Jump *jump, PetscInt c, const PetscReal *u,
                                             const PetscReal *unresolved, GhostVelocity *ghost) {
  const LevelSet *level_set = jump->level_set;
  const Side denser = jump->materials->denser;
  const PetscReal contrast = DensityContrast(jump->materials);
  IntList faces = {0};
  PetscReal *extended;

  PetscFunctionBeginUser;
  PetscCall(FieldsGet(level_set->grid, 1, &extended));
  for (PetscInt n = 0; n < level_set->grid->size; n++)
    extended[n] = u[n] + ghost->to_fluid[denser][c][n];
  PetscCall(ExtrapolateDenser(level_set, c, extended, &faces));
  for (PetscInt l = 0; l < faces.count; l++) {
    const PetscInt n = faces.item[l];
    ghost->to_fluid[denser][c][n] += contrast * unresolved[n] * (extended[n] - u[n]);
    ghost->to_extension[c][n] += contrast * unresolved[n] * (extended[n] - u[n]);
  }
  PetscCall(PetscFree(faces.item));
  PetscCall(FieldsRestore(level_set->grid, 1, &extended));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Sets the three velocities from D. `is_less` is 1 in the less viscous fluid and 0 in the other,
// which keeps the loop free of branches.
static void SetFromDifference(const Jump *jump, PetscInt c, const PetscReal *restrict difference,
                              GhostVelocity *ghost) {
  const Side more_viscous = jump->materials->more_viscous;
  const Material *fluid = jump->materials->reference;
  const PetscReal sum = fluid[INSIDE].viscosity + fluid[OUTSIDE].viscosity;
  const PetscReal less_viscous_share = CaseUses(jump->problem, VISCOSITY_WEIGHTED_EXTENSION)
                                           ? fluid[OtherSide(more_viscous)].viscosity / sum
                                           : 0;
  const PetscReal *restrict phi = jump->level_set->face[c],
                            inside_is_less = more_viscous == OUTSIDE;
  PetscReal *restrict to_more = ghost->to_fluid[more_viscous][c];
  PetscReal *restrict to_extension = ghost->to_extension[c];
  PetscReal *restrict to_less = ghost->to_fluid[OtherSide(more_viscous)][c];
  for (PetscInt n = 0; n < jump->grid->size; n++) {
    const PetscReal is_less = phi[n] < 0 ? inside_is_less : 1 - inside_is_less;
    to_more[n] = -is_less * difference[n];
    to_less[n] = (1 - is_less) * difference[n];
    to_extension[n] = (less_viscous_share - is_less) * difference[n];
  }
}

// The share of a mixed face's own delta that enters the extension velocity. It is the other fluid's
// share of the viscosity, as far as inertia outweighs viscosity on the scale of a cell. A long,
// viscous step needs the smoother, blended D instead.
static PetscReal DeltaShareOfExtension(const Jump *jump, const Cut *cut) {
  const Material fluid[2] = {MaterialAt(jump->materials, INSIDE, cut->x),
                             MaterialAt(jump->materials, OUTSIDE, cut->x)};
  const CutFace face = FaceOfCut(jump->level_set, cut);
  const PetscReal viscous = fluid[INSIDE].viscosity + fluid[OUTSIDE].viscosity;
  const PetscReal inertial = jump->coefficients.inertia *
                             jump->coefficients.density[cut->axis][face.node] *
                             PetscSqr(jump->grid->h[cut->axis]);
  if (!CaseUses(jump->problem, MIXED_FACE_EXTENSION)) return 0;
  return fluid[OtherSide(face.side)].viscosity / viscous * inertial / (inertial + viscous);
}

// The other fluid fills a thin part of a mixed face, whose velocity diffuses towards that of the
// same fluid nearby. Returns the share of the face's own delta that one implicit step of this
// leaves.
static PetscReal DeltaShareOfGhost(const Jump *jump, const Cut *cut, Side other) {
  const Material fluid = MaterialAt(jump->materials, other, cut->x);
  const PetscReal inertial =
      jump->coefficients.inertia * fluid.density * PetscSqr(jump->grid->h[cut->axis]);
  if (!CaseUses(jump->problem, GHOST_RELAXATION)) return 1;
  return inertial / (inertial + DIFFUSION_FACTOR * fluid.viscosity);
}

// The solve gave the other fluid of a mixed face the velocity u + delta (mixture.h). Its momentum
// is conserved only if its ghost velocity there starts from that, and not from the blended D.
static void CorrectMixedFaces(Jump *jump, const Fits *fits, PetscInt c, GhostVelocity *ghost) {
  const CutList *cuts = &jump->cuts;
  for (const Cut *cut = cuts->item + cuts->first[CENTRE]; cut < cuts->item + cuts->count; cut++) {
    if (cut->axis != c || cut->row[ROW_FACE] < 0) continue;
    const CutFace face = FaceOfCut(jump->level_set, cut);
    const LocalFlow flow = FitsAt(jump, fits, cut);
    PetscReal *other = ghost->to_fluid[OtherSide(face.side)][c] + face.node;
    const PetscReal delta = jump->ghost_difference.item[CutIndex(jump, cut)] =
        GhostDifferenceAtFace(jump, cut, &flow);
    ghost->to_extension[c][face.node] += DeltaShareOfExtension(jump, cut) * (delta - *other);
    *other += DeltaShareOfGhost(jump, cut, OtherSide(face.side)) * (delta - *other);
  }
}

PetscErrorCode GhostVelocityFromFits(Jump *jump, Fits *fits, PetscReal *const u[3],
                                     GhostVelocity *ghost) {
  const LevelSet *level_set = jump->level_set;
  const Material *fluid = jump->materials->reference;
  enum { DIFFERENCE, UNRESOLVED, WEIGHT, SUMS };
  PetscReal least = 1, *sum[SUMS];

  PetscFunctionBeginUser;
  PetscCall(FieldsGet(level_set->grid, SUMS, sum));
  FitsSolve(level_set, u, fits);
  for (PetscInt f = 0; f < fits->list.count; f++)
    least = PetscMin(least, fits->list.item[f].layer_resolution);
  PetscCall(GridReduce(level_set->grid, MPI_MIN, 1, &least));
  const PetscBool extrapolates = CaseUses(jump->problem, DENSER_EXTRAPOLATION) && least < 1 &&
                                 fluid[INSIDE].density != fluid[OUTSIDE].density;
  for (PetscInt c = 0; c < level_set->grid->dim; c++) {
    PetscCall(BlendFits(jump, fits, c, u[c], sum[DIFFERENCE], extrapolates ? sum[UNRESOLVED] : NULL,
                        sum[WEIGHT]));
    SetFromDifference(jump, c, sum[DIFFERENCE], ghost);
    CorrectMixedFaces(jump, fits, c, ghost);
    if (extrapolates) PetscCall(AddDenserExtrapolation(jump, c, u[c], sum[UNRESOLVED], ghost));
  }
  PetscCall(FieldsRestore(level_set->grid, SUMS, sum));
  PetscFunctionReturn(PETSC_SUCCESS);
}
