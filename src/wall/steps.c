#include "wall/steps.h"

PetscErrorCode AppendDepthRows(const Grid *grid, const Solid *solid, AffineRows *rows) {
  PetscFunctionBeginUser;
  FOR_EACH_NODE (at, grid->owned) {
    const PetscInt n = GridOffset(grid, at), first_row = rows->rows.count;
    for (PetscInt side = 0; side < 2 * grid->dim; side++) {
      const PetscInt c = side / 2, face = n + side % 2 * grid->stride[c];
      const PetscReal excess = GridDepth(grid, c, face) / grid->depth[n] - 1;
      if (excess == 0 || (solid && solid->open[c][face] == 0)) continue;
      if (rows->rows.count == first_row) PetscCall(RowsStart(rows, n));
      PetscCall(RowsAdd(rows, (RowTerm){c, face,
                                        (side % 2 ? excess : -excess) /
                                            (grid->h[c] * GridWidth(grid, CENTRE, c, at[c]))}));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
