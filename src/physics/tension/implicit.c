#include "physics/tension/implicit.h"
#include "advection/predictor.h"
#include "flow/interface.h"
#include "jump/averaging.h"
#include "jump/coefficients.h"
#include "physics/tension/linearized_curvature.h"

// In cells: the largest displacement that is accepted. The change of curvature is linear only in a
// displacement that is small beside a cell.
#define MAX_DISPLACEMENT 0.25

// k h of the wave that scales the extra rows. It lies between the wavenumbers of a drop and of a
// cell, so the spread of eigenvalues in the outer iteration does not grow with the step.
#define TYPICAL_WAVENUMBER 0.5

// Above about this stiffness the tolerance of the solve is tightened, as its inverse square root.
#define TOLERATED_STIFFNESS 100

// Beyond this stiffness, the iterations of a step with a pinned line grow faster than the step.
#define MOST_STIFFNESS 2000

// Applies the coefficients `a` to the value and derivatives `b`.
static PetscReal Contract(PetscInt dim, const Derivatives *a, const Derivatives *b) {
  PetscReal sum = a->value * b->value + Dot(a->gradient, b->gradient);
  for (PetscInt d = 0; d < dim; d++) sum += Dot(a->hessian[d], b->hessian[d]);
  return sum;
}

// beta d(kappa) for the velocity u. It passes through the same linear filters as the explicit
// traction, or the two would not cancel in a stiff step.
static PetscErrorCode ChangeOfTraction(ImplicitTension *tension, PetscBool with_sources,
                                       PetscReal *const u[3], PetscReal *change) {
  Flow *flow = tension->flow;
  const Cut *cuts = PressureCuts(&flow->jump.cuts);
  const Traction *tractions = PressureTractions(&flow->jump);

  PetscFunctionBeginUser;
  PetscCall(DisplacementNearCuts(&tension->displacement, with_sources, u));
  for (PetscInt n = 0; n < tension->response.count; n++) {
    const Derivatives phi =
        InterpolateQuintic(flow->grid, tension->displacement.change, cuts[n].s, 0, 2);
    change[n] = tractions[n].tension * Contract(flow->grid->dim, &tension->response.item[n], &phi);
  }
  CallModels(flow->models, change_curvature, flow, tension->displacement.change, change);
  CallModels(flow->models, filter_traction, flow, change);
  PetscCall(NetForceRemove(&tension->net_force, &flow->jump, NULL, change));
  CallModels(flow->models, change_pressure, flow, tension->displacement.change, change);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Correction.apply. With e an extra unknown, its row of A - C is (e - beta d(kappa) / Z) /
// stiffness. The momentum rows take the traction Z e.
static PetscErrorCode ApplyCorrection(void *context, PetscBool with_sources, PetscReal *const u[3],
                                      const PetscReal *extra, PetscReal *row_values,
                                      PetscReal *extra_values) {
  ImplicitTension *tension = context;
  Jump *jump = &tension->flow->jump;
  const Cut *cuts = PressureCuts(&jump->cuts);
  PetscReal *change = tension->change.item;

  PetscFunctionBeginUser;
  PetscCall(ChangeOfTraction(tension, with_sources, u, change));
  for (PetscInt n = 0; n < tension->response.count; n++) {
    const PetscReal wanted = cuts[n].row[ROW_FACE] < 0 ? 0 : change[n] / tension->impedance;
    extra_values[n] = extra[n] + (wanted - extra[n]) / tension->stiffness;
    change[n] = extra[n] * tension->impedance;
  }
  PetscCall(JumpApply(jump, &(JumpInput){with_sources, u, NULL, change}, row_values, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Correction.apply_to_extras: the force of the pressure jumps Z e on the cut faces.
static PetscErrorCode ApplyToExtras(void *context, const PetscReal *extra, PetscReal *row_values) {
  const ImplicitTension *tension = context;
  const Jump *jump = &tension->flow->jump;
  const Cut *cuts = PressureCuts(&jump->cuts);

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(row_values, jump->correction.rows));
  for (PetscInt n = 0; n < tension->response.count; n++)
    if (cuts[n].row[ROW_FACE] >= 0)
      row_values[cuts[n].row[ROW_FACE]] =
          ForceOfJump(jump->grid, cuts + n) * extra[n] * tension->impedance;
  PetscCall(AveragePressureJumps(jump, PETSC_FALSE, row_values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A wave of wavenumber k meets the impedance Z = 2 mu k + m rho / k, summed over both fluids, where
// m is the inertia of the step. Implicit tension adds dt beta k^2 to that.
static void SetStiffness(const Step *step, ImplicitTension *tension) {
  const Jump *jump = &tension->flow->jump;
  const PetscReal k = TYPICAL_WAVENUMBER / jump->grid->h_min;
  tension->impedance = JumpImpedance(jump, INSIDE, k) + JumpImpedance(jump, OUTSIDE, k);
  tension->stiffness = 1 + step->dt * jump->tractions.most_tension * k * k / tension->impedance;
}

// Solves dt beta k^2 = MOST_STIFFNESS (2 mu k + rho / (k dt)) for dt.
PetscReal StiffestStep(const Grid *grid, const Materials *materials, PetscReal tension) {
  const Material *in = &materials->reference[INSIDE], *out = &materials->reference[OUTSIDE];
  const PetscReal k = TYPICAL_WAVENUMBER / grid->h_min;
  const PetscReal viscous = MOST_STIFFNESS * (in->viscosity + out->viscosity) / (tension * k);
  return viscous + sqrt(viscous * viscous +
                        MOST_STIFFNESS * (in->density + out->density) / (tension * k * k * k));
}

static PetscErrorCode LinearizeCurvature(ImplicitTension *tension, PetscReal t) {
  const Flow *flow = tension->flow;
  const Cut *cuts = PressureCuts(&flow->jump.cuts);
  const PetscInt count = tension->response.count = PressureCutCount(&flow->jump.cuts);
  // A body smaller than a cell has a Hessian that means nothing, and would make the term unstable.
  const PetscReal max_curvature =
      CaseUses(flow->problem, LINEARIZED_CURVATURE_CAP) ? 1 / flow->grid->h_min : INFINITY;

  PetscFunctionBeginUser;
  PetscCall(ListReserve(tension->response, count));
  for (PetscInt n = 0; n < count; n++)
    tension->response.item[n] =
        LinearizedCurvature(flow->grid, cuts[n].s, &cuts[n].geometry, max_curvature);
  CallModels(flow->models, linearize_curvature, flow, t, tension->response.item);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Dividing the extra rows by the stiffness hides their error in long waves, so a stiff step needs a
// smaller residual, and more digits.
static Tolerance StiffTolerance(Tolerance tolerance, PetscReal stiffness) {
  const PetscReal factor = 1 / PetscSqrtReal(1 + stiffness / TOLERATED_STIFFNESS);
  return (Tolerance){factor * tolerance.reduction, factor * tolerance.bound, stiffness};
}

PetscErrorCode ImplicitTensionBegin(ImplicitTension *tension, Flow *flow, StepSystem *system) {
  const Step *step = &system->step;
  const PetscInt count = PressureCutCount(&flow->jump.cuts);

  PetscFunctionBeginUser;
  *tension = (ImplicitTension){.flow = flow};
  if (CaseUses(flow->problem, GHOST_FLUID_PREDICTOR))
    PetscCall(PredictVelocityAtInterface(&flow->jump, &flow->walls, &flow->state, step, system->x));
  PetscCall(NetForceBegin(&flow->bodies, NULL, &flow->jump, &tension->net_force));
  PetscCall(DisplacementBegin(&flow->level_set, step, system->x, &tension->displacement));
  PetscCall(LinearizeCurvature(tension, step->t + step->dt));
  SetStiffness(step, tension);
  PetscCall(ListReserve(tension->change, count));
  PetscCall(ListReserve(tension->unknowns, count));
  PetscCall(PetscArrayzero(tension->unknowns.item, count));
  system->correction.extras = count;
  system->correction.apply_to_extras = ApplyToExtras;
  system->correction.apply = ApplyCorrection;
  system->correction.context = tension;
  system->extra = tension->unknowns.item;
  system->is_implicit = PETSC_TRUE;
  if (CaseUses(flow->problem, STIFF_TOLERANCE))
    system->tolerance = StiffTolerance(system->tolerance, tension->stiffness);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ImplicitTensionCheck(ImplicitTension *tension, const StepSystem *system,
                                    const char **reason) {
  PetscReal largest;

  PetscFunctionBeginUser;
  PetscCall(DisplacementInBand(&tension->displacement, system->x, &largest));
  if (!(largest <= MAX_DISPLACEMENT) && CaseUses(tension->flow->problem, DISPLACEMENT_LIMIT))
    *reason = "the interface changes its shape too much in one step for implicit surface tension";
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ImplicitTensionAccept(ImplicitTension *tension, const Step *step) {
  Jump *jump = &tension->flow->jump;
  for (PetscInt n = 0; n < tension->response.count; n++)
    AddNormalTraction(PressureCuts(&jump->cuts) + n, tension->unknowns.item[n] * tension->impedance,
                      PressureTractions(jump) + n);
  return FlowDisplaceInterface(tension->flow, step, tension->displacement.change);
}

PetscErrorCode ImplicitTensionEnd(ImplicitTension *tension) {
  PetscFunctionBeginUser;
  PetscCall(NetForceEnd(&tension->net_force));
  PetscCall(DisplacementEnd(&tension->displacement));
  PetscCall(PetscFree(tension->response.item));
  PetscCall(PetscFree(tension->unknowns.item));
  PetscCall(PetscFree(tension->change.item));
  tension->flow = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}
