#include "physics/viscosity/law.h"
#include "grid/boundary.h"

typedef struct {
  PetscReal plastic, total; // m and mu
} Viscosity;

// A formula need not hold beyond its fluid. NaN stands for a value that cannot be used.
static Viscosity ViscosityAt(const Case *problem, const Fluid *fluid, const PetscReal x[3],
                             PetscReal t, PetscReal rate, PetscBool is_in_fluid) {
  *problem->shear_rate = rate;
  const PetscReal m = fluid->varying_viscosity ? FormulaTry(fluid->varying_viscosity, x, t, NULL)
                                               : fluid->viscosity;
  const PetscReal yield = FormulaTry(fluid->yield_stress, x, t, NULL);
  const PetscBool is_valid[2] = {m > 0 && isfinite(m), yield >= 0 && isfinite(yield)};
  if (is_in_fluid && !is_valid[0]) FormulaNoteError(fluid->varying_viscosity, m, x, t);
  if (is_in_fluid && !is_valid[1]) FormulaNoteError(fluid->yield_stress, yield, x, t);
  if (!is_valid[0] || !is_valid[1]) return (Viscosity){NAN, NAN};
  if (yield == 0) return (Viscosity){m, m};
  const PetscReal least = problem->least_shear_rate > 0 ? 0 : yield / (MOST_RIGIDITY * m);
  return (Viscosity){m, m + yield / sqrt(PetscSqr(rate) + PetscSqr(least))};
}

// Widens `range`, which holds the greatest of -m and of mu.
static void EvaluateAtLocation(const Flow *flow, PetscReal t, Location location,
                               ViscousFluid *fluid, PetscReal range[2]) {
  const Grid *grid = flow->grid;
  const Box box = StressNodes(grid, location);
  FOR_EACH_NODE (at, box) {
    const PetscInt n = GridOffset(grid, at);
    const PetscReal distance = DistanceFromFluid(&flow->level_set, fluid->side, location, n);
    PetscReal x[3] = {0, 0, 0};
    fluid->mu.at[location][n] = NAN;
    if (distance > VISCOSITY_REACH) continue;
    for (PetscInt d = 0; d < grid->dim; d++)
      x[d] = GridCoordinate(grid, IsOnFaces(location, d) ? d : CENTRE, d, at[d]);
    const Viscosity value = ViscosityAt(flow->problem, &flow->problem->fluid[fluid->side], x, t,
                                        fluid->is_nonlinear ? fluid->rate[location][n] : 0,
                                        distance < 0 && location == CENTRE);
    fluid->mu.at[location][n] = value.total;
    if (isnan(value.total) || distance > 0) continue;
    range[0] = PetscMax(range[0], -value.plastic);
    range[1] = PetscMax(range[1], value.total);
  }
}

// The nodes without a value get the fluid's least.
PetscErrorCode EvaluateViscosity(const Flow *flow, PetscReal t, ViscousFluid *fluid,
                                 PetscReal *least, PetscReal *most) {
  const Grid *grid = flow->grid;
  PetscReal range[2] = {-INFINITY, 0};

  PetscFunctionBeginUser;
  FOR_EACH_STRESS (l, grid) EvaluateAtLocation(flow, t, l, fluid, range);
  PetscCall(GridReduce(grid, MPI_MAX, 2, range));
  *least = range[1] > 0 ? -range[0] : flow->problem->fluid[fluid->side].viscosity;
  *most = PetscMax(range[1], *least);
  FOR_EACH_STRESS (l, grid) {
    PetscReal *mu = fluid->mu.at[l];
    PetscCall(l == CENTRE ? FillEven(grid, CENTRE, mu) : HaloExchange(grid->halo, mu));
    for (PetscInt n = 0; n < grid->size; n++) mu[n] = mu[n] > 0 ? mu[n] : *least;
  }
  for (PetscInt n = 0; n < grid->size; n++) fluid->mu.logarithm[n] = log(fluid->mu.at[CENTRE][n]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ViscosityOnInterface(const Flow *flow, const ViscousFluid *fluid,
                                    PetscReal otherwise, PetscReal *mean) {
  PetscReal sums[2] = {0, 0};

  PetscFunctionBeginUser;
  FOR_EACH (const CutCell, cell, flow->bodies.cut_cells) {
    sums[0] += cell->part.area;
    sums[1] += cell->part.area / fluid->mu.at[CENTRE][cell->node];
  }
  PetscCall(GridReduce(flow->grid, MPI_SUM, 2, sums));
  *mean = sums[0] > 0 ? sums[0] / sums[1] : otherwise;
  PetscFunctionReturn(PETSC_SUCCESS);
}
