// The least of the signed distances to discs or spheres.
#pragma once

#include "shape/kinds.h"

typedef struct {
  double x[3], radius;
} Ball;

// Takes over the balls.
Shape *BallsCreate(int dim, Ball *balls, int count);
