// A surfactant, with the amount Gamma per area of interface:
//
//   D(Gamma)/Dt + Gamma div_s w = D_s lap_s Gamma + j,
//
// where w is the interface's velocity and j the rate of adsorption. It is held in the cells near
// the interface, constant along the normals, and solved for by the closest point method (Ruuth and
// Merriman 2008).
#pragma once

#include "flow/flow.h"

// One of the rank's cells near the interface.
typedef struct {
  PetscInt node, wide_node;
  PetscReal s[3];       // its closest point, in index coordinates
  PetscReal smoothness; // of phi there
  PetscBool is_inner;   // whether interpolation on the interface can read it
  PetscInt body;        // of the inside fluid; their count if it has none
  PetscReal area;       // of the interface within it
} SurfacePoint;

// Of one body of the inside fluid.
typedef struct {
  PetscReal amount, open; // the second is nonzero if its interface meets a side that fluid crosses
} Load;

typedef LIST(Load) Loads;

typedef struct {
  Flow *flow;
  PetscReal *value;                  // Gamma; 0 away from the interface
  PetscReal *diffusion_rate;         // the mean of D_s lap_s Gamma over the last step, or null
  PetscReal *adsorption_rate;        // the same of j
  PetscReal total, area;             // of all of it, and of the interface
  PetscReal elasticity;              // the greatest -Gamma d(beta)/d(Gamma)
  PetscReal variation, longest_step; // as a Scalar's

  // Of the step.
  LIST(SurfacePoint) points;
  Loads loads;                 // as of the last update of the bodies, and one more for no body
  PetscReal *uptake;           // a field: what the species give to each cut cell in a unit of time
  PetscReal expected;          // the total, with what they have given over the step
  PetscReal bend;              // this rank's integral of |Gamma - its prediction|
  const char *failure;         // why the step must be rejected, or null
  PetscReal shift;             // is added to Gamma in formulas, for a derivative
  KSP ksp;                     // of the diffusion
  struct Marangoni *marangoni; // null outside a step in which that stress is implicit
} Surfactant;

// d(formula)/d(Gamma), at a point of the interface.
PetscReal DerivativeBySurfactant(Surfactant *surfactant, const Formula *formula,
                                 const PetscReal x[3], PetscReal t);

// The FieldSampler of Gamma.
PetscReal SurfactantAt(const Surfactant *surfactant, const PetscReal x[3]);

// The share of a step that BDF2 takes implicitly.
static inline PetscReal ImplicitPart(const Step *step) {
  return step->dt * (1 + step->ratio) / (1 + 2 * step->ratio);
}
