// Files that are replaced whole or not at all, and how trouble with a file is reported.
#pragma once

#include "compat.h"
#include <stdint.h>

#define HISTORY_FILE "history.csv"
#define BODIES_FILE "bodies.csv"
#define OUTSIDE_BODIES_FILE "outside_bodies.csv"
#define EVENTS_FILE "events.csv"
#define SUMMARY_FILE "summary.json"
#define SERIES_FILE "fields.xdmf"
#define CHECKPOINT_FILE "checkpoint.h5"
#define LOCK_FILE ".meniscus.lock"
#define DRAFT_SUFFIX ".part"

// Room for any folder that a case can name, and a file name.
typedef struct {
  char text[PETSC_MAX_PATH_LEN + 512];
} Path;

// The first thing that went wrong, or empty. Routines that take one do nothing once it is set, and
// the collective ones leave it the same on every rank. A run can thus still save what it can.
typedef struct {
  char text[1024];
} IoFault;

static inline PetscBool Faulted(const IoFault *fault) {
  return fault->text[0] != '\0';
}

void IoFaultSet(IoFault *fault, const char *format, ...) PETSC_ATTRIBUTE_FORMAT(2, 3);

// "cannot VERB PATH: " and the text of errno.
void IoFaultFromErrno(IoFault *fault, const char *verb, const char *path);

// Gives all ranks the fault of the first that has one.
PetscErrorCode IoFaultShare(MPI_Comm comm, IoFault *fault);

PetscBool IsRoot(MPI_Comm comm);
Path PathOf(const char *text);
Path PathJoin(const char *folder, const char *name);
PetscBool PathExists(const char *path);

// Receives a sentence for the user about something that does not stop the run.
typedef struct {
  void (*tell)(void *context, const char *text);
  void *context;
} Listener;

// The rest is for one rank.

// A file is written as a draft, NAME.TAG.part, before it takes its name. No tag is used twice: NFS
// keeps a name's old file for up to a minute, so a rank would open the draft that has been renamed.
Path NewDraftPath(const char *path);

// Removes the drafts in a folder whose names start with `start`.
void RemoveDrafts(const char *folder, const char *start, IoFault *fault);

// Returns the handle of an empty draft of `path`, or -1 after a fault.
int DraftCreate(const Path *draft, const char *path, IoFault *fault);

// Renames a closed draft; after a fault, deletes it instead.
void DraftCommit(const Path *draft, const char *path, IoFault *fault);

// In these, `path` names the file in messages. Closing puts it on disk; a handle of -1 is skipped.
void FileWrite(int handle, uint64_t offset, const void *bytes, size_t size, const char *path,
               IoFault *fault);
void FileSynchronize(int handle, const char *path, IoFault *fault);
void FileClose(int *handle, const char *path, IoFault *fault);

// Writes a whole file through its draft.
void FileReplace(const char *path, const char *text, size_t size, IoFault *fault);

// Text that is printed into memory first. Once closed it has its size, and its text is to be freed.
typedef struct {
  FILE *stream;
  char *text;
  size_t size;
} Page;
FILE *PageOpen(Page *page);
void PageClose(Page *page);

// A file that is not there is no fault.
void FileRemove(const char *path, IoFault *fault);

// Passes over quotes and a byte-order mark, which a spreadsheet adds.
PetscBool FileStartsWith(const char *path, const char *text);
