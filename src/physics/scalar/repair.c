#include "physics/scalar/repair.h"

// A deficit below this share of the excess over the least value is round-off.
#define ROUND_OFF 1e-14

PetscErrorCode BoundsReduce(const Grid *grid, Bounds *bounds) {
  PetscReal most[2] = {-bounds->least, bounds->most};
  PetscCall(GridReduce(grid, MPI_MAX, 2, most));
  *bounds = (Bounds){-most[0], most[1]};
  return PETSC_SUCCESS;
}

typedef struct {
  Lanes volume, first, second, below, above; // the last two: the greatest of -value and of value
} PartialMoments;

static inline void Accumulate(Mask counts, Lanes volume, Lanes value, PetscReal reference,
                              PartialMoments *sums) {
  const Lanes weight = Select(counts, volume, Broadcast(0)), excess = value - reference;
  sums->volume += weight;
  sums->first += weight * excess;
  sums->second += weight * excess * excess;
  sums->below = Select(counts & (-value > sums->below), -value, sums->below);
  sums->above = Select(counts & (value > sums->above), value, sums->above);
}

PetscErrorCode MeasureMoments(const Parts *parts, PartField field, PetscReal reference,
                              Moments moments[2]) {
  const Grid *grid = parts->grid;
  const PetscReal *volume = parts->metrics->volume;
  const PartialMoments none = {.below = Broadcast(-INFINITY), .above = Broadcast(-INFINITY)};
  PartialMoments partial[2] = {none, none};
  PetscReal sums[2][3], most[2][2];

  PetscFunctionBeginUser;
  FOR_EACH_ROW (at, grid->owned)
    for (PetscInt n = GridOffset(grid, at), left = BoxExtent(&grid->owned, 0); left > 0;
         n += LANES, left -= LANES)
      for (Side side = INSIDE; side <= OUTSIDE; side++)
        Accumulate(FirstLanes(left) & (LoadLanes(parts->kind + n) == RegularKind(side)),
                   LoadLanes(volume + n), LoadLanes(field.major + n), reference, &partial[side]);
  FOR_EACH (const IrregularCell, cell, parts->cells)
    for (Side side = INSIDE; side <= OUTSIDE && cell->is_own; side++)
      if (cell->part[side].fraction > 0)
        Accumulate(FirstLanes(1), Broadcast(cell->part[side].fraction * volume[cell->node]),
                   Broadcast(*ValueAt(parts, field, side, cell->node)), reference, &partial[side]);
  for (Side side = INSIDE; side <= OUTSIDE; side++) {
    sums[side][0] = SumLanes(partial[side].volume);
    sums[side][1] = SumLanes(partial[side].first);
    sums[side][2] = SumLanes(partial[side].second);
    most[side][0] = LargestLane(partial[side].below);
    most[side][1] = LargestLane(partial[side].above);
  }
  PetscCall(GridReduce(grid, MPI_SUM, 6, (PetscReal *)sums));
  PetscCall(GridReduce(grid, MPI_MAX, 4, (PetscReal *)most));
  for (Side side = INSIDE; side <= OUTSIDE; side++)
    moments[side] = (Moments){
        reference, sums[side][0], sums[side][1], sums[side][2], {-most[side][0], most[side][1]}};
  PetscFunctionReturn(PETSC_SUCCESS);
}

// With e the excess over the least value and w the greatest such, e becomes
// e (1 + a (w - e) / w) (1 + b). That stays within 0 and w for |a| <= 1 and b = 0.
void RepairTotal(const Parts *parts, const PetscReal capacity[2], const Moments moments[2],
                 PetscReal deficit, PartField field) {
  const Grid *grid = parts->grid;
  Bounds range = NO_VALUES;
  PetscReal first = 0, second = 0;
  for (Side side = INSIDE; side <= OUTSIDE; side++)
    if (capacity[side] > 0 && moments[side].volume > 0) {
      Widen(&range, moments[side].range.least);
      Widen(&range, moments[side].range.most);
    }
  if (!(range.most > range.least)) return;
  const PetscReal least = range.least, width = range.most - least;
  for (const Moments *m = moments; m < moments + 2; m++) {
    const PetscReal shift = m->reference - least;
    first += capacity[m - moments] * Excess(m, least);
    second += capacity[m - moments] * (m->second + shift * (m->first + Excess(m, least)));
  }
  if (!(first > 0) || fabs(deficit) < ROUND_OFF * first) return;
  const PetscReal room = first - second / width;
  const PetscReal a = room > ROUND_OFF * first ? PetscClipInterval(deficit / room, -1, 1) : 0;
  const PetscReal b = PetscClipInterval(
      (deficit - a * room) / PetscMax(first + a * room, ROUND_OFF * first), -1, 1);
  const PetscReal linear = (1 + a) * (1 + b) - 1, quadratic = -a * (1 + b) / width;
  FOR_EACH_ROW (at, grid->owned)
    for (PetscInt n = GridOffset(grid, at), left = BoxExtent(&grid->owned, 0); left > 0;
         n += LANES, left -= LANES) {
      const Lanes kind = LoadLanes(parts->kind + n), value = LoadLanes(field.major + n);
      Mask counts = {0};
      for (Side side = INSIDE; side <= OUTSIDE; side++)
        if (capacity[side] > 0) counts |= kind == RegularKind(side);
      StoreWhere(counts & FirstLanes(left),
                 value + (value - least) * (linear + quadratic * (value - least)), field.major + n);
    }
  FOR_EACH (const IrregularCell, cell, parts->cells)
    for (Side side = INSIDE; side <= OUTSIDE && cell->is_own; side++) {
      PetscReal *value = ValueAt(parts, field, side, cell->node);
      if (capacity[side] > 0 && cell->part[side].fraction > 0)
        *value += (*value - least) * (linear + quadratic * (*value - least));
    }
}
