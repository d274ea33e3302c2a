// The narrow-band level set (Adalsteinsson and Sethian 1995): phi is the signed distance to the
// interface within a band around it, and constant beyond.
#pragma once

#include "levelset/ghosts.h"
#include "registry/registry.h"
#include "surface/clip.h"
#include "wall/wall.h"

// Reinitialisation is due once the accumulated Courant number passes these. Each pass moves the
// zero level a little, so one at every step would add an error that grows as the step shrinks.
#define PSEUDO_TIME_COURANT 0.3  // order 1
#define REINITIALIZE_COURANT 1.5 // order 2

// The normal and the curvature read phi only within this many cells of the interface.
enum { GEOMETRY_CELLS = 5 };

// A cell that a contact line may pass, and the planes of InsidePartAtLine.
typedef struct {
  PetscInt node;
  Plane past, dry;
} ContactCell;

// Up to LANES cells of the band that follow each other in a row. A kernel loads a whole vector from
// the first of them on, which the rows of padding allow.
typedef struct {
  PetscInt node, count;
  PetscInt first; // its place in the band
} Segment;

typedef struct {
  const Grid *grid;
  const Case *problem;
  const Grid *wide; // the same grid, padded to reach the interface from anywhere in the band
  const Walls *walls;
  PetscBool is_high_order; // whether its geometry comes from the quintic interpolant

  PetscReal *phi;             // negative inside
  PetscReal *extended;        // phi, smooth through the walls (sides.h); without them, phi itself
  PetscReal *is_clipped;      // 1 in the cells in which the two differ; null without walls
  PetscReal least_film[2];    // as in a Surface
  PetscReal cap;              // |phi| beyond the band
  PetscReal courant_sum;      // the Courant numbers of the steps since the last reinitialisation
  PetscReal has_contact_line; // 1 if the interface meets a wall or is clipped, else 0
  IntList band;               // the narrow band: this rank's cells whose value can change
  LIST(Segment) segments;     // the same cells
  PetscReal *smoothness;      // 1 where high-order interpolation of phi can be trusted, 0 at a kink
  PetscReal *face[3];         // phi on the faces
  const PetscReal
      *near_film; // a model may set this field: positive where there is to be no hyperdiffusion
  LIST(ContactCell) contact_cells; // of this rank, in the order of their nodes
  RealList work;
} LevelSet;

extern const Declarations LevelSetDeclarations;

// The padding of the wide grid.
PetscInt LevelSetPadding(const Case *problem, const Grid *grid);

// The level set borrows `wide` and `walls`, and the grid and the case of those.
PetscErrorCode LevelSetCreate(const Walls *walls, const Grid *wide, PetscBool is_high_order,
                              LevelSet *level_set);
PetscErrorCode LevelSetDestroy(LevelSet *level_set);

// After phi has changed on the rank's cells: fills its padding and lists the narrow band.
PetscErrorCode LevelSetUpdateBand(LevelSet *level_set, PetscReal t);

// After the extended level set has moved within the band: moves phi with it, and fills the padding
// of both.
PetscErrorCode LevelSetFollowExtended(LevelSet *level_set, PetscReal t);

// Adds `change` to phi within the band.
PetscErrorCode LevelSetDisplace(LevelSet *level_set, const PetscReal *change, PetscReal t);

// phi_t + w . grad phi = 0 from t to t + dt. `w` holds one component after another, each for
// all cells of the band, and has room for LANES more numbers.
PetscErrorCode LevelSetAdvect(LevelSet *level_set, const PetscReal *w, PetscReal t, PetscReal dt);

// After advection to time t: brings in the fluid that the velocity u draws through open sides.
PetscErrorCode LevelSetApplyInflow(LevelSet *level_set, PetscReal *const u[3], PetscReal t,
                                   PetscReal dt);

// A few pseudo-time steps of phi_s + sign(phi) (|grad phi| - 1) = 0, with subcell resolution.
PetscErrorCode LevelSetReinitializeInPseudoTime(LevelSet *level_set, PetscReal t);

// Replaces the extended level set with the distance to the zero level of its own quintic
// interpolant. A pass that `keeps_rough_cells` leaves phi as it is where the interpolant is not
// smooth, and so may be repeated at every step. It does not reset the accumulated Courant number.
PetscErrorCode LevelSetReinitialize(LevelSet *level_set, PetscReal t, PetscBool keeps_rough_cells);

// Writes the capped distance to the zero level of a formula on the rank's cells. `misses_body`, if
// given, tells whether the formula encloses a region that holds no cell centre.
PetscErrorCode LevelSetDistanceToFormula(LevelSet *level_set, const Formula *formula, PetscReal t,
                                         PetscReal *distance, PetscBool *misses_body);

// The zero level of a formula or, if that is null, of phi. It has no samples yet.
Surface LevelSetSurface(const LevelSet *level_set, const Formula *formula, PetscReal t);

// Gets work fields of the wide grid for the surface's samples and sides, and fills them with the
// extended level set and phi. The second function restores them.
PetscErrorCode LevelSetGather(const LevelSet *level_set, Surface *surface);
PetscErrorCode LevelSetRelease(const LevelSet *level_set, Surface *surface);

// Sets phi and the extended level set from a formula. See LevelSetDistanceToFormula.
PetscErrorCode LevelSetFromFormula(LevelSet *level_set, const Formula *formula, PetscReal t,
                                   PetscBool *misses_body);

// Extrapolates the interface into the walls, and clips phi there. A `formula`, if given, has the
// same zero level, and locates it more precisely.
PetscErrorCode LevelSetExtendIntoWalls(LevelSet *level_set, const Formula *formula, PetscReal t);

// Lists the contact cells alone, for a level set that has been read or put back.
PetscErrorCode LevelSetFindContactLines(LevelSet *level_set, PetscReal t);
