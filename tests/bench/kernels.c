// The memory bandwidth of the operator and the smoother, beside a triad measured in the same run.
//
//   make build/tests/bench/kernels && build/tests/bench/kernels [-nodes 4000000] [-repeats 10]
//
// Bytes are the least a kernel must move: each array that it reads or writes, once.
#include "solver/operator.h"

typedef enum { TRIAD, OPERATOR, SMOOTHER, RESIDUAL, KERNELS } Kernel;

typedef struct {
  Operator op;
  PetscReal *b, *x, *y;
} Bench;

static void Triad(PetscInt n, const PetscReal *restrict b, const PetscReal *restrict x,
                  PetscReal *restrict y) {
  for (PetscInt i = 0; i < n; i++) y[i] = b[i] + 0.5 * x[i];
}

static PetscErrorCode Run(const Bench *bench, Kernel kernel) {
  const Stencil *block = &bench->op.block[0];

  PetscFunctionBeginUser;
  if (kernel == TRIAD) Triad(bench->op.size, bench->b, bench->x, bench->y);
  if (kernel == OPERATOR) PetscCall(OperatorMultiply(&bench->op, 1, bench->x, bench->y));
  if (kernel == SMOOTHER) PetscCall(StencilRelax(block, 0.8, bench->b, bench->x, bench->y));
  if (kernel == RESIDUAL) PetscCall(StencilResidual(block, bench->b, bench->x, bench->y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

// A stencil has a conductance for each axis, and a mass or an inverse diagonal.
static PetscReal Bytes(const Operator *op, Kernel kernel) {
  const PetscReal coefficients = op->grid->dim + 1.0;
  PetscReal values = (coefficients + 3) * op->block[0].lattice.size;
  if (kernel == TRIAD) values = 3.0 * op->size;
  if (kernel == OPERATOR) values = 2.0 * op->size + coefficients * op->start[CENTRE];
  return values * sizeof(PetscReal);
}

// The kernels take turns, so that a busy moment of the machine is unlikely to favour one.
static PetscErrorCode Measure(const Bench *bench, PetscInt repeats) {
  static const char *const names[KERNELS] = {"triad", "operator", "smoother", "residual"};
  const Grid *grid = bench->op.grid;
  PetscReal best[KERNELS] = {0};

  PetscFunctionBeginUser;
  for (PetscInt repeat = 0; repeat < repeats; repeat++)
    for (Kernel kernel = 0; kernel < KERNELS; kernel++) {
      PetscReal bytes = Bytes(&bench->op, kernel);
      PetscCall(GridReduce(grid, MPI_SUM, 1, &bytes));
      PetscReal seconds = -MPI_Wtime();
      PetscCall(Run(bench, kernel));
      seconds += MPI_Wtime();
      PetscCall(GridReduce(grid, MPI_MAX, 1, &seconds));
      best[kernel] = PetscMax(best[kernel], bytes / seconds);
    }
  for (Kernel kernel = 0; kernel < KERNELS; kernel++)
    PetscCall(PetscPrintf(grid->comm, "%dD  %-8s  %6.1f GB/s  %4.0f%% of the triad\n",
                          (int)grid->dim, names[kernel], best[kernel] / 1e9,
                          100 * best[kernel] / best[TRIAD]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void WriteOnes(const void *grid, PetscInt c PETSC_UNUSED, PetscInt d PETSC_UNUSED,
                      PetscReal *field) {
  for (PetscInt i = 0; i < ((const Grid *)grid)->size; i++) field[i] = 1;
}

static PetscErrorCode Benchmark(PetscInt dim, PetscInt nodes, PetscInt repeats) {
  const PetscInt n = (PetscInt)PetscPowReal(nodes + 0.5, 1.0 / dim);
  Case box = {.dim = dim, .cells = {n, n, dim == 3 ? n : 1}, .upper = {1, 1, 1}};
  PetscReal *ones;
  PetscBool finite;
  Bench bench;
  Grid grid;
  Coefficients coefficients = {
      .inertia = 1, .most_viscosity = 1, .viscosity = WriteOnes, .context = &grid};

  PetscFunctionBeginUser;
  for (PetscInt d = 0; d < 3; d++) {
    box.axis[d] = (Axis){.count = box.cells[d], .end = box.cells[d]};
    box.core[d][1] = 1;
  }
  PetscCall(GridCreate(PETSC_COMM_WORLD, &box, &grid));
  PetscCall(FieldCreate(&grid, &ones));
  WriteOnes(&grid, 0, 0, ones);
  for (PetscInt c = 0; c < dim; c++) coefficients.density[c] = ones;
  PetscCall(OperatorCreate(&grid, &bench.op));
  PetscCall(OperatorSetCoefficients(&bench.op, &coefficients, &finite));
  const PetscInt size = bench.op.size;
  PetscCall(PetscCalloc3(size, &bench.b, size, &bench.x, size, &bench.y));
  for (PetscInt i = 0; i < size; i++) bench.b[i] = bench.x[i] = i % 7;
  PetscCall(Measure(&bench, repeats));
  PetscCall(PetscFree3(bench.b, bench.x, bench.y));
  PetscCall(OperatorDestroy(&bench.op));
  PetscCall(GridDestroy(&grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv) {
  PetscInt nodes = 4000000, repeats = 10;
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-nodes", &nodes, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-repeats", &repeats, NULL));
  for (PetscInt dim = 2; dim <= 3; dim++) PetscCall(Benchmark(dim, nodes, repeats));
  PetscCall(PetscFinalize());
  return 0;
}
