// One update: label the connected components, integrate their volumes, match them with those of the
// step before, and correct the level set.
#include "bodies/bodies.h"
#include "bodies/integrate.h"
#include "bodies/tracking.h"
#include "bodies/volume_correction.h"
#include "grid/boundary.h"
#include "grid/interpolate.h"

PetscErrorCode BodiesCreate(const Grid *grid, Bodies *bodies) {
  *bodies = (Bodies){0};
  return FieldCreate(grid, &bodies->label);
}

PetscErrorCode BodiesDestroy(Bodies *bodies) {
  PetscFunctionBeginUser;
  PetscCall(PetscFree(bodies->list.item));
  PetscCall(PetscFree(bodies->numbers.item));
  PetscCall(PetscFree(bodies->cut_cells.item));
  PetscCall(PetscFree(bodies->groups.item));
  PetscCall(PetscFree(bodies->events.item));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BodiesNumberAnew(Bodies *bodies, Side side) {
  const PetscInt first = FirstBody(bodies, side), end = EndOfBodies(bodies, side);

  PetscFunctionBeginUser;
  PetscCall(ListReserve(bodies->numbers, bodies->list.count));
  for (PetscInt b = first; b < end; b++) bodies->numbers.item[b] = (PetscReal)(b - first);
  bodies->numbered[side] = (PetscReal)(end - first);
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Whether a fluid has no body left, although one of its bodies touched no open side.
static PetscBool HasVanished(const Bodies *before, const Labels *labels, Side side) {
  for (PetscInt b = 0; b < before->list.count && labels->count[side] == 0; b++) {
    const Body *body = &before->list.item[b];
    if (SideOfBody(before, b) == side && body->open == 0 && body->target > 0) return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

// A fluid that has thinned to a film between the cell centres is thickened by a uniform shift of
// phi, of at most two cells, until it covers a centre again.
static PetscErrorCode RecoverFilm(const Bodies *before, Side side, PetscReal t, LevelSet *level_set,
                                  Labels *labels) {
  enum { STEPS_IN_A_CELL = 16 };
  const PetscReal shift = (side == INSIDE ? -1 : 1) * level_set->grid->h_min / STEPS_IN_A_CELL;

  PetscFunctionBeginUser;
  if (!CaseUses(level_set->problem, FILM_RECOVERY)) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt step = 0; step < 2 * STEPS_IN_A_CELL && HasVanished(before, labels, side); step++) {
    for (PetscInt b = 0; b < level_set->band.count; b++) {
      PetscReal *f = level_set->extended + level_set->band.item[b];
      if (PetscAbsReal(*f) < level_set->cap) *f += shift;
    }
    PetscCall(LevelSetFollowExtended(level_set, t));
    PetscCall(LabelBodies(level_set, labels));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeasureAndTrack(const LevelSet *level_set, const Labels *labels,
                                      const Bodies *before, Instant now, Bodies *bodies) {
  PetscReal unassigned_rate[2];

  PetscFunctionBeginUser;
  bodies->insides = labels->count[INSIDE];
  bodies->list.count = labels->count[INSIDE] + labels->count[OUTSIDE];
  PetscCall(ListReserve(bodies->list, bodies->list.count));
  PetscCall(PetscArrayzero(bodies->list.item, bodies->list.count));
  PetscCall(IntegrateBodies(level_set, labels, bodies));
  PetscCall(IntegrateInflow(level_set, labels, now.t, now.u, bodies, unassigned_rate));
  for (PetscInt b = 0; b < bodies->list.count; b++)
    bodies->list.item[b].target = bodies->list.item[b].volume;
  for (Side side = INSIDE; side <= OUTSIDE; side++) {
    bodies->unassigned[side] = (UnassignedInflow){0, unassigned_rate[side]};
    PetscCall(BodiesNumberAnew(bodies, side));
  }
  if (!before) PetscFunctionReturn(PETSC_SUCCESS);
  bodies->correction = before->correction;
  PetscCall(TrackBodies(level_set->walls, labels, before, now.dt, bodies));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A cell whose sign the volume correction has changed takes the label of the body across the
// interface.
static void StoreLabels(const LevelSet *level_set, const Labels *labels, Bodies *bodies) {
  const Grid *grid = level_set->grid;
  FOR_EACH_ROW (at, grid->owned)
    for (PetscInt i = 0, n = GridOffset(grid, at); i < BoxExtent(&grid->owned, 0); i++, n++) {
      const PetscReal insides = (PetscReal)bodies->insides, own = labels->own[n];
      const PetscReal b =
          own < 0 || (own < insides) == (level_set->phi[n] < 0) ? own : labels->facing[n];
      bodies->label[n] = b < insides ? b : insides - 1 - b;
    }
}

// `before` may be null, and may share its labels with `bodies`.
static PetscErrorCode Find(const Bodies *before, PetscBool corrects_volumes, Instant now,
                           LevelSet *level_set, Bodies *bodies) {
  Labels labels;

  PetscFunctionBeginUser;
  PetscCall(FieldsGet(level_set->grid, 1, &labels.own));
  PetscCall(FieldsGet(level_set->grid, 1, &labels.facing));
  PetscCall(LabelBodies(level_set, &labels));
  for (Side side = INSIDE; side <= OUTSIDE && corrects_volumes; side++)
    PetscCall(RecoverFilm(before, side, now.t, level_set, &labels));
  PetscCall(MeasureAndTrack(level_set, &labels, before, now, bodies));
  if (corrects_volumes) PetscCall(CorrectVolumes(&labels, now.t, level_set, bodies));
  StoreLabels(level_set, &labels, bodies);
  PetscCall(FillEven(level_set->grid, CENTRE, bodies->label));
  PetscCall(FieldsRestore(level_set->grid, 1, &labels.facing));
  PetscCall(FieldsRestore(level_set->grid, 1, &labels.own));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BodiesStart(Instant now, LevelSet *level_set, Bodies *bodies) {
  return Find(NULL, PETSC_FALSE, now, level_set, bodies);
}

PetscErrorCode BodiesUpdate(PetscBool corrects_volumes, Instant now, LevelSet *level_set,
                            Bodies *bodies) {
  Bodies before = *bodies;

  PetscFunctionBeginUser;
  *bodies = (Bodies){.label = before.label,
                     .events = before.events,
                     .first_piece = before.first_piece,
                     .piece_updates = PetscMax(before.piece_updates - 1, 0)};
  before.events.item = NULL;
  PetscCall(PetscArraycpy(bodies->event_counts, before.event_counts, EVENT_KINDS));
  PetscCall(Find(&before, corrects_volumes, now, level_set, bodies));
  PetscCall(BodiesDestroy(&before));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscInt BodyNear(const LevelSet *level_set, const Bodies *bodies, Side side, PetscInt node) {
  const Grid *grid = level_set->grid;
  const PetscReal *phi = level_set->phi, sign = side == INSIDE ? -1 : 1;
  const Box around = BoxGrow(CellBox((PetscInt[3]){0, 0, 0}), grid->dim, SideOf(phi[node]) != side);
  PetscInt deepest = node;
  FOR_EACH_NODE (by, around) {
    const PetscInt n = node + by[0] + by[1] * grid->stride[1] + by[2] * grid->stride[2];
    if (sign * phi[n] > sign * phi[deepest]) deepest = n;
  }
  const PetscInt b = BodyAt(bodies, deepest);
  return b >= 0 && SideOfBody(bodies, b) == side ? b : -1;
}

PetscInt InsideBodyAround(const Grid *wide, const PetscReal *labels, const PetscReal s[3]) {
  const StencilPlace place = PlaceStencil(wide, s, 2);
  PetscReal least = INFINITY, body = -1;
  for (PetscInt corner = 0; corner < 1 << wide->dim; corner++) {
    PetscInt n = place.first;
    PetscReal squared = 0;
    for (PetscInt d = 0; d < wide->dim; d++) {
      n += (corner >> d & 1) * wide->stride[d];
      squared += PetscSqr(place.t[d] - (PetscReal)(corner >> d & 1));
    }
    if (labels[n] < 0 || squared >= least) continue;
    least = squared;
    body = labels[n];
  }
  return (PetscInt)body;
}
