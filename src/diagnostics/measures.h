// The integrals of a row of the history.
#pragma once

#include "diagnostics/thin_places.h"
#include "flow/flow.h"
#include "time/mean_velocity.h"

enum { MOST_MODEL_COLUMNS = 16 + (3 + WALLS) * MAX_SCALARS };

struct Measures {
  PetscReal volume, centroid[3], velocity[3], interface_area; // sharp, over the inside fluid
  PetscReal roundness; // circularity in planar 2D, else sphericity
  PetscInt bodies;
  PetscReal momentum[3]; // of both fluids
  PetscReal max_speed, kinetic_energy, potential_energy, surface_energy, volume_correction;

  // Not in the history.
  PetscReal fluid_volume;         // the volume of both fluids
  PetscReal relative_velocity[3]; // the inside fluid's mean less the outside one's
  PetscReal frequency; // rms |Du/Dt| over rms |u|, which is the angular frequency of a wave
  ThinPlaces thin;
  PetscReal corrected_at[3];      // see Bodies
  PetscReal capillary_step_ratio; // the last step over the capillary limit
  PetscReal step_error;           // see StepError
  PetscBool is_open; // whether fluids cross the sides or the interface, and so change volume

  // Further columns of the history, which models append.
  PetscInt columns;
  struct {
    const char *name;
    PetscReal value;
  } column[MOST_MODEL_COLUMNS];
};

// `name` must last as long as the model.
static inline void AddMeasure(Measures *measures, const char *name, PetscReal value) {
  measures->column[measures->columns].name = name;
  measures->column[measures->columns++].value = value;
}

PetscErrorCode Measure(const Flow *flow, Measures *measures);
