#include "jump/extrapolation.h"
#include "grid/boundary.h"

enum {
  LAYERS = 4,       // covers every node that cubic interpolation near a cut reads
  LINEAR_LAYERS = 2 // those that it reads at the cut itself; further out a slope only adds noise
};

// Below this smoothness of the level set there is a neck, a film or a tip, and the normals are not
// reliable.
#define LEAST_SMOOTHNESS 0.5

// There a face is a source only if one of its cells lies this deep in the denser fluid, in cells.
#define LEAST_DEPTH 0.25

// Added to each weight, so that a face has a value where phi is level.
#define LEAST_WEIGHT 1e-6

// Sets u at one face, which `layer`, `phi` and `u` point at. Each neighbour of an earlier layer
// gives a value: its own, or that of the line through it and the node behind it. These are weighted
// by the square of the normal's component along their axis. Returns whether there was such a
// neighbour.
static PetscBool Extrapolate(const Grid *grid, const PetscReal *layer, PetscReal own_layer,
                             PetscBool is_linear, const PetscReal *phi, PetscReal *u) {
  PetscReal sum = 0, weights = 0;
  for (PetscInt side = 0; side < 2 * grid->dim; side++) {
    const PetscInt s = (side % 2 ? 1 : -1) * grid->stride[side / 2];
    if (layer[s] >= own_layer) continue;
    const PetscReal weight = PetscSqr((phi[s] - phi[0]) / grid->h[side / 2]) + LEAST_WEIGHT;
    const PetscReal slope = layer[2 * s] < own_layer && is_linear ? u[s] - u[2 * s] : 0;
    sum += weight * (u[s] + slope);
    weights += weight;
  }
  if (weights > 0) *u = sum / weights;
  return weights > 0;
}

// Sets the layer of the faces from which the extrapolation starts to 0. Where a neck of the lighter
// fluid closes, a mixed face may hold almost none of the denser fluid, and have the velocity of the
// lighter one's jet.
static void MarkSources(const LevelSet *level_set, Side denser, PetscInt c, PetscReal *layer) {
  const Grid *grid = level_set->grid;
  const Solid *solid = level_set->walls->solid;
  const PetscInt s = grid->stride[c];
  const PetscReal least_depth =
      CaseUses(level_set->problem, EXTRAPOLATION_GUARD) ? LEAST_DEPTH * grid->h[c] : -1;
  FOR_EACH_ROW (at, grid->nodes[c])
    for (PetscInt n = GridOffset(grid, at), end = n + BoxExtent(&grid->nodes[c], 0); n < end;
         n += LANES) {
      const Lanes before = LoadLanes(level_set->phi + n - s), after = LoadLanes(level_set->phi + n);
      const Lanes depth = denser == INSIDE ? -MinLanes(before, after) : MaxLanes(before, after);
      const Lanes smoothness =
          MinLanes(LoadLanes(level_set->smoothness + n - s), LoadLanes(level_set->smoothness + n));
      Mask is_source = AreDenserFaces(denser, level_set->phi + n, s) &
                       ((depth > least_depth) | (smoothness >= LEAST_SMOOTHNESS));
      if (solid) is_source &= LoadLanes(solid->open[c] + n) > 0;
      *(Lanes *)(layer + n) = Select(is_source, Broadcast(0), Broadcast(LAYERS + 1));
    }
}

// Constant extrapolation damps waves, but a slope across a neck would amplify its jet.
static PetscBool IsLinear(const LevelSet *level_set, PetscInt layer, PetscInt node) {
  if (layer > LINEAR_LAYERS || !CaseUses(level_set->problem, LINEAR_EXTRAPOLATION))
    return PETSC_FALSE;
  return level_set->smoothness[node] > LEAST_SMOOTHNESS ||
         !CaseUses(level_set->problem, EXTRAPOLATION_GUARD);
}

PetscErrorCode ExtrapolateDenser(const LevelSet *level_set, PetscInt c, PetscReal *extended,
                                 IntList *faces) {
  const Grid *grid = level_set->grid;
  const Side denser = DenserSide(level_set->problem);
  PetscReal *layer; // of each face: 0 at a source, and LAYERS + 1 until it has a value

  PetscFunctionBeginUser;
  PetscCall(FieldsGet(grid, 1, &layer));
  PetscCall(ListReserve(*faces, level_set->band.count));
  faces->count = 0;
  MarkSources(level_set, denser, c, layer);
  for (PetscInt l = 1; l <= LAYERS; l++) {
    PetscCall(FillEven(grid, c, layer));
    PetscCall(FillMirrored(grid, c, extended));
    for (PetscInt b = 0; b < level_set->band.count; b++) {
      const PetscInt n = level_set->band.item[b];
      PetscInt at[3];
      if (layer[n] <= LAYERS) continue;
      GridIndices(grid, n, at);
      // The box's upper faces have no cell in the band. For symmetry, skip the lower ones too.
      if (at[c] == 0 && !GridIsPeriodic(grid, c)) continue;
      const PetscBool is_linear = IsLinear(level_set, l, n);
      if (!Extrapolate(grid, layer + n, (PetscReal)l, is_linear, level_set->face[c] + n,
                       extended + n))
        continue;
      layer[n] = (PetscReal)l;
      faces->item[faces->count++] = n;
    }
  }
  PetscCall(FieldsRestore(grid, 1, &layer));
  PetscFunctionReturn(PETSC_SUCCESS);
}
