#include "physics/scalar/interface.h"
#include "physics/phase_change/flux.h"
#include "physics/phase_change/masses.h"
#include "physics/scalar/layer.h"

// In cells: the layer that the advice asks for.
#define RESOLVED_LAYER 1.5

// The source per area is constant + factor theta.
static void CrossingSource(const Scalar *scalar, PetscReal m, PetscReal *constant,
                           PetscReal *factor) {
  const Flow *flow = scalar->all->flow;
  const Material *fluid = flow->materials.reference;
  const PetscReal *capacity = scalar->given->capacity;
  *constant = scalar->given->is_heat ? m * flow->problem->phase_change.latent_heat : 0;
  *factor = scalar->given->is_heat ? 0
                                   : m * (capacity[INSIDE] / fluid[INSIDE].density -
                                          capacity[OUTSIDE] / fluid[OUTSIDE].density);
}

// Fluids that do not conduct share it by their capacities.
static PetscReal ShareOfPart(const Scalar *scalar, const IrregularCell *cell, Side side) {
  const ScalarCase *given = scalar->given;
  const PetscBool conducts = given->conductivity[INSIDE] + given->conductivity[OUTSIDE] > 0;
  PetscReal weight[2];
  for (Side k = INSIDE; k <= OUTSIDE; k++)
    weight[k] = cell->part[k].fraction == 0 ? 0
                : conducts ? given->conductivity[k] / EffectiveDepth(scalar, cell, k)
                           : given->capacity[k];
  return weight[side] > 0 ? weight[side] / (weight[INSIDE] + weight[OUTSIDE]) : 0;
}

// A sink is implicit. theta at the interface is that of the part, raised by the flux over its
// depth.
static PetscErrorCode AddCrossingSource(const Scalar *scalar, const IrregularCell *cell, Side side,
                                        Conditions *conditions) {
  const PetscReal share = ShareOfPart(scalar, cell, side), k = scalar->given->conductivity[side];
  const PetscReal theta = *ValueAt(scalar->all->parts, scalar->value, side, cell->node);
  const PetscReal resistance = k > 0 ? share * EffectiveDepth(scalar, cell, side) / k : 0;
  PetscReal constant, factor;
  CrossingSource(scalar, scalar->all->change->flux[cell->node], &constant, &factor);
  if (share == 0 || (constant == 0 && factor == 0)) return PETSC_SUCCESS;
  factor *= factor < 0 ? 1 / (1 - factor * resistance) : 1 + PetscMin(factor * resistance, 1);
  const PetscReal source = constant + factor * theta, area = share * cell->area,
                  conductance = area * PetscMax(-factor, 0);
  PetscCall(ListAppend(conditions->exchanges));
  ListLast(conditions->exchanges) =
      (Exchange){cell->node,
                 {cell->at[0], cell->at[1], cell->at[2]},
                 THE_INTERFACE,
                 side,
                 conductance,
                 area * source + conductance * (theta - conditions->reference),
                 .is_crossing = PETSC_TRUE};
  Widen(&conditions->allowed, factor < 0 ? 0 : copysign(INFINITY, source));
  if (factor == 0) Widen(&conditions->given, theta + resistance * source);
  return PETSC_SUCCESS;
}

PetscErrorCode AddCrossingSources(const Scalar *scalar, Conditions *conditions) {
  FOR_EACH (const IrregularCell, cell, scalar->all->parts->cells)
    for (Side side = INSIDE; side <= OUTSIDE && cell->is_own && cell->area > 0; side++)
      PetscCall(AddCrossingSource(scalar, cell, side, conditions));
  return PETSC_SUCCESS;
}

// The mass that passes for a unit of the driver that enters the fluids.
static PetscReal MassPerAmount(const Scalar *scalar, const Exchange *exchange) {
  const Flow *flow = scalar->all->flow;
  if (scalar->given->is_heat) return 1 / flow->problem->phase_change.latent_heat;
  return 1 / (1 - scalar->given->scale[OUTSIDE] * exchange->value /
                      flow->materials.reference[OUTSIDE].density);
}

PetscErrorCode SetFluxOfDriver(const Scalar *scalar, const Conditions *conditions) {
  PhaseChange *change = scalar->all->change;
  const Grid *grid = change->flow->grid;
  PetscReal *flows, boils = 0;

  PetscFunctionBeginUser;
  PetscCall(FieldsGet(grid, 1, &flows));
  PetscCall(PetscArrayzero(flows, grid->size));
  FOR_EACH (const Exchange, exchange, conditions->exchanges) {
    if (exchange->surface != THE_INTERFACE) continue;
    const PetscReal ratio = MassPerAmount(scalar, exchange);
    if (!scalar->given->is_heat && !(ratio > 0 && isfinite(ratio))) boils = 1;
    else flows[exchange->node] += ratio * exchange->flow;
  }
  PetscCall(GridReduce(grid, MPI_MAX, 1, &boils));
  if (boils > 0)
    scalar->all->failure =
        "the saturation of -inside_substance has reached -outside_density, where it boils";
  PetscCall(SetFluxFromFlows(change, flows));
  PetscCall(FieldsRestore(grid, 1, &flows));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Of one kind of exchange at the interface.
typedef struct {
  PetscReal inflow, conductance, gross, mass; // the last two: the sums of |flow|, and of it as mass
} Sums;

// What the fluids have lost by them over the step. BDF2 repeats a share of the last step's.
static PetscReal Uptake(const Conditions *conditions, const Sums *sums, const Gain *gain,
                        PetscReal unexplained, PetscReal *mean_rate) {
  const PetscReal amount =
      (conditions->dt - conditions->lag) * *mean_rate - conditions->lag * sums->inflow -
      (sums->conductance > 0 ? unexplained * sums->conductance / gain->conductance : 0);
  *mean_rate = amount / conditions->dt;
  return amount;
}

// The layer is k (the difference that drives it) / q thick. The interface's travel is counted while
// that is less than a cell, and forgotten once it is more.
static void NoteLayer(const Scalar *scalar, const Conditions *conditions, const Sums *sums,
                      PetscReal drive) {
  PhaseChange *change = scalar->all->change;
  const Flow *flow = change->flow;
  const PetscReal h = flow->grid->h_max;
  PetscReal area = 0;
  for (PetscInt b = 0; b < flow->bodies.insides; b++) area += flow->bodies.list.item[b].area;
  change->layer = sums->gross > 0 ? drive / sums->gross : INFINITY;
  if (!(change->layer < h && area > 0)) change->thin_travel = 0;
  else
    change->thin_travel +=
        conditions->dt * fabs(sums->mass) / (area * flow->materials.reference[INSIDE].density * h);
}

// The sum of k A times the greatest difference, over the parts that take a share of the flow.
static PetscReal Drive(const Scalar *scalar, const Exchange *exchange) {
  const IrregularCell *cell = IrregularAt(scalar->all->parts, exchange->node);
  const PetscReal difference = exchange->flow > 0 ? exchange->value - scalar->bounds.least
                                                  : scalar->bounds.most - exchange->value;
  const PetscBool is_driven =
      fabs(scalar->mean[exchange->side] - exchange->value) > 0.1 * difference;
  return is_driven ? scalar->given->conductivity[exchange->side] * cell->area * difference : 0;
}

PetscErrorCode SettleWithInterface(Scalar *scalar, const Conditions *conditions, const Gain *gain,
                                   PetscReal unexplained, PetscReal *owed) {
  PhaseChange *change = scalar->all->change;
  const Case *problem = scalar->all->flow->problem;
  struct {
    Sums kind[2];
    PetscReal drive;
  } all = {0};

  PetscFunctionBeginUser;
  *owed = 0;
  if (!change && !scalar->given->adsorption) PetscFunctionReturn(PETSC_SUCCESS);
  FOR_EACH (const Exchange, exchange, conditions->exchanges) {
    Sums *sums = &all.kind[exchange->is_crossing];
    if (exchange->surface != THE_INTERFACE) continue;
    if (scalar->given->adsorption && !exchange->is_crossing)
      scalar->all->surfactant->uptake[exchange->node] -= exchange->flow;
    sums->inflow += exchange->flow;
    sums->conductance += exchange->conductance;
    sums->gross += fabs(exchange->flow);
    sums->mass += IsDriver(scalar) ? fabs(exchange->flow) * MassPerAmount(scalar, exchange) : 0;
    all.drive += IsDriver(scalar) ? Drive(scalar, exchange) : 0;
  }
  PetscCall(GridReduce(scalar->all->flow->grid, MPI_SUM, sizeof all / sizeof(PetscReal),
                       (PetscReal *)&all));
  PetscReal taken = Uptake(conditions, &all.kind[0], gain, unexplained, &scalar->uptake[0]);
  if (IsDriver(scalar)) taken += (conditions->dt - conditions->lag) * scalar->crossed_rate;
  if (IsDriver(scalar)) scalar->uptake[0] = taken / conditions->dt;
  const PetscReal returned =
      -Uptake(conditions, &all.kind[1], gain, unexplained, &scalar->uptake[1]);
  if (scalar->given->adsorption) scalar->all->surfactant->expected += taken;
  if (!change) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscReal latent = problem->phase_change.latent_heat;
  if (scalar->given->is_heat)
    *owed =
        change->of_remnants * latent + (IsDriver(scalar) ? 0 : change->passed * latent - returned);
  else if (IsDriver(scalar)) *owed = change->of_remnants;
  else if (!scalar->given->saturation) *owed = scalar->carried - returned;
  if (!IsDriver(scalar)) PetscFunctionReturn(PETSC_SUCCESS);
  NoteLayer(scalar, conditions, &all.kind[0], all.drive > 0 ? all.drive : INFINITY);
  const PetscReal mass = all.kind[0].gross > 0 ? -taken * all.kind[0].mass / all.kind[0].gross : 0;
  if (!scalar->given->is_heat) *owed += mass + taken + scalar->carried; // it gains just that mass
  PetscCall(SettleMasses(change, mass));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void WarnOfThinDrivingLayer(const Scalars *scalars, Line *warning) {
  PhaseChange *change = scalars->change;
  const PetscReal h = scalars->flow->grid->h_max;
  if (!change || change->has_warned != 0 || change->thin_travel < 1 || !(change->layer > 0)) return;
  const ScalarCase *driver = scalars->flow->problem->phase_change.driver;
  LineAppend(warning,
             "the %s layer that sets the mass flux is about %.2g thick, or %.2g cells, so the flux "
             "is not resolved; %.2g times as many -cells along each axis would resolve it",
             driver->is_heat ? "thermal" : "diffusion", change->layer, change->layer / h,
             RESOLVED_LAYER * h / change->layer);
  change->has_warned = 1;
}
