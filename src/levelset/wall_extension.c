// Extrapolates the interface into the walls.
//
// Many cells near a contact line, in the wall and ahead of the line, have their closest point on a
// part of the interface that does not exist. No equation governs their level set, and it would
// drift. So a least-squares quadric (patch.h) is fitted at each of the last crossings before the
// wall, and those cells take a weighted mean of their distances to the nearest quadrics. That gives
// the extended level set, and sides.h derives phi from it. The contact angle enters as a force.
#include "levelset/sides.h"

// In cells above a wall: the crossings below this get a patch.
#define PATCH_HEIGHT 1.7

// A patch has weight in a cell while the squared distance to its crossing exceeds the least one by
// less than this, in cells squared.
#define OVERLAP 1.5

// Layers of the wide grid's padding that are held back. A crossing needs three for its
// interpolation, and a patch four more for its fitted points. The range of a crossing without a
// patch is two cells less than a patch's.
enum { PATCH_MARGIN = 7, NO_PATCH_MARGIN = 9 };

static PetscBool HasPatch(const Crossing *crossing) {
  return crossing->wall.distance < PATCH_HEIGHT * crossing->wall.cell;
}

// The rank's cells that a crossing can influence.
static Box RangeOf(const LevelSet *level_set, const Crossing *crossing) {
  const Grid *grid = level_set->grid;
  const PetscInt reach =
      level_set->wide->padding - (HasPatch(crossing) ? PATCH_MARGIN : NO_PATCH_MARGIN);
  return BoxIntersect(BoxGrow(CellBox(crossing->at), grid->dim, reach), &grid->owned);
}

// Whether a patch reaches into the box. The range of a patch is the larger, so it then holds a
// corner of the box.
static PetscBool OverlapsPatches(const Grid *grid, Box box, const PetscReal *nearest) {
  for (PetscInt corner = 0; corner < 1 << grid->dim && BoxSize(&box) > 0; corner++) {
    PetscInt at[3];
    for (PetscInt d = 0; d < 3; d++) at[d] = corner >> d & 1 ? box.hi[d] - 1 : box.lo[d];
    if (nearest[GridOffset(grid, at)] < PETSC_MAX_REAL) return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

// From a crossing to the centre of a cell.
static void Separation(const Grid *grid, const Crossing *crossing, const PetscInt at[3],
                       PetscReal x[3]) {
  for (PetscInt d = 0; d < grid->dim; d++)
    x[d] = grid->place->origin[d] + ((PetscReal)at[d] + 0.5) * grid->h[d] - crossing->seed.x[d];
}

// Lowers the least squared distances. A crossing without a patch does so only where a patch
// reaches: past a corner, any part of the real interface may be nearer to a cell than the patch is.
static void UpdateNearest(const LevelSet *level_set, const Crossing *crossing, PetscReal *nearest) {
  const Grid *grid = level_set->grid;
  const PetscBool has_patch = HasPatch(crossing);
  const Box box = RangeOf(level_set, crossing);
  FOR_EACH_ROW (at, box) {
    PetscReal x[3] = {0, 0, 0};
    Separation(grid, crossing, at, x);
    for (PetscInt n = GridOffset(grid, at), end = n + BoxExtent(&box, 0); n < end;
         n++, x[0] += grid->h[0])
      if (has_patch || nearest[n] < PETSC_MAX_REAL) nearest[n] = PetscMin(nearest[n], Dot(x, x));
  }
}

static void FindNearest(const LevelSet *level_set, const Crossings *crossings, PetscReal *nearest) {
  const Grid *grid = level_set->grid;
  for (PetscInt n = 0; n < grid->size; n++) nearest[n] = PETSC_MAX_REAL;
  FOR_EACH (const Crossing, crossing, crossings->list)
    if (HasPatch(crossing)) UpdateNearest(level_set, crossing, nearest);
  FOR_EACH (const Crossing, crossing, crossings->list)
    if (!HasPatch(crossing) && OverlapsPatches(grid, RangeOf(level_set, crossing), nearest))
      UpdateNearest(level_set, crossing, nearest);
}

// Adds a crossing's patch to the sums of the cells for which it is among the nearest.
static PetscErrorCode AddPatch(const LevelSet *level_set, const Crossings *crossings,
                               const Crossing *crossing, const PetscReal *nearest, PetscReal t,
                               CellSums *sums) {
  const Grid *grid = level_set->grid;
  const Patch patch = PatchFit(level_set->wide, crossings, crossing);
  const ContactPoint point = FindContactPoint(level_set, crossings, &patch, t);
  const PetscReal overlap = OVERLAP * PetscSqr(patch.cell);
  const Box box = RangeOf(level_set, crossing);

  PetscFunctionBeginUser;
  FOR_EACH_ROW (at, box) {
    PetscReal x[3] = {0, 0, 0};
    Separation(grid, crossing, at, x);
    for (PetscInt n = GridOffset(grid, at), end = n + BoxExtent(&box, 0); n < end;
         n++, x[0] += grid->h[0]) {
      const PetscReal excess = Dot(x, x) - nearest[n];
      if (excess >= overlap) continue;
      PetscCall(CellSumsAdd(level_set->walls, &patch, &point, n, x, PetscSqr(1 - excess / overlap),
                            sums));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SumPatches(const LevelSet *level_set, const Formula *formula, PetscReal t,
                                 CellSums *sums) {
  const Grid *grid = level_set->grid;
  const Box in_reach = BoxGrow(grid->owned, grid->dim, level_set->wide->padding - PATCH_MARGIN);
  Surface surface = LevelSetSurface(level_set, formula, t);
  Crossings crossings;
  PetscReal *nearest;

  PetscFunctionBeginUser;
  PetscCall(LevelSetGather(level_set, &surface));
  PetscCall(CrossingsCreate(level_set, &surface, &crossings));
  PetscCall(LevelSetRelease(level_set, &surface));
  PetscCall(CellSumsCreate(grid, sums));
  PetscCall(FieldsGet(grid, 1, &nearest));
  FindNearest(level_set, &crossings, nearest);
  FOR_EACH (const Crossing, crossing, crossings.list)
    if (HasPatch(crossing) && BoxContains(&in_reach, crossing->at))
      PetscCall(AddPatch(level_set, &crossings, crossing, nearest, t, sums));
  PetscCall(FieldsRestore(grid, 1, &nearest));
  PetscCall(CrossingsDestroy(&crossings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Moves the extended level set towards the patches' mean distance, as far as the closest point is
// extrapolated.
static void Blend(LevelSet *level_set, const CellSums *sums) {
  const PetscReal cap = level_set->cap;
  FOR_EACH (const PatchSums, own, sums->list) {
    PetscReal *f = level_set->extended + own->node;
    if (own->extrapolated == 0 || !CaseUses(level_set->problem, WALL_EXTRAPOLATION)) continue;
    const PetscReal value = PetscClipInterval(own->value / own->extrapolated, -cap, cap);
    *f += own->extrapolated / PetscMax(own->weight, 1) * (value - *f);
  }
}

// Behind a wall the extended level set jumps at the rim of the band. It then needs the same
// reinitialisation at every step as a contact line does.
static PetscErrorCode NoteContactLines(LevelSet *level_set, const CellSums *sums) {
  PetscBool found = PETSC_FALSE;
  FOR_EACH (const PatchSums, own, sums->list) found = found || own->extrapolated > 0;
  FOR_EACH (const PetscInt, n, level_set->band)
    found = found || SideOf(level_set->phi[*n]) != SideOf(level_set->extended[*n]);
  level_set->has_contact_line = found;
  return GridReduce(level_set->grid, MPI_MAX, 1, &level_set->has_contact_line);
}

PetscErrorCode LevelSetExtendIntoWalls(LevelSet *level_set, const Formula *formula, PetscReal t) {
  CellSums sums;

  PetscFunctionBeginUser;
  if (!level_set->is_clipped) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SumPatches(level_set, formula, t, &sums));
  Blend(level_set, &sums);
  PetscCall(ClipExtendedLevelSet(level_set, &sums, formula != NULL, t));
  PetscCall(ListContactCells(&sums, level_set));
  PetscCall(NoteContactLines(level_set, &sums));
  PetscCall(CellSumsDestroy(&sums));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LevelSetFindContactLines(LevelSet *level_set, PetscReal t) {
  CellSums sums;

  PetscFunctionBeginUser;
  if (!level_set->is_clipped) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SumPatches(level_set, NULL, t, &sums));
  PetscCall(ListContactCells(&sums, level_set));
  PetscCall(CellSumsDestroy(&sums));
  PetscFunctionReturn(PETSC_SUCCESS);
}
