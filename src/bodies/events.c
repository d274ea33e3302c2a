#include "bodies/events.h"

const char *const EventNames[EVENT_KINDS] = {"merge", "split", "entry", "exit", "vanish", "appear"};

// The volume is the target, which the body has once it is corrected.
static PetscErrorCode AddEvent(EventKind kind, const Bodies *owner, PetscInt b, PetscReal parent, Bodies *bodies) {
  PetscCall(ListAppend(bodies->events));
  ListLast(bodies->events) = (Event){kind, owner->numbers.item[b], parent, owner->list.item[b]};
  ListLast(bodies->events).body.volume = owner->list.item[b].target;
  return PETSC_SUCCESS;
}

// The counts are of bodies that have split, have come from a merge, and so on.
PetscErrorCode ListEvents(const Bodies *before, const RealList *overlaps, Bodies *bodies) {
  const PetscInt64 news = bodies->list.count;
  PetscInt *children, *parents;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc2(before->list.count, &children, bodies->list.count, &parents));
  FOR_EACH (const PetscReal, pair, *overlaps) {
    children[(PetscInt64)*pair / news]++;
    parents[(PetscInt64)*pair % news]++;
  }
  FOR_EACH (const PetscReal, pair, *overlaps) {
    const PetscInt old = (PetscInt)((PetscInt64)*pair / news), child = (PetscInt)((PetscInt64)*pair % news);
    if (child < bodies->insides && (parents[child] > 1 || children[old] > 1))
      PetscCall(AddEvent(parents[child] > 1 ? EVENT_MERGE : EVENT_SPLIT, bodies, child, before->numbers.item[old], bodies));
  }
  for (PetscInt b = 0; b < before->insides; b++) {
    const EventKind end = before->list.item[b].open != 0 ? EVENT_EXIT : EVENT_VANISH;
    if (children[b] == 0) PetscCall(AddEvent(end, before, b, -1, bodies));
    if (children[b] != 1) bodies->event_counts[children[b] ? EVENT_SPLIT : end]++;
  }
  for (PetscInt b = 0; b < bodies->insides; b++) {
    const EventKind start = bodies->list.item[b].open != 0 ? EVENT_ENTRY : EVENT_APPEAR;
    if (parents[b] == 0) PetscCall(AddEvent(start, bodies, b, -1, bodies));
    if (parents[b] != 1) bodies->event_counts[parents[b] ? EVENT_MERGE : start]++;
  }
  PetscCall(PetscFree2(children, parents));
  PetscFunctionReturn(PETSC_SUCCESS);
}
