#include "shape/mesh.h"
#include "shape/bounds.h"
#include "shape/tree.h"
#include <float.h>
#include <stdlib.h>

// From the middle of a sphere every facet is nearly the nearest. So beyond this share of the mesh's
// size, a facet that could improve the distance by only the tolerance is passed over, unless there
// are so few that trying them costs nothing.
static const double ExactReach = 0.1, Tolerance = 1e-4;
enum { FEW_FACETS = 256 };

// A ball of space, and the winding number in it.
typedef struct {
  double x[3], radius;
  int winding;
} Clearing;

typedef struct {
  Shape shape;
  Facet *facets;
  Node *nodes;
  Branch root;
  PetscBool oriented;
  int outside; // the winding number there
  double exact_reach;
  // What the last queries found. The solver's come in clusters, as it takes slopes and bisects.
  int nearest;
  Clearing empty;  // holds no facet
  Clearing lone;   // holds no facet but the nearest, whose step its winding leaves out
  PetscBool wound; // whether that winding is known
} Mesh;

typedef struct {
  const Mesh *mesh;
  const double *x;
  int nearest;
  double squared, cutoff; // the squared distance to it, and that of a box worth opening
  double others;          // no other facet's is less
} Search;

static void Try(Search *search, int facet) {
  if (facet == search->nearest) return;
  const double squared = FacetSquaredDistance(&search->mesh->facets[facet], search->x);
  const double loser = PetscMax(squared, search->squared);
  search->others = PetscMin(search->others, loser);
  if (squared >= search->squared) return;
  const PetscBool far =
      squared > PetscSqr(search->mesh->exact_reach) && search->mesh->root.count > FEW_FACETS;
  search->nearest = facet;
  search->squared = squared;
  search->cutoff = squared * (far ? 1 - 2 * Tolerance : 1 + 1e-6); // for the rounding of the axes
}

static inline double Along(const Node *node, int a, int b, const double x[3]) {
  return node->axis[a][0][b] * (x[0] - node->centre[0][b]) +
         node->axis[a][1][b] * (x[1] - node->centre[1][b]) +
         node->axis[a][2][b] * (x[2] - node->centre[2][b]);
}

static inline double SquaredBeyond(const Node *node, int a, int b, const double x[3]) {
  const double beyond = fabs(Along(node, a, b, x)) - node->half[a][b];
  return PetscSqr(beyond + fabs(beyond)) / 4;
}

static void FindNearest(Search *search, Branch parent) {
  const double *x = search->x;
  double squared[BRANCHES];
  if (parent.count <= LEAF_FACETS) {
    for (int i = 0; i < parent.count; i++) Try(search, parent.first + i);
    return;
  }
  const Node *node = &search->mesh->nodes[parent.node];
#pragma omp simd
  for (int b = 0; b < BRANCHES; b++)
    squared[b] =
        SquaredBeyond(node, 0, b, x) + SquaredBeyond(node, 1, b, x) + SquaredBeyond(node, 2, b, x);
  for (;;) {
    int next = 0;
    for (int b = 1; b < BRANCHES; b++) next = squared[b] < squared[next] ? b : next;
    if (squared[next] >= search->cutoff) {
      search->others = PetscMin(search->others, squared[next]);
      return;
    }
    squared[next] = INFINITY;
    FindNearest(search, BranchOf(parent, next));
  }
}

// The stretch of the ray from x that lies in each box is from `enters` to `leaves`.
static void ClipRay(const Node *node, int dim, const double x[3], double enters[BRANCHES],
                    double leaves[BRANCHES]) {
  const double ray[3] = {RayDirection(dim, 0), RayDirection(dim, 1), RayDirection(dim, 2)};
  for (int b = 0; b < BRANCHES; b++) enters[b] = 0, leaves[b] = INFINITY;
  for (int a = 0; a < 3; a++) {
#pragma omp simd
    for (int b = 0; b < BRANCHES; b++) {
      const double slope = node->axis[a][0][b] * ray[0] + node->axis[a][1][b] * ray[1] +
                           node->axis[a][2][b] * ray[2];
      const double pace = 1 / (slope + copysign(1e-100, slope));
      const double middle = -Along(node, a, b, x) * pace, half = node->half[a][b] * fabs(pace);
      enters[b] = PetscMax(enters[b], middle - half);
      leaves[b] = PetscMin(leaves[b], middle + half);
    }
  }
}

static int Winding(const Mesh *mesh, Branch parent, const double x[3]) {
  double enters[BRANCHES], leaves[BRANCHES];
  int winding = 0;
  if (parent.count <= LEAF_FACETS) {
    for (int i = 0; i < parent.count; i++)
      winding += FacetCrossing(&mesh->facets[parent.first + i], mesh->shape.dim, x);
    return winding;
  }
  ClipRay(&mesh->nodes[parent.node], mesh->shape.dim, x, enters, leaves);
  for (int b = 0; b < BRANCHES; b++)
    if (enters[b] <= leaves[b]) winding += Winding(mesh, BranchOf(parent, b), x);
  return winding;
}

// Most points are in a clearing, or their own overlaps one, and need no ray.
static int FindWinding(const Mesh *mesh, const double x[3], double distance) {
  const Clearing *empty = &mesh->empty, *lone = &mesh->lone;
  if (mesh->wound && SquaredGap(x, lone->x) < PetscSqr(lone->radius))
    return lone->winding + FacetStep(&mesh->facets[mesh->nearest], mesh->shape.dim, x);
  if (empty->radius > 0 &&
      SquaredGap(x, empty->x) < PetscSqr((1 - 10 * Tolerance) * (empty->radius + distance)))
    return empty->winding;
  return Winding(mesh, mesh->root, x);
}

// On the surface itself the side is a matter of round-off. And only if the facet reaches into the
// lone clearing does its plane divide that, since its edges belong to other facets too.
static void NoteWinding(Mesh *mesh, const double x[3], double distance, int winding) {
  if (distance <= 1e-13 * (mesh->exact_reach + fabs(x[0]) + fabs(x[1]) + fabs(x[2]))) return;
  mesh->empty = (Clearing){{x[0], x[1], x[2]}, distance, winding};
  if (mesh->wound || distance >= mesh->lone.radius) return;
  mesh->lone.winding = winding - FacetStep(&mesh->facets[mesh->nearest], mesh->shape.dim, x);
  mesh->wound = PETSC_TRUE;
}

static double MeshDistance(Shape *shape, const double x[3]) {
  Mesh *mesh = (Mesh *)shape;
  Search search = {mesh, x, -1, INFINITY, INFINITY, INFINITY};
  Try(&search, mesh->nearest);
  const PetscBool settled =
      sqrt(search.squared) + sqrt(SquaredGap(x, mesh->lone.x)) < mesh->lone.radius;
  if (!settled) FindNearest(&search, mesh->root);
  const double distance = sqrt(search.squared);
  const int winding = FindWinding(mesh, x, distance);
  if (!settled) {
    mesh->nearest = search.nearest;
    mesh->lone = (Clearing){{x[0], x[1], x[2]}, (1 - 1e-6) * sqrt(search.others), 0};
    mesh->wound = PETSC_FALSE;
  }
  NoteWinding(mesh, x, distance, winding);
  // Never zero within: a face that two bodies share is no gap between them.
  return (mesh->oriented ? winding != mesh->outside : winding % 2) ? -PetscMax(distance, 1e-100)
                                                                   : distance;
}

static void MeshRelease(Shape *shape) {
  free(((Mesh *)shape)->facets);
  free(((Mesh *)shape)->nodes);
}

// Behind a facet the winding number is larger by 1 in 2D, and smaller by 1 in 3D.
void MeshSetOutside(Shape *shape, int count, const double (*points)[3]) {
  Mesh *mesh = (Mesh *)shape;
  for (int i = 0; i < count; i++) {
    const int winding = Winding(mesh, mesh->root, points[i]);
    if (i == 0 || (winding < mesh->outside) == (shape->dim == 2)) mesh->outside = winding;
  }
}

void DescribeFacets(Shape *shape, const Facet *facets, int count) {
  LineAppend(&shape->description, shape->dim == 3 ? "%d triangles" : "an outline of %d sides",
             count);
  DescribeExtent(shape, (const double *)facets, 3 * (size_t)count, 3, PETSC_FALSE);
}

Shape *MeshCreate(int dim, Facet *facets, int count, PetscBool oriented, Line *fault) {
  const Bounds bounds = BoundsOfFacets(facets, count);
  const double size = 2 * fmax(fmax(bounds.half[0], bounds.half[1]), bounds.half[2]);
  for (int a = 0; a < dim; a++)
    if (bounds.half[a] <= 1e-12 * size) {
      free(facets);
      return ShapeRefuse(fault, "encloses nothing: its corners lie %s",
                         dim == 2 ? "on one line" : "in one plane");
    }
  Mesh *mesh = TextAllocate(sizeof *mesh);
  *mesh = (Mesh){.shape = {.dim = dim, .distance = MeshDistance, .release = MeshRelease},
                 .facets = facets,
                 .nodes = TreeBuild(facets, count),
                 .root = {0, 0, count},
                 .oriented = oriented,
                 .exact_reach = ExactReach * size};
  DescribeFacets(&mesh->shape, facets, count);
  return &mesh->shape;
}
