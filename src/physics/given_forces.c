// The forces that a case gives as formulas: f per volume in each fluid, and G on the interface.
#include "flow/flow.h"
#include "physics/models.h"

// A force that reads a field, as buoyancy does, lags behind the flow that carries that field. With
// N^2 its gradient over the density, inner waves have frequencies up to N, and in Stokes flow they
// relax at rates up to N^2 L^2 / (this factor times nu).
#define STOKES_FACTOR 10

typedef struct {
  PetscReal longest_step; // for those; 0 if it is not known
} GivenForces;

static const NumberDeclaration Numbers[] = {
    {"buoyancy_step", .offset = offsetof(GivenForces, longest_step)}, {.name = NULL}};

static PetscBool HasBodyForce(const Case *problem, PetscInt c) {
  return problem->fluid[INSIDE].force[c] || problem->fluid[OUTSIDE].force[c];
}

static PetscBool Applies(const Case *problem) {
  for (PetscInt c = 0; c < problem->dim; c++)
    if (HasBodyForce(problem, c) || problem->interface_force[c]) return PETSC_TRUE;
  return PETSC_FALSE;
}

// See Traction.body_force. Each fluid's force acts over its share of the edge, and is evaluated at
// the middle of that share.
static PetscReal BodyForceOnEdge(const Jump *jump, const Cut *cut, PetscReal t) {
  const Grid *grid = jump->grid;
  const PetscInt c = cut->axis;
  const struct {
    Side side;
    PetscReal from_face, share;
  } parts[] = {{cut->side, 0.5 * (cut->theta - 1), cut->theta},
               {OtherSide(cut->side), 0.5 * cut->theta, 1 - cut->theta},
               {FaceOfCut(jump->level_set, cut).side, 0, -1}};
  PetscReal sum = 0;
  for (size_t p = 0; p < PETSC_STATIC_ARRAY_LENGTH(parts); p++) {
    const Formula *force = jump->problem->fluid[parts[p].side].force[c];
    PetscReal x[3] = {cut->x[0], cut->x[1], cut->x[2]};
    if (!force) continue;
    x[c] = GridCoordinate(grid, c, c, cut->at[c] + 1) + parts[p].from_face * grid->h[c];
    GridConfine(grid, x);
    sum += parts[p].share * FormulaEvaluate(force, x, t, NULL);
  }
  return sum;
}

// T += G
static PetscErrorCode AddTraction(void *model PETSC_UNUSED, Flow *flow, PetscReal t) {
  Jump *jump = &flow->jump;
  for (PetscInt n = 0; n < jump->cuts.count; n++) {
    const Cut *cut = &jump->cuts.item[n];
    Traction *traction = &jump->tractions.item[n];
    for (PetscInt d = 0; d < flow->grid->dim; d++) {
      if (!flow->problem->interface_force[d]) continue;
      PetscReal x[3] = {cut->x[0], cut->x[1], cut->x[2]};
      GridConfine(flow->grid, x);
      traction->vector[d] +=
          FormulaEvaluate(flow->problem->interface_force[d], x, t, cut->geometry.normal);
    }
    if (cut->location == CENTRE && jump->method->integrates_body_force)
      traction->body_force += BodyForceOnEdge(jump, cut, t);
  }
  return PETSC_SUCCESS;
}

// Adds one fluid's force to a row of faces. One that is uniform is evaluated once.
static void AddToRow(const Flow *flow, Side side, PetscInt c, const PetscInt first[3], PetscReal t,
                     PetscReal *restrict b) {
  const Grid *grid = flow->grid;
  const Formula *force = flow->problem->fluid[side].force[c];
  const PetscInt start = GridOffset(grid, first), length = BoxExtent(&grid->unknowns[c], 0);
  const PetscReal *phi = flow->level_set.face[c];
  const PetscBool varies = FormulaVariesInSpace(force);
  PetscReal value = NAN, x[3];
  for (PetscInt i = 0, n = start; i < length && force; i++, n++) {
    if (SideOf(phi[n]) != side || !IsFluidNode(&flow->walls, c, n)) continue;
    if (varies || isnan(value)) {
      GridPosition(grid, c, (PetscInt[3]){first[0] + i, first[1], first[2]}, x);
      value = FormulaEvaluate(force, x, t, NULL);
    }
    b[n] += value;
  }
}

// Adds component c of a force that reads a field, and lowers the longest step for it.
static PetscErrorCode AddBuoyancy(const Flow *flow, Side side, PetscInt c, PetscReal t,
                                  PetscReal *b, PetscReal *longest) {
  const Grid *grid = flow->grid;
  const Material fluid = LeastViscous(&flow->materials).reference[side];
  const PetscReal *phi = flow->level_set.face[c];
  const PetscInt s = grid->stride[c];
  PetscReal *f, steepest = 0;

  PetscFunctionBeginUser;
  PetscCall(FieldsGet(grid, 1, &f));
  PetscCall(PetscArrayzero(f, grid->size));
  FOR_EACH_ROW (at, grid->unknowns[c]) AddToRow(flow, side, c, at, t, f);
  PetscCall(HaloExchange(grid->thin_halo, f));
  FOR_EACH_NODE (at, grid->unknowns[c]) {
    const PetscInt n = GridOffset(grid, at);
    b[n] += f[n];
    if ((at[c] > 1 || GridIsPeriodic(grid, c)) && SideOf(phi[n]) == side &&
        SideOf(phi[n - s]) == side && IsFluidNode(&flow->walls, c, n) &&
        IsFluidNode(&flow->walls, c, n - s))
      steepest = PetscMax(steepest, fabs(f[n] - f[n - s]) * grid->per_h[c] /
                                        GridWidth(grid, CENTRE, c, at[c] - 1));
  }
  PetscCall(FieldsRestore(grid, 1, &f));
  PetscCall(GridReduce(grid, MPI_MAX, 1, &steepest));
  if (steepest > 0)
    *longest = PetscMin(*longest, flow->problem->cfl *
                                      PetscMax(sqrt(fluid.density / steepest),
                                               STOKES_FACTOR * fluid.viscosity /
                                                   (steepest * PetscSqr(LongestSide(grid)))));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// b += f
static PetscErrorCode AddSources(void *model, Flow *flow, StepSystem *system) {
  GivenForces *forces = model;
  const PetscReal t = system->step.t + system->step.dt;

  PetscFunctionBeginUser;
  forces->longest_step = PETSC_MAX_REAL;
  for (PetscInt c = 0; c < flow->grid->dim; c++)
    for (Side side = INSIDE; side <= OUTSIDE; side++)
      if (FormulaUsesField(flow->problem->fluid[side].force[c], NULL))
        PetscCall(AddBuoyancy(flow, side, c, t, system->b[c], &forces->longest_step));
      else
        FOR_EACH_ROW (at, flow->grid->unknowns[c]) AddToRow(flow, side, c, at, t, system->b[c]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Limit(const void *model, const StepConditions *now PETSC_UNUSED,
                            StepLimits *limits) {
  const PetscReal longest = ((const GivenForces *)model)->longest_step;
  if (longest == 0) return PETSC_SUCCESS;
  TightenLimit(&limits->stable, longest, "buoyancy");
  TightenLimit(&limits->implicit, longest, "buoyancy");
  return PETSC_SUCCESS;
}

const ModelOps GivenForcesModel = {.applies = Applies,
                                   .size = sizeof(GivenForces),
                                   .state.numbers = Numbers,
                                   .traction = AddTraction,
                                   .sources = AddSources,
                                   .limit = Limit};
