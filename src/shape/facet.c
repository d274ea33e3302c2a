#include "shape/facet.h"

static void Cross(const double a[3], const double b[3], double product[3]) {
  product[0] = a[1] * b[2] - a[2] * b[1];
  product[1] = a[2] * b[0] - a[0] * b[2];
  product[2] = a[0] * b[1] - a[1] * b[0];
}

// The facet as seen from a point. Edge k leaves corner k.
typedef struct {
  double corner[3][3], edge[3][3], normal[3];
} View;

static inline View ViewFrom(const Facet *facet, const double x[3]) {
  View view;
  for (int k = 0; k < 3; k++)
    for (int d = 0; d < 3; d++) {
      view.corner[k][d] = facet->corner[k][d] - x[d];
      view.edge[k][d] = facet->corner[(k + 1) % 3][d] - facet->corner[k][d];
    }
  Cross(view.edge[0], view.edge[1], view.normal);
  return view;
}

static double SquaredDistanceToEdge(const double start[3], const double edge[3]) {
  const double along = -Inner(start, edge), length = Inner(edge, edge);
  const double s = along <= 0 ? 0 : along >= length ? 1 : along / length;
  const double foot[3] = {start[0] + s * edge[0], start[1] + s * edge[1], start[2] + s * edge[2]};
  return Inner(foot, foot);
}

// The nearest point is on an edge that x lies beyond, if there is one. The normal of a sliver is
// round-off, so only its edges count.
double FacetSquaredDistance(const Facet *facet, const double x[3]) {
  const View view = ViewFrom(facet, x);
  const double area = Inner(view.normal, view.normal);
  const PetscBool sliver =
      area <= 1e-20 * Inner(view.edge[0], view.edge[0]) * Inner(view.edge[1], view.edge[1]);
  double least = INFINITY, turn[3];
  for (int k = 0; k < 3; k++) {
    Cross(view.corner[k], view.edge[k], turn);
    if (!sliver && Inner(turn, view.normal) >= 0) continue;
    const double squared = SquaredDistanceToEdge(view.corner[k], view.edge[k]);
    least = PetscMin(least, squared);
  }
  return least < INFINITY ? least : PetscSqr(Inner(view.corner[0], view.normal)) / area;
}

// Of the edge from a to b with the half-line u = 0, v > 0. The ends are put in order first, so that
// both facets of an edge round alike.
static int EdgeCrossing(const double a[2], const double b[2]) {
  const int rises = (b[0] > 0) - (a[0] > 0);
  const double *low = rises > 0 ? a : b, *high = rises > 0 ? b : a;
  return low[1] * high[0] > high[1] * low[0] ? rises : 0;
}

int FacetCrossing(const Facet *facet, int dim, const double x[3]) {
  const View view = ViewFrom(facet, x);
  double shadow[3][2]; // of the corners along the ray; in 2D, v is the depth
  for (int k = 0; k < 3; k++) {
    const double *corner = view.corner[k];
    shadow[k][0] = fma(-RayDirection(dim, 1), corner[0], corner[1]);
    shadow[k][1] = dim == 3 ? fma(-RayDirection(dim, 2), corner[0], corner[2]) : corner[0];
  }
  int turns = EdgeCrossing(shadow[0], shadow[1]);
  if (dim == 2) return turns;
  turns += EdgeCrossing(shadow[1], shadow[2]) + EdgeCrossing(shadow[2], shadow[0]);
  return turns * Inner(view.corner[0], view.normal) < 0 ? turns : 0;
}

int FacetStep(const Facet *facet, int dim, const double x[3]) {
  const View view = ViewFrom(facet, x);
  double turn[3];
  Cross(view.corner[0], view.edge[0], turn);
  return dim == 2 ? turn[2] > 0 : -(Inner(view.corner[0], view.normal) > 0);
}
