#include "physics/wetting/spurious_cuts.h"
#include "grid/boundary.h"
#include "surface/crossing.h"

// In cells squared: keeps the weight of a cell at the cut itself finite.
#define LEAST_SQUARED_DISTANCE 1e-6

static PetscBool IsReal(const LevelSet *level_set, const Cut *cut) {
  const PetscInt a = cut->node, b = a + level_set->grid->stride[cut->axis];
  return HasSignsOfExtended(level_set, a, b) &&
         HoldsFilm(level_set->grid, level_set->walls->solid->distance, level_set->least_film,
                   level_set->extended, a, b);
}

// Takes a field of the wide grid, and sums in each cell the values of the real cuts on its edges.
// Null `values` count those cuts.
static PetscErrorCode SumRealCuts(const LevelSet *level_set, const CutList *cuts,
                                  const PetscReal *values, PetscReal **sums) {
  const Grid *wide = level_set->wide;

  PetscFunctionBeginUser;
  PetscCall(FieldsGet(wide, 1, sums));
  PetscCall(PetscArrayzero(*sums, wide->size));
  for (const Cut *cut = cuts->item + cuts->first[CENTRE]; cut < cuts->item + cuts->count; cut++)
    for (PetscInt end = 0; end < 2 && IsReal(level_set, cut); end++)
      (*sums)[GridOffset(wide, cut->at) + end * wide->stride[cut->axis]] +=
          values ? values[cut - PressureCuts(cuts)] : 1;
  PetscCall(FillEven(wide, CENTRE, *sums));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal SquaredCells(const Cut *cut, const PetscInt at[3]) {
  const PetscReal apart[3] = {(PetscReal)at[0] - cut->s[0], (PetscReal)at[1] - cut->s[1],
                              (PetscReal)at[2] - cut->s[2]};
  return Dot(apart, apart);
}

// Adds the weights of inverse-distance (Shepard) interpolation to the last row. They fall as r^-6,
// and reach further than the extrapolation of the interface does: to three layers short of the
// wide grid's padding.
static PetscErrorCode AddMean(const Grid *wide, const PetscReal *counts, const Cut *cut,
                              AffineRows *means) {
  const PetscInt reach = wide->padding - 3;
  const Box around = BoxGrow(CellBox(cut->at), wide->dim, reach);
  const PetscInt first = means->terms.count;
  PetscReal total = 0;

  PetscFunctionBeginUser;
  FOR_EACH_NODE (at, around) {
    const PetscInt n = GridOffset(wide, at);
    if (counts[n] == 0) continue;
    PetscReal weight = PetscPowRealInt(1 / (SquaredCells(cut, at) + LEAST_SQUARED_DISTANCE), 3);
    for (PetscInt d = 0; d < wide->dim; d++)
      weight *= SmoothStepDown(fabs((PetscReal)at[d] - cut->s[d]) - (PetscReal)reach, -1, 0);
    if (weight == 0) continue;
    PetscCall(RowsAdd(means, (RowTerm){0, n, weight}));
    total += weight * counts[n];
  }
  for (PetscInt n = first; n < means->terms.count; n++) means->terms.item[n].weight /= total;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindSpuriousCuts(const LevelSet *level_set, const CutList *cuts,
                                       SpuriousCuts *spurious) {
  const Grid *wide = level_set->wide;
  PetscReal *counts;

  PetscFunctionBeginUser;
  PetscCall(SumRealCuts(level_set, cuts, NULL, &counts));
  for (PetscInt n = cuts->first[CENTRE]; n < cuts->count; n++) {
    const Cut *cut = &cuts->item[n];
    if (IsReal(level_set, cut)) continue;
    PetscCall(RowsStart(&spurious->means, n - cuts->first[CENTRE]));
    PetscCall(AddMean(wide, counts, cut, &spurious->means));
  }
  PetscCall(FieldsRestore(wide, 1, &counts));
  spurious->anywhere = spurious->means.rows.count > 0;
  PetscCall(GridReduce(wide, MPI_MAX, 1, &spurious->anywhere));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SpuriousCutsFilter(const SpuriousCuts *spurious, const Jump *jump,
                                  PetscReal *values) {
  PetscReal *sums;

  PetscFunctionBeginUser;
  if (spurious->anywhere == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SumRealCuts(jump->level_set, &jump->cuts, values, &sums));
  for (PetscInt r = 0; r < spurious->means.rows.count; r++)
    values[spurious->means.rows.item[r].node] =
        RowValue(&spurious->means, r, PETSC_FALSE, (PetscReal *[3]){sums});
  PetscCall(FieldsRestore(jump->level_set->wide, 1, &sums));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SpuriousCutsBuild(Jump *jump, SpuriousCuts *spurious) {
  const PetscInt count = PressureCutCount(&jump->cuts);
  Traction *tractions = PressureTractions(jump);
  PetscReal *curvature;

  PetscFunctionBeginUser;
  spurious->means.rows.count = spurious->means.terms.count = 0;
  spurious->anywhere = 0;
  if (jump->walls->solid && jump->tractions.most_tension > 0 &&
      CaseUses(jump->problem, SPURIOUS_CUT_AVERAGING))
    PetscCall(FindSpuriousCuts(jump->level_set, &jump->cuts, spurious));
  if (spurious->anywhere == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(count, &curvature));
  for (PetscInt n = 0; n < count; n++) curvature[n] = tractions[n].curvature;
  PetscCall(SpuriousCutsFilter(spurious, jump, curvature));
  for (PetscInt n = 0; n < count; n++)
    AddCurvature(PressureCuts(&jump->cuts) + n, curvature[n] - tractions[n].curvature,
                 &tractions[n]);
  PetscCall(PetscFree(curvature));
  PetscFunctionReturn(PETSC_SUCCESS);
}
