// The options -shape_NAME.
#include "case/reader.h"

PetscErrorCode ReadShapes(Reader *reader PETSC_UNUSED) {
  return PETSC_SUCCESS;
}

PetscErrorCode DestroyShapes(Case *problem PETSC_UNUSED) {
  return PETSC_SUCCESS;
}
