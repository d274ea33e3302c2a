// How far the grid resolves the interface and the flow around a cell.
#pragma once

#include "levelset/levelset.h"

// 1 where a piecewise-quadratic velocity on a smooth interface is a fair model, falling to 0 where
// a film, tip or viscous layer is thinner than the fit. It reads two cells around `node`.
PetscReal Resolution(const LevelSet *level_set, PetscReal *const u[3], PetscReal frequency,
                     PetscInt node);

// The frequency of the waves that the interface can carry. Their viscous layer is as thin at any
// amplitude, so the strain does not show it.
PetscReal WaveFrequency(const Grid *grid, const Case *problem, PetscReal tension);
