#include "shape/bounds.h"

static void Rotate(double *a, double *b, double cosine, double sine) {
  const double first = *a;
  *a = cosine * first - sine * *b;
  *b = sine * first + cosine * *b;
}

// Jacobi's method. The rows of `axis` stay orthonormal however far it has come.
static void Diagonalise(double m[3][3], double axis[3][3]) {
  enum { ROTATIONS = 12 };
  for (int i = 0; i < ROTATIONS; i++) {
    const int p = i % 3, q = (i + 1) % 3;
    if (fabs(m[p][q]) <= 1e-12 * (m[0][0] + m[1][1] + m[2][2])) continue;
    const double ratio = (m[q][q] - m[p][p]) / (2 * m[p][q]);
    const double tangent = copysign(1, ratio) / (fabs(ratio) + sqrt(ratio * ratio + 1));
    const double cosine = 1 / sqrt(tangent * tangent + 1), sine = tangent * cosine;
    for (int d = 0; d < 3; d++) Rotate(&m[p][d], &m[q][d], cosine, sine);
    for (int d = 0; d < 3; d++) Rotate(&m[d][p], &m[d][q], cosine, sine);
    for (int d = 0; d < 3; d++) Rotate(&axis[p][d], &axis[q][d], cosine, sine);
  }
}

static void Offset(const Facet *facets, int i, int k, double offset[3]) {
  for (int d = 0; d < 3; d++) offset[d] = facets[i].corner[k][d] - facets->corner[0][d];
}

static void FindAxes(const Facet *facets, int count, double axis[3][3]) {
  double sum[3] = {0}, moment[3][3] = {{0}}, x[3];
  for (int i = 0; i < count; i++)
    for (int k = 0; k < 3; k++) {
      Offset(facets, i, k, x);
      for (int a = 0; a < 3; a++) {
        sum[a] += x[a];
        for (int b = 0; b < 3; b++) moment[a][b] += x[a] * x[b];
      }
    }
  for (int a = 0; a < 3; a++)
    for (int b = 0; b < 3; b++) {
      moment[a][b] -= sum[a] * sum[b] / (3.0 * count);
      axis[a][b] = a == b;
    }
  Diagonalise(moment, axis);
}

Bounds BoundsOfFacets(const Facet *facets, int count) {
  Bounds bounds;
  double least[3] = {0}, most[3] = {0}, x[3];
  FindAxes(facets, count, bounds.axis);
  for (int i = 0; i < count; i++)
    for (int k = 0; k < 3; k++) {
      Offset(facets, i, k, x);
      for (int a = 0; a < 3; a++) {
        const double along = Inner(bounds.axis[a], x);
        least[a] = PetscMin(least[a], along);
        most[a] = PetscMax(most[a], along);
      }
    }
  for (int d = 0; d < 3; d++) {
    bounds.half[d] = (most[d] - least[d]) / 2;
    bounds.centre[d] = facets->corner[0][d];
    for (int a = 0; a < 3; a++) bounds.centre[d] += bounds.axis[a][d] * (most[a] + least[a]) / 2;
  }
  return bounds;
}
