// The signed distance to a shape in a file: a mesh, a polygon, a list of balls or an image.
#pragma once

#include "text/line.h"
#include <stdint.h>

typedef struct Shape Shape;

// Collective. `path` is a file, or file:dataset. A rank that finds fault with it gets null and the
// cause, and need not be the only one.
PetscErrorCode ShapeRead(MPI_Comm comm, const char *path, Shape **shape, Line *fault);
void ShapeDestroy(Shape **shape);

// Whether the file that `path` names is there.
PetscBool ShapeFileExists(const char *path);

// Negative within, in the file's units. A 2D shape ignores z. NaN if the file has become
// unreadable. The shape keeps what speeds up the next query nearby.
double ShapeDistance(Shape *shape, const double x[3]);

// Whether x lies beyond the border of an image, which says nothing of what is there.
PetscBool ShapeIsCropped(const Shape *shape, const double x[3]);

// Changes with the file's content.
uint64_t ShapeFingerprint(const Shape *shape);
