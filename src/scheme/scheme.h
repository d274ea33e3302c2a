// The discretisation that -order chooses. All that differs between the orders is in this table.
#pragma once

#include "advection/local_volume.h"
#include "advection/semi_lagrangian.h"

// The motion of the interface over one step.
typedef struct {
  const State *state;
  const Step *step;
  const Materials *materials;
  const FlowScales *scales;
  OldInterface old;
} InterfaceMotion;

typedef struct {
  const JumpMethod *jumps;
  PetscBool has_high_order_geometry; // see LevelSet.is_high_order
  PetscBool uses_bdf2;               // or else backward Euler throughout
  PetscReal first_step;              // as a fraction of the stable step

  // Advects the level set, and reinitialises it when that is due.
  PetscErrorCode (*move_interface)(const InterfaceMotion *motion, LevelSet *level_set);

  PetscErrorCode (*transport_momentum)(const MomentumTransport *transport);

  // Optional. Corrects the acceleration of a step that has been accepted.
  void (*correct_acceleration)(const Jump *jump, const Step *step, State *state);

  // A step that is always stable for an explicit surface tension that is positive.
  PetscReal (*capillary_limit)(const Grid *grid, const Materials *materials, PetscReal tension);

  // It stays stable for this share of CapillaryWaveLimit more, away from contact lines.
  PetscReal capillary_reserve;
} Scheme;

extern const Scheme FirstOrderScheme, SecondOrderScheme;

static inline const Scheme *SchemeOfCase(const Case *problem) {
  return problem->order == 1 ? &FirstOrderScheme : &SecondOrderScheme;
}

// The limit of an inviscid capillary wave, with the margin of Cho and Kang (2020):
// w^2 = 0.9 (rho_in + rho_out) h^3 / (4 pi beta).
static inline PetscReal CapillaryWaveLimit(const Grid *grid, const Materials *materials,
                                           PetscReal tension) {
  const PetscReal h = grid->h_min, density = materials->reference[INSIDE].density +
                                             materials->reference[OUTSIDE].density;
  return PetscSqrtReal(0.9 * density * h * h * h / (4 * PETSC_PI * tension));
}
