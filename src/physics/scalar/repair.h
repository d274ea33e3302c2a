// Totals and bounds of a field on the parts, and the repair that restores a total within bounds
// (after Shashkov and Wendroff 2004).
#pragma once

#include "physics/scalar/parts.h"

typedef struct {
  PetscReal least, most;
} Bounds;

#define NO_VALUES ((Bounds){INFINITY, -INFINITY})
#define UNBOUNDED ((Bounds){-INFINITY, INFINITY})

static inline void Widen(Bounds *bounds, PetscReal value) {
  *bounds = (Bounds){PetscMin(bounds->least, value), PetscMax(bounds->most, value)};
}

static inline PetscReal Confine(Bounds bounds, PetscReal value) {
  return PetscClipInterval(value, bounds.least, bounds.most);
}

// Collective: the union over all ranks.
PetscErrorCode BoundsReduce(const Grid *grid, Bounds *bounds);

// Of one fluid: the integrals of 1, of the field less a reference, and of the square of that.
typedef struct {
  PetscReal reference, volume, first, second;
  Bounds range;
} Moments;

// The integral of the field less another reference.
static inline PetscReal Excess(const Moments *moments, PetscReal reference) {
  return moments->first + (moments->reference - reference) * moments->volume;
}

// Collective.
PetscErrorCode MeasureMoments(const Parts *parts, PartField field, PetscReal reference,
                              Moments moments[2]);

// Adds `deficit` to the sum over both fluids of `capacity` times the integral of the field, whose
// moments are given. It goes to the values between the least and the greatest, so that neither
// changes. If there is no room there, the excess over the least is scaled. An even field stays as
// it is.
void RepairTotal(const Parts *parts, const PetscReal capacity[2], const Moments moments[2],
                 PetscReal deficit, PartField field);
