#include "physics/models.h"

// Each operation visits the models in this order. Tension sets the traction that wetting adds to,
// and that open faces then filter. It also moves the interface on acceptance, before the frame
// follows that. A viscosity reads the scalars.
static const ModelOps *const BuiltIn[] = {&GravityModel,   &TensionModel,    &GivenForcesModel,
                                          &ScalarModel,    &ViscosityModel,  &WettingModel,
                                          &OpenFacesModel, &MovingFrameModel};

PetscErrorCode ListBuiltInModels(ModelTypes *types) {
  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(BuiltIn); i++) {
    PetscCall(ListAppend(*types));
    ListLast(*types) = BuiltIn[i];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
