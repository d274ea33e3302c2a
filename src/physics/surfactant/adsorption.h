// The surfactant's side of adsorption. Its step first predicts Gamma with the last step's mean rate
// a. The species then solve for the new rate j, which changes Gamma by lag (j - a), where lag is
// the implicit part of the step. With that change linearised in the formula's own value j0,
//
//   j = (j0 + k a) / (1 + k),     k = -lag d(j0)/d(Gamma),
//
// so the kinetics may be as fast as they like.
#pragma once

#include "physics/surfactant/surfactant.h"

// a at a point of the interface, shared evenly among the species that adsorb.
PetscReal PredictedAdsorption(const Surfactant *surfactant, const PetscReal x[3]);

// Collective. Once the species have added to `uptake` and to `expected`.
PetscErrorCode CompleteAdsorption(Surfactant *surfactant, const Step *step);

PetscInt CountAdsorbing(const Case *problem);
