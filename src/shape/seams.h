// Whether triangles join into a closed surface.
#pragma once

#include "shape/facet.h"

// An edge that belongs to an odd number of triangles, in their direction. In 2D, the last and the
// first point of an open curve.
typedef struct {
  double from[3], to[3];
  int rim; // shared by the edges that are connected, and less than their number
} OpenEdge;

typedef struct {
  int open_edges;
  OpenEdge *open;     // to be freed
  PetscBool oriented; // every other edge is run through as often in one direction as in the other
} Seams;

// Corners of open edges that differ by round-off are moved together first.
Seams CloseSeams(Facet *facets, int count);
