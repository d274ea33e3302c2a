// The integral of kappa n over a drop is zero. The discrete curvature leaves a small net force,
// which at a low capillary number rivals all that drives the drop, and which no change of shape
// relieves. This takes it out, along each axis on which no wall or open face can bear it.
#pragma once

#include "bodies/body.h"
#include "jump/jump.h"

// For a cut between cells.
typedef struct {
  PetscInt body;     // or -1
  PetscReal area[3]; // the force of a unit jump there, once it is pooled; up to a constant
} BalanceCut;

typedef struct {
  PetscReal force[3][3]; // along d, of the jump n_e
  PetscReal held[3];     // nonzero if something else may bear force along d
} BalanceBody;

typedef struct {
  LIST(BalanceCut) cuts;
  LIST(BalanceBody) bodies;
} Balance;

// Also takes the net force out of the cuts' tractions.
PetscErrorCode BalanceBegin(const Bodies *bodies, Jump *jump, Balance *balance);
PetscErrorCode BalanceEnd(Balance *balance);

// Takes it out of what implicit surface tension adds to them.
PetscErrorCode BalanceSwayed(const Balance *balance, Jump *jump);
