#include "physics/wetting/hysteresis.h"
#include "physics/wetting/contact_line.h"
#include "wall/angle_law.h"

// The offset is kept in the cells within these distances of a wall and of the interface, in cells.
// They cover the interpolation stencils of the line's cuts, and a step's motion.
#define OFFSET_HEIGHT (CONTACT_HEIGHT + 1.1)
#define OFFSET_BAND 4.0

// The displacement of the wall under a line, relative to the grid, in the step dt to the time t.
static void WallDisplacement(const Grid *grid, const Wall *wall, const ContactLine *line,
                             PetscReal t, PetscReal dt, PetscReal displacement[3]) {
  PetscReal u[3];
  VelocityOfWall(grid, wall, line->x, 0, t - 0.5 * dt, u);
  for (PetscInt c = 0; c < 3; c++) displacement[c] = dt * (u[c] - grid->place->velocity[c]);
}

// Semi-Lagrangian advection of the offset with the wall. The departure point is also moved towards
// the line, in proportion to phi, so that the zeros outside the band are not carried into it.
static PetscReal AdvectedOffset(const Grid *grid, const PetscReal *offset, const PetscReal s[3],
                                const ContactLine *line, PetscReal phi,
                                const PetscReal displacement[3]) {
  const PetscReal spread = fabs(Dot(displacement, line->forward)) * phi / (2 * grid->h_max);
  PetscReal from[3] = {s[0], s[1], s[2]};
  for (PetscInt d = 0; d < grid->dim; d++)
    from[d] -= PetscClipInterval((displacement[d] + spread * line->forward[d]) / grid->h[d],
                                 -OFFSET_REACH, OFFSET_REACH);
  return InterpolateLinear(grid, offset, from);
}

// The line's advance along the wall is the fall of phi over the sine of the angle, less the wall's
// own displacement.
static PetscReal OffsetOfCell(const LevelSet *level_set, PetscInt node, const PetscReal *old_phi,
                              const PetscReal *old_offset, PetscReal t, PetscReal dt) {
  const Grid *grid = level_set->grid;
  const PetscReal phi = level_set->extended[node];
  PetscInt at[3];
  PetscReal n[3], displacement[3];
  Wall near[MOST_WALLS];
  GridIndices(grid, node, at);
  const PetscReal s[3] = {(PetscReal)at[0], (PetscReal)at[1], (PetscReal)at[2]};
  const Wall *wall = near, *end = near + WallsNear(level_set->walls, s, t, OFFSET_HEIGHT, near);
  while (wall < end && !HasDynamicAngle(wall->face)) wall++;
  if (wall == end) return 0;
  UnitNormal(CentralDerivatives(grid, level_set->extended, node).gradient, 0, 1, n);
  const ContactLine line = NearestContactLine(grid, wall, s, phi, n);
  if (!old_phi)
    return RelaxAngleOffset(wall, line.x, t, 0,
                            acos(PetscClipInterval(line.cosine, -1, 1)) -
                                StaticAngle(wall->face, line.x, t));
  WallDisplacement(grid, wall, &line, t, dt, displacement);
  const PetscReal advance = (old_phi[node] - phi) / line.sine - Dot(displacement, line.forward);
  return RelaxAngleOffset(wall, line.x, t, dt,
                          AdvectedOffset(grid, old_offset, s, &line, phi, displacement) +
                              advance / wall->cell);
}

PetscErrorCode UpdateAngleOffset(const LevelSet *level_set, const Step *step,
                                 const PetscReal *old_phi, const PetscReal *old_offset,
                                 PetscReal *offset) {
  const Grid *grid = level_set->grid;

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(offset, grid->size));
  for (PetscInt b = 0; b < level_set->band.count; b++) {
    const PetscInt n = level_set->band.item[b];
    if (fabs(level_set->extended[n]) < OFFSET_BAND * grid->h_max)
      offset[n] = OffsetOfCell(level_set, n, old_phi, old_offset, step->t + step->dt, step->dt);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
