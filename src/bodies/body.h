// A body is a connected component of one fluid: a drop, a bubble, a pool or the fluid around them.
#pragma once

#include "bodies/fraction.h"

// Volumes that differ by less than this fraction count as equal, so that round-off does not choose
// between two bodies.
#define VOLUME_TIE 1e-6

// Cells: the volume over the area of a film 1.5 cells thick, or of a disc with that radius.
#define UNRESOLVED_THICKNESS 0.75

// Checkpoints store these as rows of numbers, in this order.
typedef struct {
  PetscReal target; // the volume that it should have
  PetscReal volume, area;
  PetscReal open;              // nonzero if it touches a side that fluid can cross
  PetscReal inflow[2];         // bounds on the volume that enters it there in a unit of time
  PetscReal centre[3];         // the centroid, within the box
  PetscReal periodic_shift[3]; // added to `centre`, gives the unwrapped centroid
} Body;
enum { BODY_NUMBERS = sizeof(Body) / sizeof(PetscReal) };

// Fluid that has entered the box, but covers no cell centre yet and so belongs to no body.
typedef struct {
  PetscReal volume, rate;
} UnassignedInflow;

// What has happened to a body of the inside fluid. One that touches no open side vanishes or
// appears as it becomes or ceases to be thinner than the cells. A neck that is thinner than a cell
// may part and close a few times, and its pieces then rejoin.
typedef enum {
  EVENT_MERGE,
  EVENT_SPLIT,
  EVENT_ENTRY,
  EVENT_EXIT,
  EVENT_VANISH,
  EVENT_APPEAR,
  EVENT_REJOIN,
  EVENT_KINDS
} EventKind;

typedef struct {
  EventKind kind;
  PetscReal number, parent; // the second is -1 if there is none
  Body body;                // after the event or, if that is its end, before
} Event;

// All but the labels and the cut cells are the same on every rank.
typedef struct {
  LIST(Body) list;
  RealList numbers;      // which the bodies keep until they merge or split; each fluid has its own
  PetscReal numbered[2]; // how many of them have been given out
  PetscInt insides;      // how many are of the inside fluid; they come first
  PetscReal *label;      // a field: b in inside body b, and -1 - b in the outside fluid's body b
  CutCellList cut_cells;
  UnassignedInflow unassigned[2];
  // Of the last update. Old and new bodies that overlap, directly or through others, share a group.
  // This has an entry for each old body, and then one for each new body.
  IntList groups;
  LIST(Event) events;                   // of the step
  PetscReal event_counts[EVENT_KINDS];  // of the run
  PetscReal first_piece, piece_updates; // the least number that the last split gave; how many more
                                        // updates they may rejoin in
  PetscReal correction;                 // the running sum of the relative volumes added and removed
  PetscReal corrected_at[3]; // the centre of the body that the last correction changed most
} Bodies;

static inline Side SideOfBody(const Bodies *bodies, PetscInt b) {
  return b < bodies->insides ? INSIDE : OUTSIDE;
}

// A fluid's bodies are those from the first on, and before the end.
static inline PetscInt FirstBody(const Bodies *bodies, Side side) {
  return side == INSIDE ? 0 : bodies->insides;
}

static inline PetscInt EndOfBodies(const Bodies *bodies, Side side) {
  return side == INSIDE ? bodies->insides : bodies->list.count;
}

// Checkpoints up to release 0.3 give the outside fluid's bodies neither numbers nor centroids. They
// get both in the next step.
static inline PetscBool HasNumbers(const Bodies *bodies, Side side) {
  return side == INSIDE || bodies->numbered[OUTSIDE] > 0;
}

// The body that a cell was in, or -1 if that is not known.
static inline PetscInt BodyAt(const Bodies *bodies, PetscInt node) {
  const PetscInt label = (PetscInt)bodies->label[node];
  const PetscInt b = label >= 0 ? label : bodies->insides - 1 - label;
  return b < bodies->list.count ? b : -1;
}

// The body of one fluid that a cell holds a part of: its own, or that of the neighbour which lies
// deepest in that fluid. Returns -1 if there is none.
PetscInt BodyNear(const LevelSet *level_set, const Bodies *bodies, Side side, PetscInt node);

// The body of the inside fluid that holds the nearest of the cells around s, or -1 if none of them
// is in that fluid. `labels` is a field of `wide`, and s is in index coordinates.
PetscInt InsideBodyAround(const Grid *wide, const PetscReal *labels, const PetscReal s[3]);

// The smaller of the bodies that two cells were in. An interface is counted to that one.
static inline PetscInt SmallerBody(const Bodies *bodies, PetscInt node, PetscInt other) {
  const PetscInt a = BodyAt(bodies, node), b = BodyAt(bodies, other);
  const PetscInt first = PetscMin(a, b), second = PetscMax(a, b);
  if (first < 0) return second;
  return bodies->list.item[first].volume <= (1 + VOLUME_TIE) * bodies->list.item[second].volume
             ? first
             : second;
}

static inline PetscBool IsLeaving(const Body *body) {
  return body->open != 0 && body->inflow[0] + body->inflow[1] < 0;
}

// Whether it fills at most two cells along each axis.
static inline PetscBool IsSpeck(const Grid *grid, const Body *body) {
  const PetscReal cell = grid->h[0] * grid->h[1] * grid->h[2] * Breadth(grid, body->centre[0]);
  return body->volume <= (1 << grid->dim) * cell;
}

// Whether a body is at most a few cells thick, so that its volume does not follow a shift of phi
// smoothly. The second bound is for one that lies so near another body that it has no area of its
// own.
static inline PetscBool IsUnderResolved(const Grid *grid, const Body *body) {
  return body->volume <= UNRESOLVED_THICKNESS * grid->h_min * body->area || IsSpeck(grid, body);
}
