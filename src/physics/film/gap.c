#include "physics/film/gap.h"

#include "grid/interpolate.h"

// In cells: the other body's label is read this far within it.
#define LABEL_DEPTH 0.5

// Between reinitialisations phi is not quite a distance. So a gap that may bear a pressure, with
// this margin in cells, is refined towards the root of phi along the normal.
#define ROOT_MARGIN 0.5
enum { ROOT_PASSES = 2 };

static void PointAlong(const Grid *grid, const Cut *cut, const PetscReal normal[3],
                       PetscReal distance, PetscReal s[3]) {
  for (PetscInt d = 0; d < 3; d++) s[d] = cut->s[d] + distance * normal[d] * grid->per_h[d];
}

Gap GapAlong(const Surroundings *around, const Cut *cut, const PetscReal normal[3]) {
  const Grid *wide = around->jump->level_set->wide;
  Gap gap = {.thickness = FILM_CELLS * wide->h_max};
  PointAlong(wide, cut, normal, gap.thickness, gap.probe);
  gap.thickness += InterpolateLinear(wide, around->phi, gap.probe);
  for (PetscInt pass = 0;
       pass < ROOT_PASSES && gap.thickness < (FILM_CELLS + ROOT_MARGIN) * wide->h_max; pass++) {
    PetscReal s[3];
    PointAlong(wide, cut, normal, gap.thickness, s);
    gap.thickness += InterpolateLinear(wide, around->phi, s);
  }
  return gap;
}

static PetscBool CrossesSolid(const Jump *jump, const Cut *cut, PetscReal thickness) {
  enum { SAMPLES = 4 };
  const Solid *solid = jump->walls->solid;
  for (PetscInt k = 1; solid && k <= SAMPLES; k++) {
    PetscReal s[3];
    PointAlong(jump->grid, cut, cut->geometry.normal, thickness * (PetscReal)k / SAMPLES, s);
    if (InterpolateLinear(jump->level_set->wide, solid->wide_distance, s) < 0) return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

// The side of the box that s lies past, or null.
static const Boundary *SidePassed(const Jump *jump, const PetscReal s[3]) {
  const Grid *grid = jump->grid;
  for (PetscInt d = 0; d < grid->dim; d++)
    if (!GridIsPeriodic(grid, d) && (s[d] < -0.5 || s[d] > (PetscReal)grid->cells[d] - 0.5))
      return &jump->problem->boundary[d][s[d] > 0];
  return NULL;
}

// Whether the way from a cut to s passes from one periodic image of its body to the next.
static PetscBool ReachesImage(const Grid *grid, const Body *body, const Cut *cut,
                              const PetscReal s[3]) {
  for (PetscInt d = 0; d < grid->dim; d++) {
    const PetscReal length = GridLength(grid, d);
    if (GridIsPeriodic(grid, d) && fabs(remainder(cut->x[d] - body->centre[d], length) +
                                        (s[d] - cut->s[d]) * grid->h[d]) > 0.5 * length)
      return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

static PetscBool EndsOnAnother(const Surroundings *around, const Cut *cut, const PetscReal s[3],
                               PetscInt *body) {
  const Jump *jump = around->jump;
  const Grid *grid = jump->grid;
  const Boundary *side = SidePassed(jump, s);
  const PetscInt other = InsideBodyAround(jump->level_set->wide, around->labels, s);
  const PetscInt own = InsideBodyOfCut(jump, cut);
  if (other < 0 || own < 0) return PETSC_FALSE;
  if (side && !(side->type == BOUNDARY_SLIP && HasRightAngle(side))) return PETSC_FALSE;
  *body = side && !(grid->axisymmetric && side == &jump->problem->boundary[0][0]) ? -1 : other;
  return *body != own || ReachesImage(grid, &jump->bodies->list.item[own], cut, s);
}

PetscBool IsFilm(const Surroundings *around, const Cut *cut, const Gap *gap, Plane *other,
                 PetscInt *body) {
  const Grid *wide = around->jump->level_set->wide;
  const PetscReal *normal = cut->geometry.normal;
  PetscReal s[3], gradient[3] = {0, 0, 0};
  PointAlong(wide, cut, normal, gap->thickness + LABEL_DEPTH * wide->h_max, s);
  if (!EndsOnAnother(around, cut, s, body) || CrossesSolid(around->jump, cut, gap->thickness))
    return PETSC_FALSE;
  for (PetscInt d = 0; d < wide->dim; d++)
    for (PetscInt way = -1; way <= 1; way += 2) {
      PetscReal beside[3] = {s[0], s[1], s[2]};
      beside[d] += 0.5 * (PetscReal)way;
      gradient[d] += (PetscReal)way * InterpolateLinear(wide, around->phi, beside) * wide->per_h[d];
    }
  UnitNormal(gradient, cut->axis, 1, other->gradient);
  other->value = InterpolateLinear(wide, around->phi, s) -
                 (gap->thickness + LABEL_DEPTH * wide->h_max) * Dot(other->gradient, normal);
  return PETSC_TRUE;
}
