// Gathers the options of case files and of the command line into PETSc's database.
#pragma once

#include "input/entries.h"

// Starts MPI and PETSc for a command `program [case] [options]` and puts all options into the
// global database. PETSc's own options act from the case file too. Bad input is kept for
// CaseCreate to raise. End with PetscFinalize, InputDestroy and MPI_Finalize, in that order.
PetscErrorCode InputStartPetsc(int argc, char **argv, Input **input);

// Collective. Adds a case file to `options` (null for the global database), under `prefix` (may be
// null). Options that the database already holds override the file. Raises bad input at once.
PetscErrorCode InputLoadFile(MPI_Comm comm, const char *path, PetscOptions options,
                             const char *prefix, Input **input);

// Whether the user gave a file, or any option that describes a case. If not, -help and -version
// are all there is to do.
PetscBool InputHasCase(const Input *input);
PetscBool InputAsksForHelp(const Input *input);
