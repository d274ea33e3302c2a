// An implicit surface: the zero level of a formula, or of the quintic interpolant of a field. The
// interface and the surface of the solid are both of this kind.
#pragma once

#include "grid/interpolate.h"

// Cells: a point this near to a surface lies on it, so that round-off does not choose its side.
// A node on the surface of the solid counts as solid.
#define ON_SURFACE 1e-3

typedef struct Surface {
  const Grid *grid;       // padded deeply enough to reach the surface from a distance `cap`
  const Case *problem;    // for its switches; if null, all stabilisers are on
  PetscReal *samples;     // at the cell centres, padding included
  const Formula *formula; // null if the samples are all there is
  PetscReal t;
  PetscReal cap;               // distances are cut off here
  PetscReal exact;             // distances beyond this are of low order
  PetscBool keeps_rough_cells; // whether a cell's sample stands in for its low-order distance
  PetscBool extruded;     // whether it runs straight on past the box, whatever the formula says
  const PetscReal *solid; // the distance to a solid, in which the surface does not count; or null
  const struct Surface *obstacle; // the surface of that solid
  PetscReal least_film[2]; // in cells: the thinnest film of each fluid that counts on that solid
  PetscReal *sides; // if given, it has the sign of each cell's fluid, and the samples need not
} Surface;

// A point of the surface on the line between two cell centres, from which the search for a closest
// point starts.
typedef struct {
  PetscReal x[3], normal[3];
  PetscReal smoothness;
} Seed;

static inline PetscBool SurfaceUses(const Surface *surface, Stabilizer stabilizer) {
  return !surface->problem || CaseUses(surface->problem, stabilizer);
}

static inline Side SideOf(PetscReal phi) {
  return phi < 0 ? INSIDE : OUTSIDE;
}

// Whether a cell's centre lies outside the solid, and not on its surface. `solid` may be null.
static inline PetscBool IsClear(const Grid *grid, const PetscReal *solid, PetscInt node) {
  return !solid || solid[node] > ON_SURFACE * grid->h_min;
}

// A smoothness indicator for the cell whose sample is f[0], from fourth differences: 1 where
// high-order interpolation can be trusted, and 0 at a kink.
PetscReal Smoothness(const Grid *grid, const PetscReal *f);

// The same for LANES cells from that one on.
Lanes SmoothnessInRow(const Grid *grid, const PetscReal *f);

// The fraction of the way from f[0] to f[stride] at which the interpolant vanishes. `smoothness`
// blends the quintic's root (1) with the linear one (0).
PetscReal EdgeRoot(const PetscReal *f, PetscInt stride, PetscReal smoothness);

// The direction of `gradient`, or `sign` along `axis` if it has none.
void UnitNormal(const PetscReal gradient[3], PetscInt axis, PetscReal sign, PetscReal normal[3]);

// The formula at x, wrapped around periodic axes. Where it has no finite value outside the box, the
// value at the nearest point of the box.
PetscReal SurfaceValue(const Surface *surface, const PetscReal x[3]);

// The value and the gradient, of the formula or of the interpolant.
Derivatives SurfaceDerivatives(const Surface *surface, const PetscReal x[3]);

// The fraction of `length`, along an axis from `start`, at which the formula changes sign; 1 if it
// does not.
PetscReal SurfaceRoot(const Surface *surface, const PetscReal start[3], PetscInt axis,
                      PetscReal length);

// The seed between cell `at` and the next along `axis`, whose samples differ in sign.
Seed SurfaceSeed(const Surface *surface, const PetscInt at[3], PetscInt axis);

// The unsigned distance from the centre of cell `at`, given the seed nearest to it.
PetscReal SurfaceDistance(const Surface *surface, const PetscInt at[3], const Seed *seed);
