// A surface or an outline that may be open, outside the box or on its faces.
#pragma once

#include "shape/mesh.h"
#include "shape/seams.h"

// Takes over the facets and the open edges. With none of those, this is MeshCreate. Otherwise the
// shape is closed when it is fitted to a box.
Shape *OpenMeshCreate(int dim, Facet *facets, int count, Seams seams, Line *fault);
