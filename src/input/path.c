#include "input/path.h"
#include <pwd.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// The value of a variable or, for "~" and "~user", a home folder. Null if there is none.
static const char *Meaning(const char *name) {
  if (*name != '~') return getenv(name);
  if (!name[1] && getenv("HOME")) return getenv("HOME");
  const struct passwd *user = name[1] ? getpwnam(name + 1) : getpwuid(getuid());
  return user ? user->pw_dir : NULL;
}

// Ranks on other nodes need not have the launcher's environment. The result is to be freed.
static char *MeaningOnFirstRank(MPI_Comm comm, const char *name) {
  int rank;
  MPI_Comm_rank(comm, &rank);
  const char *meaning = rank == 0 ? Meaning(name) : NULL;
  int length = meaning ? (int)strlen(meaning) : 0;
  MPI_Bcast(&length, 1, MPI_INT, 0, comm);
  char *text = meaning ? TextFormat("%s", meaning) : TextAllocate((size_t)length);
  MPI_Bcast(text, length, MPI_CHAR, 0, comm);
  return text;
}

// The name that is to be expanded at `at`, or null. Moves `at` past it.
static char *TakeName(const Entry *entry, const char *path, const char **at) {
  const char *start = *at;
  size_t length = strcspn(start, "/");
  if (start == path && *start == '~' && (entry->place.file || length == 1)) *at += length;
  else if (*start == '$' && entry->place.file) {
    const size_t braces = start[1] == '{';
    start += 1 + braces;
    length = IsDigit(*start) ? 0 : NameLength(start);
    if (length == 0 || (braces && start[length] != '}')) return NULL;
    *at = start + length + braces;
  } else return NULL;
  return TextFormat("%.*s", (int)length, start);
}

void EntryExpandPath(Input *input, Entry *entry) {
  if (entry->quote == '\'') return;
  char *path = entry->value;
  entry->value = TextAllocate(0);
  for (const char *at = path; *at && !input->fault;) {
    char *name = TakeName(entry, path, &at);
    char *piece = name ? MeaningOnFirstRank(input->comm, name) : TextFormat("%c", *at++);
    if (name && !*piece)
      InputRefuse(input, entry->place, "-%s: %s%s %s; single quotes keep a path as it is",
                  entry->name, *name == '~' ? "" : "the variable $", TextExcerpt(name).text,
                  *name == '~' ? "names no home folder" : "is not set");
    EntryAppend(input, entry, "", piece);
    free(piece);
    free(name);
  }
  free(path);
}
