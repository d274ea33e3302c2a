// Errors against an exact solution. A node is compared with the formula of the fluid that the
// computed interface puts it in. L2 norms are integrals over the box, not means.
#include "flow/state.h"

typedef struct {
  PetscReal most, sum, squares, volume;
} Norms;

static const Formula *Exact(const Fluid *fluid, Location location) {
  return location == CENTRE ? fluid->exact_pressure : fluid->exact_velocity[location];
}

// Adds the errors, less `offset`, wherever a fluid has a formula.
static void AddErrors(const Flow *flow, Location location, PetscReal offset, Norms *norms) {
  const Grid *grid = flow->grid;
  const PetscReal *phi = location == CENTRE ? flow->level_set.phi : flow->level_set.face[location];
  FOR_EACH_NODE (at, grid->unknowns[location]) {
    const PetscInt n = GridOffset(grid, at);
    const Formula *exact = Exact(&flow->problem->fluid[SideOf(phi[n])], location);
    PetscReal x[3];
    if (!exact) continue;
    GridPosition(grid, location, at, x);
    const PetscReal error =
        flow->x[location][n] - FormulaEvaluate(exact, x, flow->t, NULL) - offset;
    const PetscReal volume = grid->h[0] * grid->h[1] * grid->h[2] * Revolution(grid, x[0]);
    norms->most = PetscMax(norms->most, PetscAbsReal(error));
    norms->sum += error * volume;
    norms->squares += PetscSqr(error) * volume;
    norms->volume += volume;
  }
}

static PetscErrorCode ReduceNorms(const Grid *grid, Norms *norms) {
  PetscReal sums[3] = {norms->sum, norms->squares, norms->volume};

  PetscFunctionBeginUser;
  PetscCall(GridReduce(grid, MPI_MAX, 1, &norms->most));
  PetscCall(GridReduce(grid, MPI_SUM, 3, sums));
  *norms = (Norms){isfinite(sums[1]) ? norms->most : NAN, sums[0], sums[1], sums[2]};
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Pressures are compared up to a constant.
static PetscErrorCode PressureErrors(const Flow *flow, Errors *errors) {
  Norms raw = {0}, norms = {0};

  PetscFunctionBeginUser;
  AddErrors(flow, CENTRE, 0, &raw);
  PetscCall(ReduceNorms(flow->grid, &raw));
  errors->has_pressure = raw.volume > 0;
  if (!errors->has_pressure) PetscFunctionReturn(PETSC_SUCCESS);
  AddErrors(flow, CENTRE, raw.sum / raw.volume, &norms);
  PetscCall(ReduceNorms(flow->grid, &norms));
  errors->pressure_max = norms.most;
  errors->pressure_l2 = PetscSqrtReal(norms.squares);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The error of the distance, on the cells within three of the exact interface. With no such cell
// there is none.
static PetscErrorCode InterfaceError(Flow *flow, Errors *errors) {
  const Grid *grid = flow->grid;
  PetscReal *exact = flow->old_phi;
  Lapse lapse;

  PetscFunctionBeginUser;
  errors->has_interface = PETSC_TRUE;
  errors->interface_max = -1;
  PetscCall(LevelSetDistanceToFormula(&flow->level_set, flow->problem->exact_interface, flow->t,
                                      exact, NULL));
  FOR_EACH_NODE (at, grid->owned) {
    const PetscInt n = GridOffset(grid, at);
    if (PetscAbsReal(exact[n]) >= 3 * grid->h_max) continue;
    errors->interface_max =
        PetscMax(errors->interface_max, PetscAbsReal(flow->level_set.phi[n] - exact[n]));
  }
  PetscCall(GridReduce(grid, MPI_MAX, 1, &errors->interface_max));
  PetscCall(CaseTakeLapse(grid->comm, flow->problem, &lapse));
  if (*lapse.text) errors->lapse = lapse;
  if (*lapse.text || errors->interface_max < 0) errors->interface_max = NAN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FlowErrors(Flow *flow, Errors *errors) {
  Norms velocity = {0};

  PetscFunctionBeginUser;
  for (PetscInt c = 0; c < flow->grid->dim; c++) AddErrors(flow, c, 0, &velocity);
  PetscCall(ReduceNorms(flow->grid, &velocity));
  *errors = (Errors){.has_velocity = velocity.volume > 0,
                     .velocity_max = velocity.most,
                     .velocity_l2 = PetscSqrtReal(velocity.squares)};
  PetscCall(PressureErrors(flow, errors));
  PetscCall(CaseTakeLapse(flow->grid->comm, flow->problem, &errors->lapse));
  if (flow->problem->exact_interface) PetscCall(InterfaceError(flow, errors));
  PetscFunctionReturn(PETSC_SUCCESS);
}
