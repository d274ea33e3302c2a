// The discrete problem (A - C) x = b of one solve: a generalised Stokes system, as the
// discretisation hands it to the solver.
//
// With m the factor of u in Du/Dt (`inertia`, in 1 / time), r the metric (the radius if
// axisymmetric, else 1) and ghost values as grid/boundary.h fills them, the rows of A are, for each
// unknown face of component c and each cell,
//
//   (m rho + k) u_c - sum_d D_d(r mu_cd D_d u_c) / r + [c = 0, axisymmetric] mu u_0 / r^2 + D_c p
//   -sum_d D_d(r u_d) / r
//
// The right-hand side of the second is -s.
//
// A is symmetric once each row is weighted by r, and by a further 1/2 on an outflow face. Masked
// nodes, those in a solid, are zero and have no row.
#pragma once

#include "grid/components.h"

// A number that belongs to the edge from an unknown of a velocity component towards the lower or
// upper `end` of an axis.
typedef struct {
  PetscInt component, node, axis, end;
  PetscReal value;
} EdgeValue;
typedef LIST(EdgeValue) EdgeValues;

// Fields, valid on the rank's cells, on all their faces and on the edges that touch its unknowns.
typedef struct {
  PetscReal inertia;       // m: 1/dt for backward Euler, 0 for Stokes flow
  PetscReal *density[3];   // rho on the faces of each component
  PetscReal *friction[3];  // k, likewise; null if there is none
  const PetscReal *source; // s, the volume that a unit of volume gains in a unit of time; or null
  PetscReal most_viscosity;
  PetscReal *const *open; // for each component, 0 on its masked nodes and else 1; null if none is
  const Pores *pores;     // given with `open`
  EdgeValues drag;        // for the edges that end on a masked node: what they add to the diagonal
  EdgeValues side_factor; // multiplies mu on these edges, which leave the box
  const IntList *smoothed_cells; // see pressure_smoother.h; null on all ranks or on none

  // Writes mu for component c: on the edge from the node before, along d, to this one, or at the
  // nodes if d is CENTRE. The operator reads each once, so they are not stored.
  void (*viscosity)(const void *context, PetscInt c, PetscInt d, PetscReal *field);

  // Collective. Fills the padding and the masked nodes of component c for homogeneous boundary
  // values. If this is null, FillVelocity does it.
  PetscErrorCode (*fill_ghosts)(const void *context, PetscInt c, PetscReal *u);
  const void *context;
} Coefficients;

// Whether a uniform velocity meets a force.
static inline PetscBool HasBulkResistance(const Coefficients *coefficients) {
  return coefficients->inertia > 0 || coefficients->friction[0];
}

// The correction C holds the jump conditions, and touches a short list of rows. The first-order
// scheme and implicit surface tension also bring unknowns of their own, `extras`: they are
// velocities, their block of A is the identity and their entries of b are zero.
typedef struct {
  PetscInt rows;      // entries in the list; a row may appear more than once
  Location *location; // of each entry
  PetscInt *node;     // its offset in a field; always one of this rank's unknowns
  PetscInt extras;    // on this rank

  // Collective. Writes the unweighted entries of C (u, extra), given velocities with their padding
  // filled. `with_sources` adds the part that does not depend on them: the interface forces.
  PetscErrorCode (*apply)(void *context, PetscBool with_sources, PetscReal *const u[3],
                          const PetscReal *extra, PetscReal *row_values, PetscReal *extra_values);

  // Optional and collective. The entries of C (0, extra), for the preconditioner.
  PetscErrorCode (*apply_to_extras)(void *context, const PetscReal *extra, PetscReal *row_values);
  void *context;
} Correction;
