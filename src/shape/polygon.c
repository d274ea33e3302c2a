#include "shape/polygon.h"
#include "shape/open_mesh.h"
#include <stdlib.h>
#include <string.h>

static Facet Side(const Ball *from, const Ball *to) {
  return (Facet){{{from->x[0], from->x[1]}, {to->x[0], to->x[1]}, {to->x[0], to->x[1]}}};
}

Shape *PolygonCreate(const Ball *corners, int count, Line *fault) {
  if (count < 3) return ShapeRefuse(fault, "has %d corners, where a polygon needs 3", count);
  Facet *sides = TextAllocate((size_t)count * sizeof *sides);
  for (int i = 0; i < count; i++) sides[i] = Side(&corners[i], &corners[(i + 1) % count]);
  return MeshCreate(2, sides, count, PETSC_TRUE, fault);
}

Shape *CurvesCreate(const Ball *points, int count, Line *fault) {
  Facet *sides = TextAllocate((size_t)count * sizeof *sides);
  Seams seams = {.open = TextAllocate((size_t)count * sizeof *seams.open)};
  int n = 0;
  for (int first = 0, last = 0; first < count; first = ++last) {
    for (; last + 1 < count && points[last + 1].radius == points[first].radius; last++)
      sides[n++] = Side(&points[last], &points[last + 1]);
    if (SquaredGap(points[first].x, points[last].x) == 0) continue;
    OpenEdge *ends = &seams.open[seams.open_edges];
    memcpy(ends->from, points[last].x, sizeof ends->from);
    memcpy(ends->to, points[first].x, sizeof ends->to);
    ends->rim = seams.open_edges++;
  }
  seams.oriented = seams.open_edges > 0;
  if (n > 0) return OpenMeshCreate(2, sides, n, seams, fault);
  free(sides);
  free(seams.open);
  return ShapeRefuse(fault, "has no curve of two points or more");
}
