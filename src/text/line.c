#include "text/line.h"
#include <stdarg.h>
#include <string.h>

void LineAppend(Line *line, const char *format, ...) {
  const size_t length = strlen(line->text);
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(line->text + length, sizeof line->text - length, format, arguments);
  va_end(arguments);
}
