// The ghost-fluid coefficients of the symmetric operator.
#pragma once

#include "jump/cuts.h"
#include "jump/system.h"

PetscErrorCode CoefficientsCreate(const Grid *grid, Coefficients *coefficients);
PetscErrorCode CoefficientsDestroy(Coefficients *coefficients);
void CoefficientsBuild(const LevelSet *level_set, const CutList *cuts, Coefficients *coefficients);

// The viscosities at the ends of a cut edge, and mu_a mu_b / (mu_b theta + mu_a (1 - theta)).
typedef struct {
  PetscReal a, b, effective;
} EdgeViscosity;

static inline EdgeViscosity ViscosityOfCut(const Case *problem, const Cut *cut) {
  const PetscReal a = problem->fluid[cut->side].viscosity;
  const PetscReal b = problem->fluid[OtherSide(cut->side)].viscosity;
  return (EdgeViscosity){a, b, a * b / (b * cut->theta + a * (1 - cut->theta))};
}
