// Newton's method finds the shifts.
#include "bodies/volume_correction.h"
#include "bodies/integrate.h"
#include "bodies/neighbour.h"
#include "bodies/tracking.h"

// An error below these fractions, of the scarcer fluid's volume and of a body's own, is left for a
// later step.
#define TOTAL_TOLERANCE 1e-6
#define BODY_TOLERANCE 1e-4

// The totals of heat and species are only as steady as the volumes, and are to hold to 1e-6.
#define TOTAL_TOLERANCE_WITH_SCALARS 1e-7

// Cells: the longest Newton step. Beyond it the volume is far from linear in the shift.
#define LONGEST_SHIFT 0.25

// Returns the largest body, which takes the target that the others leave.
static PetscInt ChooseBackground(Bodies *bodies) {
  Body *body = bodies->list.item;
  PetscReal rest = 0;
  PetscInt background = 0;
  for (PetscInt b = 0; b < bodies->list.count; b++) {
    if (body[b].volume > (1 + VOLUME_TIE) * body[background].volume) background = b;
    rest += body[b].volume - body[b].target;
  }
  body[background].target += rest;
  return background;
}

// The inside fluid's volume less its target; 0 if that is within the tolerance.
static PetscReal TotalError(const Case *problem, const Bodies *bodies) {
  const PetscReal tolerance =
      problem->scalar_count ? TOTAL_TOLERANCE_WITH_SCALARS : TOTAL_TOLERANCE;
  PetscReal error = 0, total[2] = {0, 0};
  for (PetscInt b = 0; b < bodies->list.count; b++) {
    const Body *body = &bodies->list.item[b];
    if (b < bodies->insides) error += body->volume - body->target;
    total[SideOfBody(bodies, b)] += body->target;
  }
  return fabs(error) > tolerance * PetscMin(total[INSIDE], total[OUTSIDE]) ? error : 0;
}

static PetscBool IsOffTarget(const Body *body) {
  return fabs(body->volume - body->target) > BODY_TOLERANCE * body->target;
}

// An under-resolved body may never meet its own tolerance, so it alone calls for no further pass.
static PetscBool NeedsShift(const LevelSet *level_set, const Bodies *bodies, PetscInt background) {
  for (PetscInt b = 0; b < bodies->list.count; b++) {
    const Body *body = &bodies->list.item[b];
    if (IsOffTarget(body) && b != background && !IsUnderResolved(level_set->grid, body))
      return PETSC_TRUE;
  }
  return TotalError(level_set->problem, bodies) != 0;
}

// The body with the largest error of volume, other than the background; -1 if all are on target.
static PetscInt FarthestFromTarget(const Bodies *bodies, PetscInt background) {
  PetscInt farthest = -1;
  PetscReal most = 0;
  for (PetscInt b = 0; b < bodies->list.count; b++) {
    const Body *body = &bodies->list.item[b];
    const PetscReal error = fabs(body->volume - body->target);
    if (b == background || !IsOffTarget(body) || error <= most) continue;
    farthest = b;
    most = error;
  }
  return farthest;
}

// To a resolved body, or to any other if `must` and there is none.
static PetscErrorCode Release(const Grid *grid, const Labels *labels, const PetscBool *is_resolved,
                              PetscBool must, PetscInt b, Bodies *bodies) {
  Body *body = &bodies->list.item[b];
  const Side side = SideOfBody(bodies, b);
  PetscBool *is_other, found;

  PetscFunctionBeginUser;
  PetscCall(GiveToNeighbour(grid, labels, side, is_resolved, body->centre,
                            body->target - body->volume, bodies, &found));
  if (!found && must) {
    PetscCall(PetscMalloc1(bodies->list.count, &is_other));
    for (PetscInt k = 0; k < bodies->list.count; k++) is_other[k] = k != b;
    PetscCall(GiveToNeighbour(grid, labels, side, is_other, body->centre,
                              body->target - body->volume, bodies, &found));
    PetscCall(PetscFree(is_other));
  }
  if (found) body->target = body->volume;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// An under-resolved body may be unable to reach its target, and Newton's steps would run away. It
// then keeps the volume that it has, and leaves the difference to its neighbour. So does the body
// `stalled`, unless that is -1.
static PetscErrorCode ReleaseBodies(const Grid *grid, const Labels *labels, PetscInt stalled,
                                    Bodies *bodies) {
  PetscBool *is_resolved;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(bodies->list.count, &is_resolved));
  for (PetscInt b = 0; b < bodies->list.count; b++)
    is_resolved[b] = b != stalled && !IsUnderResolved(grid, &bodies->list.item[b]);
  for (PetscInt b = 0; b < bodies->list.count; b++)
    if (!is_resolved[b] && IsOffTarget(&bodies->list.item[b]))
      PetscCall(Release(grid, labels, is_resolved, b == stalled, b, bodies));
  PetscCall(PetscFree(is_resolved));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The linear response of a body's volume to shifts.
typedef struct {
  PetscReal sensitivity; // to its own
  PetscReal moved;       // the volume that those of its neighbours move
} Response;

static PetscErrorCode SumResponses(const Grid *grid, const Labels *labels, const Bodies *bodies,
                                   const PetscReal *shift, Response *response) {
  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(response, bodies->list.count));
  FOR_EACH (const CutCell, cell, bodies->cut_cells) {
    const PetscInt body[2] = {(PetscInt)labels->own[cell->node],
                              (PetscInt)labels->facing[cell->node]};
    for (PetscInt k = 0; k < 2 && body[0] >= 0 && body[1] >= 0; k++) {
      response[body[k]].sensitivity += cell->part.sensitivity;
      response[body[k]].moved += cell->part.sensitivity * shift[body[1 - k]];
    }
  }
  PetscCall(GridReduce(grid, MPI_SUM, 2 * bodies->list.count, (PetscReal *)response));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Newton's step for the volume. That of a film or a tiny body is far from linear in the shift, so a
// step that turns back is at most half of the last. A body that the last step has erased takes half
// of that step back.
static PetscReal NextShift(const LevelSet *level_set, const Body *body, Side side,
                           Response response, PetscReal last) {
  const PetscReal error =
      (side == INSIDE ? 1 : -1) * (body->volume - body->target) - response.moved;
  const PetscReal most =
      error * last < 0 ? 0.5 * PetscAbsReal(last) : LONGEST_SHIFT * level_set->grid->h_min;
  if (response.sensitivity == 0)
    return body->volume == 0 && body->target > 0 ? copysign(0.5 * last, error) : 0;
  if (!CaseUses(level_set->problem, VOLUME_SHIFT_LIMIT)) return error / response.sensitivity;
  return PetscClipInterval(error / response.sensitivity, -most, most);
}

// Gauss-Seidel sweeps over the two fluids in turn. One is enough unless bodies lie within bodies.
static PetscErrorCode PlanShifts(const LevelSet *level_set, const Labels *labels,
                                 const Bodies *bodies, PetscInt background, PetscReal *shift) {
  enum { NESTED_SWEEPS = 16 };
  const PetscInt count = bodies->list.count;
  const Side background_side = SideOfBody(bodies, background);
  const PetscBool is_nested =
      labels->count[background_side] > 1 && CaseUses(level_set->problem, NESTED_VOLUME_SHIFTS);
  const PetscInt sweeps = is_nested ? NESTED_SWEEPS : 1;
  PetscReal *last;
  Response *response;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(count, &last, count, &response));
  PetscCall(PetscArraycpy(last, shift, count));
  PetscCall(PetscArrayzero(shift, count));
  for (PetscInt sweep = 0; sweep < sweeps; sweep++) {
    PetscCall(SumResponses(level_set->grid, labels, bodies, shift, response));
    for (PetscInt b = 0; b < count; b++) {
      const Side side = SideOfBody(bodies, b);
      if (b != background && (side == background_side) == sweep % 2)
        shift[b] = NextShift(level_set, &bodies->list.item[b], side, response[b], last[b]);
    }
  }
  PetscCall(PetscFree2(last, response));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Applies the shifts, integrates the bodies anew, and adds the change to the running correction.
static PetscErrorCode ShiftBodies(const Labels *labels, const PetscReal *shift, PetscReal t,
                                  LevelSet *level_set, Bodies *bodies) {
  const PetscReal cap = level_set->cap;
  PetscReal total = 0, changed = 0, most = 0;
  Body *before;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(bodies->list.count, &before));
  PetscCall(PetscArraycpy(before, bodies->list.item, bodies->list.count));
  for (PetscInt b = 0; b < level_set->band.count; b++) {
    const PetscInt n = level_set->band.item[b], facing = (PetscInt)labels->facing[n];
    PetscReal *f = level_set->extended + n;
    if (facing < 0 || PetscAbsReal(*f) >= cap) continue;
    *f = PetscClipInterval(*f + shift[(PetscInt)labels->own[n]] + shift[facing], -cap, cap);
  }
  PetscCall(LevelSetFollowExtended(level_set, t));
  PetscCall(IntegrateBodies(level_set, labels, bodies));
  for (PetscInt b = 0; b < bodies->list.count; b++) {
    Body *body = &bodies->list.item[b];
    UnwrapCentroid(level_set->grid, &before[b], body, &(PetscReal){0});
    if (SideOfBody(bodies, b) == OUTSIDE) continue;
    total += body->target;
    const PetscReal change = PetscAbsReal(body->volume - before[b].volume);
    if (change > most) PetscCall(PetscArraycpy(bodies->corrected_at, body->centre, 3));
    most = PetscMax(most, change);
    changed += change;
  }
  if (total > 0) bodies->correction += changed / total;
  PetscCall(PetscFree(before));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A body's volume can jump with the shift. If its target lies within that jump, Newton's method
// stalls, and a neighbour makes up the fluid's total. That holds for this step only: the targets
// are put back, so the error is left for the next.
static PetscErrorCode CorrectStalledTotal(const Labels *labels, PetscInt background, PetscReal t,
                                          PetscReal *shift, LevelSet *level_set, Bodies *bodies) {
  enum { MOST_PASSES = 12 };
  PetscReal *target;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(bodies->list.count, &target));
  for (PetscInt b = 0; b < bodies->list.count; b++) target[b] = bodies->list.item[b].target;
  for (PetscInt pass = 0; pass < MOST_PASSES && NeedsShift(level_set, bodies, background); pass++) {
    PetscCall(
        ReleaseBodies(level_set->grid, labels, FarthestFromTarget(bodies, background), bodies));
    PetscCall(PlanShifts(level_set, labels, bodies, background, shift));
    PetscCall(ShiftBodies(labels, shift, t, level_set, bodies));
  }
  for (PetscInt b = 0; b < bodies->list.count; b++) bodies->list.item[b].target = target[b];
  PetscCall(PetscFree(target));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CorrectVolumes(const Labels *labels, PetscReal t, LevelSet *level_set,
                              Bodies *bodies) {
  enum { PASSES_BEFORE_RELEASE = 4, MOST_PASSES = 16 };
  PetscReal *shift;

  PetscFunctionBeginUser;
  if (labels->count[INSIDE] == 0 || labels->count[OUTSIDE] == 0) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscInt background = ChooseBackground(bodies);
  PetscCall(PetscCalloc1(bodies->list.count, &shift));
  for (PetscInt pass = 0; pass < MOST_PASSES && NeedsShift(level_set, bodies, background); pass++) {
    if (pass >= PASSES_BEFORE_RELEASE)
      PetscCall(ReleaseBodies(level_set->grid, labels, -1, bodies));
    PetscCall(PlanShifts(level_set, labels, bodies, background, shift));
    PetscCall(ShiftBodies(labels, shift, t, level_set, bodies));
  }
  if (NeedsShift(level_set, bodies, background) &&
      CaseUses(level_set->problem, STALLED_VOLUME_RELEASE))
    PetscCall(CorrectStalledTotal(labels, background, t, shift, level_set, bodies));
  PetscCall(PetscFree(shift));
  PetscFunctionReturn(PETSC_SUCCESS);
}
