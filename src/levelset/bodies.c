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
  PetscCall(GatherLists(grid->comm, &mine, links));
  if (links->count > 0) PetscCall(PetscSortRemoveDupsReal(&links->count, links->item));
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
// on leaves its target to all the closed ones.
static void ShareTargets(Bodies *bodies, PetscInt olds, PetscReal dt, Family *members) {
  PetscReal orphaned = 0, closed = 0;
  for (PetscInt m = 0; m < olds + bodies->list.count; m++) {
    const Family *family = &members[m];
    if (family->parent != m || family->open) continue;
    if (family->volume > 0) closed += family->target;
    else orphaned += family->target;
  }
  for (PetscInt b = 0; b < bodies->list.count; b++) {
    const Family *family = FamilyOf(members, olds + b);
    if (family->target == 0 || family->volume == 0) continue;
    const PetscReal target =
        family->open ? TargetAfterInflow(family, dt) : family->target * (1 + orphaned / closed);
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
                          const LevelSet *level_set, Instant now, CutCellList *cut_cells) {
  PetscFunctionBeginUser;
  PetscCall(LabelBodies(level_set, bodies->label, &bodies->list.count));
  PetscCall(ListReserve(bodies->list, bodies->list.count));
  PetscCall(PetscArrayzero(bodies->list.item, bodies->list.count));
  PetscCall(BodiesIntegrate(bodies, level_set, now, cut_cells));
  for (PetscInt b = 0; b < bodies->list.count; b++)
    bodies->list.item[b].target = bodies->list.item[b].volume;
  bodies->correction = before ? before->correction : 0;
  if (before) PetscCall(Inherit(bodies, before, dt, level_set));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Newton's step for the volume: its derivative with respect to the shift is the area.
static PetscReal Shift(const Grid *grid, const Body *body) {
  const PetscReal most = 0.25 * grid->h_min;
  return body->area > 0 ? PetscClipInterval((body->volume - body->target) / body->area, -most, most)
                        : 0;
}

// A misfit below these shares of the total and of a body's own volume waits for a later step.
#define TOTAL_TOLERANCE 1e-6
#define BODY_TOLERANCE 1e-4

static PetscBool Misfits(const Body *body) {
  return PetscAbsReal(body->volume - body->target) > BODY_TOLERANCE * body->target;
}

// A speck is a body of a few cells at most: its volume does not follow a shift smoothly.
static PetscBool IsSpeck(const Grid *grid, const Body *body) {
  return body->volume <= 0.75 * grid->h_min * body->area;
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

// Specks that cannot hold their volume leave the difference to the other closed bodies.
static void ExcuseSpecks(const Grid *grid, Bodies *bodies) {
  PetscReal lost = 0, others = 0;
  for (PetscInt b = 0; b < bodies->list.count; b++) {
    const Body *body = &bodies->list.item[b];
    if (IsSpeck(grid, body)) lost += body->target - body->volume;
    else if (body->open == 0) others += body->target;
  }
  for (PetscInt b = 0; b < bodies->list.count && others > 0; b++) {
    Body *body = &bodies->list.item[b];
    if (IsSpeck(grid, body)) body->target = body->volume;
    else if (body->open == 0) body->target *= 1 + lost / others;
  }
}

static PetscErrorCode ShiftBodies(Bodies *bodies, LevelSet *level_set, Instant now,
                                  CutCellList *cut_cells) {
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
    *f = PetscClipInterval(*f + Shift(grid, &before[(PetscInt)bodies->label[n]]), -cap, cap);
  }
  PetscCall(LevelSetFillPadding(level_set, grid, now.t, level_set->phi));
  PetscCall(BodiesIntegrate(bodies, level_set, now, cut_cells));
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

PetscErrorCode BodiesRestoreVolumes(Bodies *bodies, LevelSet *level_set, Instant now,
                                    CutCellList *cut_cells) {
  enum { OWN_PASSES = 4, MOST_PASSES = 8 };

  PetscFunctionBeginUser;
  for (PetscInt pass = 0; pass < MOST_PASSES && NeedsShift(level_set->grid, bodies); pass++) {
    if (pass >= OWN_PASSES) ExcuseSpecks(level_set->grid, bodies);
    PetscCall(ShiftBodies(bodies, level_set, now, cut_cells));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
