// Closest-point reinitialisation: replaces the level set with the signed distance to its own zero
// level, or to that of a formula.
#include "levelset/levelset.h"
#include "surface/distance.h"

// Whether the band holds cell centres of one fluid only, in a box that nothing can leave. The other
// fluid is then a film between the centres, which has no seeds to measure from.
static PetscErrorCode WouldEraseFluid(const LevelSet *level_set, PetscBool *erases) {
  PetscReal has_cells[2] = {0, 0};

  PetscFunctionBeginUser;
  for (PetscInt b = 0; b < level_set->band.count; b++)
    if (IsFluidCell(level_set->walls, level_set->band.item[b]))
      has_cells[SideOf(level_set->phi[level_set->band.item[b]])] = 1;
  PetscCall(GridReduce(level_set->grid, MPI_MAX, 2, has_cells));
  *erases = has_cells[INSIDE] != has_cells[OUTSIDE] && !GridIsPermeable(level_set->grid);
  PetscFunctionReturn(PETSC_SUCCESS);
}

Surface LevelSetSurface(const LevelSet *level_set, const Formula *formula, PetscReal t) {
  const Solid *solid = level_set->walls->solid;
  return (Surface){.grid = level_set->wide,
                   .problem = level_set->problem,
                   .formula = formula,
                   .t = t,
                   .cap = level_set->cap,
                   .exact = INFINITY,
                   .solid = solid ? solid->wide_distance : NULL,
                   .least_film = {level_set->least_film[INSIDE], level_set->least_film[OUTSIDE]},
                   .obstacle = solid ? &solid->shape : NULL};
}

static PetscErrorCode Gather(const LevelSet *level_set, const PetscReal *field, PetscReal t,
                             PetscReal **wide_field) {
  const Grid *grid = level_set->grid, *wide = level_set->wide;

  PetscFunctionBeginUser;
  PetscCall(FieldsGet(wide, 1, wide_field));
  FieldCopyBox(grid->owned, grid, field, wide, *wide_field);
  PetscCall(FillLevelSet(wide, level_set->problem, t, *wide_field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LevelSetGather(const LevelSet *level_set, Surface *surface) {
  PetscFunctionBeginUser;
  PetscCall(Gather(level_set, level_set->extended, surface->t, &surface->samples));
  if (level_set->is_clipped)
    PetscCall(Gather(level_set, level_set->phi, surface->t, &surface->sides));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LevelSetRelease(const LevelSet *level_set, Surface *surface) {
  PetscFunctionBeginUser;
  if (surface->sides) PetscCall(FieldsRestore(level_set->wide, 1, &surface->sides));
  PetscCall(FieldsRestore(level_set->wide, 1, &surface->samples));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LevelSetReinitialize(LevelSet *level_set, PetscReal t, PetscBool keeps_rough_cells) {
  Surface surface = LevelSetSurface(level_set, NULL, t);
  PetscBool erases = PETSC_FALSE;

  PetscFunctionBeginUser;
  surface.keeps_rough_cells = keeps_rough_cells;
  if (CaseUses(level_set->problem, FILM_RETENTION)) PetscCall(WouldEraseFluid(level_set, &erases));
  if (erases) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LevelSetGather(level_set, &surface));
  PetscCall(SurfaceDistances(&surface, level_set->grid, level_set->extended));
  PetscCall(LevelSetRelease(level_set, &surface));
  if (!keeps_rough_cells) level_set->courant_sum = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LevelSetDistanceToFormula(LevelSet *level_set, const Formula *formula, PetscReal t,
                                         PetscReal *distance, PetscBool *misses_body) {
  Surface surface = LevelSetSurface(level_set, formula, t);

  PetscFunctionBeginUser;
  PetscCall(FieldsGet(level_set->wide, 1, &surface.samples));
  SurfaceSample(&surface);
  if (misses_body) PetscCall(SurfaceMissesBody(&surface, misses_body));
  PetscCall(SurfaceDistances(&surface, level_set->grid, distance));
  PetscCall(FieldsRestore(level_set->wide, 1, &surface.samples));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The formula gives the sides. The extended level set has other signs behind a wall.
PetscErrorCode LevelSetFromFormula(LevelSet *level_set, const Formula *formula, PetscReal t,
                                   PetscBool *misses_body) {
  const Grid *grid = level_set->grid;
  Surface surface = LevelSetSurface(level_set, formula, t);

  PetscFunctionBeginUser;
  PetscCall(LevelSetDistanceToFormula(level_set, formula, t, level_set->phi, misses_body));
  if (!level_set->is_clipped) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FillLevelSet(grid, level_set->problem, t, level_set->phi));
  PetscCall(FieldsGet(level_set->wide, 1, &surface.samples));
  SurfaceSample(&surface);
  surface.sides = surface.samples;
  PetscCall(SurfaceDistances(&surface, grid, level_set->extended));
  PetscCall(FieldsRestore(level_set->wide, 1, &surface.samples));
  PetscCall(LevelSetExtendIntoWalls(level_set, formula, t));
  PetscFunctionReturn(PETSC_SUCCESS);
}
