// The signed distance to a shape in a file: a mesh, a polygon, a list of balls or an image.
#pragma once

#include "text/line.h"
#include <stdint.h>

typedef struct Shape Shape;

// How the values of an image are read. The rule's context must outlive the shape.
typedef struct {
  const char *name;                                    // of the shape, for messages
  int voxels[3];                                       // the size of a raw file; else zeros
  PetscBool (*is_within)(double value, void *context); // null for the default of the file's kind
  void *context;
} ShapeSettings;

// Collective. `path` is a file, or file:dataset. A rank that finds fault with it gets null and the
// cause, and need not be the only one.
PetscErrorCode ShapeRead(MPI_Comm comm, const char *path, const ShapeSettings *settings,
                         Shape **shape, Line *fault);
void ShapeDestroy(Shape **shape);

// Whether the file that `path` names is there.
PetscBool ShapeFileExists(const char *path);

// The domain in a shape's own coordinates. Its edges are at right angles, or zero.
typedef struct {
  double corner[3], edge[3][3];
  PetscBool periodic[3];
} ShapeBox;

// The shape as it is in that box: repeated along the periodic edges, and closed if it is open
// outside the box. The result belongs to `shape`. An open one has no distance before, and may give
// a fault.
Shape *ShapeFitToBox(Shape *shape, const ShapeBox *box, Line *fault);

int ShapeDimension(const Shape *shape);
PetscBool ShapeIsImage(const Shape *shape);

// What was read, and its size.
const char *ShapeDescription(const Shape *shape);

// Empty unless the file could be read in another way.
const char *ShapeWarning(const Shape *shape);

// Negative within, in the file's units. A 2D shape ignores z. NaN if the file has become
// unreadable. The shape keeps what speeds up the next query nearby.
double ShapeDistance(Shape *shape, const double x[3]);

// Whether x lies beyond the border of an image, which says nothing of what is there.
PetscBool ShapeIsCropped(const Shape *shape, const double x[3]);

// Changes with the file's content.
uint64_t ShapeFingerprint(const Shape *shape);
