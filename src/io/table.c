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
  for (size_t length; (length = strcspn(old, ",")) > 0; old += length + (old[length] == ',')) {
    const PetscInt i = table->source[table->columns++] = FindColumn(columns, old, length);
    if (i >= 0) known[i] = PETSC_TRUE;
  }
  const PetscInt olds = table->columns;
  for (PetscInt i = 0; i < columns->count; i++)
    if (!known[i]) table->source[table->columns++] = i;
  return table->columns - olds;
}

// An old table, which a spreadsheet or an editor may have saved since.
typedef struct {
  FILE *file;
  Page line;         // the last that was read; it grows as getline's does
  PetscInt number;   // of that line
  PetscBool is_ours; // so far, every line is as this module writes it
} Reading;

// Leaves the line without its end, a byte-order mark, quotes and carriage returns.
static PetscBool ReadLine(Reading *old) {
  const ssize_t length = old->file ? getline(&old->line.text, &old->line.size, old->file) : 0;
  if (length <= 0) return PETSC_FALSE;
  char *text = old->line.text, *out = text;
  const PetscBool has_end = text[length - 1] == '\n';
  for (const char *in = text + (strncmp(text, "\xEF\xBB\xBF", 3) ? 0 : 3); *in; in++)
    if (!strchr("\"\n", *in) && !(*in == '\r' && strchr("\r\n,", in[1]))) *out++ = *in;
  *out = '\0';
  old->number++;
  old->is_ours = old->is_ours && has_end && out > text && out - text == length - 1;
  return PETSC_TRUE;
}

static PetscInt CountCells(const char *row) {
  PetscInt count = 1;
  for (; *row; row++) count += *row == ',';
  return count;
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
// `copy`. Returns where they end. A crash can leave anything behind them, but not among them.
static off_t KeepRows(Reading *old, PetscReal end, PetscInt added, FILE *copy, Table *table,
                      IoFault *fault) {
  off_t length = old->file ? ftello(old->file) : 0;
  PetscInt bad_line = 0;
  table->last = -1;
  while (ReadLine(old) && !(FirstNumber(old->line.text) >= end)) {
    const char *row = old->line.text;
    if (!row[strspn(row, ", \t")]) continue;
    if (!(FirstNumber(row) >= table->last) || CountCells(row) != table->columns - added) {
      if (!bad_line) bad_line = old->number;
      continue;
    }
    if (bad_line)
      IoFaultSet(fault,
                 "line %" PetscInt_FMT " of %.800s is not a row in its order; mend or delete "
                 "that line, or move the file away",
                 bad_line, table->path.text);
    table->last = FirstNumber(row);
    length = ftello(old->file);
    if (!copy) continue;
    fputs(row, copy);
    for (PetscInt i = 0; i < added; i++) fputs(",nan", copy);
    fputc('\n', copy);
  }
  return length;
}

static void Rewrite(Reading *old, const Record *columns, PetscInt added, PetscReal end,
                    Table *table, IoFault *fault) {
  Page page;
  FILE *copy = PageOpen(&page);
  if (old->file) rewind(old->file);
  if (ReadLine(old)) fputs(old->line.text, copy);
  for (PetscInt i = table->columns - added; i < table->columns; i++)
    fprintf(copy, "%s%s", i ? "," : "", columns->name[table->source[i]]);
  fputc('\n', copy);
  KeepRows(old, end, added, copy, table, fault);
  PageClose(&page);
  if (old->file && ferror(old->file)) IoFaultFromErrno(fault, "read", table->path.text);
  FileReplace(table->path.text, page.text, page.size, fault);
  free(page.text);
}

void TableOpen(const char *folder, const char *name, const Record *columns, PetscReal end,
               Table *table, IoFault *fault) {
  *table = (Table){.path = PathJoin(folder, name), .last = -1};
  if (Faulted(fault)) return;
  RemoveDrafts(folder, name, fault);
  Reading old = {.file = fopen(table->path.text, "r"), .is_ours = PETSC_TRUE};
  const char *names = ReadLine(&old) ? old.line.text : "";
  const PetscInt added = MatchColumns(names, columns, table);
  for (PetscInt i = 0; i < 4; i++)
    if (table->source[i] != i || strchr(names, '\r'))
      IoFaultSet(fault, "%.800s has other columns than this case; move it away", table->path.text);
  const off_t length = KeepRows(&old, end, added, NULL, table, fault);
  if (added > 0 || !old.is_ours) Rewrite(&old, columns, added, end, table, fault);
  else if (!Faulted(fault) && truncate(table->path.text, length))
    IoFaultFromErrno(fault, "write", table->path.text);
  if (old.file) fclose(old.file);
  free(old.line.text);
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
            i == 1 && table->words
                ? table->words[(PetscInt)row->value[1]]
                : FormatReal(table->source[i] < 0 ? NAN : row->value[table->source[i]]).text,
            i + 1 < table->columns ? ',' : '\n');
  WriteLine(table, &line, fault);
  table->last = row->value[0];
}

void TableSynchronize(Table *table, IoFault *fault) {
  if (table->file) FileSynchronize(fileno(table->file), table->path.text, fault);
}
