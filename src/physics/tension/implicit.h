// Linearly implicit surface tension, which lifts the capillary limit on the step. The normal
// traction is beta (kappa + d(kappa)), where d(kappa) is the linearised change of curvature as the
// new velocity displaces the interface. It is the sharp-interface counterpart of the semi-implicit
// Laplace-Beltrami term of Baensch (Numer. Math. 88, 2001) and Hysing (Int. J. Numer. Meth. Fluids
// 51, 2006).
//
// The term is a part of the correction C, so A stays symmetric. Each cut adds its beta d(kappa) as
// an unknown of the outer iteration.
#pragma once

#include "flow/flow.h"
#include "physics/tension/displacement.h"
#include "physics/tension/net_force.h"

// The lists have an entry for each of PressureCuts.
typedef struct {
  Flow *flow; // null outside a step that is implicit
  NetForce net_force;
  Displacement displacement;
  PetscReal impedance;        // Z: normal stress over normal velocity, for a typical wave
  PetscReal stiffness;        // the factor by which the implicit tension raises Z
  LIST(Derivatives) response; // see LinearizedCurvature
  RealList unknowns;          // beta d(kappa) / Z, which is a velocity
  RealList change;            // beta d(kappa), in one product with C
} ImplicitTension;

// Puts the term into the system's correction, which then refers to `tension`. It also replaces
// the first guess of the velocity with u_ref (displacement.h), removes each body's net force from
// the tractions (net_force.h), and tightens the tolerance.
PetscErrorCode ImplicitTensionBegin(ImplicitTension *tension, Flow *flow, StepSystem *system);

// Sets `reason` if the solution displaces the interface too far for the linearisation.
PetscErrorCode ImplicitTensionCheck(ImplicitTension *tension, const StepSystem *system,
                                    const char **reason);

// Adds the solution's part to the tractions, and its displacement to the interface.
PetscErrorCode ImplicitTensionAccept(ImplicitTension *tension, const Step *step);

PetscErrorCode ImplicitTensionEnd(ImplicitTension *tension);

// The longest implicit step that is worth its iterations.
PetscReal StiffestStep(const Grid *grid, const Materials *materials, PetscReal tension);
