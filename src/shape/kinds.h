// What the kinds of shape, and the readers of their files, share.
#pragma once

#include "shape/shape.h"
#include "text/text.h"

#define LARGEST_COORDINATE 1e30
#define BORDER_SLACK 1e-9 // voxels: a point that misses an image by round-off belongs to it

// The first member of each kind, which is one block from TextAllocate.
struct Shape {
  int dim;
  uint64_t hash;
  double (*distance)(Shape *shape, const double x[3]); // z is 0 in 2D
  void (*release)(Shape *shape);                       // what the block points to
  // Collective, and optional: checks what was too large for one rank to read.
  PetscErrorCode (*survey)(Shape *shape, MPI_Comm comm, Line *fault);
  const int *size;    // of an image, along each axis; else null
  PetscBool wraps[3]; // the image spans a periodic box along that axis
  // Optional: itself, a new shape for that box, or null and a fault.
  Shape *(*fit)(Shape *shape, const ShapeBox *box, Line *fault);
  Shape *fitted; // a list of those new shapes
  ShapeBox box;  // in one of them
  Line description, warning;
};

typedef struct {
  char *data;
  size_t size;
} Bytes;

// Each gives null, and the cause, for a bad file.
Shape *ReadStl(Bytes file, Line *fault);
Shape *ReadCsv(Bytes file, Line *fault);
Shape *ReadPng(const char *path, const ShapeSettings *settings, Line *fault);
Shape *ReadTiff(const char *path, const ShapeSettings *settings, Line *fault);
Shape *ReadRaw(const char *path, const ShapeSettings *settings, Line *fault);
Shape *ReadHdf5(const char *path, const char *dataset, const ShapeSettings *settings, Line *fault);
PetscBool LooksLikeStl(Bytes file);

// Keeps the first cause. Returns null, for a reader to pass on.
void *ShapeRefuse(Line *fault, const char *format, ...) PETSC_ATTRIBUTE_FORMAT(2, 3);

static inline PetscBool HasFault(const Line *fault) {
  return *fault->text != '\0';
}

// Adds " in [a, b] x [c, d]" for the bounds of points that lie `stride` numbers apart. With
// `radii`, a radius follows the three coordinates of each.
void DescribeExtent(Shape *shape, const double *points, size_t count, int stride, PetscBool radii);

// The coordinate of x along an edge of the box, from 0 to 1 within it; 0 if that edge is zero.
double BoxCoordinate(const ShapeBox *box, int axis, const double x[3]);

// Whether all of the word is a number, with a decimal point or comma.
PetscBool ParseDecimal(const char *word, size_t length, double *number);

static inline PetscBool IsCoordinate(double x) {
  return isfinite(x) && fabs(x) <= LARGEST_COORDINATE;
}

uint64_t HashBytes(uint64_t seed, const void *bytes, size_t size);

static inline double Inner(const double a[3], const double b[3]) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline double SquaredGap(const double a[3], const double b[3]) {
  const double gap[3] = {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
  return Inner(gap, gap);
}
