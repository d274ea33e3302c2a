// Each lane holds a tetrahedron of one orthant of the cell. With its vertices A, B, C, D in the
// order of their levels, of which at most two are negative, and P_ij the zero on an edge, the
// negative part is the three tetrahedra
//
//   A P_ab P_ac P_ad,     B P_ac P_ad P_bd,     B P_ac P_bc P_bd.
//
// P_ab is B if B is negative, and the last two vanish if it is not. If more vertices are negative,
// the part is the whole less the positive part.
#include "surface/tetrahedra.h"
#include "numerics/simd.h"

typedef struct {
  Lanes level, x[3]; // x is in half cells, towards the orthant's corner
} Vertex;

// In units of a whole tetrahedron's volume.
typedef struct {
  Lanes volume, moment[3], sensitivity, area;
} Integrals;

SPECIALIZED void Order(Vertex *a, Vertex *b) {
  const Mask swaps = a->level > b->level;
  const Vertex first = *a;
  a->level = Select(swaps, b->level, a->level);
  b->level = Select(swaps, first.level, b->level);
  for (PetscInt d = 0; d < 3; d++) {
    a->x[d] = Select(swaps, b->x[d], a->x[d]);
    b->x[d] = Select(swaps, first.x[d], b->x[d]);
  }
}

// The vertices are in order.
SPECIALIZED Integrals NegativePart(const Vertex v[4]) {
  const Lanes zero = {0}, a = MaxLanes(-v[0].level, zero), b = MaxLanes(-v[1].level, zero);
  const Lanes c = v[2].level, d = v[3].level, per_ad = 1 / (a + d), per_bd = 1 / (b + d);
  const Lanes ab = a / (a + MaxLanes(v[1].level, zero)), ac = a / (a + c), bc = b / (b + c);
  const Lanes ad = a * per_ad, bd = b * per_bd;
  const Lanes first = ab * ac * ad, second = ac * (1 - ad) * bd, third = (1 - ac) * bc * bd;
  Integrals part = {.volume = first + second + third};
  for (PetscInt e = 0; e < 3; e++) {
    const Lanes x_a = v[0].x[e], x_b = v[1].x[e];
    const Lanes p_ac = x_a + ac * (v[2].x[e] - x_a), p_ad = x_a + ad * (v[3].x[e] - x_a);
    const Lanes p_bc = x_b + bc * (v[2].x[e] - x_b), p_bd = x_b + bd * (v[3].x[e] - x_b);
    part.moment[e] =
        0.25 * (first * (2 * x_a + ab * (x_b - x_a) + p_ac + p_ad) +
                second * (x_b + p_ac + p_ad + p_bd) + third * (x_b + p_ac + p_bc + p_bd));
  }
  // A tetrahedron with a facet on the zero level has the sensitivity 3 volume / |level of its
  // apex|.
  part.sensitivity = 3 * Select(b > 0, (ac * (1 - ad) + (1 - ac) * bc) * per_bd, ab * ac * per_ad);
  return part;
}

// Kuhn's tetrahedron that leads from the centre to the corner along the axes of `path` in turn.
// `level` is indexed by the axes that have been passed, as bits.
SPECIALIZED void AddTetrahedron(const Grid *grid, const Lanes level[8], const PetscInt path[3],
                                Integrals *sum) {
  Vertex v[4] = {{level[0], {{0}, {0}, {0}}}};
  Lanes slope_squared = {0};
  Mask negatives = -(level[0] < 0);
#pragma GCC unroll 3
  for (PetscInt k = 0, passed = 0; k < 3; k++) {
    passed |= 1 << path[k];
    v[k + 1].level = level[passed];
    for (PetscInt d = 0; d < 3; d++) v[k + 1].x[d] = Broadcast(passed >> d & 1);
    slope_squared += PetscSqr(2 * grid->per_h[path[k]] * (v[k + 1].level - v[k].level));
    negatives -= level[passed] < 0;
  }
  const Lanes is_rest = Select(negatives > 2, Broadcast(1), Broadcast(0)), sign = 1 - 2 * is_rest;
  for (PetscInt k = 0; k < 4; k++) v[k].level *= sign;
  Order(&v[0], &v[1]);
  Order(&v[2], &v[3]);
  Order(&v[0], &v[2]);
  Order(&v[1], &v[3]);
  Order(&v[1], &v[2]);
  const Integrals part = NegativePart(v);
  sum->volume += is_rest + sign * part.volume;
  for (PetscInt k = 0; k < 3; k++)
    sum->moment[path[k]] += 0.25 * (PetscReal)(3 - k) * is_rest + sign * part.moment[path[k]];
  sum->sensitivity += part.sensitivity;
  sum->area += part.sensitivity * SqrtLanes(slope_squared);
}

CellPart IntegrateTetrahedra(const Grid *grid, const PetscReal lattice[27]) {
  static const PetscInt paths[6][3] = {{0, 1, 2}, {1, 0, 2}, {0, 2, 1},
                                       {2, 0, 1}, {1, 2, 0}, {2, 1, 0}};
  static const PetscReal towards[3][8] = {
      {-1, 1, -1, 1, -1, 1, -1, 1}, {-1, -1, 1, 1, -1, -1, 1, 1}, {-1, -1, -1, -1, 1, 1, 1, 1}};
  const PetscReal unit = grid->h[0] * grid->h[1] * grid->h[2] / 48;
  CellPart part = {0};
#pragma GCC unroll 4
  for (int first = 0; first < 8; first += LANES) {
    Lanes level[8];
    Integrals sum = {0};
#pragma GCC unroll 8
    for (int passed = 0; passed < 8; passed++) {
      ptrdiff_t place[LANES];
#pragma GCC unroll 8
      for (int l = 0; l < LANES; l++)
        place[l] = 13 + (ptrdiff_t)((passed & 1) * towards[0][first + l] +
                                    (passed >> 1 & 1) * 3 * towards[1][first + l] +
                                    (passed >> 2) * 9 * towards[2][first + l]);
      level[passed] = GatherLanes(lattice, place);
    }
#pragma GCC unroll 6
    for (PetscInt path = 0; path < 6; path++) AddTetrahedron(grid, level, paths[path], &sum);
    part.volume += unit * SumLanes(sum.volume);
    part.area += unit * SumLanes(sum.area);
    part.sensitivity += unit * SumLanes(sum.sensitivity);
    for (PetscInt d = 0; d < 3; d++)
      part.centroid[d] +=
          0.5 * grid->h[d] * unit * SumLanes(LoadLanes(towards[d] + first) * sum.moment[d]);
  }
  for (PetscInt d = 0; d < 3 && part.volume > 0; d++) part.centroid[d] /= part.volume;
  return part;
}
