#include "physics/scalar/step.h"
#include "physics/phase_change/masses.h"
#include "physics/scalar/advect.h"
#include "physics/scalar/interface.h"
#include "physics/scalar/layer.h"
#include "physics/scalar/smooth.h"
#include "physics/scalar/solver.h"
#include "physics/surfactant/adsorption.h"

// An extrapolated source is stable up to dt |ds/dtheta| = 4 / 3. The automatic step keeps the
// solution positive too.
#define STABLE_REACTION (4.0 / 3)
#define PLANNED_REACTION 0.4

// The first step is at most this share of the run.
#define FIRST_SHARE 1e-3

// A step may bend theta by this many times -step_tolerance (h / L)^2 of its variation. The error
// in time is then somewhat below that in space.
#define STEP_ERROR_FACTOR 50

// Once theta has evened out to this share of its greatest variation, the steps may grow.
#define REMEMBERED_SHARE 0.03

// A variation below this share of the size of theta is round-off.
#define LEAST_VARIATION 1e-9

PetscReal ScalarFirstStep(const Case *problem, const Grid *grid, const ScalarCase *scalar) {
  const PetscReal fastest = PetscMax(Diffusivity(scalar, INSIDE), Diffusivity(scalar, OUTSIDE));
  const PetscReal share = problem->end_time > 0 && problem->end_time < PETSC_MAX_REAL
                              ? FIRST_SHARE * problem->end_time
                              : PETSC_MAX_REAL;
  const PetscBool has_source = scalar->source[INSIDE] || scalar->source[OUTSIDE];
  return PetscMin(fastest > 0 ? 0.25 * PetscSqr(grid->h_min) / fastest : PETSC_MAX_REAL,
                  has_source || fastest > 0 ? share : PETSC_MAX_REAL);
}

// Declares `PetscInt n` and visits the rank's cells.
#define FOR_EACH_OWN_CELL(n, grid)                                                                 \
  FOR_EACH_ROW (row, (grid)->owned)                                                                \
    for (PetscInt n = GridOffset(grid, row), end = (n) + BoxExtent(&(grid)->owned, 0); (n) < end;  \
         (n)++)

// field += factor other
static void AddMultiple(const Parts *parts, PetscReal factor, PartField other, PartField field) {
  FOR_EACH_OWN_CELL (n, parts->grid) field.major[n] += factor * other.major[n];
  FOR_EACH (const IrregularCell, cell, parts->cells)
    if (cell->is_own) field.minor[cell->node] += factor * other.minor[cell->node];
}

static PetscErrorCode AdvectScalar(Scalar *scalar) {
  const Motion *motion = &scalar->all->motion;
  const Case *problem = scalar->all->flow->problem;
  const PetscBool keeps_volumes =
      (problem->conserve_volume || problem->frozen_interface) && !scalar->all->change;
  Advection of_value = {scalar->given, PETSC_FALSE, keeps_volumes, .bounds = scalar->bounds};
  Advection of_rate = {scalar->given, PETSC_TRUE, keeps_volumes, .bounds = UNBOUNDED};

  PetscFunctionBeginUser;
  PetscCall(Advect(motion, &of_value, scalar->value));
  PetscCall(Advect(motion, &of_rate, scalar->rate));
  scalar->bounds = of_value.bounds;
  // BDF2 repeats a share of the rates, also of those that have come with mass that changed its
  // phase. A saturated interface takes that back at once.
  scalar->crossed_rate = motion->change ? of_rate.carried - of_rate.lost : 0;
  scalar->lost_rate += of_rate.lost + (scalar->given->saturation ? 0 : scalar->crossed_rate);
  if (motion->step.dt > 0) scalar->carried = of_value.carried;
  if (motion->step.dt == 0) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt surface = 0; surface < SURFACES; surface++)
    scalar->outflow[surface] = surface < WALLS ? of_value.outflow[surface] / motion->step.dt : 0;
  AddMultiple(scalar->all->parts, motion->step.dt, scalar->rate, scalar->value);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Adds the diffusive flows to the scalar's, and sums them over the ranks.
static PetscErrorCode MeasureFlows(Scalar *scalar, const Conditions *conditions, Gain *gain) {
  const Parts *parts = scalar->all->parts;
  PetscReal sums[SURFACES + 2] = {0};

  PetscFunctionBeginUser;
  PetscCall(PartFieldFillGhosts(parts->grid, scalar->value));
  PetscCall(PetscArraycpy(sums, scalar->outflow, SURFACES));
  sums[THE_INTERFACE] = DiffusionInterfaceFlow(&scalar->solver->diffusion, scalar->value);
  FOR_EACH (Exchange, exchange, conditions->exchanges) {
    const PetscReal inflow = exchange->flow =
        exchange->inflow -
        exchange->conductance * (*ValueAt(parts, scalar->value, exchange->side, exchange->node) -
                                 conditions->reference);
    sums[SURFACES] += inflow;
    sums[SURFACES + 1] += exchange->conductance;
    if (exchange->surface != THE_INTERFACE) sums[exchange->surface] -= inflow;
    else if (exchange->side == OUTSIDE) sums[THE_INTERFACE] += inflow;
  }
  PetscCall(GridReduce(parts->grid, MPI_SUM, SURFACES + 2, sums));
  PetscCall(PetscArraycpy(scalar->outflow, sums, SURFACES));
  *gain = (Gain){sums[SURFACES], sums[SURFACES + 1]};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Content(const Scalar *scalar, const Moments moments[2]) {
  return scalar->given->capacity[INSIDE] * moments[INSIDE].first +
         scalar->given->capacity[OUTSIDE] * moments[OUTSIDE].first;
}

// Sets the means, and the bounds from the values and from those that are `given` on this rank.
static PetscErrorCode Summarize(Scalar *scalar, const Moments moments[2], Bounds given) {
  PetscFunctionBeginUser;
  PetscCall(BoundsReduce(scalar->all->parts->grid, &given));
  for (Side side = INSIDE; side <= OUTSIDE; side++) {
    scalar->volume[side] = moments[side].volume;
    if (!Holds(scalar, side) || moments[side].volume == 0) continue;
    scalar->mean[side] = moments[side].reference + moments[side].first / moments[side].volume;
    Widen(&given, moments[side].range.least);
    Widen(&given, moments[side].range.most);
  }
  scalar->bounds = given.least <= given.most ? given : (Bounds){0, 0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Over the regular cells: the integrals of |theta - guess|, of |theta - its mean|, and of the rate.
typedef struct {
  PetscReal bend, spread, drift, volume;
} Changes;

static PetscErrorCode MeasureChanges(const Scalar *scalar, const PetscReal *bend,
                                     Changes *changes) {
  const Parts *parts = scalar->all->parts;
  const Grid *grid = parts->grid;
  PetscReal volume = 0, mean = 0;
  Lanes sums[3] = {{0}};
  for (Side side = INSIDE; side <= OUTSIDE; side++) {
    volume += Holds(scalar, side) ? scalar->volume[side] : 0;
    mean += Holds(scalar, side) ? scalar->volume[side] * scalar->mean[side] : 0;
  }
  mean /= volume > 0 ? volume : 1;
  FOR_EACH_ROW (at, grid->owned)
    for (PetscInt n = GridOffset(grid, at), left = BoxExtent(&grid->owned, 0); left > 0;
         n += LANES, left -= LANES) {
      Mask counts = {0};
      for (Side side = INSIDE; side <= OUTSIDE; side++)
        if (Holds(scalar, side)) counts |= LoadLanes(parts->kind + n) == RegularKind(side);
      const Lanes cell = LoadLanes(parts->metrics->volume + n), zero = {0};
      counts &= FirstLanes(left);
      sums[0] += Select(counts, cell * AbsLanes(LoadLanes(bend + n)), zero);
      sums[1] += Select(counts, cell * AbsLanes(LoadLanes(scalar->value.major + n) - mean), zero);
      sums[2] += Select(counts, cell * LoadLanes(scalar->rate.major + n), zero);
    }
  *changes = (Changes){SumLanes(sums[0]), SumLanes(sums[1]), SumLanes(sums[2]), volume};
  return GridReduce(grid, MPI_SUM, 3, (PetscReal *)changes);
}

PetscReal AccurateScalarStep(const Flow *flow, PetscReal dt, PetscReal bend, PetscReal spread,
                             PetscReal variation, PetscReal size) {
  const Grid *grid = flow->grid;
  const PetscReal cells =
      (PetscReal)PetscMax(grid->cells[0], PetscMax(grid->cells[1], grid->cells[2]));
  const PetscReal scale =
      PetscMax(PetscMax(spread, REMEMBERED_SHARE * variation), LEAST_VARIATION * size);
  const PetscReal allowed =
      STEP_ERROR_FACTOR * flow->problem->step_tolerance / PetscSqr(cells) * scale;
  return bend > 0 ? dt * sqrt(allowed / bend) : PETSC_MAX_REAL;
}

// What a source adds counts as variation too, as that may be even.
static void PlanStep(Scalar *scalar, const Changes *changes, PetscReal dt, PetscReal stiffness) {
  const Flow *flow = scalar->all->flow;
  const PetscBool has_source = scalar->given->source[INSIDE] || scalar->given->source[OUTSIDE];
  const PetscReal size = PetscMax(-scalar->bounds.least, scalar->bounds.most);
  scalar->variation =
      PetscMax(scalar->variation, changes->spread) + (has_source ? dt * fabs(changes->drift) : 0);
  scalar->longest_step = PetscMax(AccurateScalarStep(flow, dt, changes->bend, changes->spread,
                                                     scalar->variation, size * changes->volume),
                                  ScalarFirstStep(flow->problem, flow->grid, scalar->given));
  if (stiffness > 0)
    scalar->longest_step = PetscMin(scalar->longest_step, PLANNED_REACTION / stiffness);
}

// The rates become (theta - theta_d) / dt, where `guess` is theta_d + dt a_d. It is overwritten.
static PetscErrorCode UpdateRates(Scalar *scalar, PartField guess, PetscReal dt,
                                  PetscReal stiffness) {
  Changes changes;

  PetscFunctionBeginUser;
  AddMultiple(scalar->all->parts, -1, scalar->value, guess);
  AddMultiple(scalar->all->parts, -1 / dt, guess, scalar->rate);
  PetscCall(MeasureChanges(scalar, guess.major, &changes));
  PlanStep(scalar, &changes, dt, stiffness);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The total that the fluids hold after the solve, but for what the surfaces give them.
static PetscErrorCode ExpectedContent(const Scalar *scalar, const Conditions *conditions,
                                      PetscReal inertia, PetscReal lag, PetscReal *content) {
  const Parts *parts = scalar->all->parts;
  Moments moments[2];

  PetscFunctionBeginUser;
  PetscCall(MeasureMoments(parts, scalar->value, conditions->reference, moments));
  *content = Content(scalar, moments);
  PetscCall(MeasureMoments(parts, scalar->rate, 0, moments));
  *content -= lag * Content(scalar, moments);
  if (!conditions->source.major) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MeasureMoments(parts, conditions->source, 0, moments));
  *content += (moments[INSIDE].first + moments[OUTSIDE].first) / inertia;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Raising theta also lowers what the surfaces give over the step, by `absorption` for each unit.
// They take that share of the deficit, or a long step would magnify the solver's residual.
static PetscErrorCode CutOffAndRepair(Scalar *scalar, Conditions *conditions, PetscReal content,
                                      PetscReal absorption) {
  const Parts *parts = scalar->all->parts;
  Bounds allowed = {PetscMin(conditions->allowed.least, conditions->given.least),
                    PetscMax(conditions->allowed.most, conditions->given.most)};
  Moments moments[2];

  PetscFunctionBeginUser;
  Widen(&allowed, scalar->bounds.least);
  Widen(&allowed, scalar->bounds.most);
  PetscCall(BoundsReduce(parts->grid, &allowed));
  if (!CaseUses(scalar->all->flow->problem, SCALAR_CUT_OFF)) allowed = UNBOUNDED;
  PetscReal *restrict major = scalar->value.major, *minor = scalar->value.minor;
  FOR_EACH_OWN_CELL (n, parts->grid) major[n] = Confine(allowed, major[n]);
  FOR_EACH (const IrregularCell, cell, parts->cells)
    minor[cell->node] = Confine(allowed, minor[cell->node]);
  PetscCall(MeasureMoments(parts, scalar->value, conditions->reference, moments));
  const PetscReal *capacity = scalar->given->capacity;
  const PetscReal storage =
      capacity[INSIDE] * moments[INSIDE].volume + capacity[OUTSIDE] * moments[OUTSIDE].volume;
  if (storage > 0)
    RepairTotal(parts, capacity, moments,
                (content - Content(scalar, moments)) * storage / (storage + absorption),
                scalar->value);
  PetscCall(MeasureMoments(parts, scalar->value, conditions->reference, moments));
  PetscCall(Summarize(scalar, moments, conditions->given));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The total, less the reference's.
static PetscReal ContentOfMeans(const Scalar *scalar, PetscReal reference) {
  PetscReal sum = 0;
  for (Side side = INSIDE; side <= OUTSIDE; side++)
    sum += scalar->given->capacity[side] * scalar->volume[side] * (scalar->mean[side] - reference);
  return sum;
}

// It is no part of the rates, so that BDF2 does not repeat it.
static PetscErrorCode AddAmount(Scalar *scalar, const Conditions *conditions, PetscReal amount) {
  const Parts *parts = scalar->all->parts;
  Moments moments[2];

  PetscFunctionBeginUser;
  if (amount == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MeasureMoments(parts, scalar->value, conditions->reference, moments));
  RepairTotal(parts, scalar->given->capacity, moments, amount, scalar->value);
  PetscCall(MeasureMoments(parts, scalar->value, conditions->reference, moments));
  PetscCall(Summarize(scalar, moments, conditions->given));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Diffuse(Scalar *scalar, const Step *step, Conditions *conditions) {
  const Grid *grid = scalar->all->parts->grid;
  const PetscReal w = scalar->longest_step > 0 ? step->ratio : 0;
  const PetscReal lag = conditions->lag = step->dt * (1 + w) / (1 + 2 * w), inertia = 1 / lag;
  PetscReal content = 0, owed = 0, *guess[2];
  Gain gain = {0, 0};
  PetscBool converged;

  PetscFunctionBeginUser;
  PetscCall(GridReduce(grid, MPI_MAX, 1, &conditions->stiffness));
  if (conditions->stiffness * step->dt > STABLE_REACTION) {
    scalar->all->failure = "a source changes too fast with its own field for this step";
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(FieldsGet(grid, 2, guess));
  PetscCall(PetscArraycpy(guess[0], scalar->value.major, grid->size));
  FOR_EACH (const IrregularCell, cell, scalar->all->parts->cells)
    guess[1][cell->node] = scalar->value.minor[cell->node];
  PetscCall(SetEffectiveDepths(scalar, conditions->t, step->dt));
  PetscCall(ListExchanges(scalar, conditions));
  PetscCall(ExpectedContent(scalar, conditions, inertia, lag, &content));
  PetscCall(DiffusionAssemble(&scalar->solver->diffusion, conditions, inertia));
  PetscCall(DiffusionSolve(scalar->solver, conditions, inertia, lag, &converged));
  if (converged) {
    PetscCall(MeasureFlows(scalar, conditions, &gain));
    content += lag * gain.inflow + (step->dt - lag) * scalar->lost_rate;
    PetscCall(CutOffAndRepair(scalar, conditions, content, lag * gain.conductance));
    if (IsDriver(scalar)) PetscCall(SetFluxOfDriver(scalar, conditions));
    PetscCall(SettleWithInterface(scalar, conditions, &gain,
                                  ContentOfMeans(scalar, conditions->reference) - content, &owed));
    scalar->lost_rate = 0;
    PetscCall(
        UpdateRates(scalar, (PartField){guess[0], guess[1]}, step->dt, conditions->stiffness));
    PetscCall(AddAmount(scalar, conditions, owed));
  } else scalar->all->failure = "the solve for diffusion did not converge; see -scalar_ksp_monitor";
  PetscCall(FieldsRestore(grid, 2, guess));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Complete(Scalar *scalar) {
  PetscFunctionBeginUser;
  PetscCall(PartFieldFillGhosts(scalar->all->parts->grid, scalar->value));
  PetscCall(PartFieldFillGhosts(scalar->all->parts->grid, scalar->rate));
  if (scalar->is_sampled) PetscCall(ScalarSmooth(scalar));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A given mass flux and a saturation read the fields as they are extrapolated to the end of the
// step.
static PetscErrorCode PrepareMassFlux(Scalars *scalars, const Step *step) {
  PetscFunctionBeginUser;
  FOR_EACH (Scalar, scalar, *scalars)
    if (scalar->is_sampled && !IsDriver(scalar)) PetscCall(Complete(scalar));
  if (scalars->flow->problem->phase_change.mass_flux)
    PetscCall(StepGivenFlux(scalars->change, step));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DiffuseAll(Scalars *scalars, const Step *step) {
  Conditions conditions[MAX_SCALARS];

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < scalars->count; k++)
    PetscCall(ConditionsBegin(&scalars->item[k], step->t + step->dt, step->dt, &conditions[k]));
  if (scalars->change) PetscCall(PrepareMassFlux(scalars, step));
  for (PetscInt pass = 0; pass < 2; pass++) // the driver comes first
    for (PetscInt k = 0; k < scalars->count && !scalars->failure; k++) {
      if (IsDriver(&scalars->item[k]) == (pass == 1)) continue;
      PetscCall(Diffuse(&scalars->item[k], step, &conditions[k]));
      PetscCall(Complete(&scalars->item[k]));
    }
  for (PetscInt k = scalars->count; k-- > 0;)
    PetscCall(ConditionsEnd(&scalars->item[k], &conditions[k]));
  if (CountAdsorbing(scalars->flow->problem) > 0 && !scalars->failure)
    PetscCall(CompleteAdsorption(scalars->surfactant, step));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CompleteRemap(Scalar *scalar) {
  Moments moments[2];

  PetscFunctionBeginUser;
  PetscCall(MeasureMoments(scalar->all->parts, scalar->value, scalar->bounds.least, moments));
  PetscCall(Summarize(scalar, moments, scalar->bounds));
  PetscCall(Complete(scalar));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ScalarsStep(Scalars *scalars, const Step *step) {
  Motion *motion = &scalars->motion;

  PetscFunctionBeginUser;
  *motion =
      (Motion){scalars->old_parts,        scalars->parts,        &scalars->flow->bodies, *step,
               .change = scalars->change, .swept = motion->swept};
  PetscCall(MotionBegin(&scalars->flow->state, motion));
  if (motion->courant > 1)
    scalars->failure =
        "more than a cell's volume leaves it in one step, which the scalars cannot follow";
  FOR_EACH (Scalar, scalar, *scalars)
    if (!scalars->failure) PetscCall(AdvectScalar(scalar));
  PetscCall(MotionEnd(motion));
  if (step->dt > 0) scalars->courant_rate = motion->courant / step->dt;
  if (step->dt > 0 && !scalars->failure) PetscCall(DiffuseAll(scalars, step));
  FOR_EACH (Scalar, scalar, *scalars)
    if (step->dt == 0) PetscCall(CompleteRemap(scalar));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ScalarSurvey(Scalar *scalar, PetscReal t) {
  Conditions conditions;
  Moments moments[2];
  Gain gain;

  PetscFunctionBeginUser;
  PetscCall(MeasureMoments(scalar->all->parts, scalar->value, 0, moments));
  PetscCall(Summarize(scalar, moments, NO_VALUES));
  PetscCall(ConditionsBegin(scalar, t, 0, &conditions));
  PetscCall(SetEffectiveDepths(scalar, t, 0));
  PetscCall(ListExchanges(scalar, &conditions));
  PetscCall(DiffusionAssemble(&scalar->solver->diffusion, &conditions, 1));
  PetscCall(PetscArrayzero(scalar->outflow, SURFACES));
  PetscCall(MeasureFlows(scalar, &conditions, &gain));
  PetscCall(Summarize(scalar, moments, conditions.given));
  if (IsDriver(scalar)) PetscCall(SetFluxOfDriver(scalar, &conditions));
  PetscCall(ConditionsEnd(scalar, &conditions));
  PetscCall(Complete(scalar));
  PetscFunctionReturn(PETSC_SUCCESS);
}
