#include "physics/depth/thread.h"
#include "grid/boundary.h"
#include "grid/interpolate.h"

// The width is read from phi at a probe within the fluid, past its medial axis: w = depth - phi.
// The probe lies at this share of w_c, which allows for a phi that is not quite a distance.
#define PROBE_SHARE 0.6

// In cells: it must lie within the narrow band. That lowers w_c on a grid with more than 11 cells
// to H.
#define DEEPEST_PROBE (BAND_CELLS - 0.5)

static PetscReal ExcessCurvature(const Jump *jump, const PetscReal *phi, const Cut *cut) {
  const Grid *grid = jump->grid, *wide = jump->level_set->wide;
  const Solid *solid = jump->walls->solid;
  const PetscReal theta = jump->problem->depth_angle;
  const PetscReal critical =
      PetscMin(InterpolateLinear(grid, grid->depth, cut->s) * (1 - sin(theta)) / -cos(theta),
               DEEPEST_PROBE * grid->h_max / PROBE_SHARE);
  PetscReal s[3];
  for (PetscInt d = 0; d < 3; d++)
    s[d] = cut->s[d] - PROBE_SHARE * critical * cut->geometry.normal[d] * grid->per_h[d];
  if (solid && InterpolateLinear(wide, solid->wide_distance, s) < 0) return 0;
  for (PetscInt d = 0; d < grid->dim; d++) {
    const BoundaryType type = grid->boundary[d][s[d] > 0];
    if ((s[d] < -0.5 || s[d] > (PetscReal)grid->cells[d] - 0.5) && type != BOUNDARY_SLIP &&
        type != BOUNDARY_PERIODIC)
      return 0;
  }
  const PetscReal width =
      PetscMax(PROBE_SHARE * critical - InterpolateLinear(wide, phi, s), grid->h_max);
  return width < critical ? 2 / width - 2 / critical : 0;
}

PetscErrorCode AddThreadPressure(Jump *jump) {
  const LevelSet *level_set = jump->level_set;
  const Cut *cuts = PressureCuts(&jump->cuts);
  Traction *tractions = PressureTractions(jump);
  PetscReal *phi;

  PetscFunctionBeginUser;
  if (cos(jump->problem->depth_angle) > -PETSC_SMALL || !CaseUses(jump->problem, THREAD_CURVATURE))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(GetWideCopy(jump->grid, level_set->extended, level_set->wide, &phi));
  for (PetscInt n = 0; n < PressureCutCount(&jump->cuts); n++)
    AddNormalTraction(&cuts[n], tractions[n].tension * ExcessCurvature(jump, phi, &cuts[n]),
                      &tractions[n]);
  PetscCall(FieldsRestore(level_set->wide, 1, &phi));
  PetscFunctionReturn(PETSC_SUCCESS);
}
