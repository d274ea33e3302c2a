// Advects the level set on its narrow band: fifth-order WENO in space (Jiang and Shu 1996), and
// third-order TVD Runge-Kutta in time (Shu and Osher 1988).
#include "levelset/levelset.h"

// The Courant number of a substep, summed over the axes. The scheme's stability limit is 1.43.
#define STABLE_COURANT 1.2

// The inflow term is one forward Euler step. Its Courant number is capped so that it stays
// monotone.
#define INFLOW_COURANT 0.5

// The upwind slope from five successive differences, a being the furthest upwind. They are slopes
// of a distance, so the floor under the smoothness indicators needs no units.
static inline Lanes Weno5(Lanes a, Lanes b, Lanes c, Lanes d, Lanes e) {
  const PetscReal floor = 1e-6, k = 13.0 / 12;
  const Lanes s0 = floor + k * PetscSqr(a - 2 * b + c) + 0.25 * PetscSqr(a - 4 * b + 3 * c);
  const Lanes s1 = floor + k * PetscSqr(b - 2 * c + d) + 0.25 * PetscSqr(b - d);
  const Lanes s2 = floor + k * PetscSqr(c - 2 * d + e) + 0.25 * PetscSqr(3 * c - 4 * d + e);
  const Lanes w0 = PetscSqr(s1 * s2), w1 = 6 * PetscSqr(s0 * s2), w2 = 3 * PetscSqr(s0 * s1);
  return (w0 * (2 * a - 7 * b + 11 * c) + w1 * (5 * c - b + 2 * d) + w2 * (2 * c + 5 * d - e)) /
         (6 * (w0 + w1 + w2));
}

// w d(phi)/d(axis) in the cells from f on.
static inline Lanes Transport(const Grid *grid, PetscInt axis, const PetscReal *f, Lanes w) {
  const ptrdiff_t stride = grid->stride[axis];
  Lanes slope[6], upwind[5];
  for (PetscInt m = 0; m < 6; m++)
    slope[m] =
        (LoadLanes(f + (m - 2) * stride) - LoadLanes(f + (m - 3) * stride)) * grid->per_h[axis];
  for (PetscInt m = 0; m < 5; m++) upwind[m] = Select(w > 0, slope[m], slope[5 - m]);
  return w * Weno5(upwind[0], upwind[1], upwind[2], upwind[3], upwind[4]);
}

// Each stage takes a forward Euler step and averages it with the start, whose weight is `kept`.
// `reached` is the fraction of dt at which its result stands.
static PetscErrorCode RungeKuttaStep(LevelSet *level_set, const PetscReal *w, PetscReal t,
                                     PetscReal dt) {
  static const PetscReal kept[3] = {0, 0.75, 1.0 / 3}, reached[3] = {1, 0.5, 1};
  const PetscInt count = level_set->band.count, *cells = level_set->band.item;
  const Lanes cap = Broadcast(level_set->cap);
  PetscReal *phi = level_set->extended, *start = level_set->work.item, *next = start + count;

  PetscFunctionBeginUser;
  for (PetscInt n = 0; n < count; n++) start[n] = phi[cells[n]];
  for (PetscInt stage = 0; stage < 3; stage++) {
    FOR_EACH (const Segment, segment, level_set->segments) {
      const Lanes first = LoadLanes(start + segment->first);
      Lanes change = LoadLanes(phi + segment->node) - first;
      for (PetscInt d = 0; d < level_set->grid->dim; d++)
        change -= dt * Transport(level_set->grid, d, phi + segment->node,
                                 LoadLanes(w + d * count + segment->first));
      *(Lanes *)(next + segment->first) =
          MinLanes(cap, MaxLanes(-cap, first + (1 - kept[stage]) * change));
    }
    for (PetscInt n = 0; n < count; n++) phi[cells[n]] = next[n];
    PetscCall(FillLevelSet(level_set->grid, level_set->problem, t + reached[stage] * dt, phi));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LevelSetAdvect(LevelSet *level_set, const PetscReal *w, PetscReal t, PetscReal dt) {
  const Grid *grid = level_set->grid;
  PetscReal courant = 0;

  PetscFunctionBeginUser;
  for (PetscInt n = 0; n < level_set->band.count; n++) {
    PetscReal sum = 0;
    for (PetscInt d = 0; d < grid->dim; d++)
      sum += PetscAbsReal(w[d * level_set->band.count + n]) * dt * grid->per_h[d];
    courant = PetscMax(courant, sum);
  }
  PetscCall(GridReduce(grid, MPI_MAX, 1, &courant));
  PetscCall(ListReserve(level_set->work, 2 * level_set->band.count + LANES));
  const PetscInt steps = 1 + (PetscInt)(courant / STABLE_COURANT);
  const PetscReal step = dt / (PetscReal)steps;
  for (PetscInt s = 0; s < steps; s++)
    PetscCall(RungeKuttaStep(level_set, w, t + (PetscReal)s * step, step));
  if (level_set->is_clipped) PetscCall(LevelSetFollowExtended(level_set, t + dt));
  // Without the interval, every step makes a reinitialisation due.
  level_set->courant_sum +=
      CaseUses(level_set->problem, REINITIALIZATION_INTERVAL) ? courant : 2 * REINITIALIZE_COURANT;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The ghosts of an open side extrapolate phi from within. Where the flow comes in, this adds what
// first-order upwinding would have brought had they held the entering fluid's level set:
//  phi += C (phi_entering - phi_ghost), with C the Courant number of the face.
PetscErrorCode LevelSetApplyInflow(LevelSet *level_set, PetscReal *const u[3], PetscReal t,
                                   PetscReal dt) {
  const Grid *grid = level_set->grid;

  PetscFunctionBeginUser;
  for (PetscInt side = 0; side < 2 * grid->dim; side++) {
    const PetscInt d = side / 2, end = side % 2, outward = (2 * end - 1) * grid->stride[d];
    const Box cells = GridSideCells(grid, d, end);
    if (grid->boundary[d][end] != BOUNDARY_OUTFLOW) continue;
    FOR_EACH_NODE (at, cells) {
      const PetscInt n = GridOffset(grid, at);
      const PetscReal through = u[d][n + end * grid->stride[d]] - grid->place->velocity[d];
      const PetscReal courant = (end ? -1 : 1) * through * dt / grid->h[d];
      PetscReal *f = level_set->extended + n, entering;
      if (!(courant > 0)) continue;
      InflowDistances(grid, level_set->problem, &(SideFace){d, end, {at[0], at[1], at[2]}}, t, 1,
                      &entering, 1);
      *f = PetscClipInterval(*f + PetscMin(courant, INFLOW_COURANT) * (entering - f[outward]),
                             -level_set->cap, level_set->cap);
      if (level_set->is_clipped && level_set->is_clipped[n] == 0) level_set->phi[n] = *f;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
