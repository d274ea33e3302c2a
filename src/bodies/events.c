#include "bodies/events.h"

const char *const EventNames[EVENT_KINDS] = {"merge",  "split",  "entry", "exit",
                                             "vanish", "appear", "rejoin"};

// A merge of the pieces of a split, within so many updates, undoes that split.
#define REJOIN_UPDATES 32

// A new body's volume is its target, which it has once it is corrected.
static PetscErrorCode AddEvent(EventKind kind, const Bodies *owner, PetscInt b, PetscReal parent,
                               Bodies *bodies) {
  PetscCall(ListAppend(bodies->events));
  ListLast(bodies->events) = (Event){kind, owner->numbers.item[b], parent, owner->list.item[b]};
  if (owner == bodies) ListLast(bodies->events).body.volume = owner->list.item[b].target;
  return PETSC_SUCCESS;
}

// Of an old body, its children; of a new one, its parents, and how many of those are not new
// pieces.
typedef struct {
  PetscInt links, strangers;
  PetscInt specks; // among the links
} Kin;

static EventKind KindOfUnion(const Kin *kin) {
  return kin->strangers > 0 ? EVENT_MERGE : EVENT_REJOIN;
}

// Those that have a pair of bodies.
static PetscErrorCode ListUnionsAndSplits(const Grid *grid, const Bodies *before,
                                          const RealList *overlaps, Kin *olds, Kin *news,
                                          Bodies *bodies) {
  const PetscInt64 count = bodies->list.count;

  PetscFunctionBeginUser;
  for (PetscInt pass = 0; pass < 2; pass++)
    FOR_EACH (const PetscReal, pair, *overlaps) {
      const PetscInt old = (PetscInt)((PetscInt64)*pair / count),
                     child = (PetscInt)((PetscInt64)*pair % count);
      if (child >= bodies->insides) continue;
      if (pass == 0) {
        olds[old].links++;
        news[child].links++;
        olds[old].specks += IsSpeck(grid, &bodies->list.item[child]);
        news[child].specks += IsSpeck(grid, &before->list.item[old]);
        news[child].strangers +=
            before->piece_updates == 0 || before->numbers.item[old] < before->first_piece;
      } else if (news[child].links > 1 || olds[old].links > 1)
        PetscCall(AddEvent(news[child].links > 1 ? KindOfUnion(&news[child]) : EVENT_SPLIT, bodies,
                           child, before->numbers.item[old], bodies));
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The counts are of bodies that have split, have come from a merge, and so on. What an outlet
// tears off a body that is leaving does not count, nor does a speck that a body sheds.
PetscErrorCode ListEvents(const Grid *grid, const Bodies *before, const RealList *overlaps,
                          Bodies *bodies) {
  PetscReal *counts = bodies->event_counts;
  Kin *olds, *news;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc2(before->insides, &olds, bodies->insides, &news));
  PetscCall(ListUnionsAndSplits(grid, before, overlaps, olds, news, bodies));
  for (PetscInt b = 0; b < before->insides; b++) {
    const EventKind end = before->list.item[b].open != 0 ? EVENT_EXIT : EVENT_VANISH;
    if (olds[b].links == 0) PetscCall(AddEvent(end, before, b, -1, bodies));
    if (olds[b].links == 0) counts[end]++;
    if (olds[b].links <= 1) continue;
    counts[EVENT_SPLIT] += !IsLeaving(&before->list.item[b]) && olds[b].links - olds[b].specks > 1;
    if (before->piece_updates == 0) bodies->first_piece = before->numbered[INSIDE];
    bodies->piece_updates = REJOIN_UPDATES;
  }
  for (PetscInt b = 0; b < bodies->insides; b++) {
    const EventKind start = bodies->list.item[b].open != 0 ? EVENT_ENTRY : EVENT_APPEAR;
    if (news[b].links == 0) PetscCall(AddEvent(start, bodies, b, -1, bodies));
    if (news[b].links != 1) counts[news[b].links ? KindOfUnion(&news[b]) : start]++;
    if (news[b].links - news[b].specks > 1 && news[b].strangers == 0)
      counts[EVENT_SPLIT] -= !IsLeaving(&bodies->list.item[b]);
  }
  PetscCall(PetscFree2(olds, news));
  PetscFunctionReturn(PETSC_SUCCESS);
}
