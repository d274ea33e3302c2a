// Interval arithmetic: bounds on a term, from those of the variables and of its inputs.
#pragma once

#include "formula/terms.h"

// Infinite for whatever it does not follow, and for what may be NaN.
Range TermRange(const Term *term, const Range variables[VARIABLES]);
