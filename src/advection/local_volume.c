#include "advection/local_volume.h"
#include "grid/boundary.h"
#include "grid/filter.h"

// In cells. A cell further from the interface, before and after the step, has no mixed face.
#define MIXED_DISTANCE 1.5

// In cells: the longest shift. Beyond it the area is no longer the volume's derivative.
#define LONGEST_SHIFT 0.25

// Each cell with a defect counts as holding at least this share of a face's area. That bounds
// S(d) / S(A) at the rim of the filter, and where a film has vanished.
#define LEAST_AREA 0.02

// In cells: a floor on the change of phi across a face, below which its fraction is 0 or 1.
#define LEAST_RISE 1e-9

typedef struct {
  const LevelSet *level_set;
  const State *state;
  const Step *step;
  const PetscReal *old_phi;
  PetscReal outside_share; // rho_out / (rho_in + rho_out)
} VolumeFluxes;

// The part of the unit square in which value + a x + b y is negative, with x and y from its centre
// and a, b > 0 (Scardovelli and Zaleski 2000).
static PetscReal NegativePart(PetscReal value, PetscReal a, PetscReal b) {
  const PetscReal depth = PetscMax(0.5 * (a + b) - fabs(value), 0), least = PetscMin(a, b);
  const PetscReal lesser =
      depth < least ? depth * depth / (2 * a * b) : (depth - 0.5 * least) / PetscMax(a, b);
  return value < 0 ? 1 - lesser : lesser;
}

// F = (alpha - chi) w dt area, for the lower face of cell `node` along c, over that area.
//
// alpha is the mean over the step of the face's inside fraction, with phi linear in space and time.
// w is the extension velocity at the centroid of that fraction, (1 - alpha) / 2 cells from the
// face's centre, and so is the radius about an axis.
//
// chi = rho_out / (rho_in + rho_out) changes nothing where w is free of divergence. Beside a much
// denser fluid w is that fluid's extrapolated velocity, and chi then makes the budget that fluid's
// own.
static PetscReal InsideFlux(const VolumeFluxes *fluxes, PetscInt c, PetscInt node,
                            PetscReal cells_to_axis) {
  const Grid *grid = fluxes->level_set->grid;
  const PetscReal *old = fluxes->old_phi + node, *now = fluxes->level_set->phi + node;
  const PetscInt s = grid->stride[c];
  PetscReal rise_squared = 0, shear = 0;
  for (PetscInt d = 0; d < grid->dim; d++) {
    const PetscInt t = grid->stride[d];
    if (d == c) continue;
    const PetscReal rise = (old[t] + old[t - s] + now[t] + now[t - s] -
                            (old[-t] + old[-t - s] + now[-t] + now[-t - s])) /
                           8;
    rise_squared += rise * rise;
    shear += 0.5 * rise *
             (MidStepVelocity(grid, fluxes->state, fluxes->step, c, node + t) -
              MidStepVelocity(grid, fluxes->state, fluxes->step, c, node - t));
    if (d == 0 && grid->axisymmetric)
      shear += rise * MidStepVelocity(grid, fluxes->state, fluxes->step, c, node) / cells_to_axis;
  }
  const PetscReal before = 0.5 * (old[0] + old[-s]), after = 0.5 * (now[0] + now[-s]);
  const PetscReal least = LEAST_RISE * grid->h_min, rise = sqrt(rise_squared) + least;
  const PetscReal alpha = NegativePart(0.5 * (before + after), rise, fabs(after - before) + least);
  return fluxes->step->dt * ((alpha - fluxes->outside_share) *
                                 MidStepVelocity(grid, fluxes->state, fluxes->step, c, node) -
                             0.5 * alpha * (1 - alpha) * shear / rise);
}

static PetscReal NetOutflow(const VolumeFluxes *fluxes, const PetscInt at[3]) {
  const Grid *grid = fluxes->level_set->grid;
  const PetscInt node = GridOffset(grid, at);
  const PetscReal cells_to_axis = (PetscReal)at[0] + 0.5;
  PetscReal sum = 0;
  for (PetscInt c = 0; c < grid->dim; c++)
    sum += SideArea(grid, at, c, 1) * InsideFlux(fluxes, c, node + grid->stride[c], cells_to_axis) -
           SideArea(grid, at, c, 0) * InsideFlux(fluxes, c, node, cells_to_axis);
  return sum;
}

// Sets d and A, on the band. It and the old cut cells are both in the order of their nodes.
static void SetDefects(const VolumeFluxes *fluxes, const CutCellList *old_cuts,
                       const PetscReal *weight, PetscReal *defect, PetscReal *area) {
  const LevelSet *level_set = fluxes->level_set;
  const Grid *grid = level_set->grid;
  PetscInt next = 0;
  FOR_EACH (const PetscInt, node, level_set->band) {
    const PetscInt n = *node;
    const PetscReal *phi = level_set->phi + n, old_phi = fluxes->old_phi[n];
    PetscInt at[3];
    if (PetscMin(fabs(*phi), fabs(old_phi)) > MIXED_DISTANCE * grid->h_max) continue;
    if (!IsFluidCell(level_set->walls, n)) continue;
    GridIndices(grid, n, at);
    while (next < old_cuts->count && old_cuts->item[next].node < n) next++;
    const PetscBool was_cut = next < old_cuts->count && old_cuts->item[next].node == n;
    const CellPart before =
        was_cut ? old_cuts->item[next].part : WholeCell(grid, at, SideOf(old_phi));
    area[n] = before.sensitivity + LEAST_AREA * CellVolume(grid, at) / grid->h_min;
    if (weight[n] == 0) continue;
    const CellPart after =
        MayBeCut(grid, phi) ? InsidePart(grid, phi, NULL, at) : WholeCell(grid, at, SideOf(*phi));
    area[n] += after.sensitivity - before.sensitivity;
    defect[n] = weight[n] * (after.volume - before.volume + NetOutflow(fluxes, at));
  }
}

PetscErrorCode CorrectVolumeLocally(const State *state, const Step *step,
                                    const Materials *materials, OldInterface old,
                                    const PetscReal *weight, LevelSet *level_set) {
  const Grid *grid = level_set->grid;
  const Material *fluid = materials->reference;
  const VolumeFluxes fluxes = {level_set, state, step, old.phi,
                               fluid[OUTSIDE].density /
                                   (fluid[INSIDE].density + fluid[OUTSIDE].density)};
  const PetscReal longest = LONGEST_SHIFT * grid->h_min;
  enum { DEFECT, AREA, SUMS };
  PetscReal *sum[SUMS];

  PetscFunctionBeginUser;
  PetscCall(FieldsGet(grid, SUMS, sum));
  for (PetscInt s = 0; s < SUMS; s++) PetscCall(PetscArrayzero(sum[s], grid->size));
  SetDefects(&fluxes, old.cut_cells, weight, sum[DEFECT], sum[AREA]);
  for (PetscInt s = 0; s < SUMS; s++) {
    PetscCall(FillEven(grid, CENTRE, sum[s]));
    PetscCall(TriangularFilter(grid, sum[s]));
  }
  FOR_EACH (const PetscInt, n, level_set->band)
    if (sum[AREA][*n] > 0)
      sum[DEFECT][*n] = PetscClipInterval(sum[DEFECT][*n] / sum[AREA][*n], -longest, longest);
  PetscCall(LevelSetDisplace(level_set, sum[DEFECT], step->t + step->dt));
  PetscCall(FieldsRestore(grid, SUMS, sum));
  PetscFunctionReturn(PETSC_SUCCESS);
}
