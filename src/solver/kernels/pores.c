// The null space of the pressure with a solid: one constant for each closed pore, which is a
// connected region of fluid with no outflow face.
#include "solver/operator.h"

typedef struct {
  PetscReal sum, weight;
} Total;

// Adds the rank's cells to the totals of their pores or, with `subtracts`, removes the means that
// the totals give. It goes by runs of cells with one label.
static void SumOrSubtract(const Operator *op, Mean mean, PetscBool subtracts, Total *totals,
                          Real *p) {
  const Grid *grid = op->grid;
  const PetscInt length = BoxExtent(&grid->owned, 0);
  FOR_EACH_ROW (at, grid->owned) {
    const PetscReal *label = op->pores->label + GridOffset(grid, at);
    const RowWeights weights = OperatorWeights(op, CENTRE, at);
    for (PetscInt i = 0, end = 0; i < length; i = end) {
      while (end < length && label[end] == label[i]) end++;
      if (label[i] < 0 || !op->pores->closed[(PetscInt)label[i]]) continue;
      Total *total = &totals[(PetscInt)label[i]], run = {0, 0};
      const PetscReal offset = subtracts ? total->sum / total->weight : 0;
      for (PetscInt k = i; k < end; k++) {
        const PetscReal weight = mean == MEAN_PLAIN ? 1 : weights.factor * weights.along[k];
        run.sum += (mean == MEAN_OF_VALUES ? weight : 1) * p[k];
        run.weight += weight;
        p[k] -= (Real)((mean == MEAN_OF_SOURCES ? weight : 1) * offset);
      }
      if (!subtracts) *total = (Total){total->sum + run.sum, total->weight + run.weight};
    }
    p += length;
  }
}

PetscErrorCode OperatorRemovePoreMeans(const Operator *op, Mean mean, Real *p) {
  Total *totals;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(op->pores->count, &totals));
  SumOrSubtract(op, mean, PETSC_FALSE, totals, p);
  PetscCall(GridReduce(op->grid, MPI_SUM, 2 * op->pores->count, (PetscReal *)totals));
  SumOrSubtract(op, mean, PETSC_TRUE, totals, p);
  PetscCall(PetscFree(totals));
  PetscFunctionReturn(PETSC_SUCCESS);
}
