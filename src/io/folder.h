// The output folder, on one rank.
#pragma once

#include "io/file.h"

// Whether a file starts with the signature or, if that is null, is an HDF5 file of a run.
PetscBool FileIsOurs(const char *path, const char *signature);

// These two change nothing. The first faults unless the folder could be made and written.
void FolderCheckWritable(const char *folder, IoFault *fault);

// Faults if the folder holds a run that may not be overwritten, or another's files under our names.
void FolderCheckFree(const char *folder, PetscBool overwrite, IoFault *fault);

// Makes the folder, and keeps other runs out of it until it is released or the process ends.
// Returns the handle to release, or -1 after a fault.
int FolderClaim(const char *folder, IoFault *fault);
void FolderRelease(const char *folder, int *handle);

// Removes the summary and drafts of an earlier run and, unless restarting, its history and
// checkpoint. The series sees to its own files.
void FolderClear(const char *folder, PetscBool restart, IoFault *fault);
