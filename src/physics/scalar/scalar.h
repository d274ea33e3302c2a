// The state of the temperature and the species. See ScalarCase for their equation, and step.h
// for a step.
#pragma once

#include "flow/flow.h"
#include "physics/phase_change/phase_change.h"
#include "physics/scalar/motion.h"
#include "physics/scalar/repair.h"
#include "physics/surfactant/surfactant.h"

typedef struct Scalars Scalars;
typedef struct DiffusionSolver DiffusionSolver;

// What a scalar is exchanged through: the walls, and then the interface.
enum { THE_INTERFACE = WALLS, SURFACES };

enum { SCALAR_FIELDS = 7, SCALAR_NUMBERS = 12 + SURFACES, SCALAR_COLUMNS = 5 + WALLS };

typedef struct {
  const ScalarCase *given;
  Scalars *all;
  DiffusionSolver *solver;
  PetscBool is_sampled; // by a formula or a probe, and so `smooth` is needed in every step

  PartField value;      // theta, as the mean over each part
  PartField rate;       // D(theta)/Dt over the last step
  PetscReal *smooth[2]; // each fluid's theta at the cell centres, and extended a little beyond it
  PetscReal *shown;     // the value of the fluid at each centre, for the saved fields

  RealList depths; // of each irregular cell's two parts; see layer.h

  Bounds bounds;                // of theta, with its values on the walls and the interface
  PetscReal mean[2], volume[2]; // of theta in each fluid, and of that fluid
  PetscReal outflow[SURFACES];  // in a unit of time: out of the fluids, or out of the inside one
  PetscReal variation;          // the scale of its changes, times a volume
  PetscReal longest_step;       // that is accurate and stable; 0 before the first step
  PetscReal lost_rate; // by advection, from the total of `rate`; the next solve makes up for it
  PetscReal has_warned;
  PetscReal uptake[2];    // by the interface, in a unit of time over the last step; see interface.h
  PetscReal carried;      // out of the fluids, by the mass that has changed its phase in this step
  PetscReal crossed_rate; // the same of its rate, by the mass that changed its phase

  // The registry borrows these.
  FieldDeclaration fields[SCALAR_FIELDS + 1];
  NumberDeclaration numbers[SCALAR_NUMBERS + 1];
  OptionName names[SCALAR_FIELDS + SCALAR_NUMBERS], columns[SCALAR_COLUMNS];
} Scalar;

// While a source or a flux is evaluated for a part, formulas read that part's own values. One
// scalar may be shifted, for a derivative.
typedef struct {
  PetscBool is_set;
  Side side;
  PetscInt node;
  const Scalar *shifted;
  PetscReal shift;
} Focus;

struct Scalars {
  Flow *flow;
  Surfactant *surfactant; // or null
  PhaseChange *change;    // likewise
  Metrics metrics;
  Parts slots[2];
  Parts *parts, *old_parts; // now, and at the start of the step
  PetscReal *is_orphan;     // see PartsBuild
  Motion motion;
  Focus focus;
  Scalar *item;
  PetscInt count;
  PetscReal courant_rate; // Motion.courant in a unit of time
  const char *failure;    // why the step must be rejected, or null
};

static inline PetscBool Holds(const Scalar *scalar, Side side) {
  return scalar->given->capacity[side] > 0;
}

static inline PetscReal Diffusivity(const ScalarCase *scalar, Side side) {
  return scalar->capacity[side] > 0 ? scalar->conductivity[side] / scalar->capacity[side] : 0;
}
