// Holds the amount of surfactant on each body. The closest point method is not conservative, so
// Gamma is scaled on each, by a factor that differs from 1 by the step's error.
#pragma once

#include "physics/surfactant/surfactant.h"

// All are collective. The first gives the points their bodies and areas.
PetscErrorCode AssignPoints(Surfactant *surfactant);

// The integrals of a field over each body.
PetscErrorCode IntegrateOverBodies(const Surfactant *surfactant, const PetscReal *field,
                                   Loads *loads);

// Sets the loads, the total and the area from Gamma.
PetscErrorCode SurveyLoads(Surfactant *surfactant);

// After the bodies have been updated: turns the loads into those of the new bodies. Bodies that
// merge or split share theirs by what Gamma gives them, and an open one keeps what Gamma gives it.
PetscErrorCode InheritLoads(Surfactant *surfactant);

// Cuts Gamma off at zero, and scales it to the loads and then to the total.
PetscErrorCode RestoreLoads(Surfactant *surfactant);
