// Whether triangles join into a closed surface.
#pragma once

#include "shape/facet.h"

typedef struct {
  int open_edges;     // those that belong to an odd number of triangles
  double open_at[3];  // an end of one
  PetscBool oriented; // every edge is run through as often in one direction as in the other
} Seams;

// Corners of open edges that differ by round-off are moved together first.
Seams CloseSeams(Facet *facets, int count);
