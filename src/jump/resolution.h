// How far the grid resolves the interface and the flow around a cell.
#pragma once

#include "levelset/levelset.h"

// 1 where a piecewise-quadratic velocity on a smooth interface is a fair model, falling to 0 where
// a film, tip or viscous layer is thinner than the fit. It reads two cells around `node`.
PetscReal Resolution(const LevelSet *level_set, PetscReal *const u[3], PetscInt node);
