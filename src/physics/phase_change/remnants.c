#include "physics/phase_change/remnants.h"
#include "grid/interpolate.h"

// In cells: the volume over the area of a disc with a radius of two cells, or of a ball with three.
// The second bound, in cells to the power of the dimension, leaves out a film that is as thin.
#define LEAST_THICKNESS 1.0
#define MOST_SIZE 5.5

// In cells: the radius of the source, which is about that of the body.
#define SOURCE_RADIUS 2.5

enum { REMNANT_NUMBERS = sizeof(Remnant) / sizeof(PetscReal) };

static RealArray GetRemnants(const void *owner) {
  const PhaseChange *change = owner;
  return (RealArray){REMNANT_NUMBERS * change->remnants.count, (PetscReal *)change->remnants.item};
}

static PetscErrorCode SetRemnants(void *owner, RealArray table) {
  PhaseChange *change = owner;
  change->remnants.count = table.length / REMNANT_NUMBERS;
  PetscCall(ListReserve(change->remnants, change->remnants.count));
  return PetscMemcpy(change->remnants.item, table.values, (size_t)table.length * sizeof(PetscReal));
}

const TableDeclaration RemnantTables[] = {
    {"remnants", REMNANT_NUMBERS, GetRemnants, SetRemnants, KEPT_ON_NEW_GRID}, {.name = NULL}};

// The mass is proportional to this power of the time that is left.
static PetscReal Power(const PhaseChange *change) {
  const Grid *grid = change->flow->grid;
  return (PetscReal)(grid->dim + grid->axisymmetric) /
         (change->flow->problem->phase_change.driver ? 2 : 1);
}

static PetscBool IsSmall(const Grid *grid, const Body *body) {
  return body->open == 0 && body->volume <= LEAST_THICKNESS * grid->h_max * body->area &&
         body->volume <=
             PetscPowRealInt(MOST_SIZE * grid->h_max, grid->dim) * Breadth(grid, body->centre[0]);
}

// The reinitialisation that this makes due finds no trace of the body.
static PetscErrorCode Erase(Flow *flow, const PetscBool *is_gone, PetscReal t) {
  LevelSet *level_set = &flow->level_set;
  const Grid *grid = flow->grid;

  PetscFunctionBeginUser;
  FOR_EACH (const PetscInt, n, level_set->band) {
    const PetscInt b = BodyAt(&flow->bodies, *n);
    if (b < 0 || !is_gone[b]) continue;
    level_set->phi[*n] = level_set->extended[*n] =
        (b < flow->bodies.insides ? 1 : -1) * grid->h_max;
  }
  level_set->courant_sum = 2 * REINITIALIZE_COURANT;
  PetscCall(LevelSetUpdateBand(level_set, t));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The rank's cells within that many of a remnant along each axis. Sets s to its index coordinates.
static Box CellsAbout(const Grid *grid, const Remnant *remnant, PetscReal cells, PetscReal s[3]) {
  Box around = {{0, 0, 0}, {1, 1, 1}};
  NearestImage(grid, remnant->x, s);
  for (PetscInt d = 0; d < grid->dim; d++) {
    around.lo[d] = (PetscInt)ceil(s[d] - cells);
    around.hi[d] = (PetscInt)floor(s[d] + cells) + 1;
  }
  return BoxIntersect(around, &grid->owned);
}

// In the level set a remnant is a part of the other fluid. This adds to the target of that fluid's
// body around it, or of its largest if none is near.
static PetscErrorCode AddToSurroundings(Flow *flow, const Remnant *remnant, Side side,
                                        PetscReal volume) {
  Bodies *bodies = &flow->bodies;
  const PetscInt first = FirstBody(bodies, side), end = EndOfBodies(bodies, side);
  PetscReal s[3], near = -1;
  PetscInt largest = first;

  PetscFunctionBeginUser;
  const Box around = CellsAbout(flow->grid, remnant, MOST_SIZE, s);
  FOR_EACH_NODE (at, around) {
    const PetscInt n = GridOffset(flow->grid, at), b = BodyAt(bodies, n);
    if (b >= first && b < end && IsFluidCell(&flow->walls, n) &&
        !IsSmall(flow->grid, &bodies->list.item[b]))
      near = PetscMax(near, (PetscReal)b);
  }
  PetscCall(GridReduce(flow->grid, MPI_MAX, 1, &near));
  for (PetscInt b = first; b < end; b++)
    if (bodies->list.item[b].target > bodies->list.item[largest].target) largest = b;
  if (end > first) bodies->list.item[near >= 0 ? (PetscInt)near : largest].target += volume;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The body's target becomes zero, so that its volume goes to no other. A small one about the axis
// is a ball, and its source lies on the axis.
static PetscErrorCode AddRemnant(PhaseChange *change, PetscInt b, BodyFlow *flow) {
  Body *body = &change->flow->bodies.list.item[b];
  const Side side = SideOfBody(&change->flow->bodies, b);
  const PetscReal mass =
      (side == INSIDE ? 1 : -1) * change->flow->materials.reference[side].density * body->target;
  PetscCall(ListAppend(change->remnants));
  ListLast(change->remnants) =
      (Remnant){{change->flow->grid->axisymmetric &&
                         body->centre[0] < SOURCE_RADIUS * change->flow->grid->h[0]
                     ? 0
                     : body->centre[0],
                 body->centre[1], body->centre[2]},
                mass,
                .time_left = Power(change) * mass / flow->net};
  change->mass_flow -= flow->net;
  body->volume = body->target;
  body->target = 0;
  *flow = (BodyFlow){0, 0};
  return AddToSurroundings(change->flow, &ListLast(change->remnants), OtherSide(side),
                           body->volume);
}

PetscErrorCode TakeOutSmallBodies(PhaseChange *change, const Step *step, BodyFlow *flows) {
  const Bodies *bodies = &change->flow->bodies;
  const PetscInt before = change->remnants.count;
  PetscBool *is_gone;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(bodies->list.count, &is_gone));
  for (PetscInt b = 0; b < bodies->list.count; b++) {
    is_gone[b] = IsSmall(change->flow->grid, &bodies->list.item[b]) &&
                 (b < bodies->insides ? 1 : -1) * flows[b].net > 0.5 * flows[b].gross;
    if (is_gone[b]) PetscCall(AddRemnant(change, b, &flows[b]));
  }
  if (change->remnants.count > before) PetscCall(Erase(change->flow, is_gone, step->t));
  PetscCall(PetscFree(is_gone));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AdvanceRemnants(PhaseChange *change, const Step *step) {
  PetscInt kept = 0;
  change->of_remnants = 0;
  FOR_EACH (Remnant, remnant, change->remnants) {
    if (remnant->mass == 0) continue;
    const PetscReal time_left = PetscMax(remnant->time_left - step->dt, 0);
    const PetscReal mass = remnant->mass * pow(time_left / remnant->time_left, Power(change));
    change->of_remnants += remnant->passed = remnant->mass - mass;
    PetscCall(AddToSurroundings(change->flow, remnant, remnant->mass > 0 ? OUTSIDE : INSIDE,
                                remnant->passed * VolumeJump(change)));
    remnant->mass = mass;
    remnant->time_left = time_left;
    change->remnants.item[kept++] = *remnant;
  }
  change->remnants.count = kept;
  return PETSC_SUCCESS;
}

PetscReal RemnantFlow(const PhaseChange *change, const Remnant *remnant) {
  return remnant->time_left > 0 ? Power(change) * remnant->mass / remnant->time_left : 0;
}

// Adds `factor` times a smooth weight to the source around a remnant, and returns the weight's
// integral.
static PetscReal Spread(PhaseChange *change, const Remnant *remnant, PetscReal factor) {
  const Flow *flow = change->flow;
  const Grid *grid = flow->grid;
  PetscReal s[3], sum = 0;
  const Box around = CellsAbout(grid, remnant, SOURCE_RADIUS, s);
  FOR_EACH_NODE (at, around) {
    const PetscReal apart[3] = {(PetscReal)at[0] - s[0], (PetscReal)at[1] - s[1],
                                (PetscReal)at[2] - s[2]};
    const PetscReal weight = IsFluidNode(&flow->walls, CENTRE, GridOffset(grid, at)) *
                             PetscMax(1 - Dot(apart, apart) / PetscSqr(SOURCE_RADIUS), 0);
    change->source[GridOffset(grid, at)] += factor * weight;
    sum += weight * CellVolume(grid, at);
  }
  return sum;
}

PetscErrorCode AddRemnantSources(PhaseChange *change, PetscReal dt) {
  PetscReal *volumes;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(change->remnants.count, &volumes));
  for (PetscInt k = 0; k < change->remnants.count; k++)
    volumes[k] = Spread(change, &change->remnants.item[k], 0);
  PetscCall(GridReduce(change->flow->grid, MPI_SUM, change->remnants.count, volumes));
  for (PetscInt k = 0; k < change->remnants.count; k++) {
    const Remnant *remnant = &change->remnants.item[k];
    if (volumes[k] > 0)
      Spread(change, remnant, remnant->passed * VolumeJump(change) / (dt * volumes[k]));
  }
  PetscCall(PetscFree(volumes));
  PetscFunctionReturn(PETSC_SUCCESS);
}
