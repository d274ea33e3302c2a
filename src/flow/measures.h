// The integrals of a row of the history.
#pragma once

#include "flow/state.h"

typedef struct {
  PetscReal volume, centroid[3], velocity[3], interface_area; // sharp, over the inside fluid
  PetscReal roundness; // circularity in planar 2D, else sphericity
  PetscInt bodies;
  PetscReal max_speed, kinetic_energy, potential_energy, surface_energy, volume_correction;

  // Not in the history.
  PetscReal room;        // the volume of both fluids
  PetscReal slip[3];     // the inside fluid's mean velocity less the outside one's
  PetscReal thin_places; // cells in a film, and bodies, that are too thin for the grid
  PetscReal overstep;    // the last step over the capillary limit
  PetscReal step_error;  // see StepError
  PetscBool exchanges; // whether both fluids can cross the sides, so that their volumes can change
} Measures;

PetscErrorCode Measure(const LevelSet *level_set, const State *state, Measures *measures);

typedef struct {
  PetscReal number, volume, centroid[3], velocity[3], area;
} BodyMeasures;

// Of each body of the inside fluid. The caller frees the list.
PetscErrorCode MeasureBodies(const LevelSet *level_set, const State *state, BodyMeasures **list,
                             PetscInt *count);
