#include "shape/tree.h"
#include "shape/bounds.h"
#include <stdlib.h>

typedef struct {
  Facet *facets;
  double *key; // by which each facet is being sorted
  Node *nodes;
} Builder;

static void Swap(const Builder *builder, int i, int j) {
  const Facet facet = builder->facets[i];
  const double key = builder->key[i];
  builder->facets[i] = builder->facets[j];
  builder->key[i] = builder->key[j];
  builder->facets[j] = facet;
  builder->key[j] = key;
}

// Hoare's selection: afterwards no key before `middle` exceeds one after it. The pivots are
// scattered, since meshes come in regular orders.
static void Select(const Builder *builder, int low, int high, int middle) {
  for (uint64_t random = 1; low < high;) {
    random = random * UINT64_C(6364136223846793005) + 1;
    const double pivot = builder->key[low + (int)(random >> 33) % (high - low + 1)];
    int i = low, j = high;
    while (i <= j) {
      while (builder->key[i] < pivot) i++;
      while (builder->key[j] > pivot) j--;
      if (i <= j) Swap(builder, i++, j--);
    }
    if (j < middle) low = i;
    if (middle < i) high = j;
  }
}

static double CentroidAlong(const Facet *facet, const double axis[3]) {
  return Inner(facet->corner[0], axis) + Inner(facet->corner[1], axis) +
         Inner(facet->corner[2], axis);
}

// Along the axis on which the centroids spread most. The box's longest would not part the long,
// thin triangles of a cylinder.
static void Halve(const Builder *builder, const Bounds *bounds, int begin, int middle, int end) {
  double least[3] = {INFINITY, INFINITY, INFINITY}, most[3] = {-INFINITY, -INFINITY, -INFINITY};
  int widest = 0;
  for (int i = begin; i < end; i++)
    for (int a = 0; a < 3; a++) {
      const double along = CentroidAlong(&builder->facets[i], bounds->axis[a]);
      least[a] = PetscMin(least[a], along);
      most[a] = PetscMax(most[a], along);
    }
  for (int a = 1; a < 3; a++)
    if (most[a] - least[a] > most[widest] - least[widest]) widest = a;
  for (int i = begin; i < end; i++)
    builder->key[i] = CentroidAlong(&builder->facets[i], bounds->axis[widest]);
  Select(builder, begin, end - 1, middle);
}

// The box grows by more than single precision can move it.
static void Store(const Bounds *bounds, Node *node, int b) {
  double margin = 1e-37;
  for (int d = 0; d < 3; d++) margin += 4e-7 * bounds->half[d] + 1e-7 * fabs(bounds->centre[d]);
  for (int a = 0; a < 3; a++) {
    node->centre[a][b] = (float)bounds->centre[a];
    node->half[a][b] = (float)(bounds->half[a] + margin);
    for (int d = 0; d < 3; d++) node->axis[a][d][b] = (float)bounds->axis[a][d];
  }
}

static void Grow(const Builder *builder, Branch parent, const Bounds *around) {
  int start[BRANCHES + 1];
  if (parent.count <= LEAF_FACETS) return;
  for (int b = 0; b <= BRANCHES; b++) start[b] = BranchOf(parent, b).first;
  for (int span = BRANCHES; span > 1; span /= 2)
    for (int b = 0; b < BRANCHES; b += span)
      Halve(builder, around, start[b], start[b + span / 2], start[b + span]);
  for (int b = 0; b < BRANCHES; b++) {
    const Branch branch = BranchOf(parent, b);
    const Bounds bounds = BoundsOfFacets(builder->facets + branch.first, branch.count);
    Store(&bounds, &builder->nodes[parent.node], b);
    Grow(builder, branch, &bounds);
  }
}

Node *TreeBuild(Facet *facets, int count) {
  size_t nodes = 0;
  for (int most = count; most > LEAF_FACETS; most = (most + BRANCHES - 1) / BRANCHES)
    nodes = BRANCHES * nodes + 1;
  const Builder builder = {facets, TextAllocate((size_t)count * sizeof(double)),
                           TextAllocate(nodes * sizeof(Node))};
  const Bounds bounds = BoundsOfFacets(facets, count);
  Grow(&builder, (Branch){0, 0, count}, &bounds);
  free(builder.key);
  return builder.nodes;
}
