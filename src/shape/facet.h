// A piece of a surface: a triangle in 3D, or in 2D a segment whose end is repeated.
#pragma once

#include "shape/kinds.h"

typedef struct {
  double corner[3][3];
} Facet;

// Rays run along no axis or diagonal, so that they graze no face that someone has drawn.
static inline double RayDirection(int dim, int axis) {
  return axis == 0 ? 1 : axis == 1 ? 0.3183098861837907 : dim == 3 ? 0.2078795763507619 : 0;
}

double FacetSquaredDistance(const Facet *facet, const double x[3]);

// 1 or -1, by the facet's orientation, if the ray from x crosses it; else 0. A ray through an edge
// crosses just one of the facets that share it.
int FacetCrossing(const Facet *facet, int dim, const double x[3]);

// What the sum of those crossings gains, beside the facet, from being on x's side of it.
int FacetStep(const Facet *facet, int dim, const double x[3]);
