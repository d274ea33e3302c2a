// The openings are closed by facets that stay out of the box, so within it the surface is the
// file's.
#include "shape/open_mesh.h"
#include <stdlib.h>
#include <string.h>

// A share of the box's edges: a rim that is drawn on a face lies within it, in single precision
// too.
static const double face_slack = 1e-5;

// The far ends of the cones, in sizes of the box and the rims together.
static const double far_radius = 30;

enum { MOST_CAPS = 4, MOST_CORNERS = 16, SAMPLES = 64 }; // for an open edge; of a clipped facet

typedef struct {
  Shape shape;
  Facet *facets;
  int count;
  Seams seams;
} OpenMesh;

// Sutherland and Hodgman's clipping, to the side on which sign * x[axis] > bound.
static int Clip(double (*x)[3], int count, int axis, double sign, double bound) {
  double kept[MOST_CORNERS][3];
  int n = 0;
  for (int i = 0; i < count && n + 2 <= MOST_CORNERS; i++) {
    const double *p = x[i], *q = x[(i + 1) % count];
    const double a = sign * p[axis] - bound, b = sign * q[axis] - bound;
    if (a > 0) memcpy(kept[n++], p, sizeof *kept);
    if ((a > 0) == (b > 0)) continue;
    for (int d = 0; d < 3; d++) kept[n][d] = p[d] + a / (a - b) * (q[d] - p[d]);
    n++;
  }
  memcpy(x, kept, (size_t)n * sizeof *kept);
  return n;
}

// An edge of the box that is zero sets no bounds.
static PetscBool Enters(const ShapeBox *box, const Facet *facet) {
  double x[MOST_CORNERS][3];
  int count = 3;
  for (int k = 0; k < 3; k++)
    for (int e = 0; e < 3; e++) x[k][e] = BoxCoordinate(box, e, facet->corner[k]);
  for (int e = 0; e < 3; e++)
    if (Inner(box->edge[e], box->edge[e]) > 0)
      count = Clip(x, Clip(x, count, e, 1, face_slack), e, -1, face_slack - 1);
  return count > 0;
}

// A plane that slices a 3D shape gets a little depth.
static ShapeBox Deepen(ShapeBox box) {
  for (int e = 0; e < 3; e++) {
    const double *a = box.edge[(e + 1) % 3], *b = box.edge[(e + 2) % 3];
    if (Inner(box.edge[e], box.edge[e]) > 0 || Inner(a, a) == 0) continue;
    for (int d = 0; d < 3; d++) {
      box.edge[e][d] = face_slack *
                       (a[(d + 1) % 3] * b[(d + 2) % 3] - a[(d + 2) % 3] * b[(d + 1) % 3]) /
                       sqrt(Inner(a, a));
      box.corner[d] -= box.edge[e][d] / 2;
    }
  }
  return box;
}

static Facet FacetOf(const double a[3], const double b[3], const double c[3]) {
  return (Facet){{{a[0], a[1], a[2]}, {b[0], b[1], b[2]}, {c[0], c[1], c[2]}}};
}

static PetscBool StayOut(const ShapeBox *box, const Facet *caps, int count) {
  for (int i = 0; i < count; i++)
    if (Enters(box, &caps[i])) return PETSC_FALSE;
  return PETSC_TRUE;
}

// Joins each rim to its centroid, or the ends of a curve to each other. Returns the facets' number.
static int CapFlat(const OpenMesh *mesh, Facet *caps) {
  const OpenEdge *open = mesh->seams.open;
  const int count = mesh->seams.open_edges;
  double(*sum)[4] = TextAllocate((size_t)count * sizeof *sum);
  for (int i = 0; i < count; i++)
    for (int d = 0; d < 4; d++) sum[open[i].rim][d] += d < 3 ? open[i].from[d] + open[i].to[d] : 2;
  for (int i = 0; i < count; i++) {
    const double *s = sum[open[i].rim], centroid[3] = {s[0] / s[3], s[1] / s[3], s[2] / s[3]};
    caps[i] = mesh->shape.dim == 3 ? FacetOf(open[i].to, open[i].from, centroid)
                                   : FacetOf(open[i].from, open[i].to, open[i].to);
  }
  free(sum);
  return count;
}

static void Project(const double centre[3], double radius, const double x[3], double far[3]) {
  const double scale = radius / sqrt(SquaredGap(x, centre));
  for (int d = 0; d < 3; d++) far[d] = centre[d] + scale * (x[d] - centre[d]);
}

// Continues each edge away from the box's centre, and joins the far ends to an apex. The box is
// convex, so only the last facets can enter it; each `attempt` has another apex.
static int CapFar(const OpenMesh *mesh, const ShapeBox *box, int attempt, Facet *caps) {
  const OpenEdge *open = mesh->seams.open;
  double centre[3], towards[3], apex[3], from[3], to[3];
  for (int d = 0; d < 3; d++)
    centre[d] = box->corner[d] + (box->edge[0][d] + box->edge[1][d] + box->edge[2][d]) / 2;
  double squared = SquaredGap(centre, box->corner);
  for (int i = 0; i < mesh->seams.open_edges; i++)
    squared = fmax(squared, fmax(SquaredGap(centre, open[i].from), SquaredGap(centre, open[i].to)));
  const double radius = far_radius * sqrt(squared);
  for (int d = 0; d < 3; d++)
    towards[d] =
        centre[d] + (d < mesh->shape.dim ? radius * sin((attempt + 1) * sqrt(2.0 + 3 * d) + d) : 0);
  Project(centre, radius, towards, apex);
  int n = 0;
  for (const OpenEdge *edge = open; edge < open + mesh->seams.open_edges; edge++) {
    Project(centre, radius, edge->from, from);
    Project(centre, radius, edge->to, to);
    const double *path[] = {edge->from, from, apex, to, edge->to};
    for (int k = 0; k < 4 && mesh->shape.dim == 2; k++)
      caps[n++] = FacetOf(path[k], path[k + 1], path[k + 1]);
    if (mesh->shape.dim == 2) continue;
    caps[n++] = FacetOf(edge->to, edge->from, from);
    caps[n++] = FacetOf(edge->to, from, to);
    caps[n++] = FacetOf(to, from, apex);
  }
  return n;
}

// Points just in front of facets in the box: to the right of a segment, or along a triangle's
// normal.
static int SampleFronts(const OpenMesh *mesh, const ShapeBox *box, double (*points)[3]) {
  int n = 0, met = 0;
  for (const Facet *facet = mesh->facets; facet < mesh->facets + mesh->count; facet++) {
    const double *p = facet->corner[0], *q = facet->corner[1], *r = facet->corner[2];
    double a[3], b[3], x[3];
    for (int d = 0; d < 3; d++) {
      a[d] = q[d] - p[d];
      b[d] = mesh->shape.dim == 3 ? r[d] - p[d] : d == 2 ? sqrt(SquaredGap(p, q)) : 0;
    }
    if (Inner(a, a) == 0 || !Enters(box, facet)) continue;
    for (int d = 0; d < 3; d++)
      x[d] = (p[d] + q[d] + r[d]) / 3 +
             1e-4 * (a[(d + 1) % 3] * b[(d + 2) % 3] - a[(d + 2) % 3] * b[(d + 1) % 3]) /
                 sqrt(Inner(a, a));
    memcpy(points[met++ % SAMPLES], x, sizeof x);
    n = PetscMin(met, SAMPLES);
  }
  return n;
}

static Shape *Refuse(const OpenMesh *mesh, const ShapeBox *box, Line *fault) {
  for (const OpenEdge *edge = mesh->seams.open; edge < mesh->seams.open + mesh->seams.open_edges;
       edge++) {
    const Facet side = FacetOf(edge->from, edge->to, edge->to);
    if (Enters(box, &side))
      return ShapeRefuse(
          fault,
          "is an open surface, with no inside: %d edges lack a second triangle, one "
          "of them at (%g, %g, %g) in the box; fill its holes, or let them lie outside",
          mesh->seams.open_edges, edge->from[0], edge->from[1], edge->from[2]);
  }
  return ShapeRefuse(fault, "is an open surface whose inside is unclear; turn all its triangles to "
                            "face outward, or close it");
}

// Flat caps need no orientation, so a surface tries them first. Otherwise, and for curves, within
// is behind the facets. Curves that end in the box, as on a solid, are closed by their chords.
static Shape *Close(Shape *shape, const ShapeBox *given, Line *fault) {
  enum { ATTEMPTS = 16 };
  const OpenMesh *mesh = (OpenMesh *)shape;
  const ShapeBox box = shape->dim == 3 ? Deepen(*given) : *given;
  const size_t room = (size_t)mesh->count + MOST_CAPS * (size_t)mesh->seams.open_edges;
  Facet *facets = TextAllocate(room * sizeof *facets), *caps = facets + mesh->count;
  double fronts[SAMPLES][3];
  const int samples = mesh->seams.oriented ? SampleFronts(mesh, &box, fronts) : 0;
  memcpy(facets, mesh->facets, (size_t)mesh->count * sizeof *facets);
  int count = CapFlat(mesh, caps);
  if (shape->dim == 3 && StayOut(&box, caps, count))
    return MeshCreate(3, facets, mesh->count + count, mesh->seams.oriented, fault);
  for (int attempt = 0; attempt < ATTEMPTS && samples > 0; attempt++) {
    count = CapFar(mesh, &box, attempt, caps);
    if (!StayOut(&box, caps, count)) continue;
    Shape *closed = MeshCreate(shape->dim, facets, mesh->count + count, PETSC_TRUE, fault);
    if (closed) MeshSetOutside(closed, samples, (const double(*)[3])fronts);
    return closed;
  }
  if (shape->dim == 3) {
    free(facets);
    return Refuse(mesh, &box, fault);
  }
  if (!*shape->warning.text)
    LineAppend(&shape->warning,
               "has an open curve that ends in the box, so each is closed by a straight line");
  return MeshCreate(2, facets, mesh->count + CapFlat(mesh, caps), PETSC_FALSE, fault);
}

static double NoDistance(Shape *shape PETSC_UNUSED, const double x[3] PETSC_UNUSED) {
  return NAN;
}

static void Release(Shape *shape) {
  free(((OpenMesh *)shape)->facets);
  free(((OpenMesh *)shape)->seams.open);
}

Shape *OpenMeshCreate(int dim, Facet *facets, int count, Seams seams, Line *fault) {
  if (seams.open_edges == 0) {
    free(seams.open);
    return MeshCreate(dim, facets, count, seams.oriented, fault);
  }
  OpenMesh *mesh = TextAllocate(sizeof *mesh);
  *mesh = (OpenMesh){
      {.dim = dim, .distance = NoDistance, .release = Release, .fit = Close}, facets, count, seams};
  DescribeFacets(&mesh->shape, facets, count);
  LineAppend(&mesh->shape.description, ", open");
  return &mesh->shape;
}
