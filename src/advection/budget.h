// The finite-volume budget of one velocity component q over a semi-Lagrangian step, near the kinks
// of the level set. With m the mass of a face's control volume and q_d the departure value, the
// step has these defects of mass and momentum:
//
//   e = m_new     - m_old   + (the sum of the fluxes of m)
//   r = m_new q_d - m_old q + (the sum of the fluxes of m q)
//
// The fluxes are central. They cancel between neighbours, so their own errors vanish under a
// low-pass filter S, while what the step has really gained or lost does not.
//
// A defect of mass is the level set's, and no change of velocity mends it. So r is taken in the
// frame of the local mean Q = S(m q) / S(m), which also makes it Galilean invariant.
#pragma once

#include "advection/semi_lagrangian.h"

typedef struct {
  PetscInt node;
  PetscReal weight;         // that of levelset/kinks.h
  PetscReal outflow[3][2];  // the volume that leaves through each side, over its own
  PetscReal mass, momentum; // e and r - e Q
} ControlVolume;

// Masses are per volume, and carry the metric.
typedef struct {
  const MomentumTransport *transport;
  const Grid *grid;
  PetscInt c;
  Box faces; // the rank's unknowns, but for those on an outflow side
  LIST(ControlVolume) volumes;
  PetscReal *mass[2];  // before and after the step; 0 in a solid
  PetscReal *filtered; // S(the mean of those two)
} Budget;

// All are collective. The first lists the control volumes of component c on which `kinks` is not
// zero.
PetscErrorCode BudgetBegin(const MomentumTransport *transport, const PetscReal *kinks, PetscInt c,
                           Budget *budget);
PetscErrorCode BudgetEnd(Budget *budget);

// Sets their defects of momentum, for a field and its departure values.
PetscErrorCode BudgetSetDefects(Budget *budget, const PetscReal *old, const PetscReal *departed);
