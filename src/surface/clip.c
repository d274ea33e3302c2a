// Integration by simplicial decomposition (Min and Gibou 2007). A cell is halved along each axis,
// and each orthant is split into simplices on which the fields are linear. The values at their
// vertices are biased to cancel the mean error of that, so volumes and areas are better than second
// order.
#include "surface/clip.h"
#include "numerics/simd.h"
#include "surface/tetrahedra.h"

// From the centre of a cell to a corner, a linear field changes by half the sum of its differences
// along the axes. The rest of this bound allows for curvature.
#define CORNER_BOUND 0.7

// In cells: stands for a level of exactly zero.
#define LEAST_LEVEL 1e-40

// The part is where all are negative: the level set, the depth in the solid, and the distance past
// the end of the interface.
enum { INTERFACE, SOLID, END, LEVELS };

typedef struct {
  PetscReal x[3], level[LEVELS];
} Vertex;

typedef struct {
  Vertex vertex[4];
  PetscReal volume;
} Simplex;

typedef struct {
  const Grid *grid;
  PetscReal radius, depth; // of the cell's centre; see GridDepth
  PetscReal slope[LEVELS]; // on the simplex being clipped; 0 if that level does not cut it
  CellPart part;           // with the first moment in place of the centroid
} Clipper;

static void AddVolume(Clipper *clipper, PetscReal volume, const PetscReal centroid[3]) {
  volume *= Revolution(clipper->grid, clipper->radius + centroid[0]) * clipper->depth;
  clipper->part.volume += volume;
  for (PetscInt d = 0; d < 3; d++) clipper->part.centroid[d] += volume * centroid[d];
}

// The area of the simplex's facet on the zero of level l, if it has one: dim * volume / height,
// where the height is the level at the one other vertex over its slope.
static PetscReal FacetArea(const Clipper *clipper, const Simplex *simplex, PetscInt l) {
  const PetscInt dim = clipper->grid->dim;
  PetscReal radius = clipper->radius, depth = 0;
  PetscInt below = 0;
  for (const Vertex *vertex = simplex->vertex; vertex <= simplex->vertex + dim; vertex++) {
    below += vertex->level[l] < 0;
    depth -= vertex->level[l];
    if (vertex->level[l] == 0) radius += vertex->x[0] / (PetscReal)dim;
  }
  if (below != 1) return 0;
  return (PetscReal)dim * simplex->volume * clipper->slope[l] / depth *
         Revolution(clipper->grid, radius) * clipper->depth;
}

// Adds a simplex that has no vertex outside.
static void AddSimplex(Clipper *clipper, const Simplex *simplex) {
  const PetscInt dim = clipper->grid->dim;
  PetscReal centroid[3] = {0, 0, 0};
  for (PetscInt v = 0; v <= dim; v++)
    for (PetscInt d = 0; d < 3; d++) centroid[d] += simplex->vertex[v].x[d] / (PetscReal)(dim + 1);
  AddVolume(clipper, simplex->volume, centroid);
  if (clipper->slope[INTERFACE] > 0) {
    const PetscReal area = FacetArea(clipper, simplex, INTERFACE);
    clipper->part.area += area;
    clipper->part.sensitivity += area / clipper->slope[INTERFACE];
  }
  if (clipper->slope[SOLID] > 0) clipper->part.wetted += FacetArea(clipper, simplex, SOLID);
}

// Splits the simplex at the zeros of its edges until no piece has vertices on both sides of level
// l, and clips the pieces within it by the next level.
static void Clip(Clipper *clipper, Simplex *simplex, PetscInt l) {
  for (; l < LEVELS; l++)
    while (clipper->slope[l] > 0) {
      PetscInt in = -1, out = -1;
      for (PetscInt v = 0; v <= clipper->grid->dim; v++) {
        if (simplex->vertex[v].level[l] < 0) in = v;
        if (simplex->vertex[v].level[l] > 0) out = v;
      }
      if (in < 0) return;
      if (out < 0) break;
      const Vertex a = simplex->vertex[in], b = simplex->vertex[out];
      const PetscReal t = a.level[l] / (a.level[l] - b.level[l]),
                      rest = b.level[l] / (b.level[l] - a.level[l]);
      Vertex zero;
      for (PetscInt d = 0; d < 3; d++) zero.x[d] = rest * a.x[d] + t * b.x[d];
      for (PetscInt k = 0; k < LEVELS; k++) zero.level[k] = rest * a.level[k] + t * b.level[k];
      zero.level[l] = 0;
      Simplex other = *simplex;
      simplex->vertex[out] = other.vertex[in] = zero;
      simplex->volume *= t;
      other.volume *= rest;
      Clip(clipper, &other, l);
    }
  AddSimplex(clipper, simplex);
}

// At the lower face, the centre and the upper face of the middle one of five cells: cubic
// interpolation, less 1/48 of the second difference. The two cells at a face must get the very same
// value, or a surface that lies in that face is lost. So these are quotients: the compiler would
// fuse a product into the next sum in some places only.
static inline void SampleLine(const Quad v[5], Quad sample[3]) {
  sample[0] = (55 * (v[1] + v[2]) - 7 * (v[0] + v[3])) / 96;
  sample[1] = (50 * v[2] - (v[1] + v[3])) / 48;
  sample[2] = (55 * (v[2] + v[3]) - 7 * (v[1] + v[4])) / 96;
}

// The same along x, where the five are in a row.
static inline Quad SampleRow(const PetscReal *f) {
  const Quad inner = {f[-1] + f[0], f[0], f[0] + f[1], 0};
  const Quad outer = {f[-2] + f[1], f[-1] + f[1], f[-1] + f[2], 0};
  return ((Quad){55, 100, 55, 0} * inner - (Quad){7, 2, 7, 0} * outer) / 96;
}

// Values on the 3 x 3 (x 3) lattice of the cell's corners, faces and centre.
static void SampleCell(const Grid *grid, const PetscReal *f, PetscReal sign,
                       PetscReal lattice[27]) {
  const PetscInt layers = grid->dim == 3 ? 2 : 0;
  Quad plane[5][3], line[5], sample[3];
  for (PetscInt k = -layers; k <= layers; k++) {
    for (PetscInt j = -2; j <= 2; j++)
      line[j + 2] = SampleRow(f + j * grid->stride[1] + k * grid->stride[2]);
    SampleLine(line, plane[k + 2]);
  }
  for (PetscInt j = 0; j < 3; j++) {
    sample[0] = plane[2][j];
    for (PetscInt k = 0; k < 5 && layers; k++) line[k] = plane[k][j];
    if (layers) SampleLine(line, sample);
    for (PetscInt k = 0; k <= layers; k++)
      for (PetscInt i = 0; i < 3; i++) // an exact zero counts as outside, as in SideOf
        lattice[9 * k + 3 * j + i] =
            sign * (sample[k][i] != 0 ? sample[k][i] : LEAST_LEVEL * grid->h_min);
  }
}

// Kuhn's triangulation: the simplices of an orthant are the paths from the cell's centre to its
// corner, one axis at a time.
static void ClipOrthant(Clipper *clipper, const PetscReal *const centre[LEVELS], PetscInt orthant) {
  static const PetscInt paths[6][3] = {{0, 1, 2}, {1, 0, 2}, {0, 2, 1},
                                       {2, 0, 1}, {1, 2, 0}, {2, 1, 0}};
  static const PetscInt stride[3] = {1, 3, 9};
  const Grid *grid = clipper->grid;
  const PetscInt count = grid->dim == 3 ? 6 : 2;
  const PetscReal volume = grid->h[0] * grid->h[1] * grid->h[2] / (PetscReal)(count << grid->dim);
  for (PetscInt path = 0; path < count; path++) {
    Simplex simplex = {.vertex = {{.level = {*centre[0], *centre[1], *centre[2]}}},
                       .volume = volume};
    PetscReal slope_squared[LEVELS] = {0};
    PetscInt inside[LEVELS] = {*centre[0] < 0, *centre[1] < 0, *centre[2] < 0};
    for (PetscInt v = 1, node = 0; v <= grid->dim; v++) {
      const PetscInt d = paths[path][v - 1], sign = orthant >> d & 1 ? 1 : -1;
      Vertex *vertex = &simplex.vertex[v];
      node += sign * stride[d];
      *vertex = vertex[-1];
      vertex->x[d] = 0.5 * (PetscReal)sign * grid->h[d];
      for (PetscInt l = 0; l < LEVELS; l++) {
        slope_squared[l] += PetscSqr((centre[l][node] - vertex->level[l]) / vertex->x[d]);
        vertex->level[l] = centre[l][node];
        inside[l] += centre[l][node] < 0;
      }
    }
    if (inside[INTERFACE] == 0 || inside[SOLID] == 0 || inside[END] == 0) continue;
    for (PetscInt l = 0; l < LEVELS; l++)
      clipper->slope[l] = inside[l] <= grid->dim ? PetscSqrtReal(slope_squared[l]) : 0;
    Clip(clipper, &simplex, 0);
  }
}

CellPart WholeCell(const Grid *grid, const PetscInt at[3], Side side) {
  CellPart part = {.volume = side == INSIDE ? CellVolume(grid, at) : 0};
  if (grid->axisymmetric)
    part.centroid[0] = PetscSqr(grid->h[0] * GridWidth(grid, CENTRE, 0, at[0])) /
                       (12 * GridCoordinate(grid, CENTRE, 0, at[0]));
  return part;
}

PetscBool MayBeCut(const Grid *grid, const PetscReal *f) {
  PetscReal spread = 0;
  for (PetscInt d = 0; d < grid->dim; d++)
    spread +=
        PetscMax(PetscAbsReal(f[grid->stride[d]] - f[0]), PetscAbsReal(f[-grid->stride[d]] - f[0]));
  return fabs(*f) <= CORNER_BOUND * spread;
}

static void SamplePlane(const Grid *grid, const Plane *plane, PetscReal sign,
                        PetscReal lattice[27]) {
  for (PetscInt n = 0; n < 27; n++) {
    const PetscInt half[3] = {n % 3 - 1, n / 3 % 3 - 1, n / 9 - 1};
    PetscReal value = plane->value;
    for (PetscInt d = 0; d < grid->dim; d++)
      value += 0.5 * (PetscReal)half[d] * grid->h[d] * plane->gradient[d];
    lattice[n] = sign * (value != 0 ? value : LEAST_LEVEL * grid->h_min);
  }
}

void SampleField(const Grid *grid, const PetscReal *f, PetscReal sign, PetscReal lattice[27]) {
  for (PetscInt n = 0; n < 27; n++) lattice[n] = -1;
  if (f) SampleCell(grid, f, sign, lattice);
}

static CellPart ClipCell(const Grid *grid, PetscReal lattice[LEVELS][27], const PetscInt at[3]) {
  const PetscInt samples = grid->dim == 3 ? 27 : 9;
  PetscInt cutting = 0; // the levels that do, as bits
  for (PetscInt l = 0; l < LEVELS; l++) {
    PetscInt inside = 0;
    for (PetscInt n = 0; n < samples; n++) inside += lattice[l][n] < 0;
    if (inside == 0) return WholeCell(grid, at, OUTSIDE);
    cutting |= (inside < samples) << l;
  }
  if (!cutting) return WholeCell(grid, at, INSIDE);
  if (cutting == 1 << INTERFACE && grid->dim == 3)
    return IntegrateTetrahedra(grid, lattice[INTERFACE]);
  const PetscReal *const centre[LEVELS] = {lattice[0] + samples / 2, lattice[1] + samples / 2,
                                           lattice[2] + samples / 2};
  Clipper clipper = {.grid = grid,
                     .radius = GridCoordinate(grid, CENTRE, 0, at[0]),
                     .depth = GridDepth(grid, CENTRE, GridOffset(grid, at))};
  for (PetscInt orthant = 0; orthant < 1 << grid->dim; orthant++)
    ClipOrthant(&clipper, centre, orthant);
  for (PetscInt d = 0; d < 3 && clipper.part.volume > 0; d++)
    clipper.part.centroid[d] /= clipper.part.volume;
  return clipper.part;
}

CellPart InsidePart(const Grid *grid, const PetscReal *phi, const PetscReal *solid,
                    const PetscInt at[3]) {
  PetscReal lattice[LEVELS][27];
  SampleField(grid, phi, 1, lattice[INTERFACE]);
  SampleField(grid, solid, -1, lattice[SOLID]);
  SampleField(grid, NULL, 1, lattice[END]);
  return ClipCell(grid, lattice, at);
}

CellPart InsidePartAtLine(const Grid *grid, const PetscReal *phi, const PetscReal *solid,
                          const Plane *past, const Plane *dry, const PetscInt at[3]) {
  PetscReal lattice[LEVELS][27];
  SampleField(grid, phi, 1, lattice[INTERFACE]);
  SampleField(grid, solid, -1, lattice[SOLID]);
  SamplePlane(grid, past, 1, lattice[END]);
  CellPart part = ClipCell(grid, lattice, at);
  SamplePlane(grid, dry, 1, lattice[INTERFACE]);
  SamplePlane(grid, past, -1, lattice[END]);
  const CellPart beyond = ClipCell(grid, lattice, at);
  part.volume += beyond.volume;
  part.wetted += beyond.wetted;
  for (PetscInt d = 0; d < 3 && beyond.volume > 0; d++)
    part.centroid[d] += (beyond.centroid[d] - part.centroid[d]) * beyond.volume / part.volume;
  return part;
}
