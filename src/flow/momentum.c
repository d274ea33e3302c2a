// The material derivative, along characteristics. With u_d and a_d the old velocity and the last
// step's acceleration at the departure point, and w the ratio of this step to the last,
//
//   Du/Dt = (1 + 2 w) / (1 + w) (u - u_d) / dt - w / (1 + w) a_d
//
// which is variable-step BDF2, and backward Euler for w = 0.
#include "flow/state.h"

// Where the fluid at a face of component c was, in that component's index coordinates. The other
// components are the means of their four nearest nodes.
static inline void Departure(const Grid *grid, PetscReal *const cells_moved[3], PetscInt c,
                             const PetscInt at[3], PetscInt node, PetscReal s[3]) {
  s[2] = 0;
  for (PetscInt d = 0; d < grid->dim; d++) {
    const PetscReal *moved = cells_moved[d] + node;
    const PetscInt back = grid->stride[c], on = grid->stride[d];
    s[d] = (PetscReal)at[d] -
           (d == c ? moved[0] : 0.25 * (moved[0] + moved[on] + moved[-back] + moved[on - back]));
  }
}

// x - x_d is dt u^n at order 1, and dt u^(n+1) - dt^2 a / 2 at order 2, with u^(n+1) the guess.
static void SetCellsMoved(Flow *flow, const Step *step) {
  const PetscReal half_step = step->ratio > 0 ? 0.5 * step->dt : 0;
  for (PetscInt d = 0; d < flow->grid->dim; d++) {
    const PetscReal *restrict u = step->ratio > 0 ? flow->trial[d] : flow->x[d];
    const PetscReal *restrict a = flow->acceleration[d], per_cell = step->dt / flow->grid->h[d];
    PetscReal *restrict moved = flow->level_set.wide_work[d];
    for (PetscInt n = 0; n < flow->grid->size; n++) moved[n] = per_cell * (u[n] - half_step * a[n]);
  }
}

// The old velocity at s, as the fluid on one side had it.
static inline PetscReal OldVelocity(const Flow *flow, PetscInt c, Side side, PetscBool near,
                                    const PetscReal s[3]) {
  const Grid *grid = flow->grid;
  if (flow->problem->order == 1) return InterpolateQuadraticEno(grid, flow->x[c], s);
  const PetscReal u = InterpolateCubic(grid, flow->x[c], s);
  return near ? u + InterpolateCubic(grid, flow->continuation.side[side][c], s) : u;
}

// Leaves a_d in b.
static void TraceComponent(Flow *flow, const Step *step, PetscInt c) {
  const Grid *grid = flow->grid;
  const PetscReal *phi = flow->level_set.face[c], near = 4 * grid->h_max;
  FOR_EACH_ROW (row, grid->nodes[c])
    for (PetscInt i = row[0], n = GridOffset(grid, row); i < grid->nodes[c].hi[0]; i++, n++) {
      PetscReal s[3];
      Departure(grid, flow->level_set.wide_work, c, (PetscInt[3]){i, row[1], row[2]}, n, s);
      flow->departed[c][n] = OldVelocity(flow, c, SideOf(phi[n]), PetscAbsReal(phi[n]) < near, s);
      flow->b[c][n] = step->ratio > 0 ? InterpolateLinear(grid, flow->acceleration[c], s) : 0;
    }
}

// Where the viscous layer is not resolved, a face between the fluids takes the other fluid's
// momentum with its mass.
static void ShareMomentum(Flow *flow) {
  const CutList *cuts = &flow->jump.cuts;
  for (PetscInt n = cuts->first[CENTRE]; n < cuts->count; n++) {
    const Cut *cut = &cuts->item[n];
    if (cut->resolution == 1 || cut->row[ROW_FACE] < 0) continue;
    const CutFace face = FaceOfCut(&flow->level_set, cut);
    const PetscInt c = cut->axis;
    const Side other = OtherSide(face.side);
    const PetscReal mass = face.other_share * flow->problem->fluid[other].density /
                           flow->jump.coefficients.density[c][face.node];
    PetscInt at[3];
    PetscReal s[3], *departed = flow->departed[c] + face.node;
    GridIndices(flow->grid, face.node, at);
    Departure(flow->grid, flow->level_set.wide_work, c, at, face.node, s);
    *departed +=
        (1 - cut->resolution) * mass * (OldVelocity(flow, c, other, PETSC_TRUE, s) - *departed);
  }
}

PetscErrorCode TraceMomentum(Flow *flow, const Step *step) {
  const Grid *grid = flow->grid;
  const PetscReal carried = step->ratio / (1 + step->ratio), inertia = (1 + carried) / step->dt;

  PetscFunctionBeginUser;
  flow->jump.coefficients.inertia = inertia;
  SetCellsMoved(flow, step);
  for (PetscInt c = 0; c < grid->dim; c++) TraceComponent(flow, step, c);
  if (flow->problem->order == 2) ShareMomentum(flow);
  for (PetscInt c = 0; c < grid->dim; c++) {
    const PetscReal *restrict density = flow->jump.coefficients.density[c];
    const PetscReal *restrict departed = flow->departed[c];
    PetscReal *restrict b = flow->b[c];
    FOR_EACH_ROW (at, grid->nodes[c])
      for (PetscInt i = 0, n = GridOffset(grid, at); i < BoxExtent(&grid->nodes[c], 0); i++, n++)
        b[n] = density[n] * (inertia * departed[n] + carried * b[n]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
