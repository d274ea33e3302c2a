// A shallow chip of depth H, averaged over that depth (Hele-Shaw flow with Brinkman's term). The
// floor and the lid add the force -12 mu u / H^2, and the meniscus between them has the pressure
//
//   p_in - p_out = beta (f kappa - 2 cos(theta) / H),   f = (pi - 2 theta) / (4 cos(theta)) +
//   sin(theta) / 2.
//
// f beta H is the energy of a unit length of that meniscus at a given volume. It is pi / 4 where
// one fluid wets (Park and Homsy 1984), and 1 at a right angle. Continuity is in wall/steps.h.
#include "diagnostics/measures.h"
#include "physics/depth/thread.h"
#include "physics/models.h"

typedef struct {
  PetscReal *friction[3];
  PetscReal *gap_curvature; // -2 cos(theta) / H, in the cells
  RealList
      stiffness; // for each of PressureCuts: how the gap's pressure rises as the interface advances
} Depth;

static PetscBool Applies(const Case *problem) {
  return problem->depth != NULL;
}

static PetscReal LineFactor(PetscReal theta) {
  const PetscReal tilt = 0.5 * PETSC_PI - theta;
  return 0.5 * (tilt == 0 ? 1 : tilt / sin(tilt)) + 0.5 * sin(theta);
}

static PetscErrorCode Create(void *model, Flow *flow) {
  const Grid *grid = flow->grid;
  Depth *self = model;

  PetscFunctionBeginUser;
  for (PetscInt c = 0; c < grid->dim; c++) {
    PetscCall(FieldCreate(grid, &self->friction[c]));
    flow->jump.coefficients.friction[c] = self->friction[c];
  }
  PetscCall(FieldCreate(grid, &self->gap_curvature));
  for (PetscInt n = 0; n < grid->size; n++)
    if (grid->depth[n] > 0)
      self->gap_curvature[n] = -2 * cos(flow->problem->depth_angle) / grid->depth[n];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(void *model) {
  return PetscFree(((Depth *)model)->stiffness.item);
}

// The pressure falls by 12 mu q h / H^3 along an edge that carries the flux q = H u. So a face
// takes the mean of 1 / H^3 over its edge, and of mu as it does of the density.
static void SetFriction(Depth *self, const Flow *flow) {
  const Grid *grid = flow->grid;
  const Jump *jump = &flow->jump;
  for (PetscInt c = 0; c < grid->dim; c++)
    MaterialsFill(&flow->materials, VISCOSITY, flow->level_set.face[c], c, CENTRE,
                  self->friction[c]);
  for (const Cut *cut = PressureCuts(&jump->cuts); cut && cut < jump->cuts.item + jump->cuts.count;
       cut++)
    self->friction[cut->axis][FaceOfCut(jump->level_set, cut).node] =
        cut->theta * MaterialAt(jump->materials, cut->side, cut->x).viscosity +
        (1 - cut->theta) * MaterialAt(jump->materials, OtherSide(cut->side), cut->x).viscosity;
  const Box faces = BoxGrow(grid->owned, grid->dim, 2);
  for (PetscInt c = 0; c < grid->dim; c++)
    FOR_EACH_ROW (at, faces)
      for (PetscInt n = GridOffset(grid, at), end = n + BoxExtent(&faces, 0); n < end; n++)
        self->friction[c][n] *= 6 * GridDepth(grid, c, n) *
                                (PetscPowRealInt(grid->depth[n], -3) +
                                 PetscPowRealInt(grid->depth[n - grid->stride[c]], -3));
}

// Its rise along the normal, over one cell.
static PetscReal GapCurvatureSlope(const Depth *self, const Grid *grid, const Cut *cut) {
  PetscReal s[2][3];
  for (PetscInt end = 0; end < 2; end++)
    for (PetscInt d = 0; d < 3; d++)
      s[end][d] =
          cut->s[d] + (end ? 0.5 : -0.5) * cut->geometry.normal[d] * grid->h_min / grid->h[d];
  return (InterpolateLinear(grid, self->gap_curvature, s[1]) -
          InterpolateLinear(grid, self->gap_curvature, s[0])) /
         grid->h_min;
}

// The later models read the tension f beta. A step that holds the interface back is as stiff as the
// tension K h^2 / pi^2 is in the shortest wave.
static PetscErrorCode AddTraction(void *model, Flow *flow, PetscReal t PETSC_UNUSED) {
  const Grid *grid = flow->grid;
  const PetscReal factor = LineFactor(flow->problem->depth_angle);
  const Cut *cuts = PressureCuts(&flow->jump.cuts);
  Tractions *tractions = &flow->jump.tractions;
  Depth *self = model;

  PetscFunctionBeginUser;
  SetFriction(self, flow);
  PetscCall(AddThreadPressure(&flow->jump));
  self->stiffness.count = PressureCutCount(&flow->jump.cuts);
  PetscCall(ListReserve(self->stiffness, self->stiffness.count));
  for (PetscInt n = 0; n < self->stiffness.count; n++) {
    Traction *traction = PressureTractions(&flow->jump) + n;
    const PetscReal beta = traction->tension;
    AddNormalTraction(&cuts[n],
                      beta * ((factor - 1) * traction->curvature +
                              InterpolateLinear(grid, self->gap_curvature, cuts[n].s)),
                      traction);
    traction->tension *= factor;
    self->stiffness.item[n] = beta * PetscMax(GapCurvatureSlope(self, grid, &cuts[n]), 0);
    tractions->most_tension = PetscMax(tractions->most_tension,
                                       self->stiffness.item[n] * PetscSqr(grid->h_min / PETSC_PI));
  }
  PetscCall(GridReduce(grid, MPI_MAX, 1, &tractions->most_tension));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The interface advances by -d(phi).
static PetscErrorCode ChangePressure(const void *model, const Flow *flow,
                                     const PetscReal *displacement, PetscReal *change) {
  const Depth *self = model;
  for (PetscInt n = 0; n < self->stiffness.count; n++)
    if (self->stiffness.item[n] > 0)
      change[n] -= self->stiffness.item[n] *
                   InterpolateLinear(flow->grid, displacement, PressureCuts(&flow->jump.cuts)[n].s);
  return PETSC_SUCCESS;
}

// The friction follows a viscosity that Picard's iteration has changed.
static PetscErrorCode Iterate(void *model, Flow *flow, const StepSystem *system PETSC_UNUSED,
                              PetscBool *again, // NOLINT(readability-non-const-parameter)
                              const char **reason PETSC_UNUSED) {
  if (*again) SetFriction(model, flow);
  return PETSC_SUCCESS;
}

// The surface energy is that of the meniscus, and that of the floor and the lid under the inside
// fluid. The circularity is that of the plan.
static PetscErrorCode Amend(const void *model PETSC_UNUSED, const Flow *flow, Measures *measures) {
  const Grid *grid = flow->grid;
  const PetscReal theta = flow->problem->depth_angle;
  const CutCellList *cuts = &flow->bodies.cut_cells;
  PetscReal plan[2] = {0, 0}; // its area and its perimeter
  PetscInt next = 0;

  PetscFunctionBeginUser;
  FOR_EACH_NODE (at, grid->owned) {
    const PetscInt n = GridOffset(grid, at);
    const CellPart *cut =
        next < cuts->count && cuts->item[next].node == n ? &cuts->item[next++].part : NULL;
    if (!cut && flow->level_set.phi[n] >= 0) continue;
    plan[0] += (cut ? cut->volume : FluidPart(&flow->walls, at).volume) / grid->depth[n];
    plan[1] += cut ? cut->area / grid->depth[n] : 0;
  }
  PetscCall(GridReduce(grid, MPI_SUM, 2, plan));
  if (measures->interface_area == 0) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscReal beta = measures->surface_energy / measures->interface_area;
  measures->surface_energy =
      beta * (LineFactor(theta) * measures->interface_area - 2 * cos(theta) * plan[0]);
  measures->roundness = 2 * sqrt(PETSC_PI * plan[0]) / plan[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

const ModelOps DepthModel = {.applies = Applies,
                             .size = sizeof(Depth),
                             .create = Create,
                             .destroy = Destroy,
                             .traction = AddTraction,
                             .iterate = Iterate,
                             .change_pressure = ChangePressure,
                             .measure = Amend};
