// The state of a run: all fields, numbers and tables that outlast a step. Each is declared once, by
// the module that owns it. These follow from its declaration, with no further code:
//
//   rollback      a rejected step puts it back
//   checkpoints   it is written under its name, and read on -restart
//   saved fields  if it has an `output` name
//   probes        if it is SAMPLED, as the column PROBE_name
//   formulas      if it is SAMPLED, as the variable `name`
//   -start_from   if it has a rule of interpolation, or is KEPT_ON_NEW_GRID
#pragma once

#include "grid/grid.h"
#include <stddef.h>

enum {
  REQUIRED = 1, // every checkpoint has it. Any other keeps its value if a checkpoint lacks it
  SET_ON_ACCEPTANCE = 2, // a field that no step changes before it is accepted, so it needs no copy
  CONSTANT = 4, // a field that follows from the case or from others, so checkpoints leave it out
  SAMPLED = 8,  // a scalar field that probes and formulas can read
  KEPT_ON_NEW_GRID = 16 // a number or table that -start_from takes over
};

// See grid/boundary.h.
typedef enum { GHOSTS_BY_OWNER, GHOSTS_EVEN, GHOSTS_MIRRORED } GhostRule;

typedef enum {
  INTERPOLATE_NONE,
  INTERPOLATE_NEAREST,
  INTERPOLATE_CUBIC,
  INTERPOLATE_ONE_SIDED // linear, from the cells of the point's own fluid
} Interpolation;

// An `offset` is that of a member in the owner's struct: a PetscReal for a number, a PetscReal *
// for a scalar field, and an array of three of those for a vector.
typedef struct {
  const char *name[3]; // one for a scalar in the cells, three for a vector on the faces
  size_t offset;
  unsigned flags;
  GhostRule ghosts;
  Interpolation interpolation;
  const char *output;                          // its name in the saved fields, or null
  PetscBool (*is_needed)(const Case *problem); // null if it always is
  FieldSampler *sample; // of a SAMPLED field, which is its context; null for FieldSample
} FieldDeclaration;

typedef struct {
  const char *name;
  size_t offset;
  unsigned flags;
} NumberDeclaration;

typedef struct {
  PetscInt length;
  PetscReal *values;
} RealArray;

// Rows of numbers that are the same on every rank. `set` copies them. An owner's tables are set
// after its numbers, in the order of their declaration, and one that a checkpoint lacks is set
// empty.
typedef struct {
  const char *name;
  PetscInt columns;
  RealArray (*get)(const void *owner);
  PetscErrorCode (*set)(void *owner, RealArray table);
  unsigned flags;
} TableDeclaration;

// Each list is null, or ends with an entry that has no name.
typedef struct {
  const FieldDeclaration *fields;
  const NumberDeclaration *numbers;
  const TableDeclaration *tables;
} Declarations;

typedef struct {
  const FieldDeclaration *declared;
  const Grid *grid;
  void *owner;
  PetscInt components;
  PetscReal **values, *previous[3];
  PetscBool was_read; // from a checkpoint
} Field;

typedef struct {
  const NumberDeclaration *declared;
  PetscReal *value, previous;
} Number;

typedef struct {
  const TableDeclaration *declared;
  void *owner;
  RealList previous;
} StateTable;

typedef struct {
  const Grid *grid;
  LIST(Field) fields;
  LIST(Number) numbers;
  LIST(StateTable) tables;
} Registry;

// Creates those of the fields that are still null. The owner must stay where it is.
PetscErrorCode RegistryDeclare(Registry *registry, const Case *problem,
                               const Declarations *declarations, void *owner);
PetscErrorCode RegistryDestroy(Registry *registry);

// By the address of the owner's member. Null if that is not declared.
const Field *RegistryFind(const Registry *registry, PetscReal *const *values);

// Of one owner's fields, or of all if that is null.
PetscErrorCode RegistryFillGhosts(const Registry *registry, const void *owner);

static inline Location FieldLocation(const Field *field, PetscInt component) {
  return field->components > 1 ? component : CENTRE;
}

// A scalar Field at a point in or near this rank's cells, by linear interpolation.
PetscReal FieldSample(const PetscReal x[3], FieldTrace trace, const void *context);

static inline FieldSampler *SamplerOf(const Field *field) {
  return field->declared->sample ? field->declared->sample : FieldSample;
}

// Lets formulas read the SAMPLED fields.
void RegistryBind(const Registry *registry, FormulaFields *variables);
