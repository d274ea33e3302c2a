// Declares the labels, the numbers and the tables of the bodies to the registry.
#include "bodies/storage.h"
#include "bodies/bodies.h"

static RealArray GetInside(const void *owner) {
  const Bodies *bodies = owner;
  return (RealArray){BODY_NUMBERS * bodies->insides, (PetscReal *)bodies->list.item};
}

static RealArray GetOutside(const void *owner) {
  const Bodies *bodies = owner;
  const PetscInt count = bodies->list.count - bodies->insides;
  return (RealArray){BODY_NUMBERS * count,
                     count ? (PetscReal *)(bodies->list.item + bodies->insides) : NULL};
}

static RealArray NumbersOf(const Bodies *bodies, Side side) {
  const PetscInt first = FirstBody(bodies, side);
  const PetscInt count = HasNumbers(bodies, side) ? EndOfBodies(bodies, side) - first : 0;
  return (RealArray){count, count ? bodies->numbers.item + first : NULL};
}

static RealArray GetInsideNumbers(const void *owner) {
  return NumbersOf(owner, INSIDE);
}

static RealArray GetOutsideNumbers(const void *owner) {
  return NumbersOf(owner, OUTSIDE);
}

static PetscErrorCode Append(void *owner, RealArray table) {
  Bodies *bodies = owner;
  const PetscInt first = bodies->list.count;

  PetscFunctionBeginUser;
  bodies->list.count += table.length / BODY_NUMBERS;
  PetscCall(ListReserve(bodies->list, bodies->list.count));
  PetscCall(PetscMemcpy(bodies->list.item + first, table.values,
                        (size_t)table.length * sizeof(PetscReal)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetInside(void *owner, RealArray table) {
  Bodies *bodies = owner;
  bodies->list.count = 0;
  bodies->insides = table.length / BODY_NUMBERS;
  return Append(bodies, table);
}

// A checkpoint without numbers gives the bodies new ones.
static PetscErrorCode SetNumbers(Bodies *bodies, Side side, RealArray table) {
  const PetscInt first = FirstBody(bodies, side);
  const PetscReal numbered = bodies->numbered[side];

  PetscFunctionBeginUser;
  PetscCall(BodiesNumberAnew(bodies, side));
  bodies->numbered[side] = PetscMax(bodies->numbered[side], numbered);
  if (table.length == EndOfBodies(bodies, side) - first)
    PetscCall(PetscArraycpy(bodies->numbers.item + first, table.values, table.length));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetInsideNumbers(void *owner, RealArray table) {
  return SetNumbers(owner, INSIDE, table);
}

static PetscErrorCode SetOutsideNumbers(void *owner, RealArray table) {
  return HasNumbers(owner, OUTSIDE) ? SetNumbers(owner, OUTSIDE, table) : PETSC_SUCCESS;
}

static const FieldDeclaration Fields[] = {
    {{"body"}, .offset = offsetof(Bodies, label), REQUIRED, GHOSTS_EVEN, INTERPOLATE_NEAREST},
    {.name = {NULL}}};

static const NumberDeclaration Numbers[] = {
    {"volume_correction", offsetof(Bodies, correction), REQUIRED},
    {"arrived_inside", .offset = offsetof(Bodies, unassigned[INSIDE].volume)},
    {"arrived_outside", .offset = offsetof(Bodies, unassigned[OUTSIDE].volume)},
    {"arrival_rate_inside", .offset = offsetof(Bodies, unassigned[INSIDE].rate)},
    {"arrival_rate_outside", .offset = offsetof(Bodies, unassigned[OUTSIDE].rate)},
    {"merges", offsetof(Bodies, event_counts[EVENT_MERGE]), KEPT_ON_NEW_GRID},
    {"splits", offsetof(Bodies, event_counts[EVENT_SPLIT]), KEPT_ON_NEW_GRID},
    {"entries", offsetof(Bodies, event_counts[EVENT_ENTRY]), KEPT_ON_NEW_GRID},
    {"exits", offsetof(Bodies, event_counts[EVENT_EXIT]), KEPT_ON_NEW_GRID},
    {"first_piece", .offset = offsetof(Bodies, first_piece)},
    {"piece_updates", .offset = offsetof(Bodies, piece_updates)},
    {"bodies_numbered", offsetof(Bodies, numbered[INSIDE]), KEPT_ON_NEW_GRID},
    {"outside_bodies_numbered", offsetof(Bodies, numbered[OUTSIDE]), KEPT_ON_NEW_GRID},
    {.name = NULL}};

// Without a table for the outside fluid, its bodies start anew at the next step.
static const TableDeclaration Tables[] = {
    {"body_table", BODY_NUMBERS, GetInside, SetInside, REQUIRED | KEPT_ON_NEW_GRID},
    {"outside_body_table", BODY_NUMBERS, GetOutside, Append, KEPT_ON_NEW_GRID},
    {"body_numbers", 1, GetInsideNumbers, SetInsideNumbers, KEPT_ON_NEW_GRID},
    {"outside_body_numbers", 1, GetOutsideNumbers, SetOutsideNumbers, KEPT_ON_NEW_GRID},
    {.name = NULL}};

const Declarations BodiesDeclarations = {Fields, Numbers, Tables};

PetscErrorCode BodiesCheckLabels(const Grid *grid, const Bodies *bodies) {
  PetscReal unknown = 0;

  PetscFunctionBeginUser;
  FOR_EACH_NODE (at, grid->owned) {
    const PetscReal label = bodies->label[GridOffset(grid, at)];
    unknown += !(label < (PetscReal)bodies->insides && label >= -1 - (PetscReal)bodies->list.count);
  }
  PetscCall(GridReduce(grid, MPI_SUM, 1, &unknown));
  PetscCheck(unknown == 0, grid->comm, PETSC_ERR_USER_INPUT,
             "-restart: the checkpoint is damaged: its table of bodies does not match its fields");
  PetscFunctionReturn(PETSC_SUCCESS);
}
