#include "flow/energy.h"
#include "bodies/integrate.h"

PetscReal PotentialEnergy(const LevelSet *level_set, PetscReal t, const Measures *measures) {
  const Case *problem = level_set->problem;
  const PetscReal outside = problem->fluid[OUTSIDE].density,
                  excess = problem->fluid[INSIDE].density - outside;
  const Gravity g = CaseGravity(problem, t);
  PetscReal energy = 0;
  for (PetscInt d = 0; d < problem->dim; d++) {
    energy -= g.along[d] * outside * BoxVolume(level_set->grid) * 0.5 *
              (problem->lower[d] + problem->upper[d]);
    if (measures->volume > 0)
      energy -= g.along[d] * excess * measures->volume * measures->centroid[d];
  }
  return energy;
}

static PetscReal TensionIn(const LevelSet *level_set, const PetscInt at[3], PetscReal t) {
  PetscReal x[3];
  GridPosition(level_set->grid, CENTRE, at, x);
  return FormulaTry(level_set->problem->surface_tension, x, t, NULL);
}

static PetscReal WettingEnergy(const LevelSet *level_set, PetscInt axis, PetscInt end,
                               PetscReal t) {
  const Grid *grid = level_set->grid;
  const Boundary *wall = &level_set->problem->boundary[axis][end];
  const Box cells = GridSideCells(grid, axis, end);
  PetscReal energy = 0;
  if (MeetsSquarely(wall)) return 0;
  FOR_EACH_NODE (at, cells) {
    const PetscReal wet = InsideShareOfSide(grid, level_set->phi + GridOffset(grid, at), axis, end);
    if (wet > 0)
      energy -= TensionIn(level_set, at, t) * cos(wall->contact_angle) * wet *
                SideArea(grid, at, axis, end);
  }
  return energy;
}

PetscReal SurfaceEnergy(const LevelSet *level_set, const State *state) {
  const CutCellList *cells = &state->bodies.cut_cells;
  PetscReal energy = 0;
  for (PetscInt n = 0; n < cells->count; n++) {
    PetscInt at[3];
    GridIndices(level_set->grid, cells->item[n].node, at);
    energy += TensionIn(level_set, at, state->t) * cells->item[n].part.area;
  }
  for (PetscInt side = 0; side < 2 * level_set->grid->dim; side++)
    energy += WettingEnergy(level_set, side / 2, side % 2, state->t);
  return energy;
}
