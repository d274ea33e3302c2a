#include "input/input.h"
#include "formula/formula.h"
#include "input/path.h"
#include "input/plain.h"
#include "input/yaml.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>

// Gives every rank up to MAX_FILE_SIZE + 1 bytes. Returns their number, or -errno.
static int ShareFile(MPI_Comm comm, const char *path, char *bytes) {
  int rank, size = 0;
  MPI_Comm_rank(comm, &rank);
  if (rank == 0) {
    FILE *file = fopen(path, "rb");
    if (file) size = (int)fread(bytes, 1, MAX_FILE_SIZE + 1, file);
    if (!file || ferror(file)) size = -errno;
    if (file) fclose(file);
  }
  MPI_Bcast(&size, 1, MPI_INT, 0, comm);
  if (size > 0) MPI_Bcast(bytes, size, MPI_CHAR, 0, comm);
  return size;
}

// Whether a line starts with "-name", and no colon makes that a key.
static PetscBool HasPlainOption(const char *text) {
  for (; *text; text += strcspn(text, "\n")) {
    text += strspn(text, " \t\n");
    const size_t length = *text == '-' ? NameLength(text + 1) : 0;
    char *name = TextFormat("%.*s", (int)length, text + (length > 0));
    const PetscBool found = length > 0 && text[1 + length] != ':' && OptionFind(name);
    free(name);
    if (found) return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

// By the first line that is no comment: "---", "%YAML" or "name:", unless that is a title.
static PetscBool LooksLikeYaml(const char *text) {
  text += strspn(text, " \t\n");
  while (*text == '#') {
    text += strcspn(text, "\n");
    text += strspn(text, " \t\n");
  }
  return TextStartsWith(text, "---\n") || TextStartsWith(text, "%YAML") ||
         (IsLetter(*text) && text[NameLength(text)] == ':' && !HasPlainOption(text));
}

static char *ReadText(Input *input, const char *path, Place from) {
  char *bytes = TextAllocate(MAX_FILE_SIZE + 1), *text = NULL;
  const int size = ShareFile(input->comm, path, bytes);
  if (size < 0) InputRefuse(input, from, "cannot read the case file %s: %s", path, strerror(-size));
  else if (size > MAX_FILE_SIZE)
    InputRefuse(input, from, "the case file %s is larger than the limit of %d MiB", path,
                MAX_FILE_SIZE >> 20);
  else if (!(text = TextDecode(bytes, (size_t)size)))
    InputRefuse(input, from, "the case file %s is not text; save it as plain UTF-8", path);
  free(bytes);
  return text;
}

static void Adopt(Input *input, Input *parsed);

// Collective: one rank reads. `from` is where the file was named.
static void AddFile(Input *input, const char *path, PetscBool is_yaml, Place from) {
  if (input->file_count == MAX_FILES)
    InputRefuse(input, from, "-options_file: more than %d files; does %s include itself?",
                MAX_FILES, path);
  if (input->fault) return;
  const char *file = input->files[input->file_count++] = TextFormat("%s", path);
  char *text = ReadText(input, file, from);
  if (!text) return;
  Input *parsed = InputCreate(input->comm);
  if (is_yaml || TextEndsWith(file, ".yaml") || TextEndsWith(file, ".yml") || LooksLikeYaml(text))
    ParseYaml(parsed, file, text);
  else ParsePlain(parsed, file, text);
  free(text);
  Adopt(input, parsed);
}

static void Include(Input *input, Entry *entry) {
  if (!*entry->value) InputRefuse(input, entry->place, "-%s: needs a value: a file", entry->name);
  EntryExpandPath(input, entry);
  AddFile(input, entry->value, TextSame(entry->name, "options_file_yaml"), entry->place);
}

// Takes over the entries of one file or command line, with those of each -options_file in its
// place, and destroys what is left.
static void Adopt(Input *input, Input *parsed) {
  if (parsed->fault) InputRefuse(input, (Place){NULL, 0}, "%s", parsed->fault);
  for (Entry *entry = parsed->entries; entry < parsed->entries + parsed->entry_count; entry++) {
    if (TextSame(entry->name, "options_file") || TextSame(entry->name, "options_file_yaml")) {
      Include(input, entry);
      continue;
    }
    Entry *copy = InputAddEntry(input, entry->name, entry->place);
    if (!copy) break;
    copy->quote = entry->quote;
    copy->may_be_term = entry->may_be_term;
    EntryAppend(input, copy, "", entry->value);
  }
  PetscCallVoid(InputDestroy(&parsed));
}

// The command line overrides every file, wherever -options_file stands in it.
static void PutCommandLineLast(Input *input) {
  int from_files = 0;
  for (int i = 0; i < input->entry_count; i++) {
    const Entry entry = input->entries[i];
    if (!entry.place.file) continue;
    memmove(&input->entries[from_files + 1], &input->entries[from_files],
            (size_t)(i - from_files) * sizeof entry);
    input->entries[from_files++] = entry;
  }
}

// Ours are cleaned as they are read; PETSc takes the solvers' values as they stand.
static void CleanSolverValues(Input *input) {
  for (int i = 0; i < input->entry_count; i++) {
    Entry *entry = &input->entries[i];
    if (!OptionIsForSolver(entry->name) || strchr(entry->value, ':')) continue; // a viewer's path
    char *value = TextToAscii(entry->value);
    if (TextEndsWith(entry->name, "_type")) TextLower(value);
    free(entry->value);
    entry->value = value;
  }
}

static void Finish(Input *input) {
  JoinNegatedTerms(input);
  PutCommandLineLast(input);
  CleanSolverValues(input);
  for (Entry *entry = input->entries; entry < input->entries + input->entry_count; entry++)
    if (entry->option && entry->option->kind == KIND_PATH && InputFind(input, entry->name) == entry)
      EntryExpandPath(input, entry);
  input->help = InputFind(input, "help") || InputFind(input, "h");
}

static PetscErrorCode Insert(const Entry *entry, PetscOptions options, const char *prefix,
                             PetscBool override) {
  char key[PETSC_MAX_PATH_LEN];
  PetscBool present = PETSC_FALSE;
  PetscFunctionBeginUser;
  PetscCall(PetscSNPrintf(key, sizeof key, "-%s%s", prefix ? prefix : "", entry->name));
  if (!override) PetscCall(PetscOptionsHasName(options, NULL, key, &present));
  if (!present) PetscCall(PetscOptionsSetValue(options, key, *entry->value ? entry->value : NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// -help is kept back, or PetscInitialize would print PETSc's options above ours.
static PetscBool IsInsertedLate(const Entry *entry) {
  return entry->option || TextSame(entry->name, "help") || TextSame(entry->name, "h");
}

static int ListPetscArguments(Input *input, const char *program) {
  char **words = TextAllocate((2 * MAX_ENTRIES + 2) * sizeof *words);
  int count = 0;
  words[count++] = TextFormat("%s", program);
  for (int i = 0; i < input->entry_count && !input->fault; i++) {
    const Entry *entry = &input->entries[i];
    if (IsInsertedLate(entry)) continue;
    words[count++] = TextFormat("-%s", entry->name);
    if (*entry->value) words[count++] = TextFormat("%s", entry->value);
  }
  input->petsc_arguments = words;
  return count;
}

// A debug PETSc, and any from 3.20 on, lists unread options unasked. That would bury the message
// about a refused case.
static PetscErrorCode ListLeftOnlyIfAsked(void) {
  PetscBool asked;
  PetscCall(PetscOptionsHasName(NULL, NULL, "-options_left", &asked));
  return asked ? PETSC_SUCCESS : PetscOptionsSetValue(NULL, "-options_left", "0");
}

PetscErrorCode InputStartPetsc(int argc, char **argv, Input **input) {
  int started, provided;
  MPI_Initialized(&started);
  if (!started && MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided) != MPI_SUCCESS)
    return PETSC_ERR_MPI;
  Input *in = *input = InputCreate(MPI_COMM_WORLD);
  Input *arguments = InputCreate(MPI_COMM_WORLD);
  ParseArguments(arguments, argc - 1, argv + 1);
  Adopt(in, arguments);
  Finish(in);
  int count = ListPetscArguments(in, argv[0]);
  char **words = in->petsc_arguments;
  PetscCall(PetscInitialize(&count, &words, NULL, NULL));
  for (int i = 0; i < in->entry_count; i++)
    if (in->entries[i].option) PetscCall(Insert(&in->entries[i], NULL, NULL, PETSC_TRUE));
  if (in->help && InputHasCase(in)) PetscCall(PetscOptionsSetValue(NULL, "-help", NULL));
  return ListLeftOnlyIfAsked();
}

PetscErrorCode InputLoadFile(MPI_Comm comm, const char *path, PetscOptions options,
                             const char *prefix, Input **input) {
  PetscFunctionBeginUser;
  Input *in = *input = InputCreate(comm);
  AddFile(in, path, PETSC_FALSE, (Place){NULL, 0});
  Finish(in);
  if (in->fault) {
    char message[4 * FAULT_LENGTH];
    PetscCall(PetscStrncpy(message, in->fault, sizeof message));
    PetscCall(InputDestroy(input));
    SETERRQ(comm, PETSC_ERR_USER_INPUT, "%s", message);
  }
  for (int i = 0; i < in->entry_count; i++)
    if (InputFind(in, in->entries[i].name) == &in->entries[i])
      PetscCall(Insert(&in->entries[i], options, prefix, PETSC_FALSE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool InputHasCase(const Input *input) {
  for (int i = 0; i < input->entry_count; i++)
    if (input->entries[i].option) return PETSC_TRUE;
  return input->file_count > 0 || input->fault;
}

PetscBool InputAsksForHelp(const Input *input) {
  return input->help;
}
