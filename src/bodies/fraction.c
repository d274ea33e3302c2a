// A cell is halved along each axis, and each orthant split into simplices on which phi is linear.
// The values at their vertices are biased to cancel the mean error of that, so volumes and areas
// are better than second order.
#include "bodies/fraction.h"

typedef struct {
  PetscReal x[3], phi;
} Vertex;

typedef struct {
  Vertex vertex[4];
  PetscReal volume;
} Simplex;

typedef struct {
  const Grid *grid;
  PetscReal radius; // of the cell's centre
  PetscReal slope;  // |grad phi| on the simplex being clipped
  CellPart part;    // with the first moment in place of the centroid
} Clipper;

static void AddVolume(Clipper *clipper, PetscReal volume, const PetscReal centroid[3]) {
  volume *= Revolution(clipper->grid, clipper->radius + centroid[0]);
  clipper->part.volume += volume;
  for (PetscInt d = 0; d < 3; d++) clipper->part.centroid[d] += volume * centroid[d];
}

// A simplex with no vertex outside. If only one is off the interface, it stands on a facet of it.
static void AddSimplex(Clipper *clipper, const Simplex *simplex) {
  const PetscInt dim = clipper->grid->dim;
  PetscReal centroid[3] = {0, 0, 0}, facet_radius = clipper->radius, depth = 0;
  PetscInt below = 0;
  for (PetscInt v = 0; v <= dim; v++) {
    const Vertex *vertex = &simplex->vertex[v];
    for (PetscInt d = 0; d < 3; d++) centroid[d] += vertex->x[d] / (PetscReal)(dim + 1);
    below += vertex->phi < 0;
    depth -= vertex->phi;
    if (vertex->phi == 0) facet_radius += vertex->x[0] / (PetscReal)dim;
  }
  AddVolume(clipper, simplex->volume, centroid);
  if (below == 1)
    clipper->part.area += (PetscReal)dim * simplex->volume * clipper->slope / depth *
                          Revolution(clipper->grid, facet_radius);
}

// Splits the simplex at the zero of an edge until no piece has vertices on both sides.
static void Clip(Clipper *clipper, Simplex simplex) {
  Simplex pending[4] = {simplex};
  for (PetscInt count = 1; count > 0;) {
    Simplex *top = &pending[count - 1];
    PetscInt in = -1, out = -1;
    for (PetscInt v = 0; v <= clipper->grid->dim; v++) {
      if (top->vertex[v].phi < 0) in = v;
      if (top->vertex[v].phi > 0) out = v;
    }
    if (in < 0 || out < 0) {
      if (in >= 0) AddSimplex(clipper, top);
      count--;
      continue;
    }
    const Vertex a = top->vertex[in], b = top->vertex[out];
    const PetscReal t = a.phi / (a.phi - b.phi), rest = b.phi / (b.phi - a.phi);
    Vertex zero = {.phi = 0};
    for (PetscInt d = 0; d < 3; d++) zero.x[d] = rest * a.x[d] + t * b.x[d];
    Simplex *other = &pending[count++];
    *other = *top;
    top->vertex[out] = other->vertex[in] = zero;
    top->volume *= t;
    other->volume *= rest;
  }
}

// Values on the 3 x 3 (x 3) lattice of the cell's corners, faces and centre: cubic interpolation,
// less 1/48 of the second difference along each axis.
static void SampleCell(const Grid *grid, const PetscReal *f, PetscReal lattice[27]) {
  PetscReal values[125];
  const PetscInt layers = grid->dim == 3 ? 2 : 0;
  PetscInt count = 0;
  for (PetscInt k = -layers; k <= layers; k++)
    for (PetscInt j = -2; j <= 2; j++)
      for (PetscInt i = -2; i <= 2; i++)
        values[count++] = f[i + j * grid->stride[1] + k * grid->stride[2]];
  for (PetscInt d = 0; d < grid->dim; d++) { // each pass reduces the fastest axis, and puts it last
    PetscReal next[75];
    const PetscInt lines = count / 5;
    for (PetscInt l = 0; l < lines; l++) {
      const PetscReal *v = values + 5 * l;
      next[l] = (55 * (v[1] + v[2]) - 7 * (v[0] + v[3])) / 96;
      next[l + lines] = (50 * v[2] - (v[1] + v[3])) / 48;
      next[l + 2 * lines] = (55 * (v[2] + v[3]) - 7 * (v[1] + v[4])) / 96;
    }
    count = 3 * lines;
    for (PetscInt n = 0; n < count; n++) values[n] = next[n];
  }
  // An exact zero counts as outside, like everywhere else.
  for (PetscInt n = 0; n < count; n++)
    lattice[n] = values[n] != 0 ? values[n] : 1e-40 * grid->h_min;
}

// The simplices of an orthant are the paths from the centre to its corner, one axis at a time.
static void ClipOrthant(Clipper *clipper, const PetscReal *centre, PetscInt orthant) {
  static const PetscInt paths[6][3] = {{0, 1, 2}, {1, 0, 2}, {0, 2, 1},
                                       {2, 0, 1}, {1, 2, 0}, {2, 1, 0}};
  static const PetscInt stride[3] = {1, 3, 9};
  const Grid *grid = clipper->grid;
  const PetscInt count = grid->dim == 3 ? 6 : 2;
  const PetscReal volume = grid->h[0] * grid->h[1] * grid->h[2] / (PetscReal)(count << grid->dim);
  for (PetscInt path = 0; path < count; path++) {
    Simplex simplex = {.vertex = {{.phi = *centre}}, .volume = volume};
    const PetscReal *f = centre;
    PetscReal slope_squared = 0;
    PetscInt inside = *centre < 0;
    for (PetscInt v = 1; v <= grid->dim; v++) {
      const PetscInt d = paths[path][v - 1], sign = orthant >> d & 1 ? 1 : -1;
      f += sign * stride[d];
      simplex.vertex[v] = simplex.vertex[v - 1];
      simplex.vertex[v].x[d] = 0.5 * (PetscReal)sign * grid->h[d];
      simplex.vertex[v].phi = *f;
      slope_squared += PetscSqr((*f - simplex.vertex[v - 1].phi) / simplex.vertex[v].x[d]);
      inside += *f < 0;
    }
    if (inside == grid->dim + 1) AddSimplex(clipper, &simplex);
    if (inside == 0 || inside == grid->dim + 1) continue;
    clipper->slope = PetscSqrtReal(slope_squared);
    Clip(clipper, simplex);
  }
}

CellPart WholeCell(const Grid *grid, const PetscInt at[3], Side side) {
  CellPart part = {.volume = side == INSIDE ? CellVolume(grid, at) : 0};
  if (grid->axisymmetric)
    part.centroid[0] = PetscSqr(grid->h[0]) / (12 * GridCoordinate(grid, CENTRE, 0, at[0]));
  return part;
}

// A bound on how far phi can change between the centre of a cell and its corners.
static PetscReal Spread(const Grid *grid, const PetscReal *f) {
  PetscReal spread = 0;
  for (PetscInt d = 0; d < grid->dim; d++)
    spread +=
        PetscMax(PetscAbsReal(f[grid->stride[d]] - f[0]), PetscAbsReal(f[-grid->stride[d]] - f[0]));
  return 0.7 * spread;
}

static CellPart InsidePart(const Grid *grid, const PetscReal *f, const PetscInt at[3]) {
  const PetscInt samples = grid->dim == 3 ? 27 : 9;
  PetscReal lattice[27] = {0};
  PetscInt inside = 0;
  SampleCell(grid, f, lattice);
  for (PetscInt n = 0; n < samples; n++) inside += lattice[n] < 0;
  if (inside == 0 || inside == samples) return WholeCell(grid, at, inside ? INSIDE : OUTSIDE);
  Clipper clipper = {.grid = grid, .radius = GridCoordinate(grid, CENTRE, 0, at[0])};
  for (PetscInt orthant = 0; orthant < 1 << grid->dim; orthant++)
    ClipOrthant(&clipper, lattice + samples / 2, orthant);
  for (PetscInt d = 0; d < 3 && clipper.part.volume > 0; d++)
    clipper.part.centroid[d] /= clipper.part.volume;
  return clipper.part;
}

PetscErrorCode ListCutCells(const LevelSet *level_set, CutCellList *cells) {
  const Grid *grid = level_set->grid;

  PetscFunctionBeginUser;
  cells->count = 0;
  for (PetscInt b = 0; b < level_set->band.count; b++) {
    const PetscInt n = level_set->band.item[b];
    const PetscReal *f = level_set->phi + n;
    PetscInt at[3];
    if (PetscAbsReal(*f) > 0.5 * level_set->cap || PetscAbsReal(*f) > Spread(grid, f)) continue;
    GridIndices(grid, n, at);
    const CellPart part = InsidePart(grid, f, at);
    if (part.area == 0 && (part.volume > 0) == (*f < 0)) continue;
    PetscCall(ListAppend(*cells));
    ListLast(*cells) = (CutCell){n, part};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
