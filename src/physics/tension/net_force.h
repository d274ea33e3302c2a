// The net-force correction. The integral of kappa n over a closed surface is zero, but the discrete
// curvature leaves a small net force. At a low capillary number that rivals the force that drives a
// drop, and no change of shape relieves it. So a term a . n is subtracted from the curvature of
// each body, with the vector a chosen to cancel the net force. An axis along which a wall or an
// open face can exert a reaction is left alone.
//
// Steps with implicit surface tension apply it to all bodies, and other steps to those at a film.
// An interface counts to the smaller of its two bodies, but to the drop in an emulsion, whose films
// may be the smaller.
#pragma once

#include "bodies/body.h"
#include "jump/jump.h"

// For a cut between cells.
typedef struct {
  PetscInt body;     // or -1
  PetscReal area[3]; // the force of a unit pressure jump, after jump averaging; up to a factor
} NetForceCut;

typedef struct {
  PetscReal force[3][3];  // [d][e]: the net force along d of the pressure jump n_e
  PetscReal supported[3]; // nonzero if a boundary may exert a reaction along d
} NetForceBody;

typedef struct {
  LIST(NetForceCut) cuts;
  LIST(NetForceBody) bodies;
} NetForce;

// All are collective. This sets up the correction, and applies it to the cuts' curvatures. If
// `chosen` is given, it does so only on the bodies for which that is nonzero.
PetscErrorCode NetForceBegin(const Bodies *bodies, const PetscReal *chosen, Jump *jump,
                             NetForce *net_force);
PetscErrorCode NetForceEnd(NetForce *net_force);

// Removes the net force from a pressure jump that is given at each of PressureCuts.
PetscErrorCode NetForceRemove(const NetForce *net_force, const Jump *jump, const PetscReal *chosen,
                              PetscReal *jumps);

// Subtracts from it the force `net`, of which each rank gives its part, three numbers for each
// body. Those are overwritten.
PetscErrorCode NetForceCancel(const NetForce *net_force, const Jump *jump, PetscReal *net,
                              PetscReal *jumps);
