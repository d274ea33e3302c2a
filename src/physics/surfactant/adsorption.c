#include "physics/surfactant/adsorption.h"
#include "grid/boundary.h"
#include "grid/interpolate.h"
#include "physics/surfactant/amounts.h"

PetscInt CountAdsorbing(const Case *problem) {
  PetscInt count = 0;
  for (PetscInt k = 0; k < problem->scalar_count; k++)
    count += problem->scalars[k].adsorption != NULL;
  return count;
}

PetscReal PredictedAdsorption(const Surfactant *surfactant, const PetscReal x[3]) {
  const Flow *flow = surfactant->flow;
  PetscReal s[3];
  NearestImage(flow->grid, x, s);
  return InterpolateLinear(flow->grid, surfactant->adsorption_rate, s) /
         (PetscReal)CountAdsorbing(flow->problem);
}

// Gets the cut cells' uptake and their areas, on the wide grid.
static PetscErrorCode GetUptake(const Surfactant *surfactant, PetscReal *sums[2]) {
  const Grid *wide = &surfactant->flow->wide;

  PetscFunctionBeginUser;
  PetscCall(FieldsGet(wide, 2, sums));
  for (PetscInt k = 0; k < 2; k++) PetscCall(PetscArrayzero(sums[k], wide->size));
  FOR_EACH (const SurfacePoint, point, surfactant->points) {
    sums[0][point->wide_node] = surfactant->uptake[point->node];
    sums[1][point->wide_node] = point->area;
  }
  for (PetscInt k = 0; k < 2; k++) PetscCall(FillEven(wide, CENTRE, sums[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A closest point takes the mean of j over the cut cells around it, by their areas.
PetscErrorCode CompleteAdsorption(Surfactant *surfactant, const Step *step) {
  const Flow *flow = surfactant->flow;
  const PetscReal lag = ImplicitPart(step);
  PetscReal *sums[2];

  PetscFunctionBeginUser;
  PetscCall(GetUptake(surfactant, sums));
  FOR_EACH (const SurfacePoint, point, surfactant->points) {
    const PetscReal area = InterpolateLinear(&flow->wide, sums[1], point->s);
    const PetscReal change = area > 0
                                 ? lag * (InterpolateLinear(&flow->wide, sums[0], point->s) / area -
                                          surfactant->adsorption_rate[point->node])
                                 : 0;
    surfactant->value[point->node] += change;
    surfactant->adsorption_rate[point->node] += change / step->dt;
    surfactant->bend += point->area * fabs(change);
  }
  PetscCall(FieldsRestore(&flow->wide, 2, sums));
  PetscCall(FillEven(flow->grid, CENTRE, surfactant->adsorption_rate));
  PetscCall(IntegrateOverBodies(surfactant, surfactant->value, &surfactant->loads));
  surfactant->total = surfactant->expected;
  PetscCall(RestoreLoads(surfactant));
  PetscFunctionReturn(PETSC_SUCCESS);
}
