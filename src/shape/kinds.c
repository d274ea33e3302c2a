#include "shape/kinds.h"
#include <stdlib.h>
#include <string.h>

void *ShapeRefuse(Line *fault, const char *format, ...) {
  if (HasFault(fault)) return NULL;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(fault->text, sizeof fault->text, format, arguments);
  va_end(arguments);
  return NULL;
}

void DescribeExtent(Shape *shape, const double *points, size_t count, int stride, PetscBool radii) {
  for (int d = 0; d < shape->dim; d++) {
    double least = INFINITY, most = -INFINITY;
    for (const double *x = points; x < points + count * (size_t)stride; x += stride) {
      least = fmin(least, x[d] - (radii ? x[3] : 0));
      most = fmax(most, x[d] + (radii ? x[3] : 0));
    }
    LineAppend(&shape->description, "%s[%.4g, %.4g]", d ? " x " : " in ", least, most);
  }
}

double BoxCoordinate(const ShapeBox *box, int axis, const double x[3]) {
  const double *edge = box->edge[axis], squared = Inner(edge, edge);
  const double offset[3] = {x[0] - box->corner[0], x[1] - box->corner[1], x[2] - box->corner[2]};
  return squared > 0 ? Inner(offset, edge) / squared : 0;
}

PetscBool ParseDecimal(const char *word, size_t length, double *number) {
  char copy[400], *end; // %f prints over 300 digits of the largest numbers
  if (length == 0 || length >= sizeof copy) return PETSC_FALSE;
  for (size_t i = 0; i < length; i++) {
    if (word[i] == 'x' || word[i] == 'X') return PETSC_FALSE; // strtod reads hexadecimals
    copy[i] = word[i] == ',' ? '.' : word[i] == 'D' || word[i] == 'd' ? 'e' : word[i];
  }
  copy[length] = '\0';
  *number = strtod(copy, &end);
  return end == copy + length;
}

static uint64_t Mix(uint64_t hash, uint64_t word) {
  hash = (hash ^ word) * UINT64_C(0x9e3779b97f4a7c15);
  return hash ^ hash >> 32;
}

uint64_t HashBytes(uint64_t seed, const void *bytes, size_t size) {
  const unsigned char *at = bytes;
  uint64_t hash = Mix(Mix(1, seed), size), word;
  for (; size >= sizeof word; size -= sizeof word, at += sizeof word) {
    memcpy(&word, at, sizeof word);
    hash = Mix(hash, word);
  }
  while (size-- > 0) hash = Mix(hash, *at++);
  return Mix(hash, 0);
}
