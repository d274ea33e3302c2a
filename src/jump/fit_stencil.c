#include "jump/fit_stencil.h"
#include "numerics/arithmetic.h"

// The radius R of a stencil, in cells. It holds enough nodes for a fit from one side alone, and no
// node lies at exactly that distance, where round-off would decide whether it belongs.
#define QUADRATIC_RADIUS 2.68
#define CUBIC_RADIUS 3.3

// A node at the distance r has the weight (1 - q)^2 exp(-WEIGHT_DECAY q), with q = (r / R)^2. The
// nearest nodes then dominate, and the outer ones only keep the fit well conditioned.
#define WEIGHT_DECAY 3.5

typedef struct {
  PetscInt of[3];
} Powers;

static PetscInt PlaceOf(PetscInt dim, Powers powers) {
  const PetscInt z = powers.of[2], degree = powers.of[0] + powers.of[1] + z;
  return MonomialCount(dim, degree - 1) + z * (degree + 1) - z * (z - 1) / 2 + powers.of[1];
}

static Powers PowersAt(PetscInt dim, PetscInt place) {
  PetscInt degree = 0, z = 0;
  while (MonomialCount(dim, degree) <= place) degree++;
  for (place -= MonomialCount(dim, degree - 1); place > degree - z; z++) place -= degree - z + 1;
  return (Powers){{degree - z - place, place, z}};
}

PetscInt MonomialProduct(PetscInt dim, PetscInt first, PetscInt second) {
  const Powers a = PowersAt(dim, first), b = PowersAt(dim, second);
  return PlaceOf(dim, (Powers){{a.of[0] + b.of[0], a.of[1] + b.of[1], a.of[2] + b.of[2]}});
}

StencilNode StencilNodeAt(PetscInt dim, PetscInt c, const PetscInt at[3], PetscReal radius) {
  PetscReal x[3] = {(PetscReal)at[0], (PetscReal)at[1], (PetscReal)at[2]};
  StencilNode node = {0};
  x[c] -= 0.5;
  const PetscReal q = Dot(x, x) / PetscSqr(radius);
  if (q >= 1) return node;
  node.weight = PetscSqr(1 - q) * PetscExpReal(-WEIGHT_DECAY * q);
  for (PetscInt m = 0; m < MOST_MONOMIALS; m++) {
    const Powers powers = PowersAt(dim, m);
    node.monomial[m] = 1;
    for (PetscInt d = 0; d < dim; d++) node.monomial[m] *= PetscPowRealInt(x[d], powers.of[d]);
  }
  return node;
}

void FitStencilBuild(const Grid *grid, FitBasis basis, PetscInt c, FitStencil *stencil) {
  const Box around = BoxGrow((Box){{0, 0, 0}, {1, 1, 1}}, grid->dim, HALO);
  stencil->count = 0;
  FOR_EACH_NODE (at, around) {
    const StencilNode node =
        StencilNodeAt(grid->dim, c, at, basis.degree == 3 ? CUBIC_RADIUS : QUADRATIC_RADIUS);
    if (node.weight == 0) continue;
    for (PetscInt m = 0; m < MOST_MONOMIALS; m++)
      stencil->weighted[stencil->count][m] = node.weight * node.monomial[m];
    stencil->offset[stencil->count++] = at[0] + at[1] * grid->stride[1] + at[2] * grid->stride[2];
  }
}
