#include "flow/momentum.h"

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
static void SetCellsMoved(const Grid *grid, const State *state, const Step *step,
                          PetscReal *const guess[3], PetscReal *const cells_moved[3]) {
  const PetscReal half_step = step->ratio > 0 ? 0.5 * step->dt : 0;
  for (PetscInt d = 0; d < grid->dim; d++) {
    const PetscReal *restrict u = step->ratio > 0 ? guess[d] : state->x[d];
    const PetscReal *restrict a = state->acceleration[d], per_cell = step->dt / grid->h[d];
    PetscReal *restrict moved = cells_moved[d];
    for (PetscInt n = 0; n < grid->size; n++) moved[n] = per_cell * (u[n] - half_step * a[n]);
  }
}

// The old velocity at s, as the fluid on one side had it.
static inline PetscReal OldVelocity(const LevelSet *level_set, const State *state, PetscInt c,
                                    Side side, PetscBool near, const PetscReal s[3]) {
  const Grid *grid = level_set->grid;
  if (level_set->problem->order == 1) return InterpolateQuadraticEno(grid, state->x[c], s);
  const PetscReal u = InterpolateCubic(grid, state->x[c], s);
  return near ? u + InterpolateCubic(grid, state->continuation.side[side][c], s) : u;
}

// Sets u_d and a_d.
static void TraceComponent(const LevelSet *level_set, const State *state, const Step *step,
                           PetscReal *const cells_moved[3], PetscInt c, PetscReal *departed,
                           PetscReal *acceleration) {
  const Grid *grid = level_set->grid;
  const PetscReal *phi = level_set->face[c], near = 4 * grid->h_max;
  FOR_EACH_ROW (row, grid->nodes[c])
    for (PetscInt i = row[0], n = GridOffset(grid, row); i < grid->nodes[c].hi[0]; i++, n++) {
      PetscReal s[3];
      Departure(grid, cells_moved, c, (PetscInt[3]){i, row[1], row[2]}, n, s);
      departed[n] =
          OldVelocity(level_set, state, c, SideOf(phi[n]), PetscAbsReal(phi[n]) < near, s);
      acceleration[n] = step->ratio > 0 ? InterpolateLinear(grid, state->acceleration[c], s) : 0;
    }
}

// Where the viscous layer is not resolved, a face between the fluids takes the other fluid's
// momentum with its mass.
static void ShareMomentum(const Jump *jump, const State *state, PetscReal *const cells_moved[3],
                          PetscReal *const departed[3]) {
  const LevelSet *level_set = jump->level_set;
  const CutList *cuts = &jump->cuts;
  for (PetscInt n = cuts->first[CENTRE]; n < cuts->count; n++) {
    const Cut *cut = &cuts->item[n];
    if (cut->resolution == 1 || cut->row[ROW_FACE] < 0) continue;
    const CutFace face = FaceOfCut(level_set, cut);
    const PetscInt c = cut->axis;
    const Side other = OtherSide(face.side);
    const PetscReal mass = face.other_share * level_set->problem->fluid[other].density /
                           jump->coefficients.density[c][face.node];
    PetscInt at[3];
    PetscReal s[3], *own = departed[c] + face.node;
    GridIndices(level_set->grid, face.node, at);
    Departure(level_set->grid, cells_moved, c, at, face.node, s);
    *own += (1 - cut->resolution) * mass *
            (OldVelocity(level_set, state, c, other, PETSC_TRUE, s) - *own);
  }
}

// Turns a_d into b.
static void WeighByDensity(const Jump *jump, const Step *step, PetscInt c,
                           const PetscReal *restrict departed, PetscReal *restrict b) {
  const Grid *grid = jump->level_set->grid;
  const PetscReal carried = step->ratio / (1 + step->ratio), inertia = StepInertia(step);
  const PetscReal *restrict density = jump->coefficients.density[c];
  FOR_EACH_ROW (at, grid->nodes[c])
    for (PetscInt i = 0, n = GridOffset(grid, at); i < BoxExtent(&grid->nodes[c], 0); i++, n++)
      b[n] = density[n] * (inertia * departed[n] + carried * b[n]);
}

PetscErrorCode TraceMomentum(const Jump *jump, const State *state, const Step *step,
                             PetscReal *const guess[3], PetscReal *const departed[3],
                             PetscReal *const b[3]) {
  const LevelSet *level_set = jump->level_set;
  const Grid *grid = level_set->grid;
  PetscReal *cells_moved[3] = {NULL, NULL, NULL};

  PetscFunctionBeginUser;
  PetscCall(FieldsTake(grid, grid->dim, cells_moved));
  SetCellsMoved(grid, state, step, guess, cells_moved);
  for (PetscInt c = 0; c < grid->dim; c++)
    TraceComponent(level_set, state, step, cells_moved, c, departed[c], b[c]);
  if (level_set->problem->order == 2) ShareMomentum(jump, state, cells_moved, departed);
  PetscCall(FieldsReturn(grid, grid->dim, cells_moved));
  for (PetscInt c = 0; c < grid->dim; c++) WeighByDensity(jump, step, c, departed[c], b[c]);
  PetscFunctionReturn(PETSC_SUCCESS);
}
