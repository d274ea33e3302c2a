// One validated description of the problem.
#pragma once

#include "case/formula.h"

// Inside is where the level set is negative; a jump [q] is outside minus inside.
typedef enum { INSIDE, OUTSIDE } Side;

typedef enum {
  BOUNDARY_WALL,
  BOUNDARY_SLIP, // also the axis of an axisymmetric case
  BOUNDARY_VELOCITY,
  BOUNDARY_OUTFLOW,
  BOUNDARY_PERIODIC
} BoundaryType;

typedef enum { SOLVER_ICC, SOLVER_MULTIGRID, SOLVER_FUSED } SolverPreset;

typedef struct {
  PetscReal density; // 0 in a steady case that gives none
  PetscReal viscosity;
  Formula *force[3];
  Formula *initial_velocity[3];
  Formula *exact_velocity[3];
  Formula *exact_pressure;
} Fluid;

typedef struct {
  BoundaryType type;
  Formula *velocity[3];
  Formula *interface;      // which fluid enters; null means the case's own interface
  PetscReal contact_angle; // radians, through the inside fluid
} Boundary;

typedef struct {
  PetscInt dim;
  PetscInt cells[3];            // 1 on the unused axis
  PetscReal lower[3], upper[3]; // 0 and 1 on the unused axis
  PetscBool axisymmetric;
  Boundary boundary[3][2]; // [axis][lower, upper]

  Fluid fluid[2];
  Formula *interface;
  Formula *exact_interface;
  Formula *surface_tension;
  Formula *interface_force[3];
  PetscReal gravity[3];

  PetscBool steady;
  PetscBool frozen_interface;
  PetscBool conserve_volume;
  PetscInt order;
  SolverPreset solver;

  PetscReal end_time; // PETSC_MAX_REAL if not given
  PetscInt max_steps; // PETSC_MAX_INT if not given
  PetscReal dt;       // 0 for an automatic step
  PetscReal max_dt;   // PETSC_MAX_REAL if not given
  PetscReal cfl;

  char output[PETSC_MAX_PATH_LEN];
  PetscBool overwrite, restart, check;
  PetscReal output_interval, checkpoint_interval, max_wall_time; // 0 if not given
} Case;
