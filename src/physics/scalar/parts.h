// The control volumes of a cut-cell method with two fluids. A part is what one fluid fills of one
// cell. A cell is regular if it and its neighbours hold one and the same fluid, and so the plain
// stencil serves it. All others are listed, with their geometry.
#pragma once

#include "bodies/body.h"

enum { FACES = 6 }; // of a cell, numbered 2 axis + end

typedef struct {
  PetscReal fraction;    // of the cell's volume; 0 if there is no such part
  PetscReal centroid[3]; // from the cell's centre
  PetscReal aperture[FACES];
  PetscReal depth;                 // of the centroid, from the interface
  PetscReal wall_area, wall_depth; // likewise, at the solid

  // Towards the neighbouring parts of the same fluid. With dx the way to one, A the open area and e
  // the face's outward normal:
  unsigned minor_neighbours;    // as bits: those that are not their cell's major fluid
  PetscReal weight[FACES][3];   // the least-squares gradient is the sum of weight times difference
  PetscReal conductance[FACES]; // A / |dx|
  PetscReal skewness[FACES][3]; // A (e - dx / |dx|)
} Part;

typedef struct {
  PetscInt node, at[3];
  Side major;                                // the fluid at its centre
  PetscBool is_own;                          // or else it is in the halo
  PetscReal area, normal[3], wall_normal[3]; // of the interface, and of the solid
  Part part[2];
} IrregularCell;

// What does not change in a run.
typedef struct {
  const Walls *walls;
  const Grid *grid;
  PetscReal *volume, *area[3]; // of whole cells, and of their lower faces
  Part whole;
  PetscInt *solid_entry; // for each cell, its place in `solid_cells` or -1
  LIST(struct SolidCell {
    CellPart fluid;
    PetscReal aperture[FACES];
  })
  solid_cells;
} Metrics;

// The kinds of cells that are not listed.
enum { REGULAR_INSIDE = -1, REGULAR_OUTSIDE = -2, NO_FLUID = -3 };

// Complete on the rank's cells and one layer around them. A second layer has fractions and
// centroids.
typedef struct {
  const Metrics *metrics;
  const Grid *grid;
  PetscReal *kind; // a field: one of the above, or the cell's place in the list
  LIST(IrregularCell) cells;
} Parts;

PetscErrorCode MetricsCreate(const Walls *walls, Metrics *metrics);
PetscErrorCode MetricsDestroy(Metrics *metrics);

PetscErrorCode PartsCreate(const Metrics *metrics, Parts *parts);
PetscErrorCode PartsDestroy(Parts *parts);

// Collective. For the level set as it is, with the volumes that its bodies have. `is_orphan` is a
// field that holds CutCell.is_orphan, which a checkpoint's bodies lack.
PetscErrorCode PartsBuild(const LevelSet *level_set, const Bodies *bodies,
                          const PetscReal *is_orphan, Parts *parts);

// That of the cell, or of the first neighbour whose centre is in the fluid; or -1.
PetscInt BodyOfPart(const Parts *parts, const Bodies *bodies, Side side, const PetscInt at[3]);

// The rank's cells and `layers` around them, as far as they are in the box.
Box CellsAround(const Grid *grid, PetscInt layers);

static inline PetscReal RegularKind(Side side) {
  return side == INSIDE ? REGULAR_INSIDE : REGULAR_OUTSIDE;
}

static inline const IrregularCell *IrregularAt(const Parts *parts, PetscInt node) {
  return parts->kind[node] >= 0 ? &parts->cells.item[(PetscInt)parts->kind[node]] : NULL;
}

static inline Side MajorSide(const Parts *parts, PetscInt node) {
  const IrregularCell *cell = IrregularAt(parts, node);
  return cell ? cell->major : parts->kind[node] == REGULAR_INSIDE ? INSIDE : OUTSIDE;
}

static inline const Part *PartAt(const Parts *parts, Side side, PetscInt node) {
  static const Part none = {0};
  const IrregularCell *cell = IrregularAt(parts, node);
  if (cell) return &cell->part[side];
  return parts->kind[node] == RegularKind(side) ? &parts->metrics->whole : &none;
}

static inline PetscInt Across(const Grid *grid, PetscInt node, PetscInt face) {
  return face % 2 ? node + grid->stride[face / 2] : node - grid->stride[face / 2];
}

// The offset of a cell's face in a field on the faces.
static inline PetscInt FaceNode(const Grid *grid, PetscInt node, PetscInt face) {
  return node + face % 2 * grid->stride[face / 2];
}

static inline PetscBool IsOnSide(const Grid *grid, const PetscInt at[3], PetscInt face) {
  const PetscInt d = face / 2;
  return !GridIsPeriodic(grid, d) && at[d] == face % 2 * (grid->cells[d] - 1);
}

// From a cell's centre to one of its faces, along their axis.
static inline PetscReal ToFace(const Grid *grid, const PetscInt at[3], PetscInt face) {
  const PetscInt d = face / 2;
  return (face % 2 ? 0.5 : -0.5) * grid->h[d] * GridWidth(grid, CENTRE, d, at[d]);
}

static inline void CentroidOf(const Grid *grid, const PetscInt at[3], const Part *part,
                              PetscReal x[3]) {
  GridPosition(grid, CENTRE, at, x);
  for (PetscInt d = 0; d < 3; d++) x[d] += part->centroid[d];
}

// A number for each part, in two fields: for each cell's major fluid, and for the other.
typedef struct {
  PetscReal *major, *minor;
} PartField;

static inline PetscReal *ValueAt(const Parts *parts, PartField field, Side side, PetscInt node) {
  return (side == MajorSide(parts, node) ? field.major : field.minor) + node;
}

static inline PetscReal AcrossFace(const Grid *grid, const Part *part, PartField field,
                                   PetscInt node, PetscInt face) {
  return (part->minor_neighbours >> face & 1 ? field.minor : field.major)[Across(grid, node, face)];
}

// In a part that has the value `own`.
static inline void PartGradient(const Grid *grid, const Part *part, PartField field, PetscInt node,
                                PetscReal own, PetscReal gradient[3]) {
  gradient[0] = gradient[1] = gradient[2] = 0;
  for (PetscInt face = 0; face < 2 * grid->dim; face++) {
    const PetscReal difference = AcrossFace(grid, part, field, node, face) - own;
    for (PetscInt d = 0; d < 3; d++) gradient[d] += part->weight[face][d] * difference;
  }
}

// Collective.
PetscErrorCode PartFieldFillGhosts(const Grid *grid, PartField field);
