#include "diagnostics/thin_places.h"
#include "grid/metric.h"

// Across a ridge of a distance function the second difference of phi is between h and 2 h.
#define RIDGE_DIFFERENCE 0.8

// Whether the other fluid or a side of the box lies on both sides of a cell, and phi has a ridge
// there, unlike where a row of cells grazes a round body.
static PetscBool IsInFilm(const Grid *grid, const PetscReal *phi, PetscInt node, PetscInt d) {
  const PetscReal *f = phi + node, sign = *f < 0 ? 1 : -1;
  const PetscInt s = grid->stride[d];
  PetscInt at[3];
  if (sign * (f[-s] - 2 * f[0] + f[s]) < RIDGE_DIFFERENCE * grid->h[d]) return PETSC_FALSE;
  GridIndices(grid, node, at);
  return (at[d] == 0 || sign * f[-s] > 0) && (at[d] == grid->cells[d] - 1 || sign * f[s] > 0);
}

ThinFilms SumThinFilms(const LevelSet *level_set, PetscReal *last) {
  const Grid *grid = level_set->grid;
  ThinFilms films = {0, 0};
  *last = -1;
  FOR_EACH (const PetscInt, node, level_set->band) {
    if (fabs(level_set->phi[*node]) >= 0.5 * grid->h_max || !IsFluidCell(level_set->walls, *node))
      continue;
    for (PetscInt d = 0; d < grid->dim; d++) {
      PetscInt at[3];
      if (!IsInFilm(grid, level_set->phi, *node, d)) continue;
      GridIndices(grid, *node, at);
      films.area += 2 * CellVolume(grid, at) / grid->h[d];
      films.volume += CellVolume(grid, at);
      *last = PetscMax(*last, ((PetscReal)at[2] * grid->cells[1] + at[1]) * grid->cells[0] + at[0]);
      break;
    }
  }
  return films;
}

// A small pore that one fluid fills has no interface, and does not count.
ThinPlaces FindThinPlaces(const Grid *grid, const Bodies *bodies, ThinFilms films, PetscReal last) {
  ThinPlaces thin = {films.area, films.volume, {0, 0, 0}};
  PetscReal largest = films.area;
  for (PetscInt d = 0; d < grid->dim && last >= 0; last = floor(last / grid->cells[d++]))
    thin.x[d] = GridCoordinate(grid, CENTRE, d, (PetscInt)fmod(last, grid->cells[d]));
  FOR_EACH (const Body, body, bodies->list) {
    if (body->open != 0 || body->area == 0 || !IsUnderResolved(grid, body)) continue;
    thin.area += body->area;
    thin.volume += body->volume;
    for (PetscInt d = 0; d < grid->dim && body->area > largest; d++) thin.x[d] = body->centre[d];
    largest = PetscMax(largest, body->area);
  }
  return thin;
}
