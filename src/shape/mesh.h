// The signed distance to a closed surface of facets.
#pragma once

#include "shape/facet.h"

enum { MOST_FACETS = 10000000 };

// Takes over the facets, even if it refuses them. Within an `oriented` surface is whatever it winds
// around, so bodies may overlap; within another, whatever lies behind an odd number of facets.
Shape *MeshCreate(int dim, Facet *facets, int count, PetscBool oriented, Line *fault);

// Chooses the winding number of the outside: the least, counted from the facets' fronts, at these
// points. For a surface that has been closed far away, on either side.
void MeshSetOutside(Shape *shape, int count, const double (*points)[3]);

void DescribeFacets(Shape *shape, const Facet *facets, int count);
