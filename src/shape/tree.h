// A balanced tree of oriented boxes over facets.
#pragma once

#include "shape/facet.h"

enum { BRANCHES = 4, LEAF_FACETS = 4 };

// The boxes of a node's branches, side by side so that they are tested together.
typedef struct {
  float centre[3][BRANCHES], axis[3][3][BRANCHES], half[3][BRANCHES];
} Node;

// A node and its facets. Neither needs storing, as every node shares its facets out evenly.
typedef struct {
  int node, first, count;
} Branch;

static inline Branch BranchOf(Branch parent, int b) {
  const int begin = parent.count * b / BRANCHES, end = parent.count * (b + 1) / BRANCHES;
  return (Branch){BRANCHES * parent.node + 1 + b, parent.first + begin, end - begin};
}

// Reorders the facets. The nodes are to be freed.
Node *TreeBuild(Facet *facets, int count);
