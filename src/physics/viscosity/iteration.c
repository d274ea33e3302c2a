#include "physics/viscosity/iteration.h"

// Unless the case gives epsilon, it is this share of the flow's scale of shear: the greatest so
// far, and at least one over the length of the run.
#define LEAST_SHARE 1e-4

// Of that change, times (h / L)^2 so that it falls with the error in space. The second is also
// times -step_tolerance; later steps go on where a step has left off.
#define STEADY_TOLERANCE 0.02
#define STEP_TOLERANCE 40

enum { MOST_ITERATIONS = 1000 };

// The acceleration may change a shear rate by at most this factor beyond Picard's own step.
#define MOST_ACCELERATION 4

// Before the first solve a fluid's viscosity is not known, and the step's limits take this share.
#define UNKNOWN_SHARE 1e-6

PetscReal RegularizingRate(const Viscosities *self) {
  const Case *problem = self->flow->problem;
  const PetscReal duration = problem->steady ? 0 : CaseDuration(problem);
  const PetscReal scale = PetscMax(self->peak, self->scale);
  if (problem->least_shear_rate > 0) return problem->least_shear_rate;
  if (scale == 0) return duration > 0 ? 1 / duration : 1;
  return LEAST_SHARE * PetscMax(scale, duration > 0 ? 1 / duration : 0);
}

// The scale of the shear rates is sqrt(sum g^4 / sum g^2), which
// depends neither on the size of the box nor much on a corner.
PetscErrorCode SetShearRates(Viscosities *self, PetscReal *const u[3], const GhostVelocity *ghost) {
  const Flow *flow = self->flow;
  const Grid *grid = flow->grid;
  PetscReal sums[2] = {0, 0};

  PetscFunctionBeginUser;
  FOR_EACH_VARYING (fluid, self) {
    if (!fluid->is_nonlinear) continue;
    PetscCall(
        SetShearRate(&flow->level_set, fluid->side, u, ghost->to_fluid[fluid->side], fluid->rate));
    FOR_EACH_NODE (at, grid->owned) {
      const PetscInt n = GridOffset(grid, at);
      if (SideOf(flow->level_set.phi[n]) != fluid->side || !IsFluidCell(&flow->walls, n)) continue;
      const PetscReal squared = PetscSqr(fluid->rate[CENTRE][n]), volume = CellVolume(grid, at);
      sums[0] += volume * squared;
      sums[1] += volume * squared * squared;
    }
  }
  PetscCall(GridReduce(grid, MPI_SUM, 2, sums));
  self->scale = sums[0] > 0 ? sqrt(sums[1] / sums[0]) : 0;
  const PetscReal squared = PetscSqr(RegularizingRate(self));
  FOR_EACH_VARYING (fluid, self)
    FOR_EACH_STRESS (l, grid) {
      const Box box = fluid->is_nonlinear ? StressNodes(grid, l) : (Box){0};
      FOR_EACH_NODE (at, box) {
        PetscReal *rate = fluid->rate[l] + GridOffset(grid, at);
        *rate = sqrt(PetscSqr(*rate) + squared);
      }
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SetMaterials(Viscosities *self, PetscReal t, PetscBool sets_references) {
  Materials *materials = &self->flow->materials;
  PetscReal least[2], most[2];

  PetscFunctionBeginUser;
  for (Side side = INSIDE; side <= OUTSIDE; side++)
    most[side] = materials->reference[side].viscosity;
  FOR_EACH_VARYING (fluid, self) {
    const Side side = fluid->side;
    PetscCall(EvaluateViscosity(self->flow, t, fluid, &least[side], &most[side]));
    materials->least_viscosity[side] =
        least[side] * (fluid->is_nonlinear && self->scale == 0 ? UNKNOWN_SHARE : 1);
    if (sets_references)
      PetscCall(ViscosityOnInterface(self->flow, fluid, least[side],
                                     &materials->reference[side].viscosity));
  }
  materials->most_viscosity = PetscMax(most[INSIDE], most[OUTSIDE]);
  MaterialsCompare(materials);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListUnknowns(Viscosities *self) {
  const Grid *grid = self->flow->grid;

  PetscFunctionBeginUser;
  self->unknowns.count = 0;
  FOR_EACH_VARYING (fluid, self)
    FOR_EACH_STRESS (l, grid) {
      const Box box = fluid->is_nonlinear ? StressNodes(grid, l) : (Box){0};
      FOR_EACH_NODE (at, box) {
        const PetscInt n = GridOffset(grid, at);
        const PetscReal distance = DistanceFromFluid(&self->flow->level_set, fluid->side, l, n);
        if (distance > VISCOSITY_REACH) continue;
        PetscCall(ListAppend(self->unknowns));
        ListLast(self->unknowns) = (Unknown){fluid, l, n, distance < 1 ? CellVolume(grid, at) : 0};
      }
    }
  PetscCall(AndersonReset(&self->anderson));
  self->anderson.length = self->unknowns.count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal *RateOf(const Unknown *unknown) {
  return unknown->fluid->rate[unknown->location] + unknown->node;
}

static PetscErrorCode SetRatesOfSolution(Viscosities *self, PetscReal *const u[3]) {
  const Grid *grid = self->flow->grid;
  GhostVelocity ghost = {0};
  PetscReal **fields[3] = {ghost.to_fluid[INSIDE], ghost.to_fluid[OUTSIDE], ghost.to_extension};

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < 3; k++) {
    PetscCall(FieldsGet(grid, grid->dim, fields[k]));
    for (PetscInt c = 0; c < grid->dim; c++) PetscCall(PetscArrayzero(fields[k][c], grid->size));
  }
  PetscCall(JumpExtendVelocity(&self->flow->jump, u, &ghost));
  PetscCall(SetShearRates(self, u, &ghost));
  for (PetscInt k = 0; k < 3; k++) PetscCall(FieldsRestore(grid, grid->dim, fields[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Where the iteration stalls, as while a plug yields, the acceleration may leap far. So it has a
// trust region beyond Picard's own step, which shrinks whenever it has made the change grow.
static PetscErrorCode Accelerate(Viscosities *self, PetscReal change, const PetscReal *image,
                                 const PetscReal *weight, PetscReal *x) {
  const PetscReal least = RegularizingRate(self);

  PetscFunctionBeginUser;
  if (self->iterations == 1) self->reach = log(MOST_ACCELERATION);
  else if (self->anderson.count > 1 && change > self->last_change) {
    self->anderson.count = 0;
    self->reach *= 0.5;
  } else self->reach = PetscMin(1.1 * self->reach, log(MOST_ACCELERATION));
  self->last_change = change;
  PetscCall(AndersonUpdate(&self->anderson, image, weight, x));
  for (PetscInt i = 0; i < self->unknowns.count; i++) {
    PetscReal *rate = RateOf(&self->unknowns.item[i]);
    const PetscReal step = x[i] - image[i],
                    before = self->anderson.residual[self->anderson.newest][i];
    *rate =
        PetscMax(least, exp(image[i] + PetscClipInterval(step, PetscMin(-before, 0) - self->reach,
                                                         PetscMax(-before, 0) + self->reach)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Replaces the shear rates with the next iterate. Returns the change that the solution `u` asked
// for.
static PetscErrorCode UpdateRates(Viscosities *self, PetscReal *const u[3], PetscReal *change) {
  const PetscInt count = self->unknowns.count;
  const Unknown *unknowns = self->unknowns.item;
  PetscReal *x, *image, *weight, sums[2] = {0, 0};

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc3(count, &x, count, &image, count, &weight));
  for (PetscInt i = 0; i < count; i++) x[i] = log(*RateOf(&unknowns[i]));
  PetscCall(SetRatesOfSolution(self, u));
  for (PetscInt i = 0; i < count; i++) {
    const Unknown *unknown = &unknowns[i];
    image[i] = log(*RateOf(unknown));
    weight[i] = unknown->volume * unknown->fluid->mu.at[unknown->location][unknown->node] *
                PetscSqr(*RateOf(unknown));
    sums[0] += weight[i];
    sums[1] += weight[i] * PetscSqr(image[i] - x[i]);
  }
  PetscCall(GridReduce(self->flow->grid, MPI_SUM, 2, sums));
  *change = sums[0] > 0 ? sqrt(sums[1] / sums[0]) : 0;
  for (PetscInt i = 0; i < count; i++) weight[i] /= *RateOf(&unknowns[i]);
  PetscCall(Accelerate(self, *change, image, weight, x));
  PetscCall(PetscFree3(x, image, weight));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode IterateViscosities(void *model, Flow *flow, const StepSystem *system,
                                  PetscBool *again, const char **reason) {
  Viscosities *self = model;
  const Case *problem = flow->problem;
  const PetscInt *cells = flow->grid->cells;
  const PetscReal tolerance =
      (problem->steady ? STEADY_TOLERANCE : STEP_TOLERANCE * problem->step_tolerance) /
      PetscSqr((PetscReal)PetscMax(cells[0], PetscMax(cells[1], cells[2])));
  PetscReal change = 0;

  PetscFunctionBeginUser;
  if (!IsNonlinear(self)) PetscFunctionReturn(PETSC_SUCCESS);
  if (self->iterations++ == 0) PetscCall(ListUnknowns(self));
  PetscCall(UpdateRates(self, system->x, &change));
  PetscCall(PetscInfo(NULL, "Viscosity iteration %" PetscInt_FMT ": change %g\n", self->iterations,
                      (double)change));
  if (change <= tolerance) PetscFunctionReturn(PETSC_SUCCESS);
  if (self->iterations == MOST_ITERATIONS || isnan(change)) {
    *reason =
        "the viscosity did not converge with the shear rate; a larger -least_shear_rate helps";
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  *again = PETSC_TRUE;
  PetscCall(SetMaterials(self, system->step.t + system->step.dt, problem->steady));
  PetscFunctionReturn(PETSC_SUCCESS);
}
