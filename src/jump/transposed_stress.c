#include "jump/transposed_stress.h"

// In cells: from further away, no difference of a row crosses the interface.
#define INTERFACE_REACH 2

PetscErrorCode ListTransposedStressRows(Jump *jump) {
  const Grid *grid = jump->grid;
  CutList *cuts = &jump->cuts;

  PetscFunctionBeginUser;
  jump->first_transposed_row = cuts->row_node.count;
  for (PetscInt c = 0; c < grid->dim && MaterialsVary(jump->materials); c++)
    FOR_EACH_NODE (at, grid->unknowns[c]) {
      const PetscInt n = GridOffset(grid, at);
      if (!jump->materials->varying[SideOf(jump->level_set->face[c][n])] ||
          !IsFluidNode(jump->walls, c, n))
        continue;
      PetscCall(ListAppend(cuts->row_node));
      PetscCall(ListAppend(cuts->row_location));
      ListLast(cuts->row_node) = n;
      ListLast(cuts->row_location) = c;
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// The difference of u_j along i that ends at `node`. The gradient jumps at the interface, so one
// that would cross it gives way to the nearest that does not. `inward` leads to the row's face.
static PetscReal OneSidedDifference(const Jump *jump, Side side, PetscInt i, PetscInt j,
                                    const PetscReal *u, PetscInt node, PetscInt inward) {
  const PetscReal *phi = jump->level_set->face[j];
  const PetscInt s = jump->grid->stride[i];
  const PetscInt shifts[] = {0, inward, -s, s, inward - s, inward + s};
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(shifts); k++) {
    const PetscInt n = node + shifts[k];
    if (SideOf(phi[n]) == side && SideOf(phi[n - s]) == side) return u[n] - u[n - s];
  }
  return 0;
}

static PetscReal TransposedStress(const Jump *jump, PetscInt i, PetscInt node,
                                  PetscReal *const u[3]) {
  const Grid *grid = jump->grid;
  const PetscReal phi = jump->level_set->face[i][node];
  const ViscosityFields *mu = jump->materials->varying[SideOf(phi)];
  const PetscReal own = 0.5 * (mu->at[CENTRE][node] + mu->at[CENTRE][node - grid->stride[i]]);
  PetscInt at[3] = {0, 0, 0};
  PetscReal force = 0;
  if (grid->stretched) GridIndices(grid, node, at);
  for (PetscInt j = 0; j < grid->dim; j++)
    for (PetscInt end = 0; end < 2; end++) {
      const PetscInt s = grid->stride[j], n = node + end * s;
      const PetscReal viscosity = i == j ? mu->at[CENTRE][n - s] : mu->at[EdgeLocation(i, j)][n];
      PetscReal term = fabs(phi) < INTERFACE_REACH * grid->h_max
                           ? OneSidedDifference(jump, SideOf(phi), i, j, u[j], n, end ? -s : s)
                           : u[j][n] - u[j][n - grid->stride[i]];
      term *= (end ? 1 : -1) * (viscosity - own) * grid->per_h[i] * grid->per_h[j];
      if (grid->stretched)
        term /= GridWidth(grid, i, j, at[j]) * (i == j ? GridWidth(grid, CENTRE, i, at[i] + end - 1)
                                                       : GridWidth(grid, i, i, at[i]));
      force += term;
    }
  return force;
}

void ApplyTransposedStress(const Jump *jump, PetscReal *const u[3], PetscReal *row_values) {
  const CutList *cuts = &jump->cuts;
  for (PetscInt row = jump->first_transposed_row; row < cuts->row_node.count; row++)
    row_values[row] =
        TransposedStress(jump, cuts->row_location.item[row], cuts->row_node.item[row], u);
}
