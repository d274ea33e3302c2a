#include "surface/edge.h"

// Two planes form an edge if the cosine between their normals is within this of zero. They then
// differ by 20 degrees or more.
#define EDGE_COSINE 0.94

// In cells: the planes meet this near to the surface. Those of a round grain meet further out.
#define SHARPNESS 0.03

// The signed distance of x from the formula's tangent plane near y, and that plane's normal.
static PetscReal HeightOverPlane(const Surface *surface, const PetscReal x[3], const PetscReal y[3],
                                 PetscReal normal[3]) {
  const Derivatives derivatives = SurfaceDerivatives(surface, y);
  const PetscReal slope = sqrt(Dot(derivatives.gradient, derivatives.gradient));
  UnitNormal(derivatives.gradient, 0, 0, normal);
  return (slope > 0 ? derivatives.value / slope : 0) + Dot(x, normal) - Dot(y, normal);
}

// With the heights of x over the two faces, x = (a point of the edge) + sum of along[k] normal[k].
static void Decompose(const Edge *edge, const PetscReal height[2], PetscReal along[2]) {
  const PetscReal c = Dot(edge->normal[0], edge->normal[1]);
  along[0] = (height[0] - c * height[1]) / (1 - c * c);
  along[1] = height[1] - c * along[0];
}

static void Subtract(const Edge *edge, const PetscReal x[3], const PetscReal along[2],
                     PetscReal y[3]) {
  for (PetscInt d = 0; d < 3; d++)
    y[d] = x[d] - along[0] * edge->normal[0][d] - along[1] * edge->normal[1][d];
}

PetscBool SurfaceEdgeBetween(const Surface *surface, const PetscReal a[3], const PetscReal b[3],
                             Edge *edge) {
  const PetscReal height[2] = {HeightOverPlane(surface, a, a, edge->normal[0]),
                               HeightOverPlane(surface, a, b, edge->normal[1])};
  const PetscReal apart[3] = {b[0] - a[0], b[1] - a[1], b[2] - a[2]};
  PetscReal along[2], normal[3];
  if (fabs(Dot(edge->normal[0], edge->normal[1])) > EDGE_COSINE ||
      Dot(edge->normal[1], apart) < Dot(edge->normal[0], apart))
    return PETSC_FALSE;
  Decompose(edge, height, along);
  Subtract(edge, a, along, edge->x);
  return fabs(HeightOverPlane(surface, edge->x, edge->x, normal)) <
         SHARPNESS * surface->grid->h_min;
}

void EdgePoint(const Edge *edge, const PetscReal x[3], PetscReal point[3]) {
  PetscReal along[2];
  Decompose(edge, (PetscReal[2]){HeightOverFace(edge, 0, x), HeightOverFace(edge, 1, x)}, along);
  Subtract(edge, x, along, point);
}

void EdgeFoot(const Edge *edge, const PetscReal x[3], PetscReal foot[3]) {
  const PetscReal height[2] = {HeightOverFace(edge, 0, x), HeightOverFace(edge, 1, x)};
  PetscReal along[2];
  Decompose(edge, height, along);
  if (along[0] < 0 || along[1] < 0) {
    const PetscInt face = height[1] > height[0];
    along[face] = height[face];
    along[1 - face] = 0;
  }
  Subtract(edge, x, along, foot);
}
