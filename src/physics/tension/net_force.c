#include "physics/tension/net_force.h"
#include "jump/averaging.h"

// In cells: a cut this near to a solid counts as touching it.
#define SOLID_CONTACT 1.5

// In cells: so does a cut this near to the outermost cell centres, at a face of the box.
#define FACE_CONTACT 1

// The sweeps for a body's 3 by 3 system, which is nearly diagonal for a compact body. Their number
// is fixed, so that the correction is linear.
enum { GAUSS_SEIDEL_SWEEPS = 8 };

// Whether a boundary near the cut may exert a force on the body along an axis. A face of the box
// that the interface meets may do so along its normal. With a contact angle other than 90 degrees,
// or with a flow through it, it may do so along any axis, as a solid or an open face may. About an
// axis of symmetry the radial force need not vanish.
static PetscBool IsSupported(const LevelSet *level_set, const Cut *cut, PetscInt axis) {
  const Grid *grid = level_set->grid;
  if (SolidNear(level_set->walls, cut->s, SOLID_CONTACT, PETSC_FALSE, &(Wall){0}))
    return PETSC_TRUE;
  if (CellsToOpenFace(grid, cut->s) < OPEN_FACE_REACH || (grid->axisymmetric && axis == 0))
    return PETSC_TRUE;
  for (PetscInt side = 0; side < 2 * grid->dim; side++) {
    const PetscInt d = side / 2, end = side % 2;
    const Boundary *face = &level_set->problem->boundary[d][end];
    if (GridIsPeriodic(grid, d) ||
        (end ? (PetscReal)grid->cells[d] - 1 - cut->s[d] : cut->s[d]) >= FACE_CONTACT)
      continue;
    if (d == axis || !HasRightAngle(face) || face->type == BOUNDARY_VELOCITY) return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

// The signed area on which each cut's pressure jump acts along an axis. Jump averaging is a
// symmetric map, so applying it to the areas gives the force of the averaged jumps.
static PetscErrorCode SetAreas(const Jump *jump, PetscInt axis, NetForce *net_force) {
  const Grid *grid = jump->grid;
  const Cut *cuts = PressureCuts(&jump->cuts);
  PetscReal *rows;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(jump->correction.rows, &rows));
  for (const Cut *cut = cuts; cut < cuts + net_force->cuts.count; cut++)
    if (cut->row[ROW_FACE] >= 0 && cut->axis == axis)
      rows[cut->row[ROW_FACE]] =
          GridMetric(grid, cut->x[0]) * (cut->side == INSIDE ? 1 : -1) * ForceOfJump(grid, cut);
  PetscCall(AveragePressureJumps(jump, PETSC_FALSE, rows));
  for (PetscInt n = 0; n < net_force->cuts.count; n++)
    if (cuts[n].row[ROW_FACE] >= 0)
      net_force->cuts.item[n].area[axis] =
          rows[cuts[n].row[ROW_FACE]] / ForceOfJump(grid, cuts + n);
  PetscCall(PetscFree(rows));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Sums each body's matrix, and finds the axes along which it is supported.
static PetscErrorCode AssembleSystems(const Bodies *bodies, const Jump *jump, NetForce *net_force) {
  const Grid *grid = jump->grid;

  PetscFunctionBeginUser;
  for (PetscInt d = 0; d < grid->dim; d++) PetscCall(SetAreas(jump, d, net_force));
  for (PetscInt n = 0; n < net_force->cuts.count; n++) {
    const Cut *cut = PressureCuts(&jump->cuts) + n;
    NetForceCut *own = &net_force->cuts.item[n];
    own->body = jump->problem->prevents_coalescence
                    ? InsideBodyOfCut(jump, cut)
                    : SmallerBody(bodies, cut->node, cut->node + grid->stride[cut->axis]);
    for (PetscInt d = 0; d < grid->dim && own->body >= 0; d++) {
      NetForceBody *body = &net_force->bodies.item[own->body];
      body->supported[d] += IsSupported(jump->level_set, cut, d);
      for (PetscInt e = 0; e < grid->dim; e++)
        body->force[d][e] += own->area[d] * cut->geometry.normal[e];
    }
  }
  PetscCall(GridReduce(
      grid, MPI_SUM, net_force->bodies.count * (PetscInt)(sizeof(NetForceBody) / sizeof(PetscReal)),
      (PetscReal *)net_force->bodies.item));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Replaces a net force by the vector a for which the pressure jump a . n has that force.
static void SolveForCorrection(const NetForceBody *body, PetscReal force[3]) {
  PetscReal a[3] = {0, 0, 0};
  for (PetscInt sweep = 0; sweep < 3 * GAUSS_SEIDEL_SWEEPS; sweep++) {
    const PetscInt d = sweep % 3;
    if (body->supported[d] == 0 && body->force[d][d] > 0)
      a[d] += (force[d] - Dot(body->force[d], a)) / body->force[d][d];
  }
  for (PetscInt d = 0; d < 3; d++) force[d] = a[d];
}

PetscErrorCode NetForceCancel(const NetForce *net_force, const Jump *jump, PetscReal *net,
                              PetscReal *jumps) {
  const Cut *cuts = PressureCuts(&jump->cuts);
  const NetForceCut *own = net_force->cuts.item;

  PetscFunctionBeginUser;
  PetscCall(GridReduce(jump->grid, MPI_SUM, 3 * net_force->bodies.count, net));
  for (PetscInt b = 0; b < net_force->bodies.count; b++)
    SolveForCorrection(&net_force->bodies.item[b], net + 3 * b);
  for (PetscInt n = 0; n < net_force->cuts.count; n++)
    if (own[n].body >= 0) jumps[n] -= Dot(net + 3 * own[n].body, cuts[n].geometry.normal);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NetForceRemove(const NetForce *net_force, const Jump *jump, const PetscReal *chosen,
                              PetscReal *jumps) {
  const NetForceCut *own = net_force->cuts.item;
  PetscReal *net;

  PetscFunctionBeginUser;
  if (!CaseUses(jump->problem, NET_FORCE_CORRECTION)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscCalloc1(3 * net_force->bodies.count, &net));
  for (PetscInt n = 0; n < net_force->cuts.count; n++)
    for (PetscInt d = 0; d < 3 && own[n].body >= 0 && (!chosen || chosen[own[n].body] != 0); d++)
      net[3 * own[n].body + d] += own[n].area[d] * jumps[n];
  PetscCall(NetForceCancel(net_force, jump, net, jumps));
  PetscCall(PetscFree(net));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NetForceBegin(const Bodies *bodies, const PetscReal *chosen, Jump *jump,
                             NetForce *net_force) {
  const Cut *cuts = PressureCuts(&jump->cuts);
  Traction *tractions = PressureTractions(jump);
  PetscReal *balanced;

  PetscFunctionBeginUser;
  *net_force =
      (NetForce){.cuts.count = PressureCutCount(&jump->cuts), .bodies.count = bodies->list.count};
  PetscCall(PetscCalloc2(net_force->cuts.count, &net_force->cuts.item, net_force->bodies.count,
                         &net_force->bodies.item));
  PetscCall(AssembleSystems(bodies, jump, net_force));
  PetscCall(PetscMalloc1(net_force->cuts.count, &balanced));
  for (PetscInt n = 0; n < net_force->cuts.count; n++) balanced[n] = tractions[n].curvature;
  PetscCall(NetForceRemove(net_force, jump, chosen, balanced));
  for (PetscInt n = 0; n < net_force->cuts.count; n++)
    AddCurvature(&cuts[n], balanced[n] - tractions[n].curvature, &tractions[n]);
  PetscCall(PetscFree(balanced));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NetForceEnd(NetForce *net_force) {
  return PetscFree2(net_force->cuts.item, net_force->bodies.item);
}
