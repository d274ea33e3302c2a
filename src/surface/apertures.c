#include "surface/apertures.h"
#include "surface/clip.h"

// A smaller difference of two apertures is no opening.
#define ROUND_OFF 1e-14

// What is linear on a facet: the two levels, and the radius over that of the face's centre.
enum { INTERFACE, SOLID, METRIC, NUMBERS };

// A segment or a triangle in a face.
typedef struct {
  PetscReal at[3][NUMBERS];
} Facet;

// The fraction of it on which the levels from l on are negative.
static PetscReal NegativeFraction(PetscInt vertices, Facet facet, PetscInt l) {
  PetscReal metric = 0;
  for (; l <= SOLID; l++) {
    PetscInt in = -1, out = -1;
    for (PetscInt v = 0; v < vertices; v++) {
      if (facet.at[v][l] < 0) in = v;
      if (facet.at[v][l] > 0) out = v;
    }
    if (in < 0) return 0;
    if (out < 0) continue;
    const PetscReal *a = facet.at[in], *b = facet.at[out];
    const PetscReal t = a[l] / (a[l] - b[l]), rest = b[l] / (b[l] - a[l]);
    Facet near = facet, far = facet;
    for (PetscInt k = 0; k < NUMBERS; k++)
      near.at[out][k] = far.at[in][k] = k == l ? 0 : rest * a[k] + t * b[k];
    return t * NegativeFraction(vertices, near, l) + rest * NegativeFraction(vertices, far, l);
  }
  for (PetscInt v = 0; v < vertices; v++) metric += facet.at[v][METRIC];
  return metric / (PetscReal)vertices;
}

// The facets of a face are the paths from its centre to a corner. `phi` and `depth` point at that
// centre in their lattices, and the metric rises by `rise` over half a cell along x.
static PetscReal FaceFraction(PetscInt dim, PetscInt axis, const PetscReal *phi,
                              const PetscReal *depth, PetscReal rise) {
  static const PetscInt stride[3] = {1, 3, 9};
  const PetscInt count = dim == 3 ? 8 : 2;
  PetscReal sum = 0;
  for (PetscInt path = 0; path < count; path++) {
    Facet facet = {{{*phi, *depth, 1}}};
    for (PetscInt v = 1, node = 0; v < dim; v++) {
      const PetscInt d = (axis + (path & 4 ? 3 - v : v)) % dim, sign = path >> (v - 1) & 1 ? 1 : -1;
      node += sign * stride[d];
      facet.at[v][INTERFACE] = phi[node];
      facet.at[v][SOLID] = depth[node];
      facet.at[v][METRIC] = 1 + (d == 0 ? (PetscReal)sign * rise : 0);
    }
    sum += NegativeFraction(dim, facet, 0);
  }
  return sum / (PetscReal)count;
}

void CellApertures(const Grid *grid, const PetscReal *phi, const PetscReal *solid,
                   const PetscInt at[3], PetscReal aperture[2][6]) {
  static const PetscInt offset[6] = {-1, 1, -3, 3, -9, 9};
  const PetscReal rise =
      grid->axisymmetric ? 0.5 * grid->h[0] / GridCoordinate(grid, CENTRE, 0, at[0]) : 0;
  PetscReal level[27], depth[27], none[27];
  SampleField(grid, phi, 1, level);
  SampleField(grid, solid, -1, depth);
  SampleField(grid, NULL, 1, none);
  for (PetscInt face = 0; face < 2 * grid->dim; face++) {
    const PetscInt n = (grid->dim == 3 ? 13 : 4) + offset[face];
    const PetscReal open = solid ? FaceFraction(grid->dim, face / 2, none + n, depth + n, rise) : 1;
    const PetscReal inside = FaceFraction(grid->dim, face / 2, level + n, depth + n, rise);
    aperture[INSIDE][face] = inside;
    aperture[OUTSIDE][face] = open - inside > ROUND_OFF ? open - inside : 0;
  }
}
