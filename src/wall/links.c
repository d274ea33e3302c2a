#include "wall/links.h"

static PetscErrorCode AddLink(const Grid *grid, const Solid *solid, const PetscInt at[3],
                              WallLink link, PetscReal slip, WallLinks *links) {
  const PetscInt c = link.component, d = link.axis;
  const PetscReal width = GridWidth(grid, c, d, at[d]), h = grid->h[d] * width,
                  r = GridCoordinate(grid, c, 0, at[0]);
  const PetscReal middle = d == 0 ? r + (link.outward > 0 ? 0.5 : -0.5) * h : r;
  const PetscReal n = link.theta * (link.theta + 2 * slip / h);
  PetscInt inward[3] = {at[0], at[1], at[2]};

  PetscFunctionBeginUser;
  inward[d] -= link.outward > 0 ? 1 : -1;
  link.closeness =
      grid->stretched
          ? h / fabs(GridCoordinate(grid, c, d, at[d]) - GridCoordinate(grid, c, d, inward[d]))
          : 1;
  link.m = link.theta + slip / h;
  link.weight = GridMetric(grid, middle) / (GridMetric(grid, r) * h * h);
  if (!GridIsGhost(grid, c, inward) && (!solid || solid->open[c][link.node - link.outward] > 0))
    link.bend = (link.m - n) / (link.m / link.closeness + n);
  PetscCall(ListAppend(*links));
  ListLast(*links) = link;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The surface's curvature in the direction along it that is nearest to axis c.
static PetscReal CurvatureAlong(const Solid *solid, PetscInt c, PetscInt node,
                                const PetscReal e[3]) {
  const Grid *grid = solid->grid;
  const Jet here = CentralJet(grid, solid->distance, node),
            back = CentralJet(grid, solid->distance, node - grid->stride[c]);
  const PetscReal curvature =
      0.5 * (here.hessian[c][c] + back.hessian[c][c]) / PetscMax(1 - e[c] * e[c], 0.01);
  return PetscClipInterval(curvature, -0.5 / grid->h_max, 0.5 / grid->h_max);
}

// Navier's condition on a surface of curvature k is u (1 + lambda k) - lambda du/dn = U. Along the
// edge the slip is longer by the slant.
static PetscErrorCode AddSolidLink(const Solid *solid, PetscInt c, const PetscInt at[3],
                                   PetscInt side, WallLinks *links) {
  const Grid *grid = solid->grid;
  const PetscInt d = side / 2, sign = side % 2 ? 1 : -1;
  const SolidPoint point = SolidAtFace(solid, c, at);
  WallLink link = {c,          GridOffset(grid, at),
                   d,          sign * grid->stride[d],
                   .yield = 1, .wall = &solid->problem->surface};
  PetscInt next[3] = {at[0], at[1], at[2]};
  PetscReal slip = link.wall->slip_length;
  next[d] += sign;
  const PetscReal mirror = GridIsGhost(grid, c, next) ? -1 : 1; // past an open face
  link.theta =
      PetscMax(SurfaceRoot(&solid->shape, point.x, d, mirror * (PetscReal)sign * grid->h[d]), 1e-4);
  if (slip > 0)
    link.yield = 1 / PetscMax(1 + slip * CurvatureAlong(solid, c, link.node, point.normal), 0.1);
  link.slant = 1 / PetscMax(fabs(point.normal[d]), 0.01);
  return AddLink(grid, solid, at, link, slip * link.yield * link.slant, links);
}

static PetscErrorCode AddSide(const Case *problem, const Grid *grid, const Solid *solid, PetscInt c,
                              PetscInt side, WallLinks *links) {
  const PetscInt d = side / 2, end = side % 2, last = end * (grid->cells[d] - 1);
  const Boundary *wall = &problem->boundary[d][end];
  Box nodes = grid->unknowns[c];
  nodes.lo[d] = PetscMax(nodes.lo[d], last);
  nodes.hi[d] = PetscMin(nodes.hi[d], last + 1);

  PetscFunctionBeginUser;
  if (wall->type != BOUNDARY_WALL && wall->type != BOUNDARY_VELOCITY)
    PetscFunctionReturn(PETSC_SUCCESS);
  FOR_EACH_NODE (at, nodes) {
    const WallLink link = {c,   GridOffset(grid, at), d,          (2 * end - 1) * grid->stride[d],
                           0.5, .slant = 1,           .yield = 1, .wall = wall};
    if (!solid || solid->open[c][link.node] > 0)
      PetscCall(AddLink(grid, solid, at, link, wall->slip_length, links));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LinksBuild(const Case *problem, const Grid *grid, const Solid *solid,
                          WallLinks *links) {
  PetscFunctionBeginUser;
  for (PetscInt c = 0; c < grid->dim && solid; c++)
    FOR_EACH_NODE (at, grid->unknowns[c]) {
      const PetscReal *open = solid->open[c] + GridOffset(grid, at);
      for (PetscInt side = 0; side<2 * grid->dim && * open> 0; side++)
        if (open[(side % 2 ? 1 : -1) * grid->stride[side / 2]] == 0)
          PetscCall(AddSolidLink(solid, c, at, side, links));
    }
  links->solids = links->count;
  for (PetscInt side = 0; side < 2 * grid->dim; side++)
    for (PetscInt c = 0; c < grid->dim; c++)
      if (c != side / 2) PetscCall(AddSide(problem, grid, solid, c, side, links));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void LinksSetVelocity(const Grid *grid, const Solid *solid, PetscReal t, WallLinks *links) {
  for (WallLink *link = links->item; link < links->item + links->count; link++) {
    const PetscInt c = link->component, d = link->axis;
    const PetscBool on_solid = link - links->item < links->solids;
    PetscInt at[3];
    SolidPoint point = {0};
    if (!link->wall->velocity[c]) continue;
    GridIndices(grid, link->node, at);
    if (on_solid) point = SolidAtFace(solid, c, at);
    else GridPosition(grid, c, at, point.x);
    point.distance = 0;
    if (on_solid) point.x[d] += (link->outward > 0 ? 1 : -1) * link->theta * grid->h[d];
    else point.x[d] = GridCoordinate(grid, d, d, link->outward > 0 ? grid->cells[d] : 0);
    link->velocity = on_solid ? link->yield * SolidVelocity(solid, c, &point, 0, t)
                              : FormulaEvaluate(link->wall->velocity[c], point.x, t, NULL);
  }
}
