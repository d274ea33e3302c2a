// Cut-cell integrals: the volume, area and centroid of the part of a cell that holds the inside
// fluid and is not solid.
#pragma once

#include "grid/metric.h"

typedef struct {
  PetscReal volume, area; // of that part, and of the interface around it
  PetscReal centroid[3];  // of that part, from the centre of the cell
  PetscReal wetted;       // its area on the solid
  PetscReal sensitivity;  // -d(volume)/d(phi): the integral of 1 / |grad phi| over the interface
} CellPart;

// The inside part of a cell that the fluid of `side` fills.
CellPart WholeCell(const Grid *grid, const PetscInt at[3], Side side);

// Whether the zero level of a field may pass through the cell whose value is f[0].
PetscBool MayBeCut(const Grid *grid, const PetscReal *f);

// `phi` and `solid` point at the cell's level set and its distance to the solid. A null one cuts
// nothing off.
CellPart InsidePart(const Grid *grid, const PetscReal *phi, const PetscReal *solid,
                    const PetscInt at[3]);

// The function value + gradient . x, with x measured from the centre of a cell.
typedef struct {
  PetscReal value, gradient[3];
} Plane;

// The same for a cell that a contact line passes. `phi` counts only where `past` is negative.
// Beyond that plane there is no interface, and the inside fluid is where `dry` is negative.
CellPart InsidePartAtLine(const Grid *grid, const PetscReal *phi, const PetscReal *solid,
                          const Plane *past, const Plane *dry, const PetscInt at[3]);

// The values of sign f on the lattice of a cell's corners, faces and centre, with x fastest,
// between which these integrals take it to be linear. A null field gives -1, and so cuts nothing
// off.
void SampleField(const Grid *grid, const PetscReal *f, PetscReal sign, PetscReal lattice[27]);
