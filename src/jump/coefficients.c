#include "jump/coefficients.h"

PetscErrorCode CoefficientsCreate(const Grid *grid, Coefficients *coefficients) {
  PetscFunctionBeginUser;
  *coefficients = (Coefficients){0};
  for (PetscInt c = 0; c < grid->dim; c++) {
    PetscCall(FieldCreate(grid, &coefficients->density[c]));
    for (PetscInt d = 0; d < grid->dim; d++)
      PetscCall(FieldCreate(grid, &coefficients->viscosity[c][d]));
  }
  PetscCall(FieldCreate(grid, &coefficients->cell_viscosity));
  if (grid->axisymmetric) PetscCall(FieldCreate(grid, &coefficients->hoop_viscosity));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CoefficientsDestroy(Coefficients *coefficients) {
  PetscFunctionBeginUser;
  for (PetscInt c = 0; c < 3; c++) {
    PetscCall(PetscFree(coefficients->density[c]));
    for (PetscInt d = 0; d < 3; d++) PetscCall(PetscFree(coefficients->viscosity[c][d]));
  }
  PetscCall(PetscFree(coefficients->cell_viscosity));
  PetscCall(PetscFree(coefficients->hoop_viscosity));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void SelectBySide(const Grid *grid, const PetscReal *restrict phi, PetscReal inside,
                         PetscReal outside, PetscReal *restrict field) {
  const Box box = BoxGrow(grid->owned, grid->dim, 2);
  const PetscInt length = BoxExtent(&box, 0);
  FOR_EACH_ROW (at, box) {
    const PetscInt first = GridOffset(grid, at);
    for (PetscInt n = first; n < first + length; n++) field[n] = phi[n] < 0 ? inside : outside;
  }
}

// The edge past an outflow face is the mirror image of the one before it.
static void SetEdgeViscosity(const LevelSet *level_set, const Cut *cut, PetscReal *viscosity) {
  const Grid *grid = level_set->grid;
  const PetscInt d = cut->axis, along = grid->stride[d];
  const PetscReal effective = ViscosityOfCut(level_set->problem, cut).effective;
  viscosity[cut->node + along] = effective;
  if (cut->location != d || GridIsPeriodic(grid, d)) return;
  if (cut->at[d] == 0) viscosity[cut->node] = effective;
  if (cut->at[d] == grid->cells[d] - 1) viscosity[cut->node + 2 * along] = effective;
}

void CoefficientsBuild(const LevelSet *level_set, const CutList *cuts, Coefficients *coefficients) {
  const Grid *grid = level_set->grid;
  const Fluid *fluid = level_set->problem->fluid;
  const PetscReal mu_in = fluid[INSIDE].viscosity, mu_out = fluid[OUTSIDE].viscosity;

  SelectBySide(grid, level_set->phi, mu_in, mu_out, coefficients->cell_viscosity);
  if (grid->axisymmetric)
    SelectBySide(grid, level_set->face[0], mu_in, mu_out, coefficients->hoop_viscosity);
  for (PetscInt c = 0; c < grid->dim; c++) {
    SelectBySide(grid, level_set->face[c], fluid[INSIDE].density, fluid[OUTSIDE].density,
                 coefficients->density[c]);
    for (PetscInt d = 0; d < grid->dim; d++)
      SelectBySide(grid, level_set->face[c], mu_in, mu_out, coefficients->viscosity[c][d]);
  }
  for (PetscInt n = 0; n < cuts->count; n++) {
    const Cut *cut = &cuts->item[n];
    if (cut->location != CENTRE)
      SetEdgeViscosity(level_set, cut, coefficients->viscosity[cut->location][cut->axis]);
    else // rho = theta rho_a + (1 - theta) rho_b
      coefficients->density[cut->axis][FaceOfCut(level_set, cut).node] =
          cut->theta * fluid[cut->side].density +
          (1 - cut->theta) * fluid[OtherSide(cut->side)].density;
  }
}
