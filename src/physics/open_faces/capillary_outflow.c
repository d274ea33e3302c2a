#include "physics/open_faces/capillary_outflow.h"
#include "physics/open_faces/traction.h"

// In cells from an outflow face: within this the curvature's stencil reaches past the face, and the
// mean replaces the jump entirely.
#define FULL_BLEND_DISTANCE 2.5

// The floor on the sum of a body's weights. The mean jump of a body that has all but left goes to
// zero.
#define MIN_WEIGHT 1e-6

// Under gravity the curvature changes by 1 / l over the capillary length l = sqrt(beta / (|[rho]|
// g)). So the mean is taken over this share of l, but over no fewer cells than the blend is wide.
#define MEAN_SHARE 0.25
#define MEAN_CELLS (OPEN_FACE_REACH - FULL_BLEND_DISTANCE)

// In cells: the distance to the nearest face that the body's interface crosses, or else to any.
static PetscReal CellsToOutlet(const Grid *grid, const OutflowBody *body, const Cut *cut) {
  PetscReal least = PETSC_MAX_REAL;
  for (PetscInt side = 0; side < 2 * grid->dim; side++) {
    const PetscInt d = side / 2, end = side % 2;
    if (body->crossings[d][end] > 0)
      least = PetscMin(least, end ? (PetscReal)grid->cells[d] - 0.5 - cut->s[d] : cut->s[d] + 0.5);
  }
  return least < PETSC_MAX_REAL ? least : CellsToOpenFace(grid, cut->s);
}

// A cut's weight is its area. Under gravity it also falls exponentially with that distance.
static PetscReal WeightOfCut(const Jump *jump, const OutflowBody *body, const Cut *cut) {
  const Grid *grid = jump->grid;
  const PetscReal per_cell =
      grid->h_min * PetscSqrtReal(jump->tractions.buoyancy / jump->tractions.most_tension);
  const PetscReal decay = CaseUses(jump->problem, OUTFLOW_CAPILLARY_LENGTH)
                              ? PetscMax(per_cell, PetscMin(per_cell / MEAN_SHARE, 1 / MEAN_CELLS))
                              : 0;
  const PetscReal area =
      PetscAbsReal(cut->geometry.normal[cut->axis]) * grid->h_min / grid->h[cut->axis];
  return area * PetscExpReal(-decay * CellsToOutlet(grid, body, cut));
}

static PetscErrorCode SumOverRanks(const Grid *grid, CapillaryOutflow *outflow) {
  return GridReduce(grid, MPI_SUM,
                    outflow->bodies.count * (PetscInt)(sizeof(OutflowBody) / sizeof(PetscReal)),
                    (PetscReal *)outflow->bodies.item);
}

// Sets each cut's body and blend, and finds the faces that each body crosses.
static PetscErrorCode FindCrossings(const Bodies *bodies, const Jump *jump,
                                    CapillaryOutflow *outflow) {
  const Grid *grid = jump->grid;
  for (PetscInt n = 0; n < outflow->cuts.count; n++) {
    const Cut *cut = PressureCuts(&jump->cuts) + n;
    const PetscInt b = SmallerBody(bodies, cut->node, cut->node + grid->stride[cut->axis]);
    if (b < 0) continue;
    const PetscReal blend =
        SmoothStepDown(CellsToOpenFace(grid, cut->s), FULL_BLEND_DISTANCE, OPEN_FACE_REACH);
    outflow->cuts.item[n] = (OutflowCut){b, blend, cut->row[ROW_FACE] < 0 ? 0 : 1 - blend};
    outflow->bodies.item[b].blend += blend;
    for (PetscInt side = 0; side < 2 * grid->dim && blend > 0; side++) {
      const PetscInt d = side / 2, end = side % 2;
      outflow->bodies.item[b].crossings[d][end] += grid->boundary[d][end] == BOUNDARY_OUTFLOW &&
                                                   d != cut->axis &&
                                                   cut->at[d] == end * (grid->cells[d] - 1);
    }
  }
  return SumOverRanks(grid, outflow);
}

// Fills both lists, or leaves them empty if no cut on any rank is near an outflow face. The second
// sum over the ranks multiplies the counts of the first, of which only the signs matter.
static PetscErrorCode WeighBodies(const Bodies *bodies, const Jump *jump,
                                  CapillaryOutflow *outflow) {
  PetscReal blend = 0;

  PetscFunctionBeginUser;
  outflow->cuts.count = PressureCutCount(&jump->cuts);
  outflow->bodies.count = bodies->list.count;
  PetscCall(PetscCalloc2(outflow->cuts.count, &outflow->cuts.item, outflow->bodies.count,
                         &outflow->bodies.item));
  PetscCall(FindCrossings(bodies, jump, outflow));
  for (PetscInt b = 0; b < outflow->bodies.count; b++) blend += outflow->bodies.item[b].blend;
  if (blend == 0) {
    outflow->cuts.count = outflow->bodies.count = 0;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (PetscInt n = 0; n < outflow->cuts.count; n++) {
    OutflowCut *own = &outflow->cuts.item[n];
    OutflowBody *body = &outflow->bodies.item[own->body];
    own->weight *= WeightOfCut(jump, body, PressureCuts(&jump->cuts) + n);
    body->weight += own->weight;
  }
  PetscCall(SumOverRanks(jump->grid, outflow));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Allocates `mean`, and sets it to each body's weighted mean of the jumps.
static PetscErrorCode MeanJumps(const CapillaryOutflow *outflow, const Grid *grid,
                                const PetscReal *jumps, PetscReal **mean) {
  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(outflow->bodies.count, mean));
  for (PetscInt n = 0; n < outflow->cuts.count; n++) {
    const OutflowCut *own = &outflow->cuts.item[n];
    (*mean)[own->body] +=
        own->weight * jumps[n] / PetscMax(outflow->bodies.item[own->body].weight, MIN_WEIGHT);
  }
  PetscCall(GridReduce(grid, MPI_SUM, outflow->bodies.count, *mean));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// This applies only on a face that the body's interface crosses. A meniscus within a tube must
// still draw fluid in through the tube's open end.
static void AddLaplacePressures(const Grid *grid, const Bodies *bodies,
                                const CapillaryOutflow *outflow, const PetscReal *mean,
                                PetscReal *const b[3]) {
  for (PetscInt side = 0; side < 2 * grid->dim; side++) {
    const PetscInt d = side / 2, end = side % 2;
    const Box cells = GridSideCells(grid, d, end);
    FOR_EACH_NODE (at, cells) {
      const PetscInt n = GridOffset(grid, at), body = BodyAt(bodies, n);
      if (body < 0 || outflow->bodies.item[body].crossings[d][end] == 0) continue;
      AddFacePressure(grid, d, end, n,
                      SideOfBody(bodies, body) == INSIDE ? mean[body] : -mean[body], b[d]);
    }
  }
}

PetscErrorCode CapillaryOutflowApply(const Bodies *bodies, Jump *jump, PetscReal *const b[3],
                                     CapillaryOutflow *outflow) {
  const Cut *cuts = PressureCuts(&jump->cuts);
  Traction *tractions = PressureTractions(jump);
  const PetscBool blends = CaseUses(jump->problem, OUTFLOW_CURVATURE_BLEND);
  PetscReal *normal, *mean;

  PetscFunctionBeginUser;
  PetscCall(CapillaryOutflowClear(outflow));
  if (jump->tractions.most_tension > 0) PetscCall(WeighBodies(bodies, jump, outflow));
  if (outflow->bodies.count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(outflow->cuts.count, &normal));
  for (PetscInt n = 0; n < outflow->cuts.count; n++)
    normal[n] = Dot(tractions[n].vector, cuts[n].geometry.normal);
  PetscCall(MeanJumps(outflow, jump->grid, normal, &mean));
  for (PetscInt n = 0; n < outflow->cuts.count && blends; n++) {
    const OutflowCut *own = &outflow->cuts.item[n];
    AddNormalTraction(&cuts[n], own->blend * (mean[own->body] - normal[n]), &tractions[n]);
  }
  if (CaseUses(jump->problem, OUTFLOW_LAPLACE_PRESSURE))
    AddLaplacePressures(jump->grid, bodies, outflow, mean, b);
  PetscCall(PetscFree(mean));
  PetscCall(PetscFree(normal));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CapillaryOutflowClear(CapillaryOutflow *outflow) {
  outflow->cuts.count = outflow->bodies.count = 0;
  return PetscFree2(outflow->cuts.item, outflow->bodies.item);
}

static PetscBool Crosses(const OutflowBody *body) {
  PetscReal crossings = 0;
  for (PetscInt side = 0; side < 6; side++) crossings += body->crossings[side / 2][side % 2];
  return crossings > 0;
}

// Subtracting the mean from a body's jumps gives the same velocity as adding it to the face's
// pressure, and needs no rows of C on the face.
PetscErrorCode CapillaryOutflowFilter(const CapillaryOutflow *outflow, const Jump *jump,
                                      PetscReal *change) {
  const PetscBool blends = CaseUses(jump->problem, OUTFLOW_CURVATURE_BLEND),
                  keeps_pressure = CaseUses(jump->problem, OUTFLOW_LAPLACE_PRESSURE);
  PetscReal *mean;

  PetscFunctionBeginUser;
  if (outflow->bodies.count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MeanJumps(outflow, jump->grid, change, &mean));
  for (PetscInt n = 0; n < outflow->cuts.count; n++) {
    const OutflowCut *own = &outflow->cuts.item[n];
    if (blends) change[n] += own->blend * (mean[own->body] - change[n]);
    if (keeps_pressure && Crosses(&outflow->bodies.item[own->body])) change[n] -= mean[own->body];
  }
  PetscCall(PetscFree(mean));
  PetscFunctionReturn(PETSC_SUCCESS);
}
