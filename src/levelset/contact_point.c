#include "levelset/contact_point.h"
#include "surface/edge.h"
#include "wall/angle_law.h"

// In cells: the length of a step along the patch, and how far along any axis the steps may lead.
// That keeps them within the padding of the wide grid.
#define STEP 0.5
#define WALK_REACH 5.4
enum { MOST_STEPS = 12 };

// The closing angle is half of the patch's own angle to the wall, and at most this.
#define MOST_CLOSING_ANGLE (25 * PETSC_PI / 180)

// In cells: the real interface goes on if it has a crossing this near ahead. Crossings are at most
// the diagonal of a face apart. The cosine between the normals must exceed the second number.
#define NEXT_CROSSING 1.5
#define SAME_SHEET 0.5

// In cells along the wall: how far behind and ahead of the end an edge is looked for.
#define EDGE_BEHIND 1.5
#define EDGE_AHEAD 0.5

// In cells: to bend the interface by d within about a cell of an edge takes the energy
// beta d^2 / (2 BENDING_LENGTH).
#define BENDING_LENGTH 0.35

// A patch that meets a face steeply ends there. The cosines of its angle to the face between which
// an edge comes to hold it.
#define STEEP_COSINE 0.3
#define SHALLOW_COSINE 0.8

static void ToIndices(const Grid *grid, const Patch *patch, const PetscReal y[3], PetscReal s[3]) {
  const PetscReal x[3] = {patch->origin[0] + y[0], patch->origin[1] + y[1],
                          patch->origin[2] + y[2]};
  IndexCoordinates(grid, CENTRE, x, s);
}

static PetscReal HeightAt(const Walls *walls, const Patch *patch, const PetscReal y[3]) {
  PetscReal s[3];
  if (!IsSolidWall(walls, &patch->wall)) return patch->wall.distance + Dot(patch->wall.normal, y);
  ToIndices(walls->grid, patch, y, s);
  return InterpolateLinear(walls->solid->shape.grid, walls->solid->wide_distance, s);
}

// The unit vector along the part of `vector` that is normal to the unit vector `normal`.
static void Tangent(const PetscReal vector[3], const PetscReal normal[3], PetscReal tangent[3]) {
  const PetscReal across = Dot(vector, normal);
  for (PetscInt d = 0; d < 3; d++) tangent[d] = vector[d] - across * normal[d];
  UnitNormal(tangent, 0, 0, tangent);
}

// Moves along the tangent, and back onto the patch.
static void Advance(const Patch *patch, PetscReal length, ContactPoint *point) {
  for (PetscInt d = 0; d < 3; d++) point->x[d] += length * point->down[d];
  const PetscReal off = PatchDistance(patch, point->x, point->normal);
  for (PetscInt d = 0; d < 3; d++) point->x[d] -= off * point->normal[d];
  Tangent(point->down, point->normal, point->down);
}

static PetscBool IsInReach(const Grid *grid, const ContactPoint *point, PetscReal step) {
  for (PetscInt d = 0; d < grid->dim; d++)
    if (fabs(point->x[d] + step * point->down[d]) > WALK_REACH * grid->h[d]) return PETSC_FALSE;
  return PETSC_TRUE;
}

// Returns the height that is left. `rate` is that of the descent at the crossing. On the real
// interface any descent will do, or a thin wedge could not advance.
static PetscReal Descend(const Walls *walls, const Patch *patch, PetscReal rate,
                         ContactPoint *point) {
  const PetscReal step = STEP * patch->cell;
  PetscReal height = HeightAt(walls, patch, point->x);
  for (PetscInt k = 0; k < MOST_STEPS && height > 0 && IsInReach(walls->grid, point, step); k++) {
    const PetscReal last_height = height, last_rate = rate;
    Advance(patch, step, point);
    height = HeightAt(walls, patch, point->x);
    rate = (last_height - height) / step;
    const PetscReal least = PatchExtrapolates(patch, point->x) * point->sine;
    if (rate < least) {
      if (last_rate > least) Advance(patch, -step * (least - rate) / (last_rate - rate), point);
      return PetscMax(HeightAt(walls, patch, point->x), 0);
    }
    if (height < 0) Advance(patch, height / rate, point);
  }
  return PetscMax(height, 0);
}

static PetscBool HasCrossingAhead(const Grid *wide, const Crossings *crossings, const Patch *patch,
                                  const ContactPoint *point) {
  PetscReal s[3];
  ToIndices(wide, patch, point->x, s);
  const PetscInt at[3] = {(PetscInt)floor(s[0]), (PetscInt)floor(s[1]), (PetscInt)floor(s[2])};
  const Box around = BoxIntersect(BoxGrow(CellBox(at), wide->dim, 2), &crossings->box);
  if (BoxSize(&around) <= 0) return PETSC_FALSE;
  FOR_EACH_ROW (row, around) {
    const PetscInt *first = crossings->first + GridOffset(wide, row);
    for (PetscInt n = first[0]; n < first[BoxExtent(&around, 0)]; n++) {
      const Seed *other = &crossings->list.item[n].seed;
      PetscReal y[3];
      for (PetscInt d = 0; d < 3; d++) y[d] = other->x[d] - patch->origin[d] - point->x[d];
      if (Dot(y, point->down) > 0 && Dot(y, y) < PetscSqr(NEXT_CROSSING * patch->cell) &&
          Dot(other->normal, point->normal) > SAME_SHEET)
        return PETSC_TRUE;
    }
  }
  return PETSC_FALSE;
}

// Drops the point onto the wall. Both terms of `dry` point the same way while the patch descends,
// and the first still does once it runs level.
static void ProjectOnWall(const Walls *walls, const Patch *patch, PetscReal height,
                          ContactPoint *point) {
  Wall wall = patch->wall;
  PetscReal s[3];
  ToIndices(walls->grid, patch, point->x, s);
  if (IsSolidWall(walls, &wall) && !SolidNear(walls, s, HALO, PETSC_FALSE, &wall))
    wall = patch->wall;
  const PetscReal cosine = Dot(point->normal, wall.normal),
                  sine = PetscMax(-Dot(point->down, wall.normal), 0);
  for (PetscInt d = 0; d < 3; d++) {
    point->up[d] = wall.normal[d];
    point->x[d] -= height * wall.normal[d];
    point->dry[d] = cosine * point->down[d] + sine * point->normal[d];
  }
  Tangent(point->dry, point->up, point->dry);
}

static PetscBool FindEdge(const Solid *solid, const Patch *patch, const ContactPoint *point,
                          Edge *edge) {
  PetscReal ahead[3], around[2][3];
  Tangent(point->down, point->up, ahead);
  for (PetscInt d = 0; d < 3; d++) {
    around[0][d] = patch->origin[d] + point->x[d] - EDGE_BEHIND * patch->cell * ahead[d];
    around[1][d] = patch->origin[d] + point->x[d] + EDGE_AHEAD * patch->cell * ahead[d];
  }
  return SurfaceEdgeBetween(&solid->shape, around[0], around[1], edge);
}

// Whether the line through x along `down` meets a face of an edge within `reach`, and where. If it
// does not, `face` is the one that it nears faster.
static PetscBool MeetsFace(const Edge *edge, const PetscReal x[3], const PetscReal down[3],
                           PetscReal reach, PetscInt *face, PetscReal hit[3]) {
  const PetscReal rate[2] = {-Dot(down, edge->normal[0]), -Dot(down, edge->normal[1])};
  for (*face = 0; *face < 2; ++*face) {
    const PetscReal height = HeightOverFace(edge, *face, x);
    if (rate[*face] <= 0 || height >= reach * rate[*face]) continue;
    for (PetscInt d = 0; d < 3; d++) hit[d] = x[d] + height / rate[*face] * down[d];
    if (HeightOverFace(edge, 1 - *face, hit) <= 0) return PETSC_TRUE;
  }
  *face = rate[1] > rate[0];
  return PETSC_FALSE;
}

// A patch meets a face at the distance l from its edge, and at the angle b through the fluid in
// between, whose contact angle is theta. To end there takes the energy l (cos b - cos theta) more
// than on the edge, which is Gibbs's condition. To bend onto the edge takes (l sin b)^2 / (2
// BENDING_LENGTH). Returns the share of l by which the end moves, so that it has the lesser of
// these.
static PetscReal PinnedShare(PetscReal cells, PetscReal cosine, PetscReal imposed) {
  const PetscReal excess = cosine - imposed,
                  bending = cells * (1 - cosine * cosine) / (2 * BENDING_LENGTH);
  if (!(excess > PetscMax(bending, 0))) return 0;
  return (1 - bending / excess) * (1 - SmoothStepDown(cosine, STEEP_COSINE, SHALLOW_COSINE));
}

// The interpolated distance rounds an edge, so near one the end is found from its two faces. `end`
// is where the descent stopped.
static void EndAtEdge(const Edge *edge, const Patch *patch, PetscReal t, const PetscReal end[3],
                      ContactPoint *point) {
  PetscReal hit[3], corner[3], away[3];
  PetscInt face;
  const PetscBool meets = MeetsFace(edge, end, point->down, patch->cell, &face, hit);
  const PetscReal *own = edge->normal[face], *other = edge->normal[1 - face];
  Tangent(other, own, away);
  const PetscReal side = copysign(1, -Dot(point->normal, away)); // 1 if the inside fluid is between
  const PetscReal share = meets ? PinnedShare(-HeightOverFace(edge, 1 - face, hit) / patch->cell,
                                              side * Dot(point->normal, own),
                                              side * cos(StaticAngle(patch->wall.face, edge->x, t)))
                                : 1;
  EdgePoint(edge, end, corner);
  for (PetscInt d = 0; d < 3; d++) {
    point->x[d] = corner[d] + (meets ? (1 - share) * (hit[d] - corner[d]) : 0) - patch->origin[d];
    point->up[d] = own[d] + other[d];
    point->dry[d] = side * (own[d] - other[d]);
  }
  UnitNormal(point->up, 0, 0, point->up);
  UnitNormal(point->dry, 0, 0, point->dry);
}

ContactPoint FindContactPoint(const LevelSet *level_set, const Crossings *crossings,
                              const Patch *patch, PetscReal t) {
  const Walls *walls = level_set->walls;
  const PetscReal rate = PetscMin(sqrt(Dot(patch->to_wall, patch->to_wall)), 1);
  const PetscReal alpha = PetscMin(0.5 * asin(rate), MOST_CLOSING_ANGLE);
  ContactPoint point = {.sine = sin(alpha), .cosine = cos(alpha)};
  PetscReal end[3];
  Edge edge;
  UnitNormal(patch->to_wall, 0, 0, point.down);
  Advance(patch, 0, &point);
  const PetscReal height = Descend(walls, patch, rate, &point);
  point.exists = height == 0 || !HasCrossingAhead(level_set->wide, crossings, patch, &point);
  if (!point.exists) return point;
  for (PetscInt d = 0; d < 3; d++) end[d] = patch->origin[d] + point.x[d];
  ProjectOnWall(walls, patch, height, &point);
  if (IsSolidWall(walls, &patch->wall) && FindEdge(walls->solid, patch, &point, &edge))
    EndAtEdge(&edge, patch, t, end, &point);
  return point;
}
