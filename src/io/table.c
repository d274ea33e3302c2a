#include "io/table.h"
#include "text/text.h"
#include <locale.h>
#include <string.h>
#include <unistd.h>

// Takes back a line that a full disk cut short.
static void WriteLine(Table *table, Page *line, IoFault *fault) {
  const int file = fileno(table->file);
  const off_t end = lseek(file, 0, SEEK_END);
  PageClose(line);
  FileWrite(file, (uint64_t)end, line->text, line->size, table->path.text, fault);
  if (Faulted(fault) && ftruncate(file, end)) IoFaultFromErrno(fault, "mend", table->path.text);
  free(line->text);
}

static PetscInt FindColumn(const Record *columns, const char *name, size_t length) {
  for (PetscInt i = 0; i < columns->count; i++)
    if (strlen(columns->name[i]) == length && !strncmp(columns->name[i], name, length)) return i;
  return -1;
}

// Sets the sources: the columns of the `old` header, and then the others. Returns how many are new.
static PetscInt MatchColumns(const char *old, const Record *columns, Table *table) {
  PetscBool known[RECORD_CAPACITY] = {PETSC_FALSE};
  table->source = TextAllocate((strlen(old) + RECORD_CAPACITY) * sizeof *table->source);
  for (size_t length; (length = strcspn(old, ",\n")) > 0; old += length + 1) {
    const PetscInt i = table->source[table->columns++] = FindColumn(columns, old, length);
    if (i >= 0) known[i] = PETSC_TRUE;
  }
  const PetscInt olds = table->columns;
  for (PetscInt i = 0; i < columns->count; i++)
    if (!known[i]) table->source[table->columns++] = i;
  return table->columns - olds;
}

// Whether a whole line was read. `line` grows as getline's does.
static PetscBool ReadLine(FILE *file, Page *line) {
  const ssize_t length = file ? getline(&line->text, &line->size, file) : 0;
  return length > 0 && line->text[length - 1] == '\n';
}

// The number that starts a row, with a decimal point in any locale; NaN if there is none.
static PetscReal FirstNumber(const char *row) {
  char digits[sizeof(Digits)], *end;
  snprintf(digits, sizeof digits, "%.*s", (int)strcspn(row, ","), row);
  if (strchr(digits, '.')) *strchr(digits, '.') = *localeconv()->decimal_point;
  const PetscReal number = strtod(digits, &end);
  return *digits && !*end ? number : NAN;
}

// Reads on through the rows that are kept, and copies them with `added` more columns if there is a
// `copy`. Returns where they end.
static off_t KeepRows(FILE *old, PetscReal end, PetscInt added, FILE *copy, Table *table) {
  Page line = {0};
  off_t length = old ? ftello(old) : 0;
  while (ReadLine(old, &line) && FirstNumber(line.text) >= table->last &&
         FirstNumber(line.text) < end) {
    table->last = FirstNumber(line.text);
    length = ftello(old);
    if (!copy) continue;
    fwrite(line.text, 1, strcspn(line.text, "\n"), copy);
    for (PetscInt i = 0; i < added; i++) fputs(",nan", copy);
    fputc('\n', copy);
  }
  free(line.text);
  return length;
}

static void Rewrite(FILE *old, const char *header, const Record *columns, PetscInt added,
                    PetscReal end, Table *table, IoFault *fault) {
  Page page;
  FILE *copy = PageOpen(&page);
  fwrite(header, 1, strcspn(header, "\n"), copy);
  for (PetscInt i = table->columns - added; i < table->columns; i++)
    fprintf(copy, "%s%s", i ? "," : "", columns->name[table->source[i]]);
  fputc('\n', copy);
  KeepRows(old, end, added, copy, table);
  PageClose(&page);
  if (old && ferror(old)) IoFaultFromErrno(fault, "read", table->path.text);
  FileReplace(table->path.text, page.text, page.size, fault);
  free(page.text);
}

void TableOpen(const char *folder, const char *name, const Record *columns, PetscReal end,
               Table *table, IoFault *fault) {
  Page header = {0};

  *table = (Table){.path = PathJoin(folder, name), .last = -1};
  if (Faulted(fault)) return;
  FILE *old = fopen(table->path.text, "r");
  const char *names = ReadLine(old, &header) ? header.text : "";
  const PetscInt added = MatchColumns(names, columns, table);
  for (PetscInt i = 0; i < 4; i++)
    if (table->source[i] != i)
      IoFaultSet(fault, "%.800s has other columns than this case; move it away", table->path.text);
  if (added > 0) Rewrite(old, names, columns, added, end, table, fault);
  else if (!Faulted(fault) && truncate(table->path.text, KeepRows(old, end, 0, NULL, table)))
    IoFaultFromErrno(fault, "write", table->path.text);
  if (old) fclose(old);
  free(header.text);
  if (!Faulted(fault) && !(table->file = fopen(table->path.text, "a")))
    IoFaultFromErrno(fault, "write", table->path.text);
}

void TableClose(Table *table) {
  if (table->file) fclose(table->file);
  free(table->source);
  table->file = NULL;
  table->source = NULL;
}

void TableAppend(Table *table, const Record *row, IoFault *fault) {
  Page line;
  if (!table->file || Faulted(fault)) return;
  FILE *text = PageOpen(&line);
  for (PetscInt i = 0; i < table->columns; i++)
    fprintf(text, "%s%c",
            FormatReal(table->source[i] < 0 ? NAN : row->value[table->source[i]]).text,
            i + 1 < table->columns ? ',' : '\n');
  WriteLine(table, &line, fault);
  table->last = row->value[0];
}

void TableSynchronize(Table *table, IoFault *fault) {
  if (table->file) FileSynchronize(fileno(table->file), table->path.text, fault);
}
