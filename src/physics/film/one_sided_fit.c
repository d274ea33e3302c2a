#include "physics/film/one_sided_fit.h"
#include "numerics/least_squares.h"
#include "physics/tension/linearized_curvature.h"

// In cells. It takes in two cells to each side along the interface, as the quintic does.
#define RADIUS 2.9

// In cells: a cell counts in full if the other body is this much further from it than its own.
#define CLEAR_OF_RIDGE 1.0

// The Tikhonov term, for the second derivative along the normal where two layers of cells are left.
#define RIDGE 1e-6

enum { MOST_CELLS = 6 * 6 * 6 };

typedef struct {
  PetscInt count, terms, node[MOST_CELLS];
  PetscReal weight[MOST_CELLS], basis[MOST_CELLS][QUADRATIC_TERMS];
  PetscReal factor[QUADRATIC_TERMS * (QUADRATIC_TERMS + 1) / 2];
} Sample;

static void Collect(const Grid *grid, const Cut *cut, const Plane *other, Sample *sample) {
  Box box = {{0, 0, 0}, {1, 1, 1}};
  for (PetscInt d = 0; d < grid->dim; d++) {
    box.lo[d] = (PetscInt)floor(cut->s[d]) - 2;
    box.hi[d] = box.lo[d] + 6;
  }
  sample->count = 0;
  FOR_EACH_NODE (at, box) {
    PetscReal cells[3], x[3];
    for (PetscInt d = 0; d < 3; d++) {
      cells[d] = (PetscReal)at[d] - cut->s[d];
      x[d] = cells[d] * grid->h[d];
    }
    const PetscReal inwards = 1 - Dot(cells, cells) / PetscSqr(RADIUS);
    const PetscReal clearance =
        (other->value + Dot(other->gradient, x) - Dot(cut->geometry.normal, x)) / grid->h_max;
    if (inwards <= 0 || clearance <= 0) continue;
    sample->node[sample->count] = GridOffset(grid, at);
    sample->weight[sample->count] =
        PetscPowRealInt(inwards, 4) * (1 - SmoothStepDown(clearance, 0, CLEAR_OF_RIDGE));
    sample->terms = QuadraticBasis(grid->dim, cells, sample->basis[sample->count++]);
  }
}

static void Factor(PetscInt dim, Sample *sample) {
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(sample->factor); k++) sample->factor[k] = 0;
  for (PetscInt k = 0; k < sample->count; k++)
    AddOuterProduct(sample->terms, sample->weight[k], sample->basis[k], sample->factor);
  for (PetscInt i = 1; i < sample->terms; i++)
    PackedRow(sample->factor, i)[i] += sample->factor[0] * (i > dim ? RIDGE : PetscSqr(RIDGE));
  Cholesky(sample->terms, sample->factor);
}

// At the cut, of the fit to phi + square phi^2.
static Derivatives FitTo(const Grid *grid, const PetscReal *phi, PetscReal square, Sample *sample) {
  PetscReal c[QUADRATIC_TERMS] = {0};
  for (PetscInt k = 0; k < sample->count; k++) {
    const PetscReal f = phi[sample->node[k]], value = sample->weight[k] * (f + square * f * f);
    for (PetscInt i = 0; i < sample->terms; i++) c[i] += value * sample->basis[k][i];
  }
  CholeskySolve(sample->terms, sample->factor, c);
  Derivatives fitted = {.value = c[0]};
  for (PetscInt d = 0, i = 1 + grid->dim; d < grid->dim; d++) {
    fitted.gradient[d] = c[1 + d] * grid->per_h[d];
    for (PetscInt e = 0; e <= d; e++)
      fitted.hessian[d][e] = fitted.hessian[e][d] =
          (d == e ? 2 : 1) * c[i++] * grid->per_h[d] * grid->per_h[e];
  }
  return fitted;
}

// The transpose of FitTo: the weight of each cell in a sum of the fitted derivatives.
static PetscErrorCode AddResponse(const Grid *grid, const Derivatives *factors, PetscReal share,
                                  Sample *sample, AffineRows *response) {
  PetscReal c[QUADRATIC_TERMS] = {factors->value};

  PetscFunctionBeginUser;
  for (PetscInt d = 0, i = 1 + grid->dim; d < grid->dim; d++) {
    c[1 + d] = factors->gradient[d] * grid->per_h[d];
    for (PetscInt e = 0; e <= d; e++)
      c[i++] = 2 * factors->hessian[d][e] * grid->per_h[d] * grid->per_h[e];
  }
  CholeskySolve(sample->terms, sample->factor, c);
  for (PetscInt k = 0; k < sample->count; k++) {
    PetscReal sum = 0;
    for (PetscInt i = 0; i < sample->terms; i++) sum += c[i] * sample->basis[k][i];
    PetscCall(RowsAdd(response, (RowTerm){0, sample->node[k], share * sample->weight[k] * sum}));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The second fit is exact for a sphere, as in levelset/geometry.c.
PetscErrorCode FitOwnSide(const LevelSet *level_set, const Cut *cut, const Plane *other,
                          PetscReal share, Geometry *geometry, AffineRows *response) {
  const Grid *grid = level_set->grid;
  Sample sample;

  PetscFunctionBeginUser;
  *geometry = cut->geometry;
  Collect(grid, cut, other, &sample);
  if (sample.count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  Factor(grid->dim, &sample);
  const Derivatives plain = FitTo(grid, level_set->extended, 0, &sample);
  const Derivatives refined =
      FitTo(grid, level_set->extended,
            0.5 * CartesianCurvature(level_set, &plain) / (PetscReal)(grid->dim - 1), &sample);
  geometry->curvature = Curvature(level_set, &refined, cut->s[0]);
  PetscCall(PetscArraycpy(geometry->gradient, refined.gradient, 3));
  PetscCall(PetscArraycpy(geometry->hessian, plain.hessian, 3));
  UnitNormal(geometry->gradient, cut->axis, cut->side == INSIDE ? 1 : -1, geometry->normal);
  const Derivatives factors = LinearizedCurvature(grid, cut->s, geometry, 1 / grid->h_min);
  PetscCall(AddResponse(grid, &factors, share, &sample, response));
  PetscFunctionReturn(PETSC_SUCCESS);
}
