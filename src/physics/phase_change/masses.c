#include "physics/phase_change/masses.h"
#include "grid/interpolate.h"
#include "physics/phase_change/flux.h"

// In half a step an area grows by dt kappa V / 2.
static PetscReal AreaGrowth(const Flow *flow, const Step *step, PetscInt node) {
  const Grid *grid = flow->grid;
  const Derivatives phi = CentralDerivatives(grid, flow->level_set.extended, node);
  PetscReal n[3], speed = 0;
  PetscInt at[3];
  GridIndices(grid, node, at);
  UnitNormal(phi.gradient, 0, 1, n);
  for (PetscInt c = 0; c < grid->dim; c++)
    speed += 0.5 * n[c] *
             (MidStepExtension(&flow->state, step, c, node) +
              MidStepExtension(&flow->state, step, c, node + grid->stride[c]));
  return 0.5 * step->dt * speed * Curvature(&flow->level_set, &phi, (PetscReal)at[0]);
}

PetscErrorCode GetBodyFlows(const PhaseChange *change, const Step *step, BodyFlow **flows) {
  const Flow *flow = change->flow;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(flow->bodies.list.count, flows));
  FOR_EACH (const CutCell, cell, flow->bodies.cut_cells) {
    const PetscInt n = cell->node;
    if (cell->part.area == 0) continue;
    const PetscReal own =
        cell->part.area *
        (step ? MidStepFlux(change, step, n) * (1 + AreaGrowth(flow, step, n)) : change->flux[n]);
    const PetscInt body[2] = {BodyNear(&flow->level_set, &flow->bodies, INSIDE, n),
                              BodyNear(&flow->level_set, &flow->bodies, OUTSIDE, n)};
    for (Side side = INSIDE; side <= OUTSIDE && body[INSIDE] >= 0 && body[OUTSIDE] >= 0; side++) {
      (*flows)[body[side]].net += own;
      (*flows)[body[side]].gross += fabs(own);
    }
  }
  PetscCall(GridReduce(flow->grid, MPI_SUM, 2 * flow->bodies.list.count, (PetscReal *)*flows));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// No target falls by more than half at once. Returns the mass that an inside body has passed.
static PetscReal PassMass(PhaseChange *change, PetscInt b, PetscReal mass) {
  Bodies *bodies = &change->flow->bodies;
  const Side side = SideOfBody(bodies, b);
  const PetscReal volume_per_mass =
      (side == INSIDE ? -1 : 1) / change->flow->materials.reference[side].density;
  const PetscReal gain = PetscMax(volume_per_mass * mass, -0.5 * bodies->list.item[b].target);
  bodies->list.item[b].target += gain;
  return side == INSIDE ? gain / volume_per_mass : 0;
}

PetscErrorCode PlanMasses(PhaseChange *change, const Step *step, const BodyFlow *flows) {
  change->planned = 0;
  for (PetscInt b = 0; b < change->flow->bodies.list.count; b++)
    change->planned += PassMass(change, b, step->dt * flows[b].net);
  return PETSC_SUCCESS;
}

PetscErrorCode SettleMasses(PhaseChange *change, PetscReal mass) {
  const Bodies *bodies = &change->flow->bodies;
  PetscReal gross = 0;
  BodyFlow *flows;

  PetscFunctionBeginUser;
  change->passed = mass;
  if (change->flow->problem->frozen_interface) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(GetBodyFlows(change, NULL, &flows));
  for (PetscInt b = 0; b < bodies->insides; b++) gross += flows[b].gross;
  for (PetscInt b = 0; b < bodies->list.count && gross > 0; b++)
    PassMass(change, b, (mass - change->planned) * flows[b].gross / gross);
  PetscCall(PetscFree(flows));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StepGivenFlux(PhaseChange *change, const Step *step) {
  const PetscReal before = change->mass_flow;
  PetscCall(SetGivenFlux(change, step->t + step->dt));
  return SettleMasses(change, 0.5 * step->dt * (before + change->mass_flow));
}
