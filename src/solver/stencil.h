// A symmetric scalar operator on a lattice, with a mass on each node and a conductance on each
// edge:
//
//   (K x)_i = mass_i x_i + sum_j conductance_ij (x_i - x_j)
//
// Edges that leave the rank's box are kept apart, with the border. The bulk arrays hold zero for
// them, so a kernel is one flat loop over the box, and it runs while the halo exchange is under
// way.
#pragma once

#include "solver/lattice.h"
#include <petscksp.h>

typedef struct {
  Lattice lattice;
  PetscReal *mass, *inverse_diagonal;
  PetscReal *conductance[3]; // of the edge from the node before, along each axis
  PetscReal *border_conductance;
  struct {
    float *mass, *inverse_diagonal, *conductance[3], *border_conductance;
  } single;           // see StencilRound
  PetscBool singular; // its null space is the constants: with a mask, those of each closed part

  // With a mask, a node may have no mass and no edges. Its inverse diagonal is then 0, and so is
  // its entry in every vector.
  PetscBool has_mask;
  Mat shell, assembled;
} Stencil;

// Allocates the coefficients, zeroed, once the lattice is in place.
PetscErrorCode StencilAllocate(Stencil *stencil);
PetscErrorCode StencilDestroy(Stencil *stencil);

// Writes the conductances along d of `count` nodes in a row; `at` counts from the rank's first
// node.
typedef void ConductanceRow(const void *context, PetscInt d, const PetscInt at[3], PetscInt count,
                            PetscReal *conductance);

// At a boundary the edge takes `factor`: 0 for no flux, 1 for zero at the next node, 2 for zero
// half-way there.
void StencilSetConductances(Stencil *stencil, PetscInt d, const PetscReal factor[2],
                            ConductanceRow *row, const void *context);

// To be called once masses and conductances are set.
void StencilSetDiagonal(Stencil *stencil);

// Updates the copy of the coefficients in single precision.
PetscErrorCode StencilRound(Stencil *stencil);

// The diagonal, with 1 at masked nodes.
static inline PetscReal StencilDiagonal(const Stencil *stencil, PetscInt i) {
  return stencil->inverse_diagonal[i] > 0 ? 1 / stencil->inverse_diagonal[i] : 1;
}

// Sets x to zero at masked nodes.
void StencilZeroMasked(const Stencil *stencil, Real *x) KERNEL(StencilZeroMasked);

// y += K x in two parts: whole rows from `first` to before `end` without the edges that need an
// exchange, and then those edges.
void StencilAddRows(const Stencil *stencil, PetscInt first, PetscInt end, const Real *x, Real *y)
    KERNEL(StencilAddRows);
void StencilAddBorder(const Stencil *stencil, const Real *x, Real *y) KERNEL(StencilAddBorder);

// y = K x,  y = b - K x  and  y = x + omega (b - K x) / diagonal, where a null x stands for zero.
PetscErrorCode StencilMultiply(const Stencil *stencil, const Real *x, Real *y)
    KERNEL(StencilMultiply);
PetscErrorCode StencilResidual(const Stencil *stencil, const Real *b, const Real *x, Real *y)
    KERNEL(StencilResidual);
PetscErrorCode StencilRelax(const Stencil *stencil, Real omega, const Real *b, const Real *x,
                            Real *y) KERNEL(StencilRelax);

// The MatShell, whose context is the stencil.
PetscErrorCode StencilGetShell(Stencil *stencil, Mat *shell);

// The AIJ matrix of the present coefficients. If singular, its first diagonal entry is doubled: it
// then has a factorisation, and gives the same solutions up to a constant. With a mask, all its
// diagonal is raised a little instead.
PetscErrorCode StencilAssemble(Stencil *stencil, Mat *assembled);

// Gives a solver the present coefficients: assembled only if its preconditioner reads entries.
PetscErrorCode StencilSetOperators(Stencil *stencil, KSP ksp);

// KSPSetUp, where an incomplete factorisation on several ranks moves inside block Jacobi, and a
// complete one inside PCREDUNDANT unless PETSc has it in parallel.
PetscErrorCode BlockSolverSetUp(KSP ksp);
