// How the ranks share the grid.
#pragma once

#include "case/case.h"

enum { MIN_CELLS_PER_RANK = 3 }; // along an axis that is split

// The ranks along each axis. Refuses more than the grid can hold, as bad input.
PetscErrorCode ChooseRanks(MPI_Comm comm, const Case *problem, PetscInt ranks[3]);

// The cells of each of them along one axis.
void ShareCells(const Case *problem, PetscInt axis, PetscInt ranks, PetscInt *counts);
