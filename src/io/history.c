#include "io/history.h"
#include <string.h>
#include <unistd.h>

typedef struct {
  char text[RECORD_CAPACITY * (sizeof(Digits) + 1) + 1];
} CsvLine;

static CsvLine FormatLine(const Record *record, PetscBool names) {
  CsvLine line = {""};
  size_t used = 0;
  for (PetscInt i = 0; i < record->count; i++) {
    const Digits digits = FormatReal(record->value[i]);
    used +=
        (size_t)snprintf(line.text + used, sizeof line.text - used, "%s%c",
                         names ? record->name[i] : digits.text, i + 1 < record->count ? ',' : '\n');
  }
  return line;
}

// Takes back a line that a full disk cut short.
static void WriteLine(History *history, const CsvLine *line, IoFault *fault) {
  const int file = fileno(history->file);
  const off_t end = lseek(file, 0, SEEK_END);
  FileWrite(file, (uint64_t)end, line->text, strlen(line->text), history->path.text, fault);
  if (Faulted(fault) && ftruncate(file, end)) IoFaultFromErrno(fault, "mend", history->path.text);
}

// The length of the header and of the rows to keep.
static off_t KeptLength(History *history, const CsvLine *header, PetscInt end_step,
                        IoFault *fault) {
  CsvLine line;
  if (!fgets(line.text, sizeof line.text, history->file) || !strchr(line.text, '\n')) return 0;
  if (strcmp(line.text, header->text) != 0)
    IoFaultSet(fault, "%.800s has other columns than this case; move it away", history->path.text);
  off_t length = ftello(history->file);
  while (fgets(line.text, sizeof line.text, history->file) && strchr(line.text, '\n')) {
    char *end;
    const long long step = strtoll(line.text, &end, 10);
    if (*end != ',' || step <= history->last_step || step >= end_step) break;
    history->last_step = (PetscInt)step;
    length = ftello(history->file);
  }
  return length;
}

// A file from before some columns were added gains them, with nan in its rows.
static void AddNewColumns(const char *path, const CsvLine *header, IoFault *fault) {
  FILE *old = fopen(path, "r");
  CsvLine line = {""};
  const size_t known =
      old && fgets(line.text, sizeof line.text, old) ? strcspn(line.text, "\n") : 0;
  if (line.text[known] == '\n' && !strncmp(line.text, header->text, known) &&
      header->text[known] == ',') {
    Page page;
    FILE *file = PageOpen(&page);
    fputs(header->text, file);
    while (fgets(line.text, sizeof line.text, old) && strchr(line.text, '\n')) {
      fwrite(line.text, 1, strcspn(line.text, "\n"), file);
      for (const char *c = header->text + known; c; c = strchr(c + 1, ',')) fputs(",nan", file);
      fputc('\n', file);
    }
    PageClose(&page);
    if (ferror(old)) IoFaultFromErrno(fault, "read", path);
    FileReplace(path, page.text, page.size, fault);
    free(page.text);
  }
  if (old) fclose(old);
}

void HistoryOpen(const char *folder, const Record *columns, PetscInt end_step, History *history,
                 IoFault *fault) {
  const CsvLine header = FormatLine(columns, PETSC_TRUE);

  *history = (History){.path = PathJoin(folder, HISTORY_FILE), .last_step = -1};
  AddNewColumns(history->path.text, &header, fault);
  if (Faulted(fault)) return;
  history->file = fopen(history->path.text, "a+");
  if (!history->file) {
    IoFaultFromErrno(fault, "write", history->path.text);
    return;
  }
  rewind(history->file);
  const off_t length = KeptLength(history, &header, end_step, fault);
  if (Faulted(fault)) return;
  if (ftruncate(fileno(history->file), length))
    IoFaultFromErrno(fault, "write", history->path.text);
  if (length == 0) WriteLine(history, &header, fault);
}

void HistoryClose(History *history) {
  if (history->file) fclose(history->file);
  history->file = NULL;
}

void HistoryAppend(History *history, const Record *row, IoFault *fault) {
  const PetscInt step = (PetscInt)row->value[0];
  if (!history->file || Faulted(fault) || step <= history->last_step) return;
  const CsvLine line = FormatLine(row, PETSC_FALSE);
  WriteLine(history, &line, fault);
  history->last_step = step;
}

void HistorySynchronize(History *history, IoFault *fault) {
  if (history->file) FileSynchronize(fileno(history->file), history->path.text, fault);
}
