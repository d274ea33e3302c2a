// Options as words, "-name value", in a file or on the command line. A value runs up to the next
// option or the end of its line, so a formula needs no quotes.
#pragma once

#include "input/entries.h"

// A first word that is no option becomes the entry -options_file.
void ParseArguments(Input *input, int count, char *const *words);
void ParsePlain(Input *input, const char *file, const char *text);

// To be called when all is parsed, since a name may be defined after its use.
void JoinNegatedTerms(Input *input);
