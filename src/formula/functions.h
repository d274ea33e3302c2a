// The functions and added operators of formulas.
#pragma once

#include "formula/expression.h"

// muparser's own && and || cut constant operands down to whole numbers, so ours go by these.
#define AND_SYMBOL "#"
#define OR_SYMBOL "$"

// It raises a bracket to the power 2 through pow, which is slow. This follows the bracket instead.
#define SQUARE_SYMBOL "~"

void BindOperators(muParserHandle_t parser);

// Makes a lower-case function known to the parser, or fills the fault's cause, which may suggest
// one of the shapes.
void BindFunction(muParserHandle_t parser, const char *name, const Shapes *shapes,
                  FormulaFault *fault);
