#include "wall/contact_angle.h"
#include "surface/edge.h"

// Newton's method ends after these steps, or with one that is shorter than this many cells.
enum { NEWTON_STEPS = 8 };
#define NEWTON_TOLERANCE 1e-7

// Newton's method divides by the sine of the angle. This is added to its square, and a step is at
// most this many cells long.
#define NEWTON_DAMPING 0.01
#define LONGEST_STEP 0.5

// In cells: the least height of the probe point, which is a divisor, and the step of the finite
// difference for the curvature of the wall.
#define LEAST_HEIGHT 0.1
#define CURVATURE_STEP 0.25

// In cells: how far from a foot the faces of an edge are looked for.
#define EDGE_REACH 0.3

static PetscReal SphereLevel(const Sphere *sphere, const PetscReal y[3]) {
  return Dot(sphere->n, y) + 0.5 * sphere->k * Dot(y, y);
}

// A point above the solid, at y from a cut.
typedef struct {
  PetscReal y[3];
  PetscReal along_wall[3]; // the part of grad f that is tangent to the solid
  Wall below;
} ProbePoint;

static PetscBool FindWallBelow(const Walls *walls, const Sphere *sphere, ProbePoint *q) {
  PetscReal s[3] = {sphere->s[0], sphere->s[1], sphere->s[2]};
  for (PetscInt d = 0; d < walls->grid->dim; d++) s[d] += q->y[d] / walls->grid->h[d];
  return SolidNear(walls, s, HALO, PETSC_TRUE, &q->below);
}

// A damped Newton step towards the point at the height r that has f = level. Returns its length.
static PetscReal NewtonStep(const Sphere *sphere, PetscReal r, PetscReal level, ProbePoint *q) {
  const PetscReal *e = q->below.normal;
  for (PetscInt d = 0; d < 3; d++) q->y[d] += (r - q->below.distance) * e[d];
  for (PetscInt d = 0; d < 3; d++) q->along_wall[d] = sphere->n[d] + sphere->k * q->y[d];
  const PetscReal normal_part = Dot(q->along_wall, e);
  for (PetscInt d = 0; d < 3; d++) q->along_wall[d] -= normal_part * e[d];
  const PetscReal sine = sqrt(Dot(q->along_wall, q->along_wall) + NEWTON_DAMPING);
  const PetscReal move = PetscClipInterval((level - SphereLevel(sphere, q->y)) / sine,
                                           -LONGEST_STEP * r, LONGEST_STEP * r);
  for (PetscInt d = 0; d < 3; d++) q->y[d] += move * q->along_wall[d] / sine;
  return fabs(move) + fabs(r - q->below.distance);
}

// The interpolated distance rounds a convex edge by a twentieth of a cell, which would be a false
// force on a pinned line. There the foot comes from the solid's formula.
static void FindFoot(const Walls *walls, const Sphere *sphere, const ProbePoint *q,
                     PetscReal height, PetscReal foot[3]) {
  const Grid *grid = walls->grid;
  PetscReal cut[3] = {0, 0, 0}, x[3], around[2][3];
  Edge edge;
  for (PetscInt d = 0; d < grid->dim; d++)
    cut[d] = grid->place->origin[d] + (sphere->s[d] + 0.5) * grid->h[d];
  for (PetscInt d = 0; d < 3; d++) {
    x[d] = cut[d] + q->y[d];
    foot[d] = x[d] - height * q->below.normal[d];
    around[0][d] = foot[d] - EDGE_REACH * q->below.cell * q->along_wall[d];
    around[1][d] = foot[d] + EDGE_REACH * q->below.cell * q->along_wall[d];
  }
  if (SurfaceEdgeBetween(&walls->solid->shape, around[0], around[1], &edge))
    EdgeFoot(&edge, x, foot);
  for (PetscInt d = 0; d < 3; d++) foot[d] -= cut[d];
}

// A sphere meets a wall at the point F and the angle theta if f(F) = 0, and if the probe point Q at
// the height r above F has f(Q) = r cos(theta) + k r^2 / 2. So Q is moved, one cell above the
// solid, until the second condition holds for the imposed angle. The measured angle is then
//
//   cos(angle) = (f(Q) - f(F)) / r - k r / 2
//
// which equals the imposed one exactly if the first condition holds too. On a plane it is the same
// for every Q. Around a sharp edge all Q have the same foot F, which pins the line there for as
// long as Gibbs's condition holds.
MeasuredAngle MeasureContactAngle(const Walls *walls, const Wall *wall, const Sphere *sphere,
                                  PetscReal imposed) {
  const MeasuredAngle on_plane = {
      Dot(sphere->n, wall->normal) - wall->distance * sphere->k, 0, {0, 0, 0}};
  const PetscReal r = wall->cell, k = sphere->k;
  ProbePoint q = {.below = *wall};
  PetscReal foot[3];
  if (!IsSolidWall(walls, wall) || !CaseUses(walls->problem, CURVED_WALL_ANGLE)) return on_plane;
  for (PetscInt step = 0; step < NEWTON_STEPS; step++) {
    if (NewtonStep(sphere, r, r * imposed + 0.5 * k * r * r, &q) < NEWTON_TOLERANCE * r) break;
    if (!FindWallBelow(walls, sphere, &q)) return on_plane;
  }
  const PetscReal height = PetscMax(q.below.distance, LEAST_HEIGHT * r);
  UnitNormal(q.along_wall, 0, 0, q.along_wall);
  FindFoot(walls, sphere, &q, height, foot);
  MeasuredAngle measured = {(SphereLevel(sphere, q.y) - SphereLevel(sphere, foot)) / height -
                                0.5 * k * height,
                            0,
                            {foot[0], foot[1], foot[2]}};
  const PetscReal tilt = Dot(q.below.normal, q.along_wall);
  for (PetscInt d = 0; d < 3; d++) q.y[d] += CURVATURE_STEP * r * q.along_wall[d];
  if (FindWallBelow(walls, sphere, &q))
    measured.pinning =
        PetscClipInterval((Dot(q.below.normal, q.along_wall) - tilt) / CURVATURE_STEP, 0, 1);
  return measured;
}
