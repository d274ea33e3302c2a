// A sharp convex edge of a formula's zero level, which no interpolated distance can hold.
#pragma once

#include "surface/surface.h"

// The two faces are the planes through x with these normals.
typedef struct {
  PetscReal x[3], normal[2][3];
} Edge;

// Whether the formula's tangent planes near the points a and b form such an edge.
PetscBool SurfaceEdgeBetween(const Surface *surface, const PetscReal a[3], const PetscReal b[3],
                             Edge *edge);

// The point of the edge's faces that is nearest to x.
void EdgeFoot(const Edge *edge, const PetscReal x[3], PetscReal foot[3]);

// The point of the edge itself that is nearest to x.
void EdgePoint(const Edge *edge, const PetscReal x[3], PetscReal point[3]);

static inline PetscReal HeightOverFace(const Edge *edge, PetscInt face, const PetscReal x[3]) {
  return Dot(x, edge->normal[face]) - Dot(edge->x, edge->normal[face]);
}
