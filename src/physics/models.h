// The models that Meniscus has. A new one is a file or folder beside these, and a line in models.c.
#pragma once

#include "flow/model.h"

extern const ModelOps GravityModel, TensionModel, GivenForcesModel, ScalarModel, ViscosityModel,
    DepthModel, SurfactantModel, FilmModel, PhaseChangeModel, WettingModel, OpenFacesModel,
    MovingFrameModel;

// Appends them all.
PetscErrorCode ListBuiltInModels(ModelTypes *types);
