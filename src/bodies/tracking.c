// Old and new bodies that overlap, directly or through others, form a group. The targets of a
// group's old bodies are summed, and shared among its new ones in proportion to their volumes.
#include "bodies/tracking.h"
#include "bodies/events.h"
#include "bodies/neighbour.h"

// Merges the ranks' lists of overlaps. In each round, one reduction finds each new body's highest
// overlap below that of the last round, so no list grows with the number of ranks.
static PetscErrorCode MergeOverlaps(const Grid *grid, PetscInt bodies, const RealList *mine,
                                    RealList *overlaps) {
  PetscReal *last, *next;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(bodies, &last, bodies, &next));
  for (PetscInt b = 0; b < bodies; b++) last[b] = PETSC_MAX_REAL;
  overlaps->count = 0;
  for (PetscInt known = -1; known < overlaps->count;) {
    known = overlaps->count;
    for (PetscInt b = 0; b < bodies; b++) next[b] = -1;
    for (PetscInt n = 0; n < mine->count; n++) {
      const PetscInt b = (PetscInt)PetscFmodReal(mine->item[n], (PetscReal)bodies);
      if (mine->item[n] < last[b]) next[b] = PetscMax(next[b], mine->item[n]);
    }
    PetscCall(GridReduce(grid, MPI_MAX, bodies, next));
    for (PetscInt b = 0; b < bodies; b++) {
      last[b] = next[b];
      if (next[b] < 0) continue;
      PetscCall(ListAppend(*overlaps));
      ListLast(*overlaps) = next[b];
    }
  }
  if (overlaps->count > 1) PetscCall(PetscSortReal(overlaps->count, overlaps->item));
  PetscCall(PetscFree2(last, next));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Lists each pair of an old and a new body of one fluid that share a cell, once, as old * (number
// of new bodies) + new. Cells of the solid do not count, since separate bodies may overlap there.
static PetscErrorCode FindOverlaps(const Walls *walls, const Labels *labels, const Bodies *before,
                                   const Bodies *bodies, RealList *overlaps) {
  const Grid *grid = walls->grid;
  RealList mine = {0};
  PetscInt *listed; // for each new body: 1 + the old one of its last pair

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(bodies->list.count, &listed));
  FOR_EACH_ROW (at, grid->owned)
    for (PetscInt i = 0, n = GridOffset(grid, at); i < BoxExtent(&grid->owned, 0); i++, n++) {
      if (!IsFluidCell(walls, n)) continue;
      if (i > 0 && IsFluidCell(walls, n - 1) && labels->own[n] == labels->own[n - 1] &&
          before->label[n] == before->label[n - 1])
        continue;
      const PetscInt old = BodyAt(before, n), child = (PetscInt)labels->own[n];
      if (old < 0 || child < 0 || SideOfBody(before, old) != SideOfBody(bodies, child)) continue;
      if (listed[child] == 1 + old) continue;
      listed[child] = 1 + old;
      PetscCall(ListAppend(mine));
      ListLast(mine) = (PetscReal)old * (PetscReal)bodies->list.count + (PetscReal)child;
    }
  PetscCall(PetscFree(listed));
  if (mine.count > 0) PetscCall(PetscSortRemoveDupsReal(&mine.count, mine.item));
  PetscCall(MergeOverlaps(grid, bodies->list.count, &mine, overlaps));
  PetscCall(PetscFree(mine.item));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A node of a union-find forest, for each old and each new body. A root holds the sums of its
// group.
typedef struct {
  PetscInt parent;
  Side side;
  PetscBool open;
  PetscInt count[2], old_body; // of its old and its new bodies; one of the old
  PetscReal target, volume;    // of the old bodies and of the new ones
  PetscReal inflow[2][2];      // the bounds of the old bodies, and those of the new ones
  PetscReal parents_volume;    // for a new body: the volume of the old ones that it overlaps
} Group;

static Group *GroupOf(Group *members, PetscInt member) {
  while (members[member].parent != member) {
    members[member].parent = members[members[member].parent].parent;
    member = members[member].parent;
  }
  return &members[member];
}

void UnwrapCentroid(const Grid *grid, const Body *parent, Body *child, PetscReal *parents_volume) {
  *parents_volume += parent->volume;
  for (PetscInt d = 0; d < grid->dim; d++) {
    if (!GridIsPeriodic(grid, d) || *parents_volume == 0) continue;
    const PetscReal length = GridLength(grid, d);
    const PetscReal wrap = length * round((parent->centre[d] - child->centre[d]) / length);
    child->periodic_shift[d] += (parent->periodic_shift[d] + wrap - child->periodic_shift[d]) *
                                parent->volume / *parents_volume;
  }
}

static void SumGroups(const Bodies *bodies, const Bodies *before, Group *members) {
  const PetscInt olds = before->list.count;
  for (PetscInt m = 0; m < olds + bodies->list.count; m++) {
    const Body *body = m < olds ? &before->list.item[m] : &bodies->list.item[m - olds];
    Group *group = GroupOf(members, m);
    group->side = m < olds ? SideOfBody(before, m) : SideOfBody(bodies, m - olds);
    group->open = group->open || body->open != 0;
    for (PetscInt bound = 0; bound < 2; bound++)
      group->inflow[m >= olds][bound] += body->inflow[bound];
    group->count[m >= olds]++;
    if (m < olds) group->old_body = m;
    if (m < olds) group->target += body->target;
    else group->volume += body->volume;
  }
}

// What crossed the sides during the step lies between the bounds on the rates before and after it.
// Within that range the level set's own volume is the target.
static PetscReal TargetAfterInflow(const Case *problem, const Group *group, PetscReal dt) {
  const PetscReal least = group->target + dt * PetscMin(group->inflow[0][0], group->inflow[1][0]);
  const PetscReal most = group->target + dt * PetscMax(group->inflow[0][1], group->inflow[1][1]);
  if (!CaseUses(problem, INFLOW_VOLUME_BALANCE)) return group->volume;
  return PetscClipInterval(group->volume, least, most);
}

// The volume of one fluid's open groups that have no old bodies: those that have just entered.
static PetscReal EnteredVolume(Side side, PetscInt count, const Group *members) {
  PetscReal entered = 0;
  for (const Group *group = members; group < members + count; group++)
    if (&members[group->parent] == group && group->side == side && group->open &&
        !(group->target > 0))
      entered += group->volume;
  return entered;
}

// A body that has just entered takes its part of the unassigned inflow.
static PetscReal TargetOf(const Case *problem, const Group *group, PetscReal entered,
                          UnassignedInflow unassigned, PetscReal dt) {
  if (group->target > 0) return group->open ? TargetAfterInflow(problem, group, dt) : group->target;
  if (!group->open || !CaseUses(problem, UNASSIGNED_INFLOW)) return group->volume;
  Group entering = *group;
  entering.target = unassigned.volume * group->volume / entered;
  entering.inflow[0][0] = entering.inflow[0][1] = unassigned.rate * group->volume / entered;
  return TargetAfterInflow(problem, &entering, dt);
}

// Sets the targets of one fluid's new bodies. Its unassigned inflow adds up, by the trapezoidal
// rule, until a body takes it.
static void ShareTargets(const Case *problem, Side side, const Bodies *before, PetscReal dt,
                         Group *members, Bodies *bodies) {
  const PetscInt olds = before->list.count;
  const PetscReal entered = EnteredVolume(side, olds + bodies->list.count, members);
  for (PetscInt b = 0; b < bodies->list.count; b++) {
    const Group *group = GroupOf(members, olds + b);
    if (group->side != side || group->volume == 0) continue;
    const PetscReal target = TargetOf(problem, group, entered, before->unassigned[side], dt);
    if (target > 0) bodies->list.item[b].target *= target / group->volume;
  }
  UnassignedInflow *unassigned = &bodies->unassigned[side];
  if (entered == 0 && unassigned->rate > 0)
    unassigned->volume = before->unassigned[side].volume +
                         0.5 * dt * (before->unassigned[side].rate + unassigned->rate);
}

// The volume that a member of a closed group leaves to others: an old body's if the group has no
// new ones, and less than nothing for a new body if the group has no old ones.
static PetscReal LeftVolume(const Body *body, PetscBool is_old, const Group *group) {
  if (group->open) return 0;
  if (is_old) return group->volume > 0 ? 0 : body->target;
  return group->target > 0 ? 0 : -body->target;
}

// Passes the volume of bodies that have vanished or come back to their neighbours. What no lasting
// body can bear is shared among all of the fluid's bodies, in proportion.
static PetscErrorCode RedistributeVolume(const Grid *grid, const Labels *labels, Side side,
                                         const Bodies *before, Group *members, Bodies *bodies) {
  const PetscInt olds = before->list.count, news = bodies->list.count;
  PetscReal rest = 0, total = 0;
  PetscBool *is_lasting, found;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(news, &is_lasting));
  for (PetscInt b = 0; b < news; b++) is_lasting[b] = GroupOf(members, olds + b)->target > 0;
  for (PetscInt m = 0; m < olds + news; m++) {
    const Body *body = m < olds ? &before->list.item[m] : &bodies->list.item[m - olds];
    const PetscReal volume = LeftVolume(body, m < olds, GroupOf(members, m));
    if (volume == 0 || GroupOf(members, m)->side != side) continue;
    PetscCall(
        GiveToNeighbour(grid, labels, side, is_lasting, body->centre, volume, bodies, &found));
    if (!found) rest += volume;
  }
  PetscCall(PetscFree(is_lasting));
  const PetscInt first = FirstBody(bodies, side), end = EndOfBodies(bodies, side);
  for (PetscInt b = first; b < end; b++) total += bodies->list.item[b].target;
  for (PetscInt b = first; b < end && total > 0 && total + rest > VOLUME_TIE * total; b++)
    bodies->list.item[b].target *= 1 + rest / total;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A body keeps its number unless it has merged or split.
static void AssignNumbers(const Bodies *before, Side side, Group *members, Bodies *bodies) {
  if (!HasNumbers(before, side)) return;
  bodies->numbered[side] = before->numbered[side];
  for (PetscInt b = FirstBody(bodies, side); b < EndOfBodies(bodies, side); b++) {
    const Group *group = GroupOf(members, before->list.count + b);
    bodies->numbers.item[b] = group->count[0] == 1 && group->count[1] == 1
                                  ? before->numbers.item[group->old_body]
                                  : bodies->numbered[side]++;
  }
}

PetscErrorCode TrackBodies(const Walls *walls, const Labels *labels, const Bodies *before,
                           PetscReal dt, Bodies *bodies) {
  const PetscInt olds = before->list.count, news = bodies->list.count;
  RealList overlaps = {0};
  Group *members;

  PetscFunctionBeginUser;
  PetscCall(FindOverlaps(walls, labels, before, bodies, &overlaps));
  PetscCall(PetscCalloc1(olds + news, &members));
  for (PetscInt m = 0; m < olds + news; m++) members[m].parent = m;
  for (PetscInt l = 0; l < overlaps.count; l++) {
    const PetscInt old = (PetscInt)((PetscInt64)overlaps.item[l] / news);
    const PetscInt child = (PetscInt)((PetscInt64)overlaps.item[l] % news);
    GroupOf(members, olds + child)->parent = GroupOf(members, old)->parent;
    if (HasNumbers(before, SideOfBody(before, old)))
      UnwrapCentroid(walls->grid, &before->list.item[old], &bodies->list.item[child],
                     &members[olds + child].parents_volume);
  }
  SumGroups(bodies, before, members);
  for (Side side = INSIDE; side <= OUTSIDE; side++) {
    AssignNumbers(before, side, members, bodies);
    ShareTargets(walls->problem, side, before, dt, members, bodies);
    if (CaseUses(walls->problem, VOLUME_REDISTRIBUTION))
      PetscCall(RedistributeVolume(walls->grid, labels, side, before, members, bodies));
  }
  PetscCall(ListEvents(walls->grid, before, &overlaps, bodies));
  bodies->groups.count = olds + news;
  PetscCall(ListReserve(bodies->groups, olds + news));
  for (PetscInt m = 0; m < olds + news; m++) bodies->groups.item[m] = GroupOf(members, m)->parent;
  PetscCall(PetscFree(members));
  PetscCall(PetscFree(overlaps.item));
  PetscFunctionReturn(PETSC_SUCCESS);
}
