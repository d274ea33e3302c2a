// Home folders and environment variables in the paths of a case.
#pragma once

#include "input/entries.h"

// Collective. Expands a leading ~ and, in a file, $NAME and ${NAME}, as the first rank's shell
// would. Single quotes keep a path as it is.
void EntryExpandPath(Input *input, Entry *entry);
