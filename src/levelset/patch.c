#include "levelset/patch.h"
#include "numerics/least_squares.h"
#include <float.h>

// Of the fitted points, in cells. It is just under the three cells that are searched.
#define RADIUS 2.97

// A point has full weight if the cosine between its normal and the patch's exceeds this, and none
// if it is negative: it then lies on the other side of a film.
#define SAME_SHEET 0.5

// The real interface is used down to this height in cells, just below the centres of the first
// cells beside a wall.
#define REAL_HEIGHT 0.4

// An interface that runs along the wall changes from real to extrapolated between these distances
// past a crossing, in cells.
#define REAL_REACH 1.0
#define EXTRAPOLATED_REACH 1.6

// A floor on the sine of the contact angle, which is a divisor.
#define LEAST_SINE 0.01

static void ToFrame(const Patch *patch, const PetscReal x[3], PetscReal local[3]) {
  for (PetscInt d = 0; d < 3; d++) local[d] = Dot(patch->frame[d], x) / patch->cell;
}

static void Basis(const Patch *patch, const PetscReal y[3], PetscReal basis[PATCH_TERMS]) {
  const PetscReal z_part = y[2] * y[2] / (PetscReal)(patch->dim - 1);
  basis[0] = 1;
  basis[1] = y[0];
  basis[2] = 0.5 * (y[0] * y[0] + z_part);
  basis[3] = y[1];
  basis[4] = 0.5 * (y[1] * y[1] + z_part);
  basis[5] = PETSC_SQRT2 / 2 * y[0] * y[1];
}

// Turns `up`, which points away from the wall, into the tangent that points towards it.
static void SetDescent(const PetscReal n[3], const PetscReal up[3], PetscReal to_wall[3]) {
  PetscReal e[3];
  UnitNormal(up, 0, 0, e);
  for (PetscInt d = 0; d < 3; d++) to_wall[d] = Dot(n, e) * n[d] - e[d];
}

static Patch StartPatch(const Grid *grid, const Crossing *own) {
  const PetscReal *n = own->seed.normal, *x = own->seed.x;
  Patch patch = {.dim = grid->dim, .origin = {x[0], x[1], x[2]}, .wall = own->wall};
  PetscReal *p = patch.frame[0], *q = patch.frame[1], down[3];
  const PetscReal across[2][3] = {{-n[1], n[0], 0}, {0, -n[2], n[1]}};
  // Of two vectors normal to n, this picks one that is at least 0.7 long.
  UnitNormal(across[fabs(n[2]) > 0.7], 0, 1, p);
  for (PetscInt d = 0; d < 3; d++) {
    patch.frame[2][d] = n[d];
    q[d] = n[(d + 1) % 3] * p[(d + 2) % 3] - n[(d + 2) % 3] * p[(d + 1) % 3];
  }
  SetDescent(n, own->wall.normal, down);
  UnitNormal(down, 0, 0, down);
  patch.cell = PetscMax(CellSizeAlong(grid, n), CellSizeAlong(grid, down));
  return patch;
}

// The factor n_axis^2 evens out the density of the crossings over the directions of the edges.
static PetscReal WeightOf(const Grid *grid, const Crossing *own, const Crossing *other) {
  const PetscReal *n = other->seed.normal;
  PetscReal cells_squared = 0;
  for (PetscInt d = 0; d < grid->dim; d++)
    cells_squared += PetscSqr((other->seed.x[d] - own->seed.x[d]) / grid->h[d]);
  return PetscSqr(PetscMax(1 - cells_squared / PetscSqr(RADIUS), 0) * n[other->axis]) *
         SmoothStepDown(-Dot(n, own->seed.normal), -SAME_SHEET, 0);
}

// Adds a point to the normal equations.
static void AddPoint(const Crossing *other, PetscReal weight, PetscInt terms, PetscReal *matrix,
                     Patch *patch) {
  PetscReal x[3], y[3], basis[PATCH_TERMS];
  for (PetscInt d = 0; d < 3; d++) x[d] = other->seed.x[d] - patch->origin[d];
  ToFrame(patch, x, y);
  Basis(patch, y, basis);
  for (PetscInt i = 0; i < terms; i++) patch->coefficient[i] -= weight * basis[i] * y[2];
  AddOuterProduct(terms, weight, basis, matrix);
}

static PetscBool IsSameWall(const Wall *a, const Wall *b) {
  return a->face == b->face && Dot(a->normal, b->normal) > 0;
}

// Where the points are too few, Tikhonov regularisation first removes the curvature, and then
// leaves the crossing's tangent plane. `ridge` has its weight for each coefficient.
//
// Beside an edge the wall's normal at one point may be any. So the way down is against the mean of
// the points' offsets from the wall, less those that face it across a gap.
Patch PatchFit(const Grid *grid, const Crossings *crossings, const Crossing *own) {
  static const PetscReal ridge[PATCH_TERMS] = {1e-11, 1e-7, 1e-6, 1e-7, 1e-6, 0.5e-6};
  const PetscInt terms = grid->dim == 2 ? 3 : PATCH_TERMS, *at = own->at;
  const Box around = BoxIntersect(BoxGrow(CellBox(at), grid->dim, 3), &crossings->box);
  PetscReal matrix[PATCH_TERMS * (PATCH_TERMS + 1) / 2] = {0}, up[3];
  Patch patch = StartPatch(grid, own);
  for (PetscInt d = 0; d < 3; d++) up[d] = PETSC_SMALL * patch.cell * own->wall.normal[d];
  FOR_EACH_ROW (row, around) {
    const PetscInt *first = crossings->first + GridOffset(grid, row);
    for (PetscInt n = first[0]; n < first[BoxExtent(&around, 0)]; n++) {
      const Crossing *other = &crossings->list.item[n];
      const PetscReal weight = WeightOf(grid, own, other);
      if (!(weight > 0)) continue;
      AddPoint(other, weight, terms, matrix, &patch);
      for (PetscInt d = 0; d < 3 && IsSameWall(&other->wall, &own->wall); d++)
        up[d] += weight * other->wall.distance * other->wall.normal[d];
    }
  }
  for (PetscInt i = 0; i < terms; i++) PackedRow(matrix, i)[i] += ridge[i];
  Cholesky(terms, matrix);
  CholeskySolve(terms, matrix, patch.coefficient);
  SetDescent(own->seed.normal, up, patch.to_wall);
  return patch;
}

PetscReal PatchExtrapolates(const Patch *patch, const PetscReal x[3]) {
  const PetscReal descent = Dot(patch->to_wall, x),
                  sine = sqrt(Dot(patch->to_wall, patch->to_wall));
  const PetscReal below =
      SmoothStepDown((patch->wall.distance - descent) / patch->wall.cell, 0, REAL_HEIGHT);
  return PetscMax(below, 1 - SmoothStepDown(descent / (patch->cell * PetscMax(sine, LEAST_SINE)),
                                            REAL_REACH, EXTRAPOLATED_REACH));
}

// At the distance d from a sphere, F = d + k d^2 / 2 and |grad F| = 1 + k d, up to a common factor.
// Those two are solved for d.
PetscReal PatchDistance(const Patch *patch, const PetscReal x[3], PetscReal normal[3]) {
  const PetscReal *c = patch->coefficient;
  const PetscReal k = (c[2] + c[4]) / (PetscReal)(patch->dim - 1), cross = PETSC_SQRT2 / 2 * c[5];
  PetscReal y[3], basis[PATCH_TERMS];
  ToFrame(patch, x, y);
  Basis(patch, y, basis);
  PetscReal f = y[2];
  for (PetscInt i = 0; i < PATCH_TERMS; i++) f += c[i] * basis[i];
  const PetscReal gradient[3] = {c[1] + c[2] * y[0] + cross * y[1],
                                 c[3] + c[4] * y[1] + cross * y[0], 1 + k * y[2]};
  const PetscReal squared = Dot(gradient, gradient);
  for (PetscInt d = 0; d < 3 && normal; d++)
    normal[d] = gradient[0] * patch->frame[0][d] + gradient[1] * patch->frame[1][d] +
                gradient[2] * patch->frame[2][d];
  if (normal) UnitNormal(normal, 0, 0, normal);
  return patch->cell * 2 * f / (sqrt(squared) + sqrt(PetscMax(squared - 2 * k * f, 0)) + DBL_MIN);
}
