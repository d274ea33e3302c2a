// The viscosities of both fluids, and their iteration with the solve.
//
// That is Picard's method with Anderson's acceleration. The unknown is the logarithm of the shear
// rate, in which the iteration for a power law is nearly linear. Its change is weighted by the
// dissipation, and so measures the change of the velocity in the energy norm. The acceleration
// weights by the stress, so that it sees a plug too, and starts anew when the change has grown.
#pragma once

#include "numerics/anderson.h"
#include "physics/viscosity/law.h"

// A node whose shear rate is iterated.
typedef struct {
  ViscousFluid *fluid;
  Location location;
  PetscInt node;
  PetscReal volume; // 0 from a cell beyond the fluid
} Unknown;

typedef struct {
  Flow *flow;
  ViscousFluid fluid[2];
  PetscReal *shown;      // the viscosity of the fluid at each centre
  PetscReal peak, scale; // of the shear rate: the greatest of the steps so far, and the last
  FieldDeclaration fields[2];

  LIST(Unknown) unknowns;
  Anderson anderson;
  PetscInt iterations;
  PetscReal last_change, reach; // the second is the trust region, in the logarithm
} Viscosities;

// Declares `ViscousFluid *each`, and visits the fluids whose viscosity varies.
#define FOR_EACH_VARYING(each, self)                                                               \
  for (ViscousFluid * (each) = (self)->fluid; (each) < (self)->fluid + 2; (each)++)                \
    if ((each)->mu.logarithm)

static inline PetscBool IsNonlinear(const Viscosities *self) {
  return self->fluid[INSIDE].is_nonlinear || self->fluid[OUTSIDE].is_nonlinear;
}

// The epsilon of law.h. In a flow that has no shear yet, it is a mere guess at its scale.
PetscReal RegularizingRate(const Viscosities *self);

// The rest are collective. The first sets the fluids' regularised shear rates from a velocity.
PetscErrorCode SetShearRates(Viscosities *self, PetscReal *const u[3], const GhostVelocity *ghost);

// Sets the flow's materials from those. The references must stay as they are within a step, whose
// implicit terms are scaled by them.
PetscErrorCode SetMaterials(Viscosities *self, PetscReal t, PetscBool sets_references);

// ModelOps.iterate
PetscErrorCode IterateViscosities(void *model, Flow *flow, const StepSystem *system,
                                  PetscBool *again, const char **reason);
