// The formula language: checks what muparser would misread, and hands it the rest.
#pragma once

#include "case/formula.h"
#include <muParserDLL.h>

// Makes a lower-case name known to the parser, or fills the fault's cause.
typedef PetscErrorCode (*NameBinder)(void *context, muParserHandle_t parser, const char *name);

// Gives the text to the parser and evaluates it once, or fills the fault's cause.
PetscErrorCode ExpressionCompile(const char *text, muParserHandle_t parser, NameBinder bind,
                                 void *context, double *value, FormulaFault *fault);

// Keeps the first cause.
void FormulaRefuse(FormulaFault *fault, const char *format, ...) PETSC_ATTRIBUTE_FORMAT(2, 3);
