// The integrals of a row of the history.
#pragma once

#include "flow/state.h"

// A row of the history. Sharp integrals over the inside fluid, apart from the last three.
typedef struct {
  PetscReal volume, centroid[3], velocity[3], interface_area;
  PetscReal roundness; // circularity in planar 2D, else sphericity
  PetscInt bodies;
  PetscReal max_speed, kinetic_energy, volume_correction;
} Measures;

PetscErrorCode Measure(const LevelSet *level_set, const State *state, Measures *measures);
