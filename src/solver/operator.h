// The Stokes operator A on the staggered (MAC) grid, in finite-volume form. It is weighted so that
// it is symmetric, and scaled so that it has no units.
//
// With h the smallest spacing and sigma = m max(rho) + max(mu) / h^2, momentum rows are divided by
// sigma, continuity rows are multiplied by h, and the pressure is counted in units of sigma h.
// Every unknown and every row is then a velocity. A vector holds the blocks [u | v | w | p].
#pragma once

#include "solver/stencil.h"
#include "solver/system.h"

typedef struct {
  const Grid *grid;
  const Coefficients *coefficients;
  const Pores *pores;      // null unless there is a solid
  PetscBool touches_solid; // whether any unknown has an edge that ends in it
  PetscReal sigma;         // see above
  PetscReal stiffness[3];  // the largest ratio of a face's conductances to its mass

  // The velocity blocks of A; at CENTRE, a sparse approximation to its Schur complement.
  Stencil block[LOCATIONS];
  PetscInt start[LOCATIONS], size;

  // Arrays along x that start at the cell before the rank's first. They hold the metric r, which is
  // 1 at the outer radius: r on the faces; the volumes of cells and of u nodes; and r over the
  // length of the edge that ends at a cell and at a u node.
  PetscReal *face_metric, *cell_weight, *u_weight, *cell_coupling, *u_coupling;

  // -1 negates the continuity rows. A is then no longer symmetric, but its Schur complement is
  // positive, as a block-triangular preconditioner needs.
  PetscReal continuity_sign;
  PetscReal *scratch; // a field that the set-up and all multigrid levels share
  PetscLogEvent event;
} Operator;

// Declares `Location l` and visits the velocity components, then the pressure.
#define FOR_EACH_BLOCK(l, dim)                                                                     \
  for (Location l = 0; (l) <= CENTRE; (l) = (l) + 1 == (dim) && (dim) < 3 ? CENTRE : (l) + 1)

PetscErrorCode OperatorCreate(const Grid *grid, Operator *op);
PetscErrorCode OperatorDestroy(Operator *op);

// Builds the velocity blocks, unless a coefficient is not finite on some rank.
PetscErrorCode OperatorSetCoefficients(Operator *op, const Coefficients *coefficients,
                                       PetscBool *finite);

// y = A x, with homogeneous boundary values.
PetscErrorCode OperatorMultiply(const Operator *op, PetscReal continuity_sign, const Real *x,
                                Real *y) KERNEL(OperatorMultiply);

// One block of rows of A x; without `diagonal`, less the part from the block's own unknowns.
PetscErrorCode OperatorMultiplyBlock(const Operator *op, Location l, PetscBool diagonal,
                                     const Real *x, Real *y) KERNEL(OperatorMultiplyBlock);

// The diagonal of G^T diag(K)^-1 G, where K is the velocity block and G the gradient.
PetscErrorCode OperatorSchurDiagonal(const Operator *op, Real *diagonal)
    KERNEL(OperatorSchurDiagonal);

// Takes the plain mean out of each block whose constants are in the null space of A.
PetscErrorCode OperatorRemoveNullSpace(const Operator *op, Real *x) KERNEL(OperatorRemoveNullSpace);

// Subtracts its mean from the pressure block in each closed pore.
typedef enum {
  MEAN_PLAIN,
  MEAN_OF_VALUES, // weighted by the cells' volumes
  MEAN_OF_SOURCES // for rows that are so weighted: as a uniform source
} Mean;
PetscErrorCode OperatorRemovePoreMeans(const Operator *op, Mean mean, Real *p)
    KERNEL(OperatorRemovePoreMeans);

// Entries of the arrays along x, from the global index i on.
static inline const PetscReal *OperatorAlongX(const Operator *op, const PetscReal *array,
                                              PetscInt i) {
  return array + (i - op->grid->owned.lo[0] + 1);
}

// An outflow face has half a cell's volume.
static inline PetscReal OperatorVolumeFraction(const Grid *grid, Location l, PetscInt index) {
  if (l == CENTRE || grid->partition.periodic[l]) return 1;
  return index == 0 || index == grid->cells[l] ? 0.5 : 1;
}

// The weight of the row i places on from the node `at` is factor * along[i].
typedef struct {
  PetscReal factor;
  const PetscReal *along;
} RowWeights;

// The product of a node's widths along y and z, leaving out the axis `except`.
static inline PetscReal OperatorSection(const Grid *grid, Location l, PetscInt except,
                                        const PetscInt at[3]) {
  PetscReal section = 1;
  for (PetscInt d = 1; d < grid->dim; d++)
    if (d != except)
      section *=
          GridWidth(grid, l, d, at[d]) * (d == l ? OperatorVolumeFraction(grid, d, at[d]) : 1);
  return section;
}

// A node's volume, in cells of the core.
static inline RowWeights OperatorWeights(const Operator *op, Location l, const PetscInt at[3]) {
  return (RowWeights){OperatorSection(op->grid, l, 0, at),
                      OperatorAlongX(op, l == 0 ? op->u_weight : op->cell_weight, at[0])};
}

// The area of the faces normal to axis c.
static inline RowWeights OperatorAreas(const Operator *op, PetscInt c, const PetscInt at[3]) {
  return (RowWeights){OperatorSection(op->grid, CENTRE, c, at),
                      OperatorAlongX(op, c == 0 ? op->face_metric : op->cell_weight, at[0])};
}

// The geometric factor of a conductance: area over length, of the edges along d from the nodes
// before.
static inline RowWeights OperatorCouplings(const Operator *op, Location l, PetscInt d,
                                           const PetscInt at[3]) {
  const Grid *grid = op->grid;
  const PetscReal section = OperatorSection(grid, l, d, at);
  if (d == 0)
    return (RowWeights){section,
                        OperatorAlongX(op, l == 0 ? op->u_coupling : op->cell_coupling, at[0])};
  return (RowWeights){section / AxisWidth(&grid->axis[d], d != l, at[d] - (d == l)),
                      OperatorWeights(op, l, at).along};
}
