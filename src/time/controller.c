#include "time/controller.h"
#include "time/error_estimate.h"

// The automatic step grows by at most this factor from one plan to the next. The limits know
// only the last velocity, so a flow that is speeding up would outrun a step that grew faster.
#define MAX_GROWTH 1.2

// It is also at most this multiple of the last step taken, which an output time or a retry may
// have cut short. Variable-step BDF2 amplifies its errors at ratios much above 1 + sqrt(2).
#define MAX_STEP_RATIO 2.5

// If a formula depends on t, the run takes at least this many implicit steps. The error estimate
// looks back, and so cannot foresee a pulse.
#define MIN_FORCED_STEPS 500

// The measured work of a step of n iterations, in iterations. An explicit one takes about 5.
#define EXPLICIT_ITERATIONS 5
#define EXPLICIT_WORK(n) ((n) + 7.0)
#define IMPLICIT_WORK(n) (1.8 * (n) + 11)

// Implicit steps are less accurate, so they must advance the time this many times as fast: to start
// them, and to go on with them. The gap keeps a run from changing back and forth.
#define GAIN_TO_START 2
#define GAIN_TO_STAY 1.5

// Raises `largest` to the speeds relative to the grid in one row of faces, each over its face's
// width. They are also added to `sum`, because the maximum would drop a NaN.
static inline void AddRates(const Walls *walls, PetscInt c, const PetscInt at[3],
                            const PetscReal *u, Lanes *largest, Lanes *sum) {
  const Grid *grid = walls->grid;
  const PetscInt end = grid->nodes[c].hi[0];
  const PetscReal per_width =
      c == 0 ? grid->per_h[c] : grid->per_h[c] / GridWidth(grid, c, c, at[c]);
  const PetscReal *faces = c == 0 ? grid->axis[0].face : NULL;
  for (PetscInt i = at[0], n = GridOffset(grid, at); i < end; i += LANES, n += LANES) {
    Lanes rate = AbsLanes(LoadLanes(u + n) - grid->place->velocity[c]) * per_width;
    if (walls->solid) rate *= LoadLanes(walls->solid->open[c] + n);
    if (faces) rate *= 2 / (LoadLanes(faces + i + 1) - LoadLanes(faces + i - 1));
    rate = Select(FirstLanes(end - i), rate, Broadcast(0));
    *largest = MaxLanes(*largest, rate);
    *sum += rate;
  }
}

PetscErrorCode CrossingRate(const Walls *walls, PetscReal *const u[3], PetscReal *rate) {
  const Grid *grid = walls->grid;
  Lanes largest = {0}, sum = {0};
  for (PetscInt c = 0; c < grid->dim; c++)
    FOR_EACH_ROW (at, grid->nodes[c]) AddRates(walls, c, at, u[c], &largest, &sum);
  *rate = PetscIsInfOrNanReal(SumLanes(sum)) ? PETSC_MAX_REAL : LargestLane(largest);
  return GridReduce(grid, MPI_MAX, 1, rate);
}

static PetscReal MaxCells(const Grid *grid) {
  return (PetscReal)PetscMax(grid->cells[0], PetscMax(grid->cells[1], grid->cells[2]));
}

// The viscous time L^2 / nu, for the smaller kinematic viscosity.
static PetscReal DiffusionTime(const Materials *materials, PetscReal length) {
  const Material *in = &materials->reference[INSIDE], *out = &materials->reference[OUTSIDE];
  return PetscSqr(length) * PetscMax(in->density / in->viscosity, out->density / out->viscosity);
}

// The crossing rate of the CFL condition: the larger of the present one, which includes moving
// walls, and a past peak. The peak decays in the time that it would take to cross the box, so the
// step does not grow while an oscillating flow passes through rest.
static PetscErrorCode UpdateCrossingRate(const Case *problem, const Walls *walls,
                                         const State *state, PetscReal *recent) {
  const Grid *grid = walls->grid;
  PetscReal rate, wall = 0;

  PetscFunctionBeginUser;
  PetscCall(CrossingRate(walls, state->x, &rate));
  FOR_EACH (const WallLink, link, walls->links)
    wall = PetscMax(wall, fabs(link->velocity - grid->place->velocity[link->component]) /
                              grid->h[link->component]);
  PetscCall(GridReduce(grid, MPI_MAX, 1, &wall));
  if (!CaseUses(problem, PEAK_SPEED_MEMORY)) *recent = 0;
  *recent /= 1 + *recent * state->last_dt / MaxCells(grid);
  *recent = PetscMax(*recent, PetscMax(rate, wall));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GatherLimits(const Models *models, const StepConditions *now, StepLimits *limits) {
  const PetscReal rate = now->scales.crossing_rate;

  PetscFunctionBeginUser;
  *limits = (StepLimits){.stable = {PETSC_MAX_REAL, "nothing"}, .stiff = PETSC_MAX_REAL};
  if (rate > 0) TightenLimit(&limits->stable, now->problem->cfl / rate, "advection (-cfl)");
  limits->implicit = limits->stable;
  CallModels(*models, limit, now, limits);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A fluid at rest has no CFL limit. With a the acceleration that the given forces and pressures
// would cause, in cells per unit time squared, it starts with dt = sqrt(cfl / a).
PetscErrorCode FirstStep(const Models *models, const StepConditions *now, StepLimit *first) {
  const Case *problem = now->problem;
  const PetscReal lightest = now->materials->reference[OtherSide(now->materials->denser)].density;
  const PetscReal acceleration =
      problem->scales.acceleration +
      problem->scales.pressure_drop / (lightest * LongestSide(now->grid) * now->grid->h_min);
  StepLimits limits;

  PetscFunctionBeginUser;
  PetscCall(GatherLimits(models, now, &limits));
  *first = limits.stable;
  if (first->dt == PETSC_MAX_REAL)
    TightenLimit(first, DiffusionTime(now->materials, now->grid->h_min), "viscous diffusion");
  if (now->scales.crossing_rate == 0 && acceleration > 0 &&
      CaseUses(problem, ACCELERATION_STEP_LIMIT))
    TightenLimit(first, PetscSqrtReal(problem->cfl / acceleration), "the given forces");
  CallModels(*models, resolve, now, first);
  if (CaseUses(problem, SHORT_FIRST_STEP)) first->dt *= now->scheme->first_step;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The longest step with the stiff terms implicit. Its accuracy bounds it, and the terms that stay
// explicit.
static StepLimit ImplicitLimit(const Flow *flow, const StepLimits *limits) {
  const Case *problem = flow->problem;
  StepLimit limit = {problem->max_dt, "-max_dt"};
  TightenLimit(&limit, limits->implicit.dt, limits->implicit.cause);
  if (CaseUses(problem, STEP_ERROR_CONTROL))
    TightenLimit(&limit, AccurateStep(flow->grid, problem, &flow->speeds),
                 "accuracy (-step_tolerance)");
  if (CaseUses(problem, FORCING_STEP_LIMIT) && CaseVariesInTime(problem) &&
      problem->end_time < PETSC_MAX_REAL)
    TightenLimit(&limit, problem->end_time / MIN_FORCED_STEPS, "varying formulas");
  return limit;
}

// An explicit step or an implicit one, whichever advances the time for less work. The iterations
// are predicted and not counted, so that the steps do not depend on the solver or the ranks.
static StepLimit CheaperLimit(const Flow *flow, const StepLimits *limits) {
  if (limits->stiff == PETSC_MAX_REAL) return limits->stable;
  const StepLimit implicit = ImplicitLimit(flow, limits);
  if (implicit.dt == PETSC_MAX_REAL) return implicit;
  const PetscReal ratio = implicit.dt / limits->stable.dt;
  const PetscReal iterations = EXPLICIT_ITERATIONS * pow(ratio, limits->growth);
  const PetscReal gain = ratio * EXPLICIT_WORK(EXPLICIT_ITERATIONS) / IMPLICIT_WORK(iterations);
  const PetscBool was_implicit = flow->next_dt > STIFF_SLACK * limits->stiff;
  return gain > (was_implicit ? GAIN_TO_STAY : GAIN_TO_START) ? implicit : limits->stable;
}

// Any step but the first. If nothing else limits it, it is the viscous time of the box.
static PetscErrorCode LaterStep(const Flow *flow, const StepConditions *now, StepLimit *next) {
  StepLimits limits;

  PetscFunctionBeginUser;
  PetscCall(GatherLimits(&flow->models, now, &limits));
  *next = CheaperLimit(flow, &limits);
  if (next->dt == PETSC_MAX_REAL)
    TightenLimit(next, DiffusionTime(now->materials, LongestSide(now->grid)), "viscous diffusion");
  if (CaseUses(flow->problem, STEP_GROWTH_LIMIT))
    TightenLimit(next, MAX_GROWTH * flow->next_dt, "its growth");
  TightenLimit(next, MAX_STEP_RATIO * flow->state.last_dt, "its growth");
  CallModels(flow->models, resolve, now, next);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PlanNextStep(Flow *flow) {
  StepLimit next;

  PetscFunctionBeginUser;
  PetscCall(
      UpdateCrossingRate(flow->problem, &flow->walls, &flow->state, &flow->scales.crossing_rate));
  flow->scales.tension = flow->jump.tractions.most_tension;
  const Materials materials = LeastViscous(&flow->materials);
  const StepConditions now = {flow->problem, flow->grid,   &materials,
                              flow->scheme,  flow->scales, flow->state.t};
  PetscCall(flow->state.last_dt == 0 ? FirstStep(&flow->models, &now, &next)
                                     : LaterStep(flow, &now, &next));
  flow->next_dt = next.dt;
  flow->next_limit = next.cause;
  PetscFunctionReturn(PETSC_SUCCESS);
}
