// The ghost-fluid discretisation of the jump conditions: all that the interface and the walls give
// to one solve of (A - C) x = b. It is built in three stages:
//
//   JumpLocate     finds the cuts, and sets the densities
//   the models     add to `tractions`
//   JumpAssemble   completes the coefficients of A, and prepares the correction C
#pragma once

#include "bodies/body.h"
#include "jump/traction.h"
#include "solver/system.h"

typedef struct Jump Jump;
typedef struct VelocityJump VelocityJump;

// Velocities that are extended smoothly across the interface, so that they can be interpolated
// there. Each field is what must be added to the velocity, and is zero away from the interface.
typedef struct {
  PetscReal *to_fluid[2][3];  // gives one fluid's velocity on both sides: its ghost values
  PetscReal *to_extension[3]; // gives the extension velocity, which moves the interface
} GhostVelocity;

// What C is applied to.
typedef struct {
  PetscBool with_sources; // whether to add the constant part: T and the walls' velocities
  PetscReal *const *u;
  const PetscReal *extra;           // the method's own unknowns
  const PetscReal *normal_traction; // added to T . n at each cut between cells; or null
} JumpInput;

// How the velocity gradient at a cut is found from the velocity. There is one for each order.
typedef struct {
  PetscBool corrects_continuity;   // whether a cut cell's divergence takes ghost velocities
  PetscBool corrects_wall_stress;  // whether the shear at a wall comes from a parabola
  PetscBool integrates_body_force; // whether it reads Traction.body_force
  PetscErrorCode (*create)(Jump *jump);
  PetscErrorCode (*destroy)(Jump *jump);
  PetscErrorCode (*assemble)(Jump *jump, PetscReal t, PetscReal *const u[3]);
  PetscErrorCode (*apply)(Jump *jump, const JumpInput *input, PetscReal *row_values,
                          PetscReal *extra_values);
  PetscErrorCode (*extend)(Jump *jump, PetscReal *const u[3], GhostVelocity *ghost);
} JumpMethod;

extern const JumpMethod FirstOrderJumps, SecondOrderJumps;

// What the entry of C of a wall link is, for each unit of its parabola and of its wall's velocity.
typedef struct {
  PetscReal of_parabola, of_velocity;
} LinkFactors;

// Of one fluid at a cut: mu, and the gradient of its logarithm.
typedef struct {
  PetscReal value, slope[3];
} CutViscosity;

struct Jump {
  const Case *problem;
  const Grid *grid;
  const Walls *walls;
  const LevelSet *level_set;
  const Bodies *bodies;
  const Materials *materials;
  const JumpMethod *method;
  void *data; // the method's

  CutList cuts;
  Tractions tractions;
  const PetscReal (
      *traction_change)[3]; // a model may set this while C is applied: it is added to T
  RealList resolution;      // for each cut: the factor of its second-order terms, from 0 to 1

  // For each cut: the delta of mixture.h. JumpApply and JumpExtendVelocity both overwrite it, so it
  // belongs to the velocity that either was last given.
  RealList ghost_difference;
  LIST(LinkFactors) link_factors;
  LIST(CutViscosity) viscosities; // two for each cut, if one varies
  PetscInt first_transposed_row;  // see transposed_stress.h

  const VelocityJump *velocity_jump; // a model may set this

  // A model may add an artificial viscosity: this value times a field of weights in the cells.
  PetscReal added_viscosity;
  const PetscReal *added_weight;

  Coefficients coefficients;
  Correction correction;
  PetscReal *extra; // the first guess of the correction's own unknowns, and then their solution
};

// The jump borrows the level set, its bodies and the materials.
PetscErrorCode JumpCreate(const LevelSet *level_set, const Bodies *bodies,
                          const Materials *materials, const JumpMethod *method, Jump *jump);
PetscErrorCode JumpDestroy(Jump *jump);

// For the level set as it is now. `inertia` is the factor of u in Du/Dt. The tractions start at
// zero.
PetscErrorCode JumpLocate(Jump *jump, PetscReal inertia);

// `u` is an estimate of the velocity at the time t.
PetscErrorCode JumpAssemble(Jump *jump, PetscReal t, PetscReal *const u[3]);

// Writes the entries of C, as Correction.apply does.
PetscErrorCode JumpApply(Jump *jump, const JumpInput *input, PetscReal *row_values,
                         PetscReal *extra_values);

// Sets the ghost velocities of `u`, with their padding.
PetscErrorCode JumpExtendVelocity(Jump *jump, PetscReal *const u[3], GhostVelocity *ghost);

// The same, whatever `velocity_jump` says, for a velocity that has no jump.
PetscErrorCode JumpExtendContinuous(Jump *jump, PetscReal *const u[3], GhostVelocity *ghost);

static inline PetscInt CutIndex(const Jump *jump, const Cut *cut) {
  return (PetscInt)(cut - jump->cuts.item);
}

static inline PetscReal ResolutionOf(const Jump *jump, const Cut *cut) {
  return jump->resolution.item[CutIndex(jump, cut)];
}

// Of a cut between cells; -1 if that is not known.
static inline PetscInt InsideBodyOfCut(const Jump *jump, const Cut *cut) {
  return BodyAt(jump->bodies, cut->node + (cut->side == OUTSIDE) * jump->grid->stride[cut->axis]);
}

// The tractions of PressureCuts, in their order.
static inline Traction *PressureTractions(Jump *jump) {
  return jump->tractions.item + jump->cuts.first[CENTRE];
}

static inline const CutViscosity *ViscosityOnSide(const Jump *jump, const Cut *cut, Side side) {
  return &jump->viscosities.item[2 * CutIndex(jump, cut) + side];
}

static inline PetscReal ViscosityAtCut(const Jump *jump, const Cut *cut, Side side) {
  return jump->materials->varying[side] ? ViscosityOnSide(jump, cut, side)->value
                                        : jump->materials->reference[side].viscosity;
}

// The viscosities at the ends of a cut edge, and their weighted harmonic mean mu^ = mu_a mu_b /
// (mu_b theta + mu_a (1 - theta)).
typedef struct {
  PetscReal a, b, effective;
} EdgeViscosity;

static inline EdgeViscosity ViscosityOfEdge(const Jump *jump, const Cut *cut) {
  const PetscReal a = ViscosityAtCut(jump, cut, cut->side);
  const PetscReal b = ViscosityAtCut(jump, cut, OtherSide(cut->side));
  return (EdgeViscosity){a, b, a * b / (b * cut->theta + a * (1 - cut->theta))};
}
