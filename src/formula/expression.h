// The formula language: checks what muparser would misread, and hands it the rest.
#pragma once

#include "formula/formula.h"
#include <muParserDLL.h>

// The text in lower-case ASCII, without blanks and with ^ for powers, to be freed. It is whole only
// if the fault's cause stays empty.
char *ExpressionClean(const char *text, FormulaFault *fault);

// The length of the number that `text` starts with, or 0.
size_t NumberLength(const char *text);

// Gives clean text to a parser that knows its names and evaluates it, or fills the fault's cause.
double ExpressionCompile(const char *clean, muParserHandle_t parser, FormulaFault *fault);

// Keeps the first cause.
void FormulaRefuse(FormulaFault *fault, const char *format, ...) PETSC_ATTRIBUTE_FORMAT(2, 3);
