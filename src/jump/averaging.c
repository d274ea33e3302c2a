#include "jump/averaging.h"

// The averaging applies in full up to the first ratio of the viscosities, and not at all from the
// second. At a lower contrast the spurious flow is small.
#define FULL_VISCOSITY_RATIO 0.02
#define NO_VISCOSITY_RATIO 0.1

// The same for rho h^2 / (mu dt), with the greater rho and mu. Where it is large, inertia and not
// viscosity sets the pressure on the scale of a cell.
#define FULL_INERTIA_RATIO 3
#define NO_INERTIA_RATIO 10

// The share of the averaging that applies. It must cover the range in which the capillary limit
// counts on the greater viscosity to damp the shortest waves, or the faces would escape that
// damping.
static PetscReal AveragingShare(const Jump *jump) {
  const Material *fluid = jump->materials->reference;
  const Side more_viscous = jump->materials->more_viscous;
  const PetscReal greater = fluid[more_viscous].viscosity,
                  lesser = fluid[OtherSide(more_viscous)].viscosity;
  const PetscReal inertial = jump->coefficients.inertia * PetscSqr(jump->grid->h_min) *
                             PetscMax(fluid[INSIDE].density, fluid[OUTSIDE].density);
  if (!CaseUses(jump->problem, JUMP_AVERAGING)) return 0;
  return SmoothStepDown(lesser / greater, FULL_VISCOSITY_RATIO, NO_VISCOSITY_RATIO) *
         SmoothStepDown(inertial / greater, FULL_INERTIA_RATIO, NO_INERTIA_RATIO);
}

// Those on the box or in a solid have no correction, and do not count.
static PetscReal CountLessViscousFaces(const Jump *jump, const PetscInt cell[3]) {
  const LevelSet *level_set = jump->level_set;
  const Grid *grid = level_set->grid;
  const PetscInt node = GridOffset(grid, cell);
  PetscReal count = 0;
  for (PetscInt d = 0; d < grid->dim; d++)
    for (PetscInt end = 0; end < 2; end++) {
      if (!GridIsPeriodic(grid, d) && cell[d] == end * (grid->cells[d] - 1)) continue;
      if (!IsFluidNode(level_set->walls, d, node + end * grid->stride[d])) continue;
      count +=
          SideOf(level_set->face[d][node + end * grid->stride[d]]) != jump->materials->more_viscous;
    }
  return count;
}

// The ghost pressure that one face in the less viscous fluid implies in its more viscous cell.
typedef struct {
  PetscInt cell[3], node;
  PetscReal length; // +h or -h, which turns the face's correction into a pressure
  PetscReal excess; // the ghost pressure less the cell's own
} GhostPressure;

// Returns whether the cut has such a face. The hydrostatic part depends on the face's own
// density, and is left out.
static PetscBool GhostPressureOfCut(const Jump *jump, const Cut *cut, PetscBool with_sources,
                                    const PetscReal *row_values, GhostPressure *ghost) {
  const Grid *grid = jump->grid;
  const CutFace face = FaceOfCut(jump->level_set, cut);
  const Side more_viscous = jump->materials->more_viscous;
  if (cut->row[ROW_FACE] < 0 || face.side == more_viscous) return PETSC_FALSE;
  const PetscReal hydrostatic = face.other_share * jump->tractions.gravity[cut->axis] *
                                (MaterialAt(jump->materials, more_viscous, cut->x).density -
                                 MaterialAt(jump->materials, face.side, cut->x).density);
  for (PetscInt d = 0; d < 3; d++)
    ghost->cell[d] = cut->at[d] + (d == cut->axis && cut->side != more_viscous);
  ghost->node = GridOffset(grid, ghost->cell);
  ghost->length = (cut->side == more_viscous ? 1 : -1) * grid->h[cut->axis];
  ghost->excess =
      ghost->length * (row_values[cut->row[ROW_FACE]] + (with_sources ? hydrostatic : 0));
  return PETSC_TRUE;
}

PetscErrorCode AveragePressureJumps(const Jump *jump, PetscBool with_sources,
                                    PetscReal *row_values) {
  const Grid *grid = jump->grid;
  const CutList *cuts = &jump->cuts;
  const PetscReal share = AveragingShare(jump);
  PetscReal *sums;
  GhostPressure ghost;

  PetscFunctionBeginUser;
  if (share == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FieldsGet(grid, 1, &sums));
  PetscCall(PetscArrayzero(sums, grid->size));
  for (PetscInt n = cuts->first[CENTRE]; n < cuts->count; n++)
    if (GhostPressureOfCut(jump, &cuts->item[n], with_sources, row_values, &ghost))
      sums[ghost.node] += ghost.excess;
  PetscCall(HaloReduce(grid->thin_halo, MPIU_SUM, sums));
  PetscCall(HaloExchange(grid->thin_halo, sums));
  for (PetscInt n = cuts->first[CENTRE]; n < cuts->count; n++) {
    const Cut *cut = &cuts->item[n];
    if (!GhostPressureOfCut(jump, cut, with_sources, row_values, &ghost)) continue;
    const PetscReal mean = sums[ghost.node] / CountLessViscousFaces(jump, ghost.cell);
    row_values[cut->row[ROW_FACE]] += share * (mean - ghost.excess) / ghost.length;
  }
  PetscCall(FieldsRestore(grid, 1, &sums));
  PetscFunctionReturn(PETSC_SUCCESS);
}
