#include "levelset/bodies.h"
#include "levelset/label.h"

PetscErrorCode BodiesCreate(const Grid *grid, Bodies *bodies) {
  *bodies = (Bodies){0};
  return FieldCreate(grid, &bodies->label);
}

PetscErrorCode BodiesDestroy(Bodies *bodies) {
  PetscFunctionBeginUser;
  PetscCall(PetscFree(bodies->label));
  PetscCall(PetscFree(bodies->list.item));
  PetscCall(PetscFree(bodies->cut_cells.item));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Merges the ranks' links. In each round every new body learns its highest link below the last, so
// that no list grows with the ranks.
static PetscErrorCode ShareLinks(const Grid *grid, PetscInt bodies, const RealList *mine,
                                 RealList *links) {
  PetscReal *last, *next;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(bodies, &last, bodies, &next));
  for (PetscInt b = 0; b < bodies; b++) last[b] = PETSC_MAX_REAL;
  links->count = 0;
  for (PetscInt known = -1; known < links->count;) {
    known = links->count;
    for (PetscInt b = 0; b < bodies; b++) next[b] = -1;
    for (PetscInt n = 0; n < mine->count; n++) {
      const PetscInt b = (PetscInt)PetscFmodReal(mine->item[n], (PetscReal)bodies);
      if (mine->item[n] < last[b]) next[b] = PetscMax(next[b], mine->item[n]);
    }
    PetscCall(GridReduce(grid, MPI_MAX, bodies, next));
    for (PetscInt b = 0; b < bodies; b++) {
      last[b] = next[b];
      if (next[b] < 0) continue;
      PetscCall(ListAppend(*links));
      ListLast(*links) = next[b];
    }
  }
  if (links->count > 1) PetscCall(PetscSortReal(links->count, links->item));
  PetscCall(PetscFree2(last, next));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Each pair of an old body and a new one that overlap, once, as old * (new count) + new.
static PetscErrorCode FindLinks(const Bodies *bodies, const Bodies *before,
                                const LevelSet *level_set, RealList *links) {
  const Grid *grid = level_set->grid;
  RealList mine = {0};

  PetscFunctionBeginUser;
  FOR_EACH_ROW (at, grid->owned)
    for (PetscInt i = 0, n = GridOffset(grid, at); i < BoxExtent(&grid->owned, 0); i++, n++) {
      if (level_set->phi[n] >= 0 || before->label[n] < 0) continue;
      const PetscReal link = before->label[n] * (PetscReal)bodies->list.count + bodies->label[n];
      if (mine.count > 0 && ListLast(mine) == link) continue;
      PetscCall(ListAppend(mine));
      ListLast(mine) = link;
    }
  if (mine.count > 0) PetscCall(PetscSortRemoveDupsReal(&mine.count, mine.item));
  PetscCall(ShareLinks(grid, bodies->list.count, &mine, links));
  PetscCall(PetscFree(mine.item));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Old and new bodies that overlap, directly or through others, form a family.
typedef struct {
  PetscInt parent; // union-find
  PetscBool open;
  PetscReal target, volume; // of the old bodies and of the new ones
  PetscReal gain[2][2];     // of the old bodies and of the new ones
  PetscReal inherited;      // for a new body: the volume of the old ones that it overlaps
} Family;

static Family *FamilyOf(Family *members, PetscInt member) {
  while (members[member].parent != member) {
    members[member].parent = members[members[member].parent].parent;
    member = members[member].parent;
  }
  return &members[member];
}

// The heir's position runs on from its ancestors', whichever side of the box it is now on.
static void InheritLaps(const Grid *grid, const Body *old, Body *heir, PetscReal *inherited) {
  *inherited += old->volume;
  for (PetscInt d = 0; d<grid->dim && * inherited> 0; d++) {
    if (!GridIsPeriodic(grid, d)) continue;
    const PetscReal length = GridLength(grid, d);
    const PetscReal lap = length * round((old->centre[d] - heir->centre[d]) / length);
    heir->laps[d] += (old->laps[d] + lap - heir->laps[d]) * old->volume / *inherited;
  }
}

static void SumFamilies(const Bodies *bodies, const Bodies *before, Family *members) {
  const PetscInt olds = before->list.count;
  for (PetscInt m = 0; m < olds + bodies->list.count; m++) {
    const Body *body = m < olds ? &before->list.item[m] : &bodies->list.item[m - olds];
    Family *family = FamilyOf(members, m);
    family->open = family->open || body->open != 0;
    for (PetscInt bound = 0; bound < 2; bound++)
      family->gain[m >= olds][bound] += body->gain[bound];
    if (m < olds) family->target += body->target;
    else family->volume += body->volume;
  }
}

// What crossed the sides during the step lies between the rates before and after it. Within those
// bounds the level set is believed.
static PetscReal TargetAfterInflow(const Family *family, PetscReal dt) {
  const PetscReal least = family->target + dt * PetscMin(family->gain[0][0], family->gain[1][0]);
  const PetscReal most = family->target + dt * PetscMax(family->gain[0][1], family->gain[1][1]);
  return PetscClipInterval(family->volume, least, most);
}

// A family's target goes to its new bodies in proportion to their volumes. A body too small to go
// on leaves its target to all the others, and they pay for a film that shows again from nothing.
static void ShareTargets(Bodies *bodies, PetscInt olds, PetscReal dt, Family *members) {
  PetscReal orphaned = 0, lasting = 0;
  for (PetscInt m = 0; m < olds + bodies->list.count; m++) {
    const Family *family = &members[m];
    if (family->parent != m) continue;
    if (family->volume > 0 && family->target > 0) lasting += family->target;
    else if (!family->open) orphaned += family->target - family->volume;
  }
  for (PetscInt b = 0; b < bodies->list.count; b++) {
    const Family *family = FamilyOf(members, olds + b);
    if (family->target == 0 || family->volume == 0) continue;
    const PetscReal own = family->open ? TargetAfterInflow(family, dt) : family->target;
    const PetscReal target = own * (1 + orphaned / lasting);
    if (target > 0) bodies->list.item[b].target *= target / family->volume;
  }
}

static PetscErrorCode Inherit(Bodies *bodies, const Bodies *before, PetscReal dt,
                              const LevelSet *level_set) {
  const PetscInt olds = before->list.count, news = bodies->list.count;
  RealList links = {0};
  Family *members;

  PetscFunctionBeginUser;
  PetscCall(FindLinks(bodies, before, level_set, &links));
  PetscCall(PetscCalloc1(olds + news, &members));
  for (PetscInt m = 0; m < olds + news; m++) members[m].parent = m;
  for (PetscInt l = 0; l < links.count; l++) {
    const PetscInt old = (PetscInt)((PetscInt64)links.item[l] / news);
    const PetscInt heir = (PetscInt)((PetscInt64)links.item[l] % news);
    FamilyOf(members, olds + heir)->parent = FamilyOf(members, old)->parent;
    InheritLaps(level_set->grid, &before->list.item[old], &bodies->list.item[heir],
                &members[olds + heir].inherited);
  }
  SumFamilies(bodies, before, members);
  ShareTargets(bodies, olds, dt, members);
  PetscCall(PetscFree(members));
  PetscCall(PetscFree(links.item));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BodiesFind(Bodies *bodies, const Bodies *before, PetscReal dt,
                          const LevelSet *level_set, Instant now) {
  PetscFunctionBeginUser;
  PetscCall(LabelBodies(level_set, bodies->label, &bodies->list.count));
  PetscCall(ListReserve(bodies->list, bodies->list.count));
  PetscCall(PetscArrayzero(bodies->list.item, bodies->list.count));
  PetscCall(BodiesIntegrate(bodies, level_set, now));
  for (PetscInt b = 0; b < bodies->list.count; b++)
    bodies->list.item[b].target = bodies->list.item[b].volume;
  bodies->correction = before ? before->correction : 0;
  if (before) PetscCall(Inherit(bodies, before, dt, level_set));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Newton's step for the volume: its derivative with respect to the shift is the area. Where phi is
// flat, as in a closing gap, that overshoots. A step that turns back is at most half of the last.
static PetscReal NextShift(const Grid *grid, const Body *body, PetscReal last) {
  const PetscReal step = body->area > 0 ? (body->volume - body->target) / body->area : 0;
  const PetscReal most = step * last < 0 ? 0.5 * PetscAbsReal(last) : 0.25 * grid->h_min;
  return PetscClipInterval(step, -most, most);
}

// A misfit below these shares of the total and of a body's own volume waits for a later step.
#define TOTAL_TOLERANCE 1e-6
#define BODY_TOLERANCE 1e-4

static PetscBool Misfits(const Body *body) {
  return PetscAbsReal(body->volume - body->target) > BODY_TOLERANCE * body->target;
}

// A speck is a body a few cells thick at most: its volume does not follow a shift smoothly. One
// that is hemmed in by another body has no area to tell it by.
static PetscBool IsSpeck(const Grid *grid, const Body *body) {
  const PetscReal cell = grid->h[0] * grid->h[1] * grid->h[2] * Revolution(grid, body->centre[0]);
  return body->volume <= PetscMax(0.75 * grid->h_min * body->area, (1 << grid->dim) * cell);
}

static PetscBool NeedsShift(const Grid *grid, const Bodies *bodies) {
  PetscReal misfit = 0, total = 0;
  for (PetscInt b = 0; b < bodies->list.count; b++) {
    const Body *body = &bodies->list.item[b];
    if (Misfits(body) && !IsSpeck(grid, body)) return PETSC_TRUE;
    misfit += body->volume - body->target;
    total += body->target;
  }
  return PetscAbsReal(misfit) > TOTAL_TOLERANCE * total;
}

// Specks that cannot hold their volume leave the difference to the other bodies.
static void ExcuseSpecks(const Grid *grid, Bodies *bodies) {
  PetscReal lost = 0, others = 0;
  for (PetscInt b = 0; b < bodies->list.count; b++) {
    const Body *body = &bodies->list.item[b];
    if (IsSpeck(grid, body)) lost += body->target - body->volume;
    else others += body->target;
  }
  for (PetscInt b = 0; b < bodies->list.count && others > 0; b++) {
    Body *body = &bodies->list.item[b];
    if (IsSpeck(grid, body)) body->target = body->volume;
    else body->target *= 1 + lost / others;
  }
}

static PetscErrorCode ShiftBodies(Bodies *bodies, const PetscReal *shift, LevelSet *level_set,
                                  Instant now) {
  const Grid *grid = level_set->grid;
  const PetscInt count = bodies->list.count;
  const PetscReal cap = level_set->cap;
  PetscReal total = 0, changed = 0;
  Body *before;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(count, &before));
  PetscCall(PetscArraycpy(before, bodies->list.item, count));
  for (PetscInt b = 0; b < level_set->band.count; b++) {
    const PetscInt n = level_set->band.item[b];
    PetscReal *f = level_set->phi + n;
    if (bodies->label[n] < 0 || PetscAbsReal(*f) >= cap) continue;
    *f = PetscClipInterval(*f + shift[(PetscInt)bodies->label[n]], -cap, cap);
  }
  PetscCall(FillLevelSet(grid, level_set->problem, now.t, level_set->phi));
  PetscCall(BodiesIntegrate(bodies, level_set, now));
  for (PetscInt b = 0; b < count; b++) {
    Body *body = &bodies->list.item[b];
    PetscReal inherited = 0;
    InheritLaps(grid, &before[b], body, &inherited);
    total += body->target;
    changed += PetscAbsReal(body->volume - before[b].volume);
  }
  bodies->correction += changed / total;
  PetscCall(PetscFree(before));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BodiesRestoreVolumes(Bodies *bodies, LevelSet *level_set, Instant now) {
  enum { OWN_PASSES = 4, MOST_PASSES = 24 };
  PetscReal *shift;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(bodies->list.count, &shift));
  for (PetscInt pass = 0; pass < MOST_PASSES && NeedsShift(level_set->grid, bodies); pass++) {
    if (pass >= OWN_PASSES) ExcuseSpecks(level_set->grid, bodies);
    for (PetscInt b = 0; b < bodies->list.count; b++)
      shift[b] = NextShift(level_set->grid, &bodies->list.item[b], shift[b]);
    PetscCall(ShiftBodies(bodies, shift, level_set, now));
  }
  PetscCall(PetscFree(shift));
  PetscFunctionReturn(PETSC_SUCCESS);
}
