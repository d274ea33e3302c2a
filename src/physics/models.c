#include "physics/models.h"

// Each operation visits the models in this order. Tension sets the traction that the later ones add
// to, and that open faces then filter. It also moves the interface on acceptance, before the frame
// follows that. The species adsorb on the surfactant once that has moved. A viscosity and a mass
// flux read the scalars, and the friction of a shallow chip reads the viscosity.
static const ModelOps *const BuiltIn[] = {&GravityModel,     &TensionModel,   &SurfactantModel,
                                          &GivenForcesModel, &ScalarModel,    &ViscosityModel,
                                          &PhaseChangeModel, &DepthModel,     &FilmModel,
                                          &WettingModel,     &OpenFacesModel, &MovingFrameModel};

PetscErrorCode ListBuiltInModels(ModelTypes *types) {
  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(BuiltIn); i++) {
    PetscCall(ListAppend(*types));
    ListLast(*types) = BuiltIn[i];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
