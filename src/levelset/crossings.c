#include "levelset/crossings.h"
#include "surface/crossing.h"

// In cells above a wall. The crossings below this may be fitted by a patch, and so need an accurate
// position and a normal.
#define FITTED_HEIGHT 4.4

// Layers of the wide grid's padding that a crossing needs for its interpolation.
enum { CROSSING_MARGIN = 3 };

// The cells whose crossings are listed. The images past a symmetry plane count too, so that the
// patches there are symmetric.
static Box CrossingBox(const LevelSet *level_set) {
  const Grid *wide = level_set->wide;
  Box box = BoxGrow(wide->owned, wide->dim, wide->padding - CROSSING_MARGIN);
  for (PetscInt d = 0; d < wide->dim; d++)
    for (PetscInt end = 0; end < 2 && !GridIsPeriodic(wide, d); end++) {
      const Boundary *face = &level_set->problem->boundary[d][end];
      const PetscInt past = HasRightAngle(face) && face->type == BOUNDARY_SLIP ? HALO : 0;
      if (end) box.hi[d] = PetscMin(box.hi[d], wide->cells[d] + past);
      else box.lo[d] = PetscMax(box.lo[d], -past);
    }
  return box;
}

static PetscErrorCode AddCrossing(const LevelSet *level_set, const PetscInt at[3], PetscInt axis,
                                  const Surface *surface, Crossings *crossings) {
  const Grid *wide = level_set->wide;
  PetscReal s[3] = {(PetscReal)at[0], (PetscReal)at[1], (PetscReal)at[2]};
  Wall near[MOST_WALLS];

  PetscFunctionBeginUser;
  s[axis] += 0.5;
  PetscCall(ListAppend(crossings->list));
  Crossing *crossing = &ListLast(crossings->list);
  *crossing = (Crossing){.at = {at[0], at[1], at[2]}, .axis = axis};
  if (WallsNear(level_set->walls, s, surface->t, FITTED_HEIGHT, near) == 0) {
    const PetscReal *f = surface->samples + GridOffset(wide, at);
    CorePosition(wide, at, crossing->seed.x);
    crossing->seed.x[axis] += wide->h[axis] * EdgeRoot(f, wide->stride[axis], 0);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  crossing->seed = SurfaceSeed(surface, at, axis);
  crossings->list.count -= IsBuried(surface, &crossing->seed);
  crossing->wall = near[0];
  crossing->wall.distance +=
      near[0].normal[axis] *
      (crossing->seed.x[axis] - wide->place->origin[axis] - (s[axis] + 0.5) * wide->h[axis]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CrossingsCreate(const LevelSet *level_set, const Surface *surface,
                               Crossings *crossings) {
  const Grid *wide = level_set->wide;
  const Box box = CrossingBox(level_set);

  PetscFunctionBeginUser;
  *crossings = (Crossings){.box = box};
  PetscCall(PetscMalloc1(wide->size + 1, &crossings->first));
  FOR_EACH_ROW (row, box) {
    PetscInt at[3] = {row[0], row[1], row[2]}, n = GridOffset(wide, row);
    for (; at[0] < box.hi[0]; at[0]++, n++) {
      crossings->first[n] = crossings->list.count;
      for (PetscInt d = 0; d < wide->dim; d++)
        if (at[d] + 1 < box.hi[d] && IsCrossed(surface, n, n + wide->stride[d]))
          PetscCall(AddCrossing(level_set, at, d, surface, crossings));
    }
    crossings->first[n] = crossings->list.count;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CrossingsDestroy(Crossings *crossings) {
  PetscFunctionBeginUser;
  PetscCall(PetscFree(crossings->first));
  PetscCall(PetscFree(crossings->list.item));
  PetscFunctionReturn(PETSC_SUCCESS);
}
