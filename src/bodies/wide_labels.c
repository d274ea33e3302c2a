#include "bodies/wide_labels.h"
#include "grid/boundary.h"
#include "grid/interpolate.h"

PetscErrorCode GetWideLabels(const LevelSet *level_set, const Bodies *bodies, PetscReal **labels) {
  PetscFunctionBeginUser;
  PetscCall(FieldsGet(level_set->wide, 1, labels));
  FieldCopyBox(level_set->grid->owned, level_set->grid, bodies->label, level_set->wide, *labels);
  PetscCall(FillEven(level_set->wide, CENTRE, *labels));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscInt InsideBodyAround(const Grid *wide, const PetscReal *labels, const PetscReal s[3]) {
  const StencilPlace place = PlaceStencil(wide, s, 2);
  PetscReal least = INFINITY, body = -1;
  for (PetscInt corner = 0; corner < 1 << wide->dim; corner++) {
    PetscInt n = place.first;
    PetscReal squared = 0;
    for (PetscInt d = 0; d < wide->dim; d++) {
      n += (corner >> d & 1) * wide->stride[d];
      squared += PetscSqr(place.t[d] - (PetscReal)(corner >> d & 1));
    }
    if (labels[n] < 0 || squared >= least) continue;
    least = squared;
    body = labels[n];
  }
  return (PetscInt)body;
}
