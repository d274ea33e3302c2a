// The MAC grid, held by a DMStag.
//
// The DMStag has one value on each vertex and a ghosted stencil, so a local vector of it is a plain
// array over the rank's padded box, with unit stride. A field is such a vector. Vertex (i, j, k)
// stands for cell (i, j, k) or for one of its lower faces, so one offset serves every location.
#pragma once

#include "case/case.h"
#include "grid/halo.h"
#include "numerics/list.h"
#include <petscdmstag.h>

enum { HALO = 4 }; // layers around a rank's cells

// Where a field lives: 0, 1 or 2 for the faces normal to that axis, or CENTRE. Face i is the lower
// face of cell i, so the last face of a non-periodic axis lies in the first layer of padding.
typedef PetscInt Location;
enum { CENTRE = 3, LOCATIONS = 4 };

// The vectors whose arrays are in use as fields.
typedef struct {
  Vec vec;
  PetscReal *values;
  PetscBool is_work; // borrowed from the DM's pool
} FieldVector;
typedef LIST(FieldVector) FieldVectors;

// Where the grid is now. All paddings of it share one.
typedef struct {
  PetscReal start[3], shift[3]; // of the origin: where it was at t = 0, and how far it has moved
  PetscReal origin[3];          // where face 0 would be if all cells were as the core's
  PetscReal velocity[3];
} Placement;

typedef struct {
  MPI_Comm comm;
  DM dm;
  DM field_dm; // whose local vectors have this padding: `dm`, or one from StagCreateForPadding
  Partition partition;
  Halo *halo, *thin_halo; // of all layers of the padding, and of the first alone
  PetscInt dim;
  PetscBool axisymmetric;
  BoundaryType boundary[3][2]; // a pressure face is an outflow face here
  PetscReal slip[3][2];        // Navier's length, in the cells beside the side
  PetscInt cells[3];
  Axis axis[3];
  PetscBool stretched;
  PetscReal h[3], h_min, h_max; // of the core
  PetscReal per_h[3];
  Placement *place;

  // With -depth: a field of the cells' depths, which all volumes and areas carry. A widened grid
  // has none. Without it the mean is 1.
  PetscReal *depth, mean_depth, most_depth;
  Box owned;               // this rank's cells
  Box padded;              // what a field holds
  Box nodes[LOCATIONS];    // this rank's nodes, those on the boundary included
  Box unknowns[LOCATIONS]; // the same without the faces whose velocity is prescribed
  PetscInt padding, stride[3], size;
  FieldVectors *vectors;
} Grid;

// Refuses more ranks than the grid can hold, as bad input.
PetscErrorCode GridCreate(MPI_Comm comm, const Case *problem, Grid *grid);
PetscErrorCode GridDestroy(Grid *grid);

// The same grid with deeper padding. It borrows all but what GridDestroyPadding frees.
PetscErrorCode GridWiden(const Grid *grid, PetscInt padding, Grid *wide);
PetscErrorCode GridDestroyPadding(Grid *grid);

// The array of a new, zeroed local vector, which lasts as long as the grid.
PetscErrorCode FieldCreate(const Grid *grid, PetscReal **field);

// DMGetLocalVector and DMRestoreLocalVector, for `count` work fields. They may hold anything.
PetscErrorCode FieldsGet(const Grid *grid, PetscInt count, PetscReal *fields[]);
PetscErrorCode FieldsRestore(const Grid *grid, PetscInt count, PetscReal *fields[]);

// The vector of a field; null if the array is none.
Vec FieldGetVec(const Grid *grid, const PetscReal *field);

// Destroys all vectors that are in use.
PetscErrorCode FieldsDestroy(Grid *grid);

// Copies the nodes of a box between fields of two paddings of one grid.
void FieldCopyBox(Box box, const Grid *from_grid, const PetscReal *from, const Grid *to_grid,
                  PetscReal *to);

static inline PetscInt GridOffset(const Grid *grid, const PetscInt at[3]) {
  return BoxOffset(&grid->padded, at);
}

static inline void GridIndices(const Grid *grid, PetscInt offset, PetscInt at[3]) {
  at[2] = grid->padded.lo[2] + offset / grid->stride[2];
  at[1] = grid->padded.lo[1] + offset % grid->stride[2] / grid->stride[1];
  at[0] = grid->padded.lo[0] + offset % grid->stride[1];
}

static inline PetscReal GridCoordinate(const Grid *grid, Location location, PetscInt axis,
                                       PetscInt index) {
  return grid->place->origin[axis] +
         AxisPlace(&grid->axis[axis], location == axis, index) * grid->h[axis];
}

// Of the volume around a node, in cells of the core.
static inline PetscReal GridWidth(const Grid *grid, Location location, PetscInt axis,
                                  PetscInt index) {
  return AxisWidth(&grid->axis[axis], location == axis, index);
}

// Of a side of the box.
static inline PetscReal GridEnd(const Grid *grid, PetscInt axis, PetscInt end) {
  return GridCoordinate(grid, axis, axis, end * grid->cells[axis]);
}

// The width of the cells beside it.
static inline PetscReal GridEndWidth(const Grid *grid, PetscInt axis, PetscInt end) {
  return GridWidth(grid, CENTRE, axis, end * (grid->cells[axis] - 1)) * grid->h[axis];
}

// Surfaces lie in the core, and take all cells to be like its own. This is where they see one.
static inline void CorePosition(const Grid *grid, const PetscInt at[3], PetscReal x[3]) {
  for (PetscInt d = 0; d < 3; d++)
    x[d] = d < grid->dim ? grid->place->origin[d] + ((PetscReal)at[d] + 0.5) * grid->h[d] : 0;
}

static inline void GridPosition(const Grid *grid, Location location, const PetscInt at[3],
                                PetscReal x[3]) {
  for (PetscInt d = 0; d < 3; d++)
    x[d] = d < grid->dim ? GridCoordinate(grid, location, d, at[d]) : 0.0;
}

// The factor that a volume or an area at abscissa x carries: the radius if axisymmetric, else 1.
static inline PetscReal GridMetric(const Grid *grid, PetscReal x) {
  return grid->axisymmetric ? x : 1.0;
}

// The factor that they carry in a shallow chip. A face has the harmonic mean of its cells' depths,
// so its velocity is the mean of those on the two sides of a step.
static inline PetscReal GridDepth(const Grid *grid, Location location, PetscInt node) {
  if (!grid->depth) return 1;
  const PetscReal *depth = grid->depth + node;
  if (location == CENTRE || depth[0] == depth[-grid->stride[location]]) return *depth;
  return 2 / (1 / depth[0] + 1 / depth[-grid->stride[location]]);
}

// The floor and the lid put the force -mu u times this on a unit of volume, or more where the chip
// is shallower: 12 / H^2.
static inline PetscReal GridLeastFriction(const Grid *grid) {
  return grid->most_depth > 0 ? 12 / PetscSqr(grid->most_depth) : 0;
}

static inline PetscBool GridIsPeriodic(const Grid *grid, PetscInt axis) {
  return grid->partition.periodic[axis];
}

static inline PetscReal GridLength(const Grid *grid, PetscInt axis) {
  const Axis *cells = &grid->axis[axis];
  return (AxisPlace(cells, PETSC_TRUE, cells->count) - AxisPlace(cells, PETSC_TRUE, 0)) *
         grid->h[axis];
}

// This rank's cells beside one side of the box. There are none along a periodic axis.
static inline Box GridSideCells(const Grid *grid, PetscInt axis, PetscInt end) {
  Box side = grid->owned;
  side.lo[axis] = PetscMax(side.lo[axis], end * (grid->cells[axis] - 1));
  side.hi[axis] =
      GridIsPeriodic(grid, axis) ? 0 : PetscMin(side.hi[axis], end ? grid->cells[axis] : 1);
  return side;
}

// Whether any side has this type.
static inline PetscBool GridHas(const Grid *grid, BoundaryType type) {
  for (PetscInt side = 0; side < 2 * grid->dim; side++)
    if (grid->boundary[side / 2][side % 2] == type) return PETSC_TRUE;
  return PETSC_FALSE;
}

static inline PetscBool GridIsPermeable(const Grid *grid) {
  return GridHas(grid, BOUNDARY_VELOCITY) || GridHas(grid, BOUNDARY_OUTFLOW);
}

// Whether a node lies past a side that is not periodic.
static inline PetscBool GridIsGhost(const Grid *grid, Location location, const PetscInt at[3]) {
  for (PetscInt d = 0; d < grid->dim; d++)
    if (!GridIsPeriodic(grid, d) && (at[d] < 0 || at[d] >= grid->cells[d] + (location == d)))
      return PETSC_TRUE;
  return PETSC_FALSE;
}

// Puts the grid at a distance `shift` from where it was at t = 0.
void GridMove(Grid *grid, const PetscReal shift[3]);

// The index coordinate of x among the nodes of a location along an axis.
PetscReal GridLocate(const Grid *grid, Location location, PetscInt axis, PetscReal x);

// Brings a point into the box: around a periodic axis, and to the nearest side along any other.
void GridConfine(const Grid *grid, PetscReal x[3]);
PetscReal GridConfineAlong(const Grid *grid, PetscInt axis, PetscReal x);

// Reduces `count` numbers over all ranks, in place.
PetscErrorCode GridReduce(const Grid *grid, MPI_Op operation, PetscInt count, PetscReal *values);
