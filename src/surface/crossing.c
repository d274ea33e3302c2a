#include "surface/crossing.h"

// In cells. A film that covers a cell centre holds down to this thickness at any contact angle. It
// is less than half a cell, so a wall along the grid's faces acts as a side of the box does.
#define THIN_FILM 0.35

// In cells. A zero with no cell this much further from the solid beside it lies in a narrow gap.
#define GAP_RISE 0.5

static PetscBool IsInGap(const Grid *grid, const PetscReal *solid, PetscInt a, PetscInt b,
                         PetscReal height) {
  for (PetscInt side = 0; side < 2 * grid->dim; side++) {
    const PetscInt s = (side % 2 ? 1 : -1) * grid->stride[side / 2];
    if (PetscMax(solid[a + s], solid[b + s]) > height + GAP_RISE * grid->h_min) return PETSC_FALSE;
  }
  return PETSC_TRUE;
}

PetscBool HoldsFilm(const Grid *grid, const PetscReal *solid, const PetscReal least_film[2],
                    const PetscReal *f, PetscInt a, PetscInt b) {
  if (!solid) return PETSC_TRUE;
  const PetscReal height = solid[a] + (solid[b] - solid[a]) * f[a] / (f[a] - f[b]);
  const PetscReal least = least_film[SideOf(f[solid[a] < solid[b] ? a : b])];
  if (!IsClear(grid, solid, a) || !IsClear(grid, solid, b))
    return least < 1 && height > least * grid->h_min;
  return height > PetscMin(least, THIN_FILM) * grid->h_min || IsInGap(grid, solid, a, b, height);
}

// A formula may mean nothing within the solid, so it counts only between the centres outside.
PetscBool IsCrossed(const Surface *surface, PetscInt a, PetscInt b) {
  const PetscReal *f = surface->samples, *sides = surface->sides ? surface->sides : f;
  if (SideOf(f[a]) == SideOf(f[b])) return PETSC_FALSE;
  if (SideOf(sides[a]) != SideOf(f[a]) || SideOf(sides[b]) != SideOf(f[b])) return PETSC_FALSE;
  if (surface->formula)
    return IsClear(surface->grid, surface->solid, a) && IsClear(surface->grid, surface->solid, b);
  return HoldsFilm(surface->grid, surface->solid, surface->least_film, f, a, b);
}

PetscBool IsBuried(const Surface *surface, const Seed *seed) {
  return surface->formula && surface->obstacle && SurfaceValue(surface->obstacle, seed->x) < 0;
}
