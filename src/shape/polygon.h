// Outlines from the rows of a table.
#pragma once

#include "shape/balls.h"

// Joins the points, the last to the first.
Shape *PolygonCreate(const Ball *corners, int count, Line *fault);

// Joins the points that follow each other and have the same number, which stands for their radius.
// A curve is closed if its first point is repeated. An open one has the inside on its left.
Shape *CurvesCreate(const Ball *points, int count, Line *fault);
