#include "physics/scalar/regular.h"

// The width of a cell over the distances to its two neighbours along an axis.
typedef struct {
  Lanes lower, upper;
} Spacing;

static inline Spacing SpacingAt(const Grid *grid, PetscInt d, PetscInt index) {
  Spacing spacing = {Broadcast(1), Broadcast(1)};
  const PetscReal *face = grid->axis[d].face;
  if (!face) return spacing;
  Lanes at[4];
  for (PetscInt k = 0; k < 4; k++)
    at[k] = d == 0 ? LoadLanes(face + index + k - 1) : Broadcast(face[index + k - 1]);
  return (Spacing){2 * (at[2] - at[1]) / (at[2] - at[0]), 2 * (at[2] - at[1]) / (at[3] - at[1])};
}

// With c the share of the cell that leaves through a face, s the slope and k the second difference
// along its axis, the face's deviation from the cell's value is
//
//   +-(1 - c) s / 2 + (1 - c) (1 - 2 c) k / 12 - (the sum of c s / 2 over the other axes).
SPECIALIZED void ReconstructCells(PetscInt dim, const Motion *motion, const PetscInt at[3],
                                  Mask in_row, const PetscReal *value,
                                  PetscReal *const carried[FACES]) {
  const Grid *grid = motion->after->grid;
  const PetscInt n = GridOffset(grid, at);
  const Lanes zero = {0}, own = LoadLanes(value + n);
  const Lanes per_volume =
      1 / Select(in_row, LoadLanes(motion->after->metrics->volume + n), Broadcast(1));
  Lanes deviation[FACES], share[FACES], drift[3], all_drift = zero, below = zero, above = zero;
  for (PetscInt d = 0; d < dim; d++) {
    const PetscInt s = grid->stride[d];
    const Spacing spacing = SpacingAt(grid, d, at[d]);
    const Lanes lower = LoadLanes(value + n - s) - own, upper = LoadLanes(value + n + s) - own;
    const Lanes slope = 0.5 * (spacing.upper * upper - spacing.lower * lower),
                bend = spacing.upper * upper + spacing.lower * lower;
    const Lanes flux[2] = {LoadLanes(motion->flux[d] + n), LoadLanes(motion->flux[d] + n + s)};
    below = MaxLanes(below, MaxLanes(-lower, -upper));
    above = MaxLanes(above, MaxLanes(lower, upper));
    all_drift += drift[d] = 0.25 * (flux[0] + flux[1]) * per_volume * slope;
    for (PetscInt end = 0; end < 2; end++) {
      const PetscReal sign = end ? 1 : -1;
      const Lanes c = share[2 * d + end] = MaxLanes(sign * flux[end] * per_volume, zero);
      deviation[2 * d + end] = (1 - c) * (0.5 * sign * slope + (1 - 2 * c) * bend * (1.0 / 12));
    }
  }
  Lanes leaves = zero, taken = zero, lowest = zero, highest = zero;
  for (PetscInt face = 0; face < 2 * dim; face++) {
    deviation[face] = Select(share[face] > 0, deviation[face] + drift[face / 2] - all_drift, zero);
    leaves += share[face];
    taken += share[face] * deviation[face];
    lowest = MinLanes(lowest, deviation[face]);
    highest = MaxLanes(highest, deviation[face]);
  }
  const Lanes left = -taken / MaxLanes(1 - leaves, Broadcast(PETSC_MACHINE_EPSILON));
  const Lanes down = MaxLanes(-lowest, -left), up = MaxLanes(highest, left), one = Broadcast(1);
  const Lanes scale = MinLanes(Select(down > below, below, one) / Select(down > below, down, one),
                               Select(up > above, above, one) / Select(up > above, up, one));
  for (PetscInt face = 0; face < 2 * dim; face++)
    StoreWhere(in_row, own + scale * deviation[face], carried[face] + n);
}

void ReconstructFaces(const Motion *motion, const PetscReal *value,
                      PetscReal *const carried[FACES]) {
  const Grid *grid = motion->after->grid;
  const Box box = CellsAround(grid, 1);
  FOR_EACH_ROW (row, box)
    for (PetscInt i = row[0]; i < box.hi[0]; i += LANES) {
      const PetscInt at[3] = {i, row[1], row[2]};
      if (grid->dim == 2)
        ReconstructCells(2, motion, at, FirstLanes(box.hi[0] - i), value, carried);
      else ReconstructCells(3, motion, at, FirstLanes(box.hi[0] - i), value, carried);
    }
}

// The sum of the outflows F is zero only to the solver's tolerance, and an even field must stay
// even: the new value is theta - sum F (theta_f - theta) / (V - sum F).
void UpdateRegularCells(const Motion *motion, PetscReal *const carried[FACES], PetscReal *value) {
  const Grid *grid = motion->after->grid;
  FOR_EACH_ROW (at, grid->owned)
    for (PetscInt n = GridOffset(grid, at), left = BoxExtent(&grid->owned, 0); left > 0;
         n += LANES, left -= LANES) {
      const Lanes own = LoadLanes(value + n), kind = LoadLanes(motion->after->kind + n);
      const Mask is_regular = FirstLanes(left) & (kind == LoadLanes(motion->before->kind + n)) &
                              (kind < 0) & (kind > (PetscReal)NO_FLUID);
      Lanes volume = LoadLanes(motion->after->metrics->volume + n), change = {0};
      for (PetscInt face = 0; face < 2 * grid->dim; face++) {
        const Lanes outflow =
            (face % 2 ? 1.0 : -1.0) * LoadLanes(motion->flux[face / 2] + FaceNode(grid, n, face));
        const Lanes taken =
            Select(outflow < 0, LoadLanes(carried[face ^ 1] + Across(grid, n, face)),
                   LoadLanes(carried[face] + n));
        volume -= outflow;
        change -= outflow * (taken - own);
      }
      StoreWhere(is_regular, own + change / Select(is_regular, volume, Broadcast(1)), value + n);
    }
}
