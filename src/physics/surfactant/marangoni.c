#include "physics/surfactant/marangoni.h"
#include "grid/boundary.h"
#include "grid/interpolate.h"
#include "physics/surfactant/amounts.h"
#include "physics/surfactant/closest_points.h"
#include "physics/tension/displacement.h"

// The greatest relative change of an area that is accepted.
#define MOST_STRETCH 0.25

// In cells: the half-width of the differences of d(beta).
#define GRADIENT_STEP 1e-3

typedef struct Marangoni {
  Surfactant *surfactant;
  Correction inner; // that which this one adds to
  Step step;
  GhostVelocity ghost;                  // work fields
  PetscReal *tension;                   // d(beta), a field
  PetscReal *elasticity, *stretch;      // for each point: E, and the relative change of area
  PetscReal *curvature, (*traction)[3]; // for each cut: T . n over beta, and the change of T
} Marangoni;

static PetscReal ElasticityAt(Surfactant *surfactant, const PetscReal x[3], PetscReal t) {
  const PetscReal slope =
      DerivativeBySurfactant(surfactant, surfactant->flow->problem->surface_tension, x, t);
  return slope < 0 ? -slope * SurfactantAt(surfactant, x) : 0;
}

PetscErrorCode MeasureElasticity(Surfactant *surfactant, PetscReal t) {
  const Jump *jump = &surfactant->flow->jump;
  surfactant->elasticity = 0;
  for (PetscInt n = 0; n < PressureCutCount(&jump->cuts); n++)
    surfactant->elasticity = PetscMax(surfactant->elasticity,
                                      ElasticityAt(surfactant, PressureCuts(&jump->cuts)[n].x, t));
  return GridReduce(jump->grid, MPI_MAX, 1, &surfactant->elasticity);
}

// Sets w, less w_ref if `with_sources`, in place of the ghost velocity's `to_extension`.
static PetscErrorCode SetExcessVelocity(Marangoni *self, PetscBool with_sources,
                                        PetscReal *const u[3]) {
  Flow *flow = self->surfactant->flow;
  const Step to_end = {.ratio = 2 * self->step.ratio};

  PetscFunctionBeginUser;
  const VelocityJump *known = flow->jump.velocity_jump; // it is one of the sources
  if (!with_sources) flow->jump.velocity_jump = NULL;
  PetscCall(JumpExtendVelocity(&flow->jump, u, &self->ghost));
  flow->jump.velocity_jump = known;
  for (PetscInt c = 0; c < flow->grid->dim; c++) {
    PetscReal *w = self->ghost.to_extension[c];
    for (PetscInt n = 0; n < flow->grid->size; n++)
      w[n] += u[c][n] - (with_sources ? MidStepExtension(&flow->state, &to_end, c, n) : 0);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetTensionChange(Marangoni *self, PetscBool with_sources,
                                       PetscReal *const u[3]) {
  const Surfactant *surfactant = self->surfactant;
  const Flow *flow = surfactant->flow;
  const PetscReal time = OffCentring(flow->problem, &self->step) * self->step.dt;
  PetscReal *dilatation;

  PetscFunctionBeginUser;
  PetscCall(SetExcessVelocity(self, with_sources, u));
  PetscCall(
      GetDilatation(surfactant, flow->level_set.extended, self->ghost.to_extension, &dilatation));
  for (PetscInt k = 0; k < surfactant->points.count; k++) {
    const SurfacePoint *point = &surfactant->points.item[k];
    self->stretch[k] = time * InterpolateLinear(&flow->wide, dilatation, point->s);
    self->tension[point->node] = self->elasticity[k] * self->stretch[k];
  }
  PetscCall(FieldsRestore(&flow->wide, 1, &dilatation));
  PetscCall(FillEven(flow->grid, CENTRE, self->tension));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// d(T) = d(beta) kappa n - grad_s d(beta). A cut between cells reads its normal part alone, and any
// other the rest.
static void SetTractionChange(Marangoni *self, PetscInt k) {
  const Flow *flow = self->surfactant->flow;
  const Grid *grid = flow->grid;
  const Cut *cut = &flow->jump.cuts.item[k];
  const PetscReal smoothness = InterpolateLinear(grid, flow->level_set.smoothness, cut->s),
                  *n = cut->geometry.normal;
  PetscReal gradient[3] = {0, 0, 0};
  for (PetscInt side = 0; side < 2 * grid->dim && cut->location != CENTRE; side++) {
    const PetscReal by = side % 2 ? GRADIENT_STEP : -GRADIENT_STEP;
    PetscReal s[3] = {cut->s[0], cut->s[1], cut->s[2]};
    s[side / 2] += by;
    gradient[side / 2] += InterpolateOnInterface(grid, self->tension, s, smoothness) *
                          grid->per_h[side / 2] / (2 * by);
  }
  const PetscReal normal_part =
      cut->location != CENTRE
          ? Dot(gradient, n)
          : self->curvature[k] * InterpolateOnInterface(grid, self->tension, cut->s, smoothness);
  for (PetscInt d = 0; d < 3; d++) self->traction[k][d] = normal_part * n[d] - gradient[d];
}

static PetscErrorCode SetTractions(Marangoni *self, PetscBool with_sources, PetscReal *const u[3]) {
  PetscFunctionBeginUser;
  PetscCall(SetTensionChange(self, with_sources, u));
  for (PetscInt k = 0; k < self->surfactant->flow->jump.cuts.count; k++) SetTractionChange(self, k);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ApplyCorrection(void *context, PetscBool with_sources, PetscReal *const u[3],
                                      const PetscReal *extra, PetscReal *row_values,
                                      PetscReal *extra_values) {
  Marangoni *self = context;
  Jump *jump = &self->surfactant->flow->jump;

  PetscFunctionBeginUser;
  PetscCall(SetTractions(self, with_sources, u));
  jump->traction_change = (const PetscReal(*)[3])self->traction;
  PetscCall(
      self->inner.apply(self->inner.context, with_sources, u, extra, row_values, extra_values));
  jump->traction_change = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ApplyToExtras(void *context, const PetscReal *extra, PetscReal *row_values) {
  const Correction *inner = &((const Marangoni *)context)->inner;
  return inner->apply_to_extras(inner->context, extra, row_values);
}

// E is evaluated in the cells, whose Gamma is that of their closest points.
static void Linearize(Marangoni *self) {
  Surfactant *surfactant = self->surfactant;
  const Flow *flow = surfactant->flow;
  const Grid *grid = flow->grid;
  for (PetscInt k = 0; k < surfactant->points.count; k++) {
    PetscReal x[3];
    PetscInt at[3];
    GridIndices(grid, surfactant->points.item[k].node, at);
    GridPosition(grid, CENTRE, at, x);
    self->elasticity[k] = ElasticityAt(surfactant, x, self->step.t + self->step.dt);
  }
  for (PetscInt k = flow->jump.cuts.first[CENTRE]; k < flow->jump.cuts.count; k++) {
    const PetscReal gap = grid->depth
                              ? -2 * cos(flow->problem->depth_angle) /
                                    InterpolateLinear(grid, grid->depth, flow->jump.cuts.item[k].s)
                              : 0;
    self->curvature[k] = flow->jump.tractions.item[k].curvature + gap;
  }
}

PetscErrorCode MarangoniBegin(Surfactant *surfactant, StepSystem *system) {
  const Flow *flow = surfactant->flow;
  const Grid *grid = flow->grid;
  const PetscInt points = surfactant->points.count, cuts = flow->jump.cuts.count;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&surfactant->marangoni));
  Marangoni *self = surfactant->marangoni;
  *self = (Marangoni){surfactant, system->correction, .step = system->step};
  PetscCall(PetscCalloc4(points, &self->elasticity, points, &self->stretch, cuts, &self->curvature,
                         cuts, &self->traction));
  PetscCall(FieldsGet(grid, grid->dim, self->ghost.to_fluid[INSIDE]));
  PetscCall(FieldsGet(grid, grid->dim, self->ghost.to_fluid[OUTSIDE]));
  PetscCall(FieldsGet(grid, grid->dim, self->ghost.to_extension));
  PetscCall(FieldsGet(grid, 1, &self->tension));
  PetscCall(PetscArrayzero(self->tension, grid->size));
  Linearize(self);
  system->correction.apply = ApplyCorrection;
  if (self->inner.apply_to_extras) system->correction.apply_to_extras = ApplyToExtras;
  system->correction.context = self;
  system->is_implicit = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MarangoniCheck(Surfactant *surfactant, const StepSystem *system,
                              const char **reason) {
  Marangoni *self = surfactant->marangoni;
  PetscReal most = 0;

  PetscFunctionBeginUser;
  PetscCall(SetTractions(self, PETSC_TRUE, system->x));
  for (PetscInt k = 0; k < surfactant->points.count; k++)
    if (surfactant->points.item[k].area > 0) most = PetscMax(most, fabs(self->stretch[k]));
  PetscCall(GridReduce(surfactant->flow->grid, MPI_MAX, 1, &most));
  if (!(most <= MOST_STRETCH))
    *reason = "the interface stretches too much in one step for an implicit Marangoni stress";
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MarangoniAccept(Surfactant *surfactant) {
  const Marangoni *self = surfactant->marangoni;
  Tractions *tractions = &surfactant->flow->jump.tractions;
  for (PetscInt k = 0; k < tractions->count; k++)
    for (PetscInt d = 0; d < 3; d++) tractions->item[k].vector[d] += self->traction[k][d];
  for (PetscInt k = 0; k < surfactant->points.count; k++)
    surfactant->value[surfactant->points.item[k].node] *= exp(-self->stretch[k]);
  return RestoreLoads(surfactant);
}

PetscErrorCode MarangoniEnd(Surfactant *surfactant) {
  const Grid *grid = surfactant->flow->grid;
  Marangoni *self = surfactant->marangoni;

  PetscFunctionBeginUser;
  if (!self) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FieldsRestore(grid, 1, &self->tension));
  PetscCall(FieldsRestore(grid, grid->dim, self->ghost.to_extension));
  PetscCall(FieldsRestore(grid, grid->dim, self->ghost.to_fluid[OUTSIDE]));
  PetscCall(FieldsRestore(grid, grid->dim, self->ghost.to_fluid[INSIDE]));
  PetscCall(PetscFree4(self->elasticity, self->stretch, self->curvature, self->traction));
  PetscCall(PetscFree(surfactant->marangoni));
  PetscFunctionReturn(PETSC_SUCCESS);
}
