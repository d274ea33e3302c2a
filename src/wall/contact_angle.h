// Measures the angle at which the interface meets a wall, from a cut near the contact line.
#pragma once

#include "wall/wall.h"

// The osculating sphere of the interface at the cut s, with the cut's normal n and its curvature k
// across the line. With y measured from the cut, it is the zero level of f = n . y + k |y|^2 / 2.
typedef struct {
  const PetscReal *s, *n;
  PetscReal k;
} Sphere;

typedef struct {
  PetscReal cosine;
  PetscReal pinning; // h / (h + the wall's radius): 0 on a plane or a concave wall, 1 on an edge
  PetscReal foot[3]; // the point F of the wall at which the angle is measured, from the cut
} MeasuredAngle;

// `imposed` is the cosine of the angle that the wall imposes.
MeasuredAngle MeasureContactAngle(const Walls *walls, const Wall *wall, const Sphere *sphere,
                                  PetscReal imposed);
