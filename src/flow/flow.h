// The two-fluid flow: its state, and the step that advances it.
#pragma once

#include "saddle/saddle.h"

typedef struct Flow Flow;

// A row of the history. Sharp integrals over the inside fluid, apart from the last three.
typedef struct {
  PetscReal volume, centroid[3], velocity[3], interface_area;
  PetscReal roundness; // circularity in planar 2D, else sphericity
  PetscInt bodies;
  PetscReal max_speed, kinetic_energy, volume_correction;
} Measures;

// Against the case's exact solution, as far as it gives one.
typedef struct {
  PetscBool has_velocity, has_pressure, has_interface;
  PetscReal velocity_max, velocity_l2, pressure_max, pressure_l2, interface_max;
  Lapse lapse; // of the exact solution, which makes an error NaN
} Errors;

// All that a restart needs, by name; the pointers lead into the flow and last until its next step.
typedef struct {
  PetscInt fields, numbers;
  struct {
    const char *name; // u, v, w, pressure and level_set come first
    Location location;
    PetscReal *values;
  } field[32];
  struct {
    const char *name;
    PetscReal *value;
  } number[16];
} FlowStorage;

// The stages of a step, for timing.
typedef enum {
  STAGE_LEVEL_SET,
  STAGE_CUTS,
  STAGE_MOMENTUM,
  STAGE_SOLVE,
  STAGE_MEASURE,
  FLOW_STAGES
} FlowStage;
extern const char *const FlowStageNames[FLOW_STAGES];

// `problem` and `grid` must outlive the flow.
PetscErrorCode FlowCreate(const Case *problem, const Grid *grid, PetscOptions options,
                          const char *prefix, Flow **flow);
PetscErrorCode FlowDestroy(Flow **flow);

// Sets the state at t = 0. `has_subgrid_body` tells of a body too small for the grid to hold.
PetscErrorCode FlowInitialize(Flow *flow, PetscBool *has_subgrid_body);

// To restart instead: write into the storage (the rank's nodes of each field), then resume with the
// table of bodies that FlowGetBodyTable gave. The table is the same on every rank.
FlowStorage FlowGetStorage(Flow *flow);
void FlowGetBodyTable(const Flow *flow, PetscInt *length, const PetscReal **table);
PetscErrorCode FlowResume(Flow *flow, PetscInt length, const PetscReal *table);

// The step that stability and accuracy allow, before -dt, -max_dt and output times are considered.
PetscErrorCode FlowAutomaticStep(Flow *flow, PetscReal *dt);

// Both leave the state as it was unless report->converged, which is the same on every rank.
PetscErrorCode FlowAdvance(Flow *flow, PetscReal new_time, SolveReport *report);
PetscErrorCode FlowSolveSteady(Flow *flow, SolveReport *report);

// Whether the last of those failed because a formula gave a value that cannot be used.
PetscBool FlowBlamesFormula(const Flow *flow);

PetscErrorCode FlowMeasure(Flow *flow, Measures *measures);
PetscErrorCode FlowErrors(Flow *flow, Errors *errors);

PetscReal FlowTime(const Flow *flow);
PetscReal FlowStageSeconds(const Flow *flow, FlowStage stage);
Saddle *FlowSaddle(const Flow *flow);

// Velocity components and pressure by location, and the level set, with their padding filled.
PetscReal *const *FlowSolution(const Flow *flow);
const PetscReal *FlowLevelSet(const Flow *flow);
