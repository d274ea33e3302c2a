// The implicit diffusion operator on the parts: for each,
//
//   m capacity V theta - (the flows in from its neighbours, the other fluid and the walls).
//
// The flow through a face is k (conductance difference + skewness . gradient), which is exact for a
// linear field. That across the interface is A [theta] / (d_in / k_in + d_out / k_out), with d the
// depths of the centroids, and both values taken on one normal.
//
// A vector has an entry for each of the rank's cells, and then one for each cell with two parts.
// The first is theta in the cell's better connected part, and the second is what the other differs
// by. The first block of the two-point terms is then an ordinary Stencil, which multigrid serves.
#pragma once

#include "physics/scalar/conditions.h"
#include "solver/stencil.h"

// Of one IrregularCell.
typedef struct {
  PetscInt index, extra; // its entries in a vector, or -1
  Side primary;
  PetscBool is_active[2];
  PetscReal absorption[2];  // the factor of a part's own theta: its mass, and its walls
  PetscReal diagonal[2];    // that, and its two-point terms
  PetscReal transfer;       // across the interface
  PetscReal offset[3];      // from the inside centroid to the outside one, along the interface
  PetscReal gradient[2][3]; // of the last field that the operator was applied to
} IrregularRow;

typedef struct {
  Scalar *scalar;
  const Parts *parts;
  Stencil stencil;
  LIST(IrregularRow) rows;
  PetscInt extras;
  PartField work;
} Diffusion;

PetscErrorCode DiffusionCreate(Scalar *scalar, Diffusion *diffusion);
PetscErrorCode DiffusionDestroy(Diffusion *diffusion);

// `inertia` is m, in 1 / time.
PetscErrorCode DiffusionAssemble(Diffusion *diffusion, const Conditions *conditions,
                                 PetscReal inertia);

// Between a vector and the parts. The vector holds theta less `reference`.
void DiffusionPack(const Diffusion *diffusion, PartField field, PetscReal reference, PetscReal *x);
void DiffusionUnpack(const Diffusion *diffusion, const PetscReal *x, PetscReal reference,
                     PartField field);

// Adds to the rows of the part of one fluid in one of the rank's cells.
void DiffusionAddToRows(const Diffusion *diffusion, const PetscInt at[3], Side side,
                        PetscReal value, PetscReal *y);

// Collective. y = A x
PetscErrorCode DiffusionApply(Diffusion *diffusion, const PetscReal *x, PetscReal *y);

// The flow out of the inside fluid into the outside one, on this rank, for a field whose ghosts are
// filled.
PetscReal DiffusionInterfaceFlow(Diffusion *diffusion, PartField field);
