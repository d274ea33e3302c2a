// The system of the outer iteration, A - C, on arrays [u | v | w | p | extras | zeros].
//
// The rows are equilibrated: momentum rows are divided by their diagonal entry, and continuity rows
// by their weight. Each entry of a residual is then the change of velocity that would cancel it, in
// either fluid and any units.
#pragma once

#include "solver/operator.h"

typedef struct {
  const Operator *op;
  const Correction *correction;
  PetscInt length;             // of an array on this rank
  PetscReal volume[LOCATIONS]; // the sum of a block's weights over all ranks

  // For each entry of the correction: its row in an array, that row's factor, and its value.
  PetscInt *row;
  PetscReal *factor, *value;
  PetscReal *extra, *extra_value; // the extras and their rows of C, as the correction takes them
  PetscLogEvent event;
} Corrected;

PetscErrorCode CorrectedCreate(const Operator *op, Corrected *system);
PetscErrorCode CorrectedDestroy(Corrected *system);

// To be called once the operator has its coefficients.
PetscErrorCode CorrectedSetCorrection(Corrected *system, const Correction *correction,
                                      PetscInt length);

// y = (A - C) x, projected onto the range of A: the mean of each singular block's rows is removed.
PetscErrorCode CorrectedMultiply(const Corrected *system, const Real *x, Real *y)
    KERNEL(CorrectedMultiply);

// r = b - (A - C) x for the caller's fields, and the norm of the terms that cancel in it.
PetscErrorCode CorrectedResidual(const Corrected *system, PetscReal *const b[3],
                                 PetscReal *const x[LOCATIONS], const PetscReal *extra,
                                 PetscReal *work, PetscReal *r, PetscReal *terms);

// Stores the entries of C (u, extra) in `value` and `extra_value`.
PetscErrorCode CorrectedApply(const Corrected *system, PetscBool with_sources,
                              PetscReal *const u[3], const PetscReal *extra);

// y += sign times those entries, as rows of the symmetric operator.
void CorrectedAddEntries(const Corrected *system, PetscReal sign, Real *y)
    KERNEL(CorrectedAddEntries);

// Turns rows of the symmetric operator into the equilibrated rows of this system.
PetscErrorCode CorrectedScale(const Corrected *system, Real *y) KERNEL(CorrectedScale);

// Undoes that for one block of r, which gives its right-hand side b for the inner solver.
void CorrectedUnscale(const Corrected *system, Location l, const Real *r, Real *b)
    KERNEL(CorrectedUnscale);

// Subtracts the continuity rows of a velocity from their right-hand side b. For the velocity
// D^-1 b_u, that is the lower factor of a block LU factorisation of A, of which a triangular split
// is the upper. `work` has room for a block.
PetscErrorCode CorrectedEliminateVelocity(const Corrected *system, const Real *velocity, Real *work,
                                          Real *b) KERNEL(CorrectedEliminateVelocity);

// Adds C (0, extra) to the equilibrated momentum rows r, if the correction offers it. That makes
// the preconditioner block-triangular in the extras.
PetscErrorCode CorrectedAddExtrasColumns(const Corrected *system, const Real *extra, Real *r)
    KERNEL(CorrectedAddExtrasColumns);

// Adds a change to the caller's fields.
void CorrectedAddChange(const Corrected *system, const PetscReal *change,
                        PetscReal *const x[LOCATIONS], PetscReal *extra);

// Gives the pressure a zero mean in each connected region that has no outflow face.
PetscErrorCode CorrectedRemoveMeanPressure(const Corrected *system, PetscReal *p);
