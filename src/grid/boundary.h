// Fills a field's padding: halos from other ranks, then ghost values past the sides of the box.
#pragma once

#include "grid/grid.h"

// Velocity component c, with the prescribed faces themselves. Ghosts mirror the interior:
//   wall, velocity   odd about the boundary value U:  u_ghost = 2 U - u, or about the point
//                    a slip length past the side
//   slip             odd about 0 for the normal component, even for the others
//   outflow          even
// U comes from `problem` at time t; a null `problem` means U = 0.
PetscErrorCode FillVelocity(const Grid *grid, const Case *problem, PetscReal t, PetscInt c,
                            PetscReal *u);

// Component c of a vector that meets no boundary condition: a mirror image past a slip face, and
// even past the others.
PetscErrorCode FillMirrored(const Grid *grid, PetscInt c, PetscReal *field);

// Pressure: odd about 0 past an outflow face, even elsewhere.
PetscErrorCode FillPressure(const Grid *grid, PetscReal *p);

// Any field, even past every side.
PetscErrorCode FillEven(const Grid *grid, Location location, PetscReal *field);

// Gets a work field of the wide grid, and fills it from a cell field of the grid, even past every
// side.
PetscErrorCode GetWideCopy(const Grid *grid, const PetscReal *field, const Grid *wide,
                           PetscReal **copy);

// The line of cells that runs out through one face of a side.
typedef struct {
  PetscReal *last;  // the value of the last cell inside the box
  PetscInt outward; // stride towards the ghosts
  PetscInt ghosts;  // how many the field holds
} Column;

static inline void ColumnExtrapolate(const Column *column) {
  PetscReal *f = column->last;
  for (PetscInt g = 1, out = column->outward; g <= column->ghosts; g++)
    f[g * out] = 2 * f[(g - 1) * out] - f[(g - 2) * out];
}

// Returns the last cells of a side's columns, and sets what those have in common.
Box ColumnsOfSide(const Grid *grid, PetscInt axis, PetscInt end, Column *column);

// Replaces the ghosts of a cell field past one side with the line through its last two cells.
void FillByExtrapolation(const Grid *grid, PetscInt axis, PetscInt end, PetscReal *field);
