#include "flow/timestep.h"

#define MOST_GROWTH 1.2    // from one automatic step to the next
#define FIRST_FRACTION 0.2 // of the limit, for the first-order step that starts order 2

PetscErrorCode CrossingRate(const Grid *grid, PetscReal *const u[3], PetscReal *rate) {
  PetscFunctionBeginUser;
  *rate = 0;
  for (PetscInt c = 0; c < grid->dim; c++) {
    const PetscInt length = BoxExtent(&grid->nodes[c], 0);
    PetscReal most = 0, sum = 0;
    FOR_EACH_ROW (at, grid->nodes[c]) {
      const PetscReal *row = u[c] + GridOffset(grid, at);
#pragma omp simd reduction(max : most) reduction(+ : sum)
      for (PetscInt i = 0; i < length; i++) {
        const PetscReal speed = fabs(row[i]);
        most = speed > most ? speed : most;
        sum += speed;
      }
    }
    *rate = PetscIsInfOrNanReal(sum) ? PETSC_MAX_REAL : PetscMax(*rate, most / grid->h[c]);
  }
  PetscCall(GridReduce(grid, MPI_MAX, 1, rate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// With w^2 = 0.9 (rho_in + rho_out) h^3 / (4 pi beta), the paper has dt = v + sqrt(v^2 + w^2) and
// v = 0.9 min(mu) h / beta. At order 2 the interface moves with an extrapolated velocity, which is
// stable in creeping flow while dt beta k < 2 (mu_in + mu_out). The shortest wave has
// k h = pi sqrt(dim - 1), and half that step is safe; less at high contrast.
static PetscReal CapillaryLimit(const Grid *grid, const Case *problem, PetscReal tension) {
  const Fluid *in = &problem->fluid[INSIDE], *out = &problem->fluid[OUTSIDE];
  const PetscReal h = grid->h_min;
  if (tension <= 0) return PETSC_MAX_REAL;
  const PetscReal wave =
      PetscSqrtReal(0.9 * (in->density + out->density) * h * h * h / (4 * PETSC_PI * tension));
  if (problem->order == 1) {
    const PetscReal viscous = 0.9 * PetscMin(in->viscosity, out->viscosity) * h / tension;
    return viscous + hypot(viscous, wave);
  }
  const PetscReal k = PETSC_PI * PetscSqrtReal((PetscReal)grid->dim - 1) / h;
  const PetscReal sum = in->viscosity + out->viscosity;
  const PetscReal margin =
      1 - 0.3 * Fade(PetscMin(in->viscosity, out->viscosity) / sum, 0.02, 0.09);
  return wave + margin * sum / (tension * k);
}

static PetscReal MostCells(const Grid *grid) {
  return (PetscReal)PetscMax(grid->cells[0], PetscMax(grid->cells[1], grid->cells[2]));
}

// The shortest gravity wave must be resolved in time, unless viscosity damps even the longest.
static PetscReal GravityLimit(const Grid *grid, const Case *problem) {
  const Fluid *in = &problem->fluid[INSIDE], *out = &problem->fluid[OUTSIDE];
  const PetscReal h = grid->h_min;
  const PetscReal buoyancy = PetscAbsReal(in->density - out->density) *
                             PetscSqrtReal(Dot(problem->gravity, problem->gravity));
  if (buoyancy == 0) return PETSC_MAX_REAL;
  const PetscReal wave = PetscSqrtReal(problem->cfl * h * (in->density + out->density) / buoyancy);
  const PetscReal creep = problem->cfl * PetscMin(in->viscosity, out->viscosity) /
                          (buoyancy * MostCells(grid) * grid->h_max);
  return PetscMax(wave, creep);
}

// The time in which the slower fluid diffuses momentum over a length.
static PetscReal DiffusionTime(const Case *problem, PetscReal length) {
  const Fluid *in = &problem->fluid[INSIDE], *out = &problem->fluid[OUTSIDE];
  return PetscSqr(length) * PetscMax(in->density / in->viscosity, out->density / out->viscosity);
}

// The rate at which the flow or a moving wall crosses cells. A peak is forgotten only in the time
// that it takes to cross the box, so that a flow which reverses keeps its step.
static PetscErrorCode UpdateRecentRate(const Grid *grid, State *state) {
  Pace *pace = &state->pace;
  PetscReal rate, wall = 0;

  PetscFunctionBeginUser;
  PetscCall(CrossingRate(grid, state->x, &rate));
  for (PetscInt d = 0; d < grid->dim; d++)
    for (PetscInt end = 0; end < 2; end++) {
      Box side = grid->owned;
      side.lo[d] = PetscMax(side.lo[d], end * (grid->cells[d] - 1));
      side.hi[d] = PetscMin(side.hi[d], end ? grid->cells[d] : 1);
      for (PetscInt c = 0; c < grid->dim && grid->boundary[d][end] == BOUNDARY_VELOCITY; c++)
        FOR_EACH_NODE (at, side) {
          const PetscReal *u = state->x[c] + GridOffset(grid, at);
          const PetscReal speed = 0.5 * PetscAbsReal(u[0] + u[(2 * end - 1) * grid->stride[d]]);
          if (c != d) wall = PetscMax(wall, speed / grid->h[c]);
        }
    }
  PetscCall(GridReduce(grid, MPI_MAX, 1, &wall));
  pace->recent_rate /= 1 + pace->recent_rate * state->last_dt / MostCells(grid);
  pace->recent_rate = PetscMax(pace->recent_rate, PetscMax(rate, wall));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The time in which the given forces alone would carry fluid at rest across a share of a cell.
static PetscErrorCode ForceLimit(const LevelSet *level_set, PetscReal t, PetscReal *limit) {
  const Grid *grid = level_set->grid;
  const Case *problem = level_set->problem;
  PetscReal most = 0;

  PetscFunctionBeginUser;
  for (PetscInt c = 0; c < grid->dim; c++)
    FOR_EACH_NODE (at, grid->unknowns[c]) {
      const Fluid *fluid = &problem->fluid[SideOf(level_set->face[c][GridOffset(grid, at)])];
      PetscReal x[3];
      GridPosition(grid, c, at, x);
      const PetscReal force = FormulaEvaluate(fluid->force[c], x, t, NULL);
      most = PetscMax(most, PetscAbsReal(force) / (fluid->density * grid->h[c]));
    }
  PetscCall(GridReduce(grid, MPI_MAX, 1, &most));
  *limit = most > 0 ? PetscSqrtReal(problem->cfl / most) : PETSC_MAX_REAL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// With no history to go by, a fluid at rest starts with a step short enough for whatever drives it.
static PetscErrorCode FirstStep(const LevelSet *level_set, PetscReal t, PetscReal limit,
                                Pace *pace) {
  const Case *problem = level_set->problem;
  PetscReal forced = PETSC_MAX_REAL;

  PetscFunctionBeginUser;
  if (pace->recent_rate == 0) PetscCall(ForceLimit(level_set, t, &forced));
  if (limit == PETSC_MAX_REAL) limit = DiffusionTime(problem, level_set->grid->h_min);
  pace->next_dt = PetscMin(limit, forced) * (problem->order == 2 ? FIRST_FRACTION : 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PlanNextStep(const Jump *jump, State *state) {
  const Grid *grid = jump->level_set->grid;
  const Case *problem = jump->level_set->problem;
  Pace *pace = &state->pace;
  PetscReal limit = PETSC_MAX_REAL;

  PetscFunctionBeginUser;
  PetscCall(UpdateRecentRate(grid, state));
  pace->tension = jump->cuts.most_tension;
  PetscCall(GridReduce(grid, MPI_MAX, 1, &pace->tension));
  if (!problem->frozen_interface)
    limit = PetscMin(CapillaryLimit(grid, problem, pace->tension), GravityLimit(grid, problem));
  if (pace->recent_rate > 0) limit = PetscMin(limit, problem->cfl / pace->recent_rate);
  if (state->last_dt == 0) PetscFunctionReturn(FirstStep(jump->level_set, state->t, limit, pace));
  if (limit == PETSC_MAX_REAL) limit = DiffusionTime(problem, MostCells(grid) * grid->h_max);
  pace->next_dt = PetscMin(limit, PetscMin(MOST_GROWTH * pace->next_dt, 2.5 * state->last_dt));
  PetscFunctionReturn(PETSC_SUCCESS);
}
