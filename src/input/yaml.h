// A YAML case, as PETSc reads it: nested keys join with underscores and lists with commas.
#pragma once

#include "input/entries.h"

void ParseYaml(Input *input, const char *file, const char *text);
