#include "advection/local_momentum.h"
#include "advection/budget.h"
#include "grid/boundary.h"
#include "grid/filter.h"
#include "jump/resolution.h"
#include "levelset/kinks.h"

static PetscErrorCode RemoveMomentumDefects(const Budget *budget, PetscReal *departed) {
  const Grid *grid = budget->grid;
  PetscReal *change;

  PetscFunctionBeginUser;
  PetscCall(FieldsGet(grid, 1, &change));
  PetscCall(PetscArrayzero(change, grid->size));
  FOR_EACH (const ControlVolume, volume, budget->volumes)
    change[volume->node] = volume->weight * volume->momentum / budget->filtered[volume->node];
  PetscCall(FillMirrored(grid, budget->c, change));
  PetscCall(TriangularFilter(grid, change));
  FOR_EACH_ROW (at, budget->faces)
    for (PetscInt n = GridOffset(grid, at), end = n + BoxExtent(&budget->faces, 0); n < end; n++)
      departed[n] -= budget->mass[1][n] > 0 ? change[n] : 0;
  PetscCall(FieldsRestore(grid, 1, &change));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CorrectComponent(const MomentumTransport *transport, const PetscReal *kinks,
                                       PetscInt c) {
  PetscReal *departed = transport->departed[c];
  Budget budget;

  PetscFunctionBeginUser;
  PetscCall(BudgetBegin(transport, kinks, c, &budget));
  PetscCall(BudgetSetDefects(&budget, transport->state->x[c], departed));
  PetscCall(RemoveMomentumDefects(&budget, departed));
  if (transport->step->ratio > 0) {
    PetscCall(BudgetSetDefects(&budget, transport->state->acceleration[c], transport->b[c]));
    PetscCall(RemoveMomentumDefects(&budget, transport->b[c]));
  }
  PetscCall(BudgetEnd(&budget));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Where the grid resolves the boundary layers, viscosity keeps the velocity smooth even at a kink,
// and the semi-Lagrangian step is more accurate than the budget.
static void UnmarkResolvedLayers(const MomentumTransport *transport, PetscReal *kinks) {
  const Jump *jump = transport->jump;
  const PetscReal frequency = WaveFrequency(jump);
  FOR_EACH (const PetscInt, n, jump->level_set->band)
    if (kinks[*n] > 0)
      kinks[*n] *= 1 - LayerResolution(jump, transport->guess, frequency,
                                       ShapeResolution(jump->level_set, *n), *n);
}

PetscErrorCode CorrectMomentumLocally(const MomentumTransport *transport) {
  const LevelSet *level_set = transport->jump->level_set;
  const Step *step = transport->step;
  PetscReal *kinks;
  PetscBool found;

  PetscFunctionBeginUser;
  if (!CaseUses(level_set->problem, LOCAL_MOMENTUM_CORRECTION)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FieldsGet(level_set->grid, 1, &kinks));
  PetscCall(LevelSetMarkKinks(level_set, step->t + step->dt, kinks));
  UnmarkResolvedLayers(transport, kinks);
  PetscCall(LevelSetWidenKinks(level_set, step->t + step->dt, kinks, &found));
  for (PetscInt c = 0; c < level_set->grid->dim && found; c++)
    PetscCall(CorrectComponent(transport, kinks, c));
  PetscCall(FieldsRestore(level_set->grid, 1, &kinks));
  PetscFunctionReturn(PETSC_SUCCESS);
}
