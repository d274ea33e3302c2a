// The walls of a case: one interface to the sides of the box and the surface of the solid.
#pragma once

#include "wall/inflow.h"
#include "wall/links.h"
#include "wall/rows.h"

typedef struct {
  const Grid *grid;
  const Case *problem;
  Solid *solid; // or null

  // These depend on the walls' velocities, and hold for the time `t`.
  PetscReal t;
  WallLinks links;
  AffineRows ghosts[3], apertures;
} Walls;

// See SolidCreate for `wide`.
PetscErrorCode WallsCreate(const Case *problem, const Grid *grid, const Grid *wide, Walls *walls);
PetscErrorCode WallsDestroy(Walls *walls);

// Updates the links, ghosts and apertures for the velocities of the walls at the time t.
PetscErrorCode WallsSetTime(Walls *walls, PetscReal t);

// Fills the ghost values of component c, past the box and within the solid. Calls WallsSetTime.
PetscErrorCode WallsFillVelocity(Walls *walls, PetscReal t, PetscInt c, PetscReal *u);

// The same for walls at rest, and a velocity that is zero within the solid.
PetscErrorCode WallsFillHomogeneous(const Walls *walls, PetscInt c, PetscReal *u);

// The size of a cell along a unit vector.
static inline PetscReal CellSizeAlong(const Grid *grid, const PetscReal e[3]) {
  PetscReal squared = 0;
  for (PetscInt d = 0; d < grid->dim; d++) squared += PetscSqr(e[d] * grid->h[d]);
  return sqrt(squared);
}

// The local geometry of a wall, at a point near it.
typedef struct {
  const Boundary *face;
  PetscReal distance, normal[3]; // into the fluid
  PetscReal cell;                // the size of a cell along that normal
} Wall;

static inline PetscBool IsSolidWall(const Walls *walls, const Wall *wall) {
  return wall->face == &walls->problem->surface;
}

// At most one for each axis, and the solid.
enum { MOST_WALLS = 4 };

// Lists the walls within `cells` of the point s, in index coordinates of the cells, the nearest
// first. A side with a contact angle of 90 degrees is a mirror to the level set, and is left out.
PetscInt WallsNear(const Walls *walls, const PetscReal s[3], PetscReal t, PetscReal cells,
                   Wall near[MOST_WALLS]);

// The solid alone, if it is that near. `precise` interpolates its distance by cubics, not linearly.
PetscBool SolidNear(const Walls *walls, const PetscReal s[3], PetscReal cells, PetscBool precise,
                    Wall *wall);

// A weight that rises smoothly from 0 for a cell beside such a wall to 1 for one well clear of all.
PetscReal WallClearance(const Walls *walls, PetscInt node, PetscReal t);

// The wall's velocity at the foot of the point x, which lies `height` above it.
void VelocityOfWall(const Grid *grid, const Wall *wall, const PetscReal x[3], PetscReal height,
                    PetscReal t, PetscReal u[3]);

// Whether WallsNear can find any wall, and whether any has hysteresis or a dynamic contact angle.
PetscBool CaseHasContactAngles(const Case *problem);
PetscBool CaseHasDynamicAngle(const Case *problem);

static inline PetscBool IsFluidCell(const Walls *walls, PetscInt node) {
  return !walls->solid || walls->solid->is_fluid[node] > 0;
}

// A cell counts as a fluid node if it has a pressure, even if its centre lies in the solid.
static inline PetscBool IsFluidNode(const Walls *walls, Location location, PetscInt node) {
  return !walls->solid || walls->solid->open[location][node] > 0;
}

static inline PetscReal FluidFraction(const Walls *walls, PetscInt node) {
  return walls->solid ? walls->solid->fraction[node] : 1;
}

// The volume flow rate through a face of the box, in the direction of its axis.
PetscReal FlowThroughFace(const Walls *walls, const SideFace *face, PetscReal t,
                          const PetscReal *u);

PetscReal FluidVolume(const Walls *walls);
