// Lists the merges, splits, entries and exits of the inside fluid's bodies.
#pragma once

#include "bodies/body.h"

extern const char *const EventNames[EVENT_KINDS];

// Appends those of one update. `overlaps` has each pair of an old and a new body that share a cell,
// as old * (number of new bodies) + new. A merge or a split has an event for each of its pairs.
PetscErrorCode ListEvents(const Grid *grid, const Bodies *before, const RealList *overlaps,
                          Bodies *bodies);
