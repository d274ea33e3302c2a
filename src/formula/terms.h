// The inside of a Formula: terms, each of which is evaluated after those that it uses.
#pragma once

#include "formula/expression.h"

enum { VARIABLES = 8, TIME = 3, NORMAL = 4, SPEED = 7 };
extern const char *const VariableNames[VARIABLES];

// Bit v stands for variable v, and bit VARIABLES + f for field f.
enum { USES_POSITION = 7, USES_Z = 4, USES_TIME = 1 << TIME, USES_NORMAL = 7 << NORMAL };

typedef struct {
  double least, most;
} Range;

// The expression itself, a definition, a long min or max (a choice), an argument of a choice, or
// the call of a shape.
typedef struct Term {
  char name[128]; // by which other terms know it
  char *text;     // as its parser has it
  unsigned uses;
  PetscBool compiled, needed;
  double value;
  Range range;             // of its value in the region last looked at
  muParserHandle_t parser; // null in a choice
  Shape *shape;            // in a call of one, whose parser gives the coordinates
  double sign, best;    // in a choice: 1 for min, -1 for max; the least of sign * argument so far
  struct Term *choice;  // of which this is an argument
  struct Term **inputs; // the terms that it uses
  int input_count;
  struct Term *next; // among all of the formula
} Term;

typedef struct {
  Term **term;
  int count;
} Sequence;

// What evaluating a formula changes.
typedef struct {
  double variables[VARIABLES]; // where the parsers read x, y, z, t, the normal and the speed
  double fields[MOST_FORMULA_FIELDS];
  struct Region *region; // if it has a choice, and a box
  FormulaError evaluation_error;
} Workings;

struct Formula {
  char name[128];
  PetscReal constant;
  FormulaFunction function;
  void *context;
  unsigned uses;
  uint64_t hash; // of the text of all terms
  Term *terms;
  Sequence varying;
  PetscBool has_choice, names_variable; // one that is no field
  PetscInt dim;                         // of the box; 0 if there is none
  Range box[3];
  const FormulaFields *fields;
  FieldTrace trace;
  Workings *workings;
};

PetscErrorCode FormulaCreate(Formula **formula);

// For a term with a parser. Returns whether it calls an image beyond its border.
static inline PetscBool TermEvaluate(Term *term) {
  if (!term->shape) {
    term->value = mupEval(term->parser);
    return PETSC_FALSE;
  }
  int count;
  const double *given = mupEvalMulti(term->parser, &count);
  const double x[3] = {given[0], given[1], count > 2 ? given[2] : 0};
  term->value = ShapeDistance(term->shape, x);
  return ShapeIsCropped(term->shape, x);
}

// Hands an argument's value to its choice, or ends a choice.
static inline void TermPassOn(Term *term) {
  if (!term->parser) {
    term->value = term->sign * term->best;
    term->best = INFINITY;
  }
  Term *choice = term->choice;
  if (choice && (choice->sign * term->value < choice->best || isnan(term->value)))
    choice->best = choice->sign * term->value;
}
