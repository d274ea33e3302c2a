#include "jump/ghost_velocity.h"
#include "jump/extrapolation.h"
#include "jump/mixture.h"
#include "jump/normal_equations.h"

// A point of a cell lies h / sqrt(12) from its centre, in the root mean square. Momentum diffuses
// that far at the rate 12 nu / h^2.
#define DIFFUSION_FACTOR 12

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
  const Box *nodes = &jump->grid->nodes[c];
  FOR_EACH_ROW (at, *nodes)
    for (PetscInt n = GridOffset(jump->grid, at), end = n + BoxExtent(nodes, 0); n < end;
         n += LANES) {
      const Lanes is_less =
          Select(LoadLanes(phi + n) < 0, Broadcast(inside_is_less), Broadcast(1 - inside_is_less));
      const Lanes d = LoadLanes(difference + n);
      *(Lanes *)(to_more + n) = -is_less * d;
      *(Lanes *)(to_less + n) = (1 - is_less) * d;
      *(Lanes *)(to_extension + n) = (less_viscous_share - is_less) * d;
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
    LocalFlow flow;
    CallWithBasis(fits, FitsAt, jump, fits, cut, &flow);
    PetscReal *other = ghost->to_fluid[OtherSide(face.side)][c] + face.node;
    const PetscReal delta = jump->ghost_difference.item[CutIndex(jump, cut)] =
        GhostDifferenceAtFace(jump, cut, &flow);
    ghost->to_extension[c][face.node] += DeltaShareOfExtension(jump, cut) * (delta - *other);
    *other += DeltaShareOfGhost(jump, cut, OtherSide(face.side)) * (delta - *other);
  }
}

PetscErrorCode GhostVelocityFromFits(Jump *jump, Fits *fits, const BlendStencil stencil[3],
                                     PetscReal *const u[3], GhostVelocity *ghost) {
  const LevelSet *level_set = jump->level_set;
  const Material *fluid = jump->materials->reference;
  enum { DIFFERENCE, UNRESOLVED, WEIGHT, SUMS };
  PetscReal least = 1, *sum[SUMS];

  PetscFunctionBeginUser;
  PetscCall(FieldsGet(level_set->grid, SUMS, sum));
  PetscCall(FitsSolve(level_set, u, fits));
  for (PetscInt f = 0; f < fits->list.count; f++)
    least = PetscMin(least, fits->list.item[f].layer_resolution);
  PetscCall(GridReduce(level_set->grid, MPI_MIN, 1, &least));
  const PetscBool extrapolates = CaseUses(jump->problem, DENSER_EXTRAPOLATION) && least < 1 &&
                                 fluid[INSIDE].density != fluid[OUTSIDE].density;
  const Blend blend = {sum[DIFFERENCE], extrapolates ? sum[UNRESOLVED] : NULL, sum[WEIGHT]};
  for (PetscInt c = 0; c < level_set->grid->dim; c++) {
    PetscCall(BlendFits(jump, fits, &stencil[c], c, u[c], &blend));
    SetFromDifference(jump, c, sum[DIFFERENCE], ghost);
    CorrectMixedFaces(jump, fits, c, ghost);
    if (extrapolates) PetscCall(AddDenserExtrapolation(jump, c, u[c], sum[UNRESOLVED], ghost));
  }
  PetscCall(FieldsRestore(level_set->grid, SUMS, sum));
  PetscFunctionReturn(PETSC_SUCCESS);
}
