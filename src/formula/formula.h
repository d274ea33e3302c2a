// A scalar function of position, time and the interface normal: a number, an expression or a C
// callback. A null Formula is one that was not given, and evaluates to zero.
#pragma once

#include "shape/shape.h"

typedef struct Formula Formula;

typedef PetscReal (*FormulaFunction)(const PetscReal x[3], PetscReal t, const PetscReal normal[3],
                                     void *context);

enum { MAX_WORD = 64 };

typedef struct {
  char name[MAX_WORD + 1];
  Shape *shape;
  PetscBool used;          // by some formula
  struct WithinRule *rule; // of -within_NAME, or null
} NamedShape;

// The shapes that formulas may call. They must outlive those formulas.
typedef struct Shapes {
  NamedShape *item;
  int count;
} Shapes;

// In any letter case. Null if there is none, or if `shapes` is null.
NamedShape *ShapesFind(const Shapes *shapes, const char *name);

// Where a formula reads a field that jumps at the interface. The first two are a Side.
typedef enum { IN_INSIDE_FLUID, IN_OUTSIDE_FLUID, ON_INTERFACE, IN_LOCAL_FLUID } FieldTrace;

typedef PetscReal FieldSampler(const PetscReal x[3], FieldTrace trace, const void *context);

// A field of the flow, as a variable. It is NaN until it has a function to be read by.
typedef struct {
  const char *name;
  FieldSampler *sample;
  const void *context;
} FormulaField;

enum { MOST_FORMULA_FIELDS = 24 };

// It must outlive the formulas that use it.
typedef struct {
  FormulaField item[MOST_FORMULA_FIELDS];
  int count;
} FormulaFields;

// Where the names in an expression are defined: -define_NAME in this database, under this prefix.
typedef struct {
  PetscOptions options;
  const char *prefix;
  const Shapes *shapes;        // may be null
  const FormulaFields *fields; // likewise
} Definitions;

enum { FORMULA_MAX_LENGTH = 16000, FAULT_LENGTH = 512 };

// Why an expression was refused. `definition` is the NAME at fault, or empty for the text itself.
typedef struct {
  char cause[FAULT_LENGTH], definition[128];
  char unknown[128]; // the name that has no definition, if that is the cause
} FormulaFault;

// Gives a null formula and fills `fault` if the text is no valid expression.
PetscErrorCode FormulaParse(const char *text, Definitions definitions, Formula **formula,
                            FormulaFault *fault);
PetscErrorCode FormulaFromFunction(FormulaFunction function, void *context, Formula **formula);
void FormulaSetSteady(Formula *formula); // tells that its function does not depend on t
PetscErrorCode FormulaDestroy(Formula **formula);

// The option that it was read from.
void FormulaSetName(Formula *formula, const char *name);
const char *FormulaName(const Formula *formula);

void FormulaSetTrace(Formula *formula, FieldTrace trace);

// A value that the flow cannot use, with its place and time.
typedef struct {
  PetscBool found;
  PetscReal value, x[3], t;
} FormulaError;

// `normal` may be null where the formula cannot depend on it. The first notes a value that is not
// finite as a lapse; the second is for callers that can do without one.
PetscReal FormulaEvaluate(const Formula *formula, const PetscReal x[3], PetscReal t,
                          const PetscReal normal[3]);
PetscReal FormulaTry(const Formula *formula, const PetscReal x[3], PetscReal t,
                     const PetscReal normal[3]);

// A formula keeps its first lapse until that is taken.
void FormulaNoteError(const Formula *formula, PetscReal value, const PetscReal x[3], PetscReal t);
FormulaError FormulaTakeError(const Formula *formula);

// Where it will mostly be evaluated. There, one body among hundreds in a min or max then costs
// little more than it would alone. An image that reaches one of its faces is continued past it.
void FormulaSetBox(Formula *formula, PetscInt dim, const PetscReal lower[3],
                   const PetscReal upper[3]);

// Fits each shape that it calls to the box, as it is at t = 0. Returns one that has a fault, or
// null.
const Shape *FormulaFitShapes(Formula *formula, const PetscBool periodic[3], Line *fault);

// A number that changes with the formula's text, or with a definition or shape that it uses.
PetscReal FormulaFingerprint(const Formula *formula);

PetscBool FormulaVariesInSpace(const Formula *formula);
PetscBool FormulaVariesInTime(const Formula *formula); // by t itself, and not through a field
PetscBool FormulaUsesZ(const Formula *formula);
PetscBool FormulaUsesNormal(const Formula *formula);
PetscBool FormulaUsesSpeed(const Formula *formula);
PetscBool FormulaUsesField(const Formula *formula, const char *name); // any, if that is null
PetscBool FormulaUsesFieldsAlone(const Formula *formula);             // and at least one
PetscBool FormulaIsConstant(const Formula *formula);

// The name of a field that it uses and that has no function yet, or null.
const char *FormulaMissingField(const Formula *formula);

// What `speed` stands for from now on, unless the user has defined that name.
void FormulaSetSpeed(const Formula *formula, PetscReal speed);

// x, y, z, t, nx, ny, nz and pi, in any letter case.
PetscBool FormulaNameIsBuiltIn(const char *name);
PetscBool FormulaHasFunction(const char *name); // of its own, such as sin
