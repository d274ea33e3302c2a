// The jump conditions at second order. A least-squares fit (fit.h) gives the velocity's first and
// second derivatives on each side of a cut. The terms with second derivatives, or with the fitted
// jump of the gradient, are multiplied by the cut's resolution.
#include "grid/prefetch.h"
#include "jump/averaging.h"
#include "jump/coefficients.h"
#include "jump/continuity.h"
#include "jump/ghost_fluid.h"
#include "jump/ghost_velocity.h"
#include "jump/mixture.h"
#include "jump/normal_equations.h"

typedef struct {
  Fits fits;
  BlendStencil blend[3];
  CellTerms cell_terms;
  IntList smoothed_cells;
} SecondOrder;

static PetscErrorCode Create(Jump *jump) {
  SecondOrder *self;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&self));
  FitsCreate(jump, &self->fits);
  jump->data = self;
  for (PetscInt c = 0; c < jump->grid->dim; c++)
    PetscCall(BlendStencilBuild(jump->grid, c, &self->blend[c]));
  jump->coefficients.smoothed_cells = &self->smoothed_cells;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(Jump *jump) {
  SecondOrder *self = jump->data;

  PetscFunctionBeginUser;
  PetscCall(FitsDestroy(&self->fits));
  for (PetscInt c = 0; c < 3; c++) PetscCall(PetscFree(self->blend[c].item));
  PetscCall(PetscFree(self->cell_terms.item));
  PetscCall(PetscFree(self->smoothed_cells.item));
  PetscCall(PetscFree(jump->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Assemble(Jump *jump, PetscReal t, PetscReal *const u[3]) {
  SecondOrder *self = jump->data;

  PetscFunctionBeginUser;
  PetscCall(JumpListSmoothedCells(jump, &self->smoothed_cells));
  self->fits.more_viscous = jump->materials->more_viscous;
  PetscCall(FitsBuild(jump, t, u, &self->fits));
  for (PetscInt n = 0; n < jump->cuts.count; n++)
    jump->resolution.item[n] = FitsResolution(&self->fits, n);
  PetscCall(ListCellTerms(jump, &self->cell_terms));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// 1 for the less viscous fluid, whose derivatives have the fitted jump added; else 0.
static PetscReal IfLessViscous(const CutContext *context, Side side) {
  return side != context->jump->materials->more_viscous;
}

static inline Quad GradientIn(const CutContext *context, const LocalFlow *flow, Side side,
                              PetscInt d) {
  return flow->gradient[d] + IfLessViscous(context, side) * flow->gradient_jump[d];
}

// The second derivative along the edge of the edge's own component, in one fluid.
SPECIALIZED PetscReal SecondDerivative(const CutContext *context, const LocalFlow *flow,
                                       Side side) {
  const PetscInt c = context->cut->location, d = context->cut->axis;
  return ResolutionOf(context->jump, context->cut) *
         (flow->second[d][c] + IfLessViscous(context, side) * flow->second_jump[d][c]);
}

// A viscosity that varies adds mu' u' to the change of a flux from the cut to the middle of the
// edge.
static void CorrectVaryingFlux(const CutContext *context, const LocalFlow *flow,
                               PetscReal *values) {
  const Cut *cut = context->cut;
  const PetscReal to_middle = ResolutionOf(context->jump, cut) * (0.5 - cut->theta) * context->h;
  for (PetscInt end = ROW_A; end <= ROW_B; end++) {
    const Side side = end == ROW_A ? cut->side : OtherSide(cut->side);
    if (cut->row[end] < 0 || !context->jump->materials->varying[side]) continue;
    const CutViscosity *mu = ViscosityOnSide(context->jump, cut, side);
    const PetscReal change = mu->value * mu->slope[cut->axis] *
                             GradientIn(context, flow, side, cut->axis)[cut->location];
    values[cut->row[end]] += (end == ROW_A ? 1 : -1) * FluxInRow(context, end, to_middle * change);
  }
}

// At a face in the other fluid, a cell's divergence uses the ghost velocity of the cell's own
// fluid.
SPECIALIZED PetscReal CorrectDivergence(const CutContext *context, const LocalFlow *flow) {
  const Cut *cut = context->cut;
  const PetscInt end = cut->middle_side == cut->side;
  const PetscReal x = ((PetscReal)end - cut->theta) * context->h;
  const PetscReal b_less_a =
      (1 - 2 * IfLessViscous(context, cut->side)) * VelocityDifference(context->jump, cut, flow, x);
  return -b_less_a * context->per_h * MetricRatio(context, (PetscReal)end, 0.5);
}

SPECIALIZED void CorrectVelocityEdge(const CutContext *context, const LocalFlow *flow,
                                     PetscReal *values) {
  const Cut *cut = context->cut;
  CorrectViscousFlux(context, SecondDerivative(context, flow, cut->side),
                     SecondDerivative(context, flow, OtherSide(cut->side)), values);
  if (MaterialsVary(context->jump->materials)) CorrectVaryingFlux(context, flow, values);
  if (cut->row[ROW_CELL] >= 0) values[cut->row[ROW_CELL]] = CorrectDivergence(context, flow);
}

// The component of div(2 mu D) along the edge, in one fluid.
SPECIALIZED PetscReal ViscousForce(const CutContext *context, const LocalFlow *flow, Side side) {
  const PetscInt c = context->cut->axis;
  const PetscReal jumps = IfLessViscous(context, side), r = context->cut->x[0];
  PetscReal sum = 0;
  for (PetscInt d = 0; d < 3; d++) sum += flow->second[d][c] + jumps * flow->second_jump[d][c];
  if (context->grid->axisymmetric)
    sum += (flow->gradient[0][c] + jumps * flow->gradient_jump[0][c] -
            (c == 0 ? flow->value[0] / r : 0)) /
           r;
  for (PetscInt d = 0; d < context->grid->dim && context->jump->materials->varying[side]; d++)
    sum += ViscosityOnSide(context->jump, context->cut, side)->slope[d] *
           (GradientIn(context, flow, side, d)[c] + GradientIn(context, flow, side, c)[d]);
  return ViscosityAtCut(context->jump, context->cut, side) * sum;
}

// The pressure difference is the mean of dp/dx over the edge. So over the other fluid's share of
// the edge, the face takes that fluid's viscous force and body force, as it takes its density.
SPECIALIZED PetscReal CorrectFace(const CutContext *context, const LocalFlow *flow,
                                  PetscReal body_force) {
  const PetscReal value = CorrectPressureGradient(context) + body_force,
                  resolution = ResolutionOf(context->jump, context->cut);
  if (resolution == 0) return value;
  const CutFace face = FaceOfCut(context->jump->level_set, context->cut);
  return value + resolution * face.other_share *
                     (ViscousForce(context, flow, OtherSide(face.side)) -
                      ViscousForce(context, flow, face.side));
}

// A holds the inertia of rho^ u, and this adds that of rho^ m delta (mixture.h). It is not a
// pressure, so it is added after the pressure jumps have been averaged.
static void CorrectInertia(const Jump *jump, PetscReal *values) {
  for (PetscInt n = jump->cuts.first[CENTRE]; n < jump->cuts.count; n++) {
    const Cut *cut = &jump->cuts.item[n];
    if (cut->row[ROW_FACE] < 0) continue;
    const CutFace face = FaceOfCut(jump->level_set, cut);
    const PetscReal density = MaterialAt(jump->materials, OtherSide(face.side), cut->x).density;
    values[cut->row[ROW_FACE]] -=
        jump->coefficients.inertia * face.other_share * density * jump->ghost_difference.item[n];
  }
}

static inline void PrefetchCut(const Jump *jump, const Fits *fits, PetscInt n,
                               PetscBool with_sources) {
  PrefetchBytes(&jump->cuts.item[n], sizeof(Cut) + LINE_BYTES - 1);
  __builtin_prefetch(&fits->of_cut.item[2 * n]);
  __builtin_prefetch(&jump->resolution.item[n]);
  if (with_sources) __builtin_prefetch(&jump->tractions.item[n]);
}

SPECIALIZED void CorrectRows(FitBasis basis, Jump *jump, const Fits *fits, const JumpInput *input,
                             PetscReal *restrict row_values) {
  enum { AHEAD = 12 }; // cuts, which take about as long as a load from memory
  for (PetscInt k = 0; k < jump->cuts.count; k++) {
    const PetscInt n = fits->cuts_in_order.item[k];
    const PetscInt later = fits->cuts_in_order.item[PetscMin(k + AHEAD, jump->cuts.count - 1)];
    const Cut *cut = &jump->cuts.item[n];
    LocalFlow flow;
    PrefetchCut(jump, fits, later, input->with_sources);
    FitsAt(basis, jump, fits, cut, &flow);
    const CutContext context = ContextOfCut(jump, input, n, flow.gradient, flow.value[0]);
    if (cut->location != CENTRE) {
      CorrectVelocityEdge(&context, &flow, row_values);
      continue;
    }
    jump->ghost_difference.item[n] = GhostDifferenceAtFace(jump, cut, &flow);
    if (cut->row[ROW_FACE] >= 0)
      row_values[cut->row[ROW_FACE]] = CorrectFace(
          &context, &flow, input->with_sources ? jump->tractions.item[n].body_force : 0);
  }
}

static PetscErrorCode Apply(Jump *jump, const JumpInput *input, PetscReal *row_values,
                            PetscReal *extra_values PETSC_UNUSED) {
  SecondOrder *self = jump->data;
  Fits *fits = &self->fits;

  PetscFunctionBeginUser;
  PetscCall(FitsSolve(jump->level_set, input->u, fits));
  CallWithBasis(fits, CorrectRows, jump, fits, input, row_values);
  PetscCall(RemoveVolumeSources(jump, &self->cell_terms, row_values));
  PetscCall(AveragePressureJumps(jump, input->with_sources, row_values));
  if (CaseUses(jump->problem, CONSISTENT_MOMENTUM)) CorrectInertia(jump, row_values);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Extend(Jump *jump, PetscReal *const u[3], GhostVelocity *ghost) {
  SecondOrder *self = jump->data;
  return GhostVelocityFromFits(jump, &self->fits, self->blend, u, ghost);
}

const JumpMethod SecondOrderJumps = {.corrects_continuity = PETSC_TRUE,
                                     .corrects_wall_stress = PETSC_TRUE,
                                     .integrates_body_force = PETSC_TRUE,
                                     .create = Create,
                                     .destroy = Destroy,
                                     .assemble = Assemble,
                                     .apply = Apply,
                                     .extend = Extend};
