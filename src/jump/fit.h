// A weighted least-squares fit of the velocity across the interface, which gives the second-order
// scheme its one-sided derivatives. Around each cut cell, every velocity component is fitted to
//
//   u = Q(x)  in the more viscous fluid,     u = Q(x) + phi L(x)  in the less viscous one,
//
// with Q quadratic or cubic and L linear. The fit is continuous, its gradient jumps by L grad(phi),
// and it is exact for rigid motion.
#pragma once

#include "jump/fit_stencil.h"
#include "jump/jump.h"
#include "numerics/simd.h"

enum { MOST_TERMS = 14 }; // of Q and L together

// The fit around one cell.
typedef struct {
  PetscInt at[3], node;
  PetscBool has_pressure_cut; // the cell is this rank's, and holds a cut between cells

  PetscReal resolution, layer_resolution; // see resolution.h

  PetscReal less_viscous_weight; // of that fluid's nodes, beside 1 for the other's
  PetscReal per_rise;            // turns phi into cells
} Fit;

typedef struct {
  Side more_viscous;
  FitBasis basis;
  PetscReal t;
  PetscReal frequency; // see WaveFrequency
  FitStencil stencil[3];
  LIST(Fit) list; // in the order of their nodes
  IntList of_cut; // two for each cut: the fits that describe the flow there, which may be the same
  IntList cuts_in_order; // of their first fits

  PetscBool is_factored;
  LIST(Lanes) factors;     // see normal_equations.c
  LIST(Quad) coefficients; // for each fit and term, of the three components
} Fits;

void FitsCreate(const Jump *jump, Fits *fits);
PetscErrorCode FitsDestroy(Fits *fits);

// Gives each cut its fits. Their resolution is judged from the
// velocity `u` at the time t.
PetscErrorCode FitsBuild(const Jump *jump, PetscReal t, PetscReal *const u[3], Fits *fits);

// The mean resolution of the fits of cut n.
PetscReal FitsResolution(const Fits *fits, PetscInt n);

// Those of Q, then those of L, once they have been solved for.
static inline Quad *FitCoefficients(const Fits *fits, FitBasis basis, PetscInt fit) {
  return fits->coefficients.item + (ptrdiff_t)fit * TermsOfFit(basis);
}

// Calls a SPECIALIZED function with the fits' basis as a constant first argument.
#define CallWithBasis(fits, function, ...)                                                         \
  do {                                                                                             \
    if ((fits)->basis.dim == 3) function((FitBasis){3, 2}, __VA_ARGS__);                           \
    else if ((fits)->basis.degree == 3) function((FitBasis){2, 3}, __VA_ARGS__);                   \
    else function((FitBasis){2, 2}, __VA_ARGS__);                                                  \
  } while (0)
