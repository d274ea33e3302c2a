#include "shape/seams.h"
#include <stdlib.h>
#include <string.h>

// Corner 3 i + k is corner k of facet i, and starts an edge. The first corner at a place stands for
// all that are there, as their vertex.
typedef struct {
  Facet *facets;
  int corners;
  int *vertex;
  int *loose; // by vertex: an open edge that it ends, plus one
} Net;

static double *Place(const Net *net, int corner) {
  return net->facets[corner / 3].corner[corner % 3];
}

static int NextCorner(int corner) {
  return corner % 3 == 2 ? corner - 2 : corner + 1;
}

static PetscBool Coincide(const double a[3], const double b[3]) {
  return a[0] == b[0] && a[1] == b[1] && a[2] == b[2];
}

static void FindVertices(const Net *net) {
  size_t slots = 1;
  while (slots <= (size_t)net->corners * 5 / 4) slots *= 2;
  int *table = TextAllocate(slots * sizeof *table); // a corner plus one
  for (int c = 0; c < net->corners; c++) {
    const double *x = Place(net, c), key[3] = {x[0] + 0.0, x[1] + 0.0, x[2] + 0.0}; // -0 is 0
    size_t slot = HashBytes(0, key, sizeof key) & (slots - 1);
    while (table[slot] && !Coincide(Place(net, table[slot] - 1), x))
      slot = (slot + 1) & (slots - 1);
    if (!table[slot]) table[slot] = c + 1;
    net->vertex[c] = table[slot] - 1;
  }
  free(table);
}

// Each rim is a tree of its edges, whose root stands for it.
static int FindRim(OpenEdge *open, int edge) {
  while (open[edge].rim != edge) edge = open[edge].rim = open[open[edge].rim].rim;
  return edge;
}

static void AddOpenEdge(const Net *net, int from, int to, Seams *seams) {
  const int n = seams->open_edges++;
  if ((n & (n - 1)) == 0) {
    OpenEdge *more = TextAllocate((2 * (size_t)n + 1) * sizeof *more);
    if (n > 0) memcpy(more, seams->open, (size_t)n * sizeof *more);
    free(seams->open);
    seams->open = more;
  }
  OpenEdge *edge = &seams->open[n];
  memcpy(edge->from, Place(net, from), sizeof edge->from);
  memcpy(edge->to, Place(net, to), sizeof edge->to);
  edge->rim = n;
  if (net->loose[from]) seams->open[FindRim(seams->open, net->loose[from] - 1)].rim = n;
  if (net->loose[to]) seams->open[FindRim(seams->open, net->loose[to] - 1)].rim = n;
  net->loose[from] = net->loose[to] = n + 1;
}

// Sums the directions of the edges between `low` and each higher vertex in `balance`, which is zero
// before and after. `list` and `next` chain those edges, each plus one.
static void CheckEdgesAt(const Net *net, int low, int list, const int *next, int *balance,
                         Seams *seams) {
  for (int c = list - 1; c >= 0; c = next[c] - 1) {
    const int from = net->vertex[c], to = net->vertex[NextCorner(c)];
    balance[PetscMax(from, to)] += (from < to) - (to < from);
  }
  for (int c = list - 1; c >= 0; c = next[c] - 1) {
    const int high = PetscMax(net->vertex[c], net->vertex[NextCorner(c)]);
    if (abs(balance[high]) > 1) seams->oriented = PETSC_FALSE;
    if (balance[high] % 2 != 0)
      AddOpenEdge(net, balance[high] > 0 ? low : high, balance[high] > 0 ? high : low, seams);
    balance[high] = 0;
  }
}

static Seams CheckEdges(const Net *net) {
  const size_t n = (size_t)net->corners;
  int *list = TextAllocate(3 * n * sizeof *list), *next = list + n, *balance = next + n;
  Seams seams = {.oriented = PETSC_TRUE};
  FindVertices(net);
  memset(net->loose, 0, n * sizeof *net->loose);
  for (int c = 0; c < net->corners; c++) {
    const int low = PetscMin(net->vertex[c], net->vertex[NextCorner(c)]);
    next[c] = list[low];
    list[low] = c + 1;
  }
  for (int v = 0; v < net->corners; v++) CheckEdgesAt(net, v, list[v], next, balance, &seams);
  for (int e = 0; e < seams.open_edges; e++) seams.open[e].rim = FindRim(seams.open, e);
  free(list);
  return seams;
}

typedef struct {
  double key;
  int vertex;
} Ranked;

static int CompareKeys(const void *a, const void *b) {
  const Ranked *p = a, *q = b;
  return p->key != q->key ? (p->key > q->key) - (p->key < q->key) : p->vertex - q->vertex;
}

// Of single precision. A median, so that one wild corner does not widen it.
static double RoundOff(const Net *net) {
  enum { SAMPLES = 63 };
  Ranked sample[SAMPLES];
  for (int i = 0; i < SAMPLES; i++) {
    const double *x = Place(net, (int)((int64_t)net->corners * i / SAMPLES));
    sample[i] = (Ranked){sqrt(Inner(x, x)), i};
  }
  qsort(sample, SAMPLES, sizeof *sample, CompareKeys);
  return 2e-6 * sample[SAMPLES / 2].key;
}

// Vertices that are close are also close in their order along an oblique line.
static void Weld(const Net *net) {
  enum { WINDOW = 64 };
  const double gap = RoundOff(net), line[3] = {0.7390851332, 0.5671432904, 0.3634015901};
  Ranked *loose = TextAllocate((size_t)net->corners * sizeof *loose);
  int count = 0;
  for (int v = 0; v < net->corners; v++)
    if (net->loose[v]) loose[count++] = (Ranked){Inner(Place(net, v), line), v};
  qsort(loose, (size_t)count, sizeof *loose, CompareKeys);
  for (int i = 1; i < count; i++)
    for (int j = i - 1; j >= PetscMax(0, i - WINDOW) && loose[i].key - loose[j].key <= gap; j--) {
      double *own = Place(net, loose[i].vertex), *other = Place(net, loose[j].vertex);
      if (SquaredGap(own, other) > gap * gap) continue;
      memcpy(own, other, 3 * sizeof *own);
      break;
    }
  for (int c = 0; c < net->corners; c++)
    memmove(Place(net, c), Place(net, net->vertex[c]), 3 * sizeof(double));
  free(loose);
}

Seams CloseSeams(Facet *facets, int count) {
  const size_t corners = 3 * (size_t)count;
  const Net net = {facets, 3 * count, TextAllocate(corners * sizeof(int)),
                   TextAllocate(corners * sizeof(int))};
  Seams seams = CheckEdges(&net);
  if (seams.open_edges > 0) {
    Weld(&net);
    free(seams.open);
    seams = CheckEdges(&net);
  }
  free(net.vertex);
  free(net.loose);
  return seams;
}
