// The rows of bodies.csv and outside_bodies.csv.
#pragma once

#include "flow/flow.h"

enum { MOST_CONTENTS = MAX_SCALARS + 1 };

typedef struct {
  PetscReal number, volume, centroid[3], velocity[3], area;
  PetscReal extent[3][2], pressure; // the least and the greatest coordinates; the mean
  PetscReal content[MOST_CONTENTS];
} BodyMeasures;

// Of the bodies of one fluid.
struct BodyTable {
  Side side;
  BodyMeasures *item;
  PetscInt count, contents;
  const char *content_name[MOST_CONTENTS];
};

// Both are collective. The caller frees the rows.
PetscErrorCode MeasureBodies(const Flow *flow, Side side, BodyTable *table);

// Appends a column, from this rank's part of the amount in each of the flow's bodies. `name` must
// last as long as the model.
PetscErrorCode AddBodyContent(const Flow *flow, const char *name, PetscReal *amounts,
                              BodyTable *table);
