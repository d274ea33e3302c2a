// The level set's storage and its narrow band.
#include "levelset/levelset.h"
#include "wall/angle_law.h"

// On a new grid phi is not interpolated, but measured as the distance to the old zero level.
static const FieldDeclaration Fields[] = {
    {{"level_set"}, .offset = offsetof(LevelSet, phi), REQUIRED, .output = "level_set"},
    {{"extended_level_set"}, offsetof(LevelSet, extended), .is_needed = CaseHasContactAngles},
    {.name = {NULL}}};

// "travel" is the name of the accumulated Courant number in checkpoints.
static const NumberDeclaration Numbers[] = {
    {"travel", offsetof(LevelSet, courant_sum), REQUIRED},
    {"has_contact_line", .offset = offsetof(LevelSet, has_contact_line)},
    {.name = NULL}};

const Declarations LevelSetDeclarations = {.fields = Fields, .numbers = Numbers};

enum {
  MOST_REACH = 16, // layers that the band may span; very flat cells would ask for any number
  PATCH_LAYERS = 3 // further layers, for the points to which the extension into walls is fitted
};

// In cells. Keeps round-off in h_max / h_min from adding a layer of padding.
#define REACH_ROUND_OFF 0.01

// A value of |phi| within this fraction of the cap counts as capped.
#define CAP_TOLERANCE 1e-4

// From this contact angle on, no film is held under the first cell centres. At any angle, none is
// held below this many cells, which is the error of a thin wedge's position.
#define RUPTURE_ANGLE (20 * PETSC_PI / 180)
#define THINNEST_FILM 0.1

PetscInt LevelSetPadding(const Case *problem, const Grid *grid) {
  const PetscReal reach = PetscCeilReal(BAND_CELLS * grid->h_max / grid->h_min - REACH_ROUND_OFF);
  return (PetscInt)PetscMin(reach, MOST_REACH) + HALO +
         (CaseHasContactAngles(problem) ? PATCH_LAYERS : 0);
}

// A film under the first cell centres cannot drain through the grid, while the Young stress
// (1 - cos theta) keeps pulling on it. So it is held only down to a thickness that grows as that
// stress does, with theta the angle at which the film recedes.
static PetscReal LeastFilm(const Case *problem, Side side) {
  const PetscReal angle = GreatestRecedingAngle(&problem->surface, side);
  if (!CaseUses(problem, FILM_RUPTURE)) return 0;
  return PetscMax(PetscSqr(angle / RUPTURE_ANGLE), THINNEST_FILM);
}

PetscErrorCode LevelSetCreate(const Walls *walls, const Grid *wide, PetscBool is_high_order,
                              LevelSet *level_set) {
  const Grid *grid = walls->grid;

  PetscFunctionBeginUser;
  *level_set = (LevelSet){
      .grid = grid,
      .problem = walls->problem,
      .wide = wide,
      .walls = walls,
      .is_high_order = is_high_order,
      .least_film = {LeastFilm(walls->problem, INSIDE), LeastFilm(walls->problem, OUTSIDE)},
      .cap = BAND_CELLS * grid->h_max};
  PetscCall(FieldCreate(grid, &level_set->phi));
  level_set->extended = level_set->phi;
  if (CaseHasContactAngles(walls->problem)) {
    PetscCall(FieldCreate(grid, &level_set->extended));
    PetscCall(FieldCreate(grid, &level_set->is_clipped));
  }
  PetscCall(FieldCreate(grid, &level_set->smoothness));
  for (PetscInt d = 0; d < grid->dim; d++) PetscCall(FieldCreate(grid, &level_set->face[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LevelSetDestroy(LevelSet *level_set) {
  PetscFunctionBeginUser;
  PetscCall(PetscFree(level_set->band.item));
  PetscCall(PetscFree(level_set->segments.item));
  PetscCall(PetscFree(level_set->contact_cells.item));
  PetscCall(PetscFree(level_set->work.item));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MarkClippedCells(LevelSet *level_set, PetscReal t) {
  PetscFunctionBeginUser;
  PetscCall(FillLevelSet(level_set->grid, level_set->problem, t, level_set->extended));
  for (PetscInt n = 0; n < level_set->grid->size; n++)
    level_set->is_clipped[n] = level_set->phi[n] != level_set->extended[n];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListSegments(LevelSet *level_set) {
  const IntList *band = &level_set->band;

  PetscFunctionBeginUser;
  level_set->segments.count = 0;
  for (PetscInt first = 0, count; first < band->count; first += count) {
    count = PetscMin(LANES, band->count - first);
    while (band->item[first + count - 1] != band->item[first] + count - 1) count--;
    PetscCall(ListAppend(level_set->segments));
    ListLast(level_set->segments) = (Segment){band->item[first], count, first};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The band holds the cells where |phi| is below its cap, and their neighbours. A cell is outside it
// if its seven-point stencil sums to seven caps; in 2D the cell itself stands for the neighbours
// along z. The band also leaves out the cells that lie deep in a solid.
PetscErrorCode LevelSetUpdateBand(LevelSet *level_set, PetscReal t) {
  const Grid *grid = level_set->grid;
  const PetscInt length = BoxExtent(&grid->owned, 0);
  const PetscInt y = grid->stride[1], z = grid->dim == 3 ? grid->stride[2] : 0;
  const PetscReal all_capped = 7 * level_set->cap * (1 - CAP_TOLERANCE);
  const Solid *solid = level_set->walls->solid;
  IntList *band = &level_set->band;

  PetscFunctionBeginUser;
  PetscCall(FillLevelSet(grid, level_set->problem, t, level_set->phi));
  if (level_set->is_clipped) PetscCall(MarkClippedCells(level_set, t));
  band->count = 0;
  FOR_EACH_ROW (at, grid->owned) {
    const PetscInt first = GridOffset(grid, at);
    PetscCall(ListReserve(*band, band->count + length + 1));
    for (PetscInt i = 0; i < length; i += LANES) {
      const PetscReal *f = level_set->extended + first + i;
      const Lanes sum = LoadLanes(f) + LoadLanes(f - 1) + LoadLanes(f + 1) + LoadLanes(f - y) +
                        LoadLanes(f + y) + LoadLanes(f - z) + LoadLanes(f + z);
      Mask belongs = FirstLanes(length - i) & (AbsLanes(sum) < all_capped);
      if (solid) belongs &= LoadLanes(solid->distance + first + i) > -solid->shape.cap;
      if (!AnyLane(belongs)) continue;
      for (int l = 0; l < LANES; l++) {
        band->item[band->count] = first + i + l;
        band->count += belongs[l] != 0;
      }
    }
  }
  PetscCall(ListSegments(level_set));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LevelSetDisplace(LevelSet *level_set, const PetscReal *change, PetscReal t) {
  const PetscReal cap = level_set->cap;
  for (PetscInt b = 0; b < level_set->band.count; b++) {
    const PetscInt n = level_set->band.item[b];
    PetscReal *f = level_set->extended + n;
    if (fabs(*f) < cap) *f = PetscClipInterval(*f + change[n], -cap, cap);
  }
  return LevelSetFollowExtended(level_set, t);
}
