// The fields as a time series: one HDF5 file for each frame, and fields.xdmf, which lists them.
#pragma once

#include "grid/grid.h"
#include "io/file.h"

#define SERIES_SIGNATURE "<?xml version=\"1.0\"?>\n<!-- Written by Meniscus -->\n"

typedef struct {
  PetscInt step;
  PetscReal t;
} Frame;

typedef struct {
  const Grid *grid;
  const char *folder;
  PetscInt last_step; // of the newest frame, or -1
  PetscInt count;     // of the frames, which only the first rank lists
  Frame *frames;
} Series;

// Takes over the folder's frames from before `end_step`, and removes its other frames.
PetscErrorCode SeriesOpen(const Grid *grid, const char *folder, PetscInt end_step, Series *series,
                          IoFault *fault);
PetscErrorCode SeriesClose(Series *series);

// Adds a frame unless the series has that step. The velocities must have their padding filled.
PetscErrorCode SeriesAppend(Series *series, Frame frame, PetscReal *const solution[LOCATIONS],
                            const PetscReal *level_set, IoFault *fault);
