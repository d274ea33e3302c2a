// Tables: x,y are the corners of a polygon, x,y,curve those of several, and x,y[,z],r discs or
// spheres.
#include "shape/header.h"
#include "shape/polygon.h"
#include <stdlib.h>
#include <string.h>

enum { MOST_ROWS = 1000000, MOST_NOTES = 200 };

// A line of the file.
typedef struct {
  const char *text;
  int number;
} Place;

typedef struct {
  int column[LABEL]; // that holds each, or -1
  int width;         // 0 until the header or the first row is met
  char separator;
  int line;       // the current one
  Place note;     // the last above the table
  Place comment;  // the last above it that may name its columns
  int odd_column; // beside x and y alone, or -1: numbers in it may well be meant as radii
  Excerpt odd_name;
  int point_line, comma_line; // the last with such a decimal mark
  PetscBool comma_is_decimal; // one has been seen that could not set off thousands
  Ball *rows;
  int count;
  Line warning, *fault;
} Table;

static PetscBool HasBalls(const Table *table) {
  return table->column[RADIUS] >= 0 || table->column[DIAMETER] >= 0;
}

static void TakeHeader(Table *table, const Row *row) {
  table->width = row->count;
  for (Meaning m = X; m < LABEL; m++) {
    const int column = table->column[m] = FindColumn(row, m, 0);
    if (column >= 0 && FindColumn(row, m, column + 1) >= 0)
      ShapeRefuse(table->fault, "line %d names the column '%s' twice", table->line,
                  TextExcerpt(row->field[column]).text);
  }
  if (HasBalls(table)) return;
  table->odd_column = table->column[Z] >= 0 ? table->column[Z] : FindColumn(row, UNKNOWN, 0);
  if (table->odd_column >= 0) table->odd_name = TextExcerpt(row->field[table->odd_column]);
}

static void RefuseNote(const Table *table) {
  ShapeRefuse(
      table->fault,
      "line %d, '%s', is neither a row of numbers nor a header such as x,y or x,y,z,r; name "
      "the columns so, or start a note with #",
      table->note.number, TextExcerpt(table->note.text).text);
}

// By their number, with the first `skipped` left out.
static void AssumeColumns(Table *table, const Row *row, int skipped) {
  const int width = row->count - skipped;
  if (width < 2 || width > 4)
    ShapeRefuse(table->fault,
                "line %d has %d columns, and no header says which are x, y, z and r; add one",
                table->line, width);
  const int column[LABEL] = {
      skipped, skipped + 1, width == 4 ? skipped + 2 : -1, width > 2 ? row->count - 1 : -1, -1, -1};
  memcpy(table->column, column, sizeof column);
  table->width = row->count;
}

// For a first row with no header above it. A note that would fit as a header or as a row is taken
// for a faulty one. NumPy writes the header as a comment.
static void FindColumns(Table *table, const Row *row) {
  Row above;
  if (table->note.text && !strpbrk(table->note.text, ":=")) {
    RowSplit(table->note.text, row->separator, &above);
    if (above.count == row->count) RefuseNote(table);
  }
  AssumeColumns(table, row, 0);
  if (!table->comment.text) return;
  RowSplit(table->comment.text, 0, &above);
  if (above.count != row->count) return;
  if (FindColumn(&above, RADIUS, 0) >= 0 || FindColumn(&above, DIAMETER, 0) >= 0 ||
      FindColumn(&above, X, 0) > 0) {
    *table->fault = (Line){""};
    TakeHeader(table, &above);
  } else if (row->count > 2)
    LineAppend(&table->warning,
               "line %d calls the last column '%s', and it is read as the radius; call it r or d",
               table->comment.number, TextExcerpt(above.field[above.count - 1]).text);
}

static PetscBool HasNumber(const Row *row, int column) {
  double number;
  return column >= 0 && column < row->count &&
         ParseDecimal(row->field[column], strlen(row->field[column]), &number);
}

static PetscBool IsNumbers(const Row *row) {
  for (int i = 0; i < row->count; i++)
    if (!HasNumber(row, i)) return PETSC_FALSE;
  return PETSC_TRUE;
}

// Among decimal points, 1,234 would be a thousand and more.
static void CheckDecimalMark(Table *table, const char *field) {
  if (strchr(field, '.')) table->point_line = table->line;
  const char *digits = field + strspn(field, "+-"), *comma = strchr(field, ',');
  if (comma) table->comma_line = table->line;
  if (comma &&
      (table->separator == ';' || *digits == '0' || comma - digits > 3 || strlen(comma) != 4))
    table->comma_is_decimal = PETSC_TRUE;
  if (table->point_line && table->comma_line)
    ShapeRefuse(table->fault,
                "has a number with a point on line %d and one with a comma on line %d; use one "
                "decimal mark, and none between thousands",
                table->point_line, table->comma_line);
}

static double TakeNumber(Table *table, const Row *row, Meaning meaning) {
  const int column = table->column[meaning];
  double number = 0;
  if (column < 0) return 0;
  const char *field = column < row->count ? row->field[column] : "";
  CheckDecimalMark(table, field);
  if (!*field) ShapeRefuse(table->fault, "line %d lacks column %d", table->line, column + 1);
  else if (!ParseDecimal(field, strlen(field), &number))
    ShapeRefuse(table->fault, "line %d has '%s', which is not a number", table->line,
                TextExcerpt(field).text);
  else if (!IsCoordinate(number))
    ShapeRefuse(table->fault, "line %d has '%s', which is not finite or is beyond %g", table->line,
                TextExcerpt(field).text, LARGEST_COORDINATE);
  else if ((meaning == RADIUS || meaning == DIAMETER) && number <= 0)
    ShapeRefuse(table->fault, "line %d has a radius that is not positive", table->line);
  return number;
}

static void TakeRow(Table *table, const Row *row) {
  if (row->count > table->width)
    ShapeRefuse(table->fault,
                "line %d has %d columns, where the table has %d; put a header such as x,y,z,r "
                "above its first row",
                table->line, row->count, table->width);
  if (HasNumber(row, table->odd_column))
    ShapeRefuse(table->fault, "has a column '%s' but no r: a polygon has x,y and balls x,y[,z],r",
                table->odd_name.text);
  if (table->count == MOST_ROWS)
    ShapeRefuse(table->fault, "has more rows than the limit of %d", MOST_ROWS);
  if (HasFault(table->fault)) return;
  Ball *ball = &table->rows[table->count++];
  for (Meaning m = X; m <= Z; m++) ball->x[m] = TakeNumber(table, row, m);
  ball->radius = !HasBalls(table)             ? TakeNumber(table, row, CURVE)
                 : table->column[RADIUS] >= 0 ? TakeNumber(table, row, RADIUS)
                                              : TakeNumber(table, row, DIAMETER) / 2;
}

// Not a row that starts with a spreadsheet's error, such as #DIV/0! or ####.
static PetscBool IsComment(const char *line, char separator) {
  Row row;
  if (line[strspn(line, " \t")] != '#') return PETSC_FALSE;
  RowSplit(line, separator, &row);
  if (!HasNumber(&row, 1) || strchr(row.field[0], ' ')) return PETSC_TRUE;
  const char *word = row.field[0] + (*row.field[0] == '#');
  return *word != '#' && (*word < 'A' || *word > 'Z');
}

static PetscBool NamesCoordinates(const Row *row) {
  return FindColumn(row, X, 0) >= 0 && FindColumn(row, Y, 0) >= 0;
}

// Without what marks a comment, or the header of a LAMMPS dump.
static const char *Unmarked(const char *line) {
  return line +
         (TextStartsWith(line, "ITEM: ATOMS") ? strlen("ITEM: ATOMS") : strspn(line, " \t#"));
}

// The number of a line near the top that names the columns and is no comment, or 0. All above it is
// notes, numbers too. In a sentence, x and y do not stand side by side.
static int FindHeader(const char *text) {
  char line[LONGEST_ROW];
  Row row;
  for (int number = 1; text && number <= MOST_NOTES; number++) {
    snprintf(line, sizeof line, "%.*s", (int)PetscMin(strcspn(text, "\n"), sizeof line), text);
    RowSplit(Unmarked(line), 0, &row);
    if (!IsComment(line, 0) && NamesCoordinates(&row) &&
        (row.separator != ' ' || abs(FindColumn(&row, Y, 0) - FindColumn(&row, X, 0)) == 1 ||
         FindColumn(&row, UNKNOWN, 0) < 0))
      return number;
    if ((text = strchr(text, '\n'))) text++;
  }
  return 0;
}

// pandas gives every real number a point, so a first line of 0,1 is its header if the next has
// them.
static PetscBool TakeNumberedHeader(Table *table, const Row *row, const char *rest) {
  if (!IsNumberedHeader(row)) return PETSC_FALSE;
  const int has_index = !*row->field[0];
  int points = 0;
  for (; rest && *rest && *rest != '\n'; rest++) points += *rest == '.';
  const PetscBool is_header = has_index || points == row->count;
  if (is_header) AssumeColumns(table, row, has_index);
  if (!has_index)
    LineAppend(&table->warning,
               "line %d may be a row, or the header that pandas writes, and is read as %s; "
               "add a header such as x,y to be sure",
               table->line, is_header ? "that header" : "a row");
  return is_header;
}

static void TakeComment(Table *table, const char *line) {
  Row row;
  RowSplit(Unmarked(line), 0, &row);
  if (table->width || !NamesCoordinates(&row)) return;
  if (FindColumn(&row, UNKNOWN, 0) < 0 || row.separator != ' ') TakeHeader(table, &row);
  else if (FindColumn(&row, Y, 0) == FindColumn(&row, X, 0) + 1)
    table->comment = (Place){Unmarked(line), table->line};
}

// A number alone above the table is a note too: its count of rows, as a rule.
static void TakeLine(Table *table, const char *line, PetscBool is_header, const char *rest) {
  Row row;
  if (IsComment(line, table->separator)) {
    TakeComment(table, line);
    return;
  }
  RowSplit(is_header ? Unmarked(line) : line, table->separator, &row);
  if (row.count < 0)
    ShapeRefuse(table->fault, "line %d is beyond the limits of %d bytes and %d columns",
                table->line, LONGEST_ROW, MOST_FIELDS);
  if (row.count <= 0) return;
  if (table->width) TakeRow(table, &row);
  else if (is_header) TakeHeader(table, &row);
  else if (TakeNumberedHeader(table, &row, rest)) table->separator = row.separator;
  else if (IsNumbers(&row) && row.count > 1) {
    table->separator = row.separator;
    FindColumns(table, &row);
    TakeRow(table, &row);
  } else if (!TextStartsWith(line, "sep=")) table->note = (Place){line, table->line};
  if (is_header) table->separator = row.separator;
}

static Shape *CreateShape(Table *table) {
  if (HasBalls(table)) return BallsCreate(table->column[Z] < 0 ? 2 : 3, table->rows, table->count);
  Shape *outline = (table->column[CURVE] < 0 ? PolygonCreate : CurvesCreate)(
      table->rows, table->count, table->fault);
  free(table->rows);
  return outline;
}

Shape *ReadCsv(Bytes file, Line *fault) {
  char *text = TextDecode(file.data, file.size);
  if (!text) return ShapeRefuse(fault, "is not an STL, CSV, PNG, TIFF or HDF5 file");
  const size_t room = PetscMin(strlen(text) / 2 + 1, MOST_ROWS);
  const int header = FindHeader(text);
  Table table = {.odd_column = -1, .rows = TextAllocate(room * sizeof(Ball)), .fault = fault};
  for (char *line = text, *next; line && !HasFault(fault); line = next) {
    if ((next = strchr(line, '\n'))) *next++ = '\0';
    if (++table.line >= header) TakeLine(&table, line, table.line == header, next);
  }
  if (!table.width && table.note.text) RefuseNote(&table);
  free(text);
  if (table.comma_line && !table.comma_is_decimal)
    ShapeRefuse(
        fault,
        "line %d has a comma that may mark decimals or thousands; write decimals with a point",
        table.comma_line);
  if (table.count == 0) ShapeRefuse(fault, "is empty: it has no rows of numbers");
  if (HasFault(fault)) free(table.rows);
  Shape *shape = HasFault(fault) ? NULL : CreateShape(&table);
  if (shape) shape->warning = table.warning;
  return shape;
}
