// A box around facets, along their principal axes. Around a small patch it is nearly flat.
#pragma once

#include "shape/facet.h"

typedef struct {
  double centre[3], axis[3][3], half[3]; // half its width along each axis
} Bounds;

// In 2D the last axis is z.
Bounds BoundsOfFacets(const Facet *facets, int count);
