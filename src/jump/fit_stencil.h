// The nodes that a fit (fit.h) reads around a cell, with their weights and monomials.
#pragma once

#include "grid/grid.h"

enum {
  MOST_NODES = 96,    // within the radius of a fit
  MOST_MONOMIALS = 40 // those of the products of two terms, rounded up to whole tens
};

// The polynomials of a fit. Q is quadratic, or cubic in 2D.
typedef struct {
  PetscInt dim, degree;
} FitBasis;

// The monomials are ordered by degree, and within that by the powers of z and then of y:
//
//   1,  x, y, z,  x^2, x y, y^2, x z, y z, z^2,  x^3, x^2 y, ...
//
// with x, y and z in cells. This is how many there are up to a degree.
static inline PetscInt MonomialCount(PetscInt dim, PetscInt degree) {
  const PetscInt planar = (degree + 1) * (degree + 2) / 2;
  return dim == 2 ? planar : planar * (degree + 3) / 3;
}

// The terms of Q, and of Q and L together.
static inline PetscInt TermsOfQ(FitBasis basis) {
  return MonomialCount(basis.dim, basis.degree);
}

static inline PetscInt TermsOfFit(FitBasis basis) {
  return TermsOfQ(basis) + basis.dim + 1;
}

// The place of the product of two monomials.
PetscInt MonomialProduct(PetscInt dim, PetscInt first, PetscInt second);

typedef struct {
  PetscReal weight; // 0 outside the radius
  PetscReal monomial[MOST_MONOMIALS];
} StencilNode;

// The node of component c that lies `at` from a cell's, for a radius in cells.
StencilNode StencilNodeAt(PetscInt dim, PetscInt c, const PetscInt at[3], PetscReal radius);

// The nodes of one component within the radius of a fit.
typedef struct {
  PetscInt count;
  PetscInt offset[MOST_NODES];                    // from the cell's node
  PetscReal weighted[MOST_NODES][MOST_MONOMIALS]; // each monomial times the node's weight
} FitStencil;

void FitStencilBuild(const Grid *grid, FitBasis basis, PetscInt c, FitStencil *stencil);
