#include "jump/continuity.h"

static CellTerm TermOfCut(const Jump *jump, const Cut *cut) {
  const Grid *grid = jump->grid;
  const Side side = cut->middle_side;
  const PetscInt across = cut->node + (side == cut->side ? 1 : -1) * grid->stride[cut->axis];
  return (CellTerm){cut->row[ROW_CELL], 1 + SmallerBody(jump->bodies, cut->node, across),
                    GridMetric(grid, GridCoordinate(grid, CENTRE, 0, cut->at[0])) *
                        GridDepth(grid, CENTRE, cut->node),
                    ResolutionOf(jump, cut) / MaterialAt(jump->materials, side, cut->x).viscosity};
}

PetscErrorCode ListCellTerms(const Jump *jump, CellTerms *terms) {
  const PetscInt count = 1 + jump->bodies->list.count;
  PetscReal *weights;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(count, &weights));
  terms->count = 0;
  for (PetscInt n = 0; n < jump->cuts.first[CENTRE]; n++) {
    if (jump->cuts.item[n].row[ROW_CELL] < 0) continue;
    const CellTerm term = TermOfCut(jump, &jump->cuts.item[n]);
    weights[term.entry] += term.volume * term.share;
    PetscCall(ListAppend(*terms));
    ListLast(*terms) = term;
  }
  PetscCall(GridReduce(jump->grid, MPI_SUM, count, weights));
  FOR_EACH (CellTerm, term, *terms)
    if (term->share > 0) term->share /= weights[term->entry];
  PetscCall(PetscFree(weights));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RemoveVolumeSources(const Jump *jump, const CellTerms *terms,
                                   PetscReal *row_values) {
  const PetscInt count = 1 + jump->bodies->list.count;
  PetscReal *sources;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(count, &sources));
  FOR_EACH (const CellTerm, term, *terms)
    sources[term->entry] += term->volume * row_values[term->row];
  PetscCall(GridReduce(jump->grid, MPI_SUM, count, sources));
  FOR_EACH (const CellTerm, term, *terms)
    row_values[term->row] -= term->share * sources[term->entry];
  PetscCall(PetscFree(sources));
  PetscFunctionReturn(PETSC_SUCCESS);
}
