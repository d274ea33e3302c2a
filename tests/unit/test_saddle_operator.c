// Properties of the operator and its preconditioners, on seeded random systems.
#include "drop_system.h"
#include "harness.h"
#include "solver/inner.h"

enum { SAMPLES = 40 };

typedef struct {
  char sides[7];
  DropSystem drop;
  Operator op;
} Sample;

static PetscInt Pick(PetscInt seed, PetscInt draw, PetscInt count) {
  return (PetscInt)((Noise(seed, draw) + 1) / 2 * count);
}

// One axis is long enough for three ranks; the others have as few as one cell.
static void SampleCreate(PetscInt seed, Sample *sample) {
  const PetscInt dim = 2 + seed % 2, counts[] = {1, 2, 3, 7, 12};
  DropSpec spec = {.sides = sample->sides,
                   .inertia = seed % 3 ? PetscPowReal(1e3, 1 + Noise(seed, 0)) : 0,
                   .density = PetscPowReal(1e3, Noise(seed, 1)),
                   .viscosity = PetscPowReal(1e3, Noise(seed, 2)),
                   .aspect = PetscPowReal(3, Noise(seed, 3)),
                   .axisymmetric = seed % 4 == 0};
  PetscBool finite;
  for (PetscInt d = 0; d < dim; d++) {
    const PetscBool periodic = Pick(seed, 10 + d, 4) == 0 && !(spec.axisymmetric && d == 0);
    spec.cells[d] = counts[Pick(seed, 20 + d, 5)];
    for (PetscInt i = 2 * d; i < 2 * d + 2; i++)
      sample->sides[i] = periodic ? 'p' : "wsvo"[Pick(seed, 30 + i, 4)];
  }
  if (spec.axisymmetric) sample->sides[0] = 's';
  spec.cells[Pick(seed, 4, dim)] = 9 + Pick(seed, 5, 30);
  DropCreate(&spec, &sample->drop);
  assert_ok(OperatorCreate(&sample->drop.grid, &sample->op));
  assert_ok(OperatorSetCoefficients(&sample->op, &sample->drop.coefficients, &finite));
  assert_true(finite);
}

static void SampleDestroy(Sample *sample) {
  assert_ok(OperatorDestroy(&sample->op));
  DropDestroy(&sample->drop);
}

static Vec RandomVector(Mat matrix, PetscInt seed) {
  PetscInt first, end;
  PetscReal *values;
  Vec x;
  assert_ok(MatCreateVecs(matrix, &x, NULL));
  assert_ok(VecGetOwnershipRange(x, &first, &end));
  assert_ok(VecGetArrayWrite(x, &values));
  for (PetscInt i = first; i < end; i++) values[i - first] = Noise(seed, i);
  assert_ok(VecRestoreArrayWrite(x, &values));
  return x;
}

// products[i][j] = x_i . F x_j for two random vectors, where F is the preconditioner or else A.
static void Products(const Inner *inner, PC pc, PetscReal products[2][2], PetscReal *size) {
  Vec x[2] = {RandomVector(inner->matrix, 1), RandomVector(inner->matrix, 2)}, image;
  PetscReal norm;
  assert_ok(VecDuplicate(x[0], &image));
  for (PetscInt j = 0; j < 2; j++) {
    assert_ok(pc ? PCApply(pc, x[j], image) : MatMult(inner->matrix, x[j], image));
    for (PetscInt i = 0; i < 2; i++) assert_ok(VecDot(x[i], image, &products[i][j]));
  }
  assert_ok(VecNorm(image, NORM_2, size));
  assert_ok(VecNorm(x[0], NORM_2, &norm));
  *size *= norm;
  assert_ok(VecDestroy(&x[0]) || VecDestroy(&x[1]) || VecDestroy(&image));
}

static void OperatorIsSymmetric(void **state PETSC_UNUSED) {
  for (PetscInt seed = 0; seed < SAMPLES; seed++) {
    Sample sample;
    Inner inner = {0};
    PetscReal products[2][2], size;
    SampleCreate(seed, &sample);
    assert_ok(InnerCreate(&sample.op, SOLVER_MULTIGRID, NULL, &inner));
    Products(&inner, NULL, products, &size);
    assert_close(products[0][1], products[1][0], 1e-14 * size);
    assert_ok(InnerDestroy(&inner));
    SampleDestroy(&sample);
  }
}

static void PreconditionerIsSymmetricPositiveDefinite(void **state PETSC_UNUSED) {
  for (PetscInt seed = 0; seed < SAMPLES; seed++) {
    Sample sample;
    Inner inner = {0};
    PetscReal products[2][2], size;
    PC pc;
    SampleCreate(seed, &sample);
    assert_ok(InnerCreate(&sample.op, seed % 5 ? SOLVER_MULTIGRID : SOLVER_ICC, NULL, &inner));
    assert_ok(InnerSetUp(&inner, PETSC_FALSE));
    assert_ok(KSPGetPC(inner.ksp, &pc));
    Products(&inner, pc, products, &size);
    assert_close(products[0][1], products[1][0], 1e-11 * size);
    assert_below(0, products[0][0]);
    assert_below(products[0][1] * products[1][0], products[0][0] * products[1][1]);
    assert_ok(InnerDestroy(&inner));
    SampleDestroy(&sample);
  }
}

static void AssertAssembledEqualsShell(Stencil *stencil) {
  Mat shell, assembled;
  Vec x, y, z;
  PetscReal size, difference;
  assert_ok(StencilGetShell(stencil, &shell));
  assert_ok(StencilAssemble(stencil, &assembled));
  x = RandomVector(shell, 3);
  if (stencil->singular) { // the matrices then differ in their first entry
    assert_ok(VecSetValue(x, 0, 0, INSERT_VALUES));
    assert_ok(VecAssemblyBegin(x));
    assert_ok(VecAssemblyEnd(x));
  }
  assert_ok(VecDuplicate(x, &y));
  assert_ok(VecDuplicate(x, &z));
  assert_ok(MatMult(shell, x, y));
  assert_ok(MatMult(assembled, x, z));
  assert_ok(VecAXPY(z, -1, y));
  assert_ok(VecNorm(y, NORM_2, &size));
  assert_ok(VecNorm(z, NORM_2, &difference));
  assert_close(difference, 0, 1e-13 * size);
  assert_ok(VecDestroy(&x) || VecDestroy(&y) || VecDestroy(&z));
}

static void AssembledBlocksEqualShells(void **state PETSC_UNUSED) {
  for (PetscInt seed = 0; seed < SAMPLES; seed++) {
    Sample sample;
    SampleCreate(seed, &sample);
    assert_ok(SchurSetSparseModel(&sample.op));
    FOR_EACH_BLOCK (l, sample.drop.grid.dim)
      if (sample.op.block[l].lattice.global_size) AssertAssembledEqualsShell(&sample.op.block[l]);
    SampleDestroy(&sample);
  }
}

// A block is marked singular exactly if A takes its constants to zero.
static void NullSpaceIsKnown(void **state PETSC_UNUSED) {
  for (PetscInt seed = 0; seed < 3 * SAMPLES; seed += 3) {
    Sample sample;
    SampleCreate(seed, &sample);
    const Operator *op = &sample.op;
    FOR_EACH_BLOCK (l, op->grid->dim) {
      PetscReal *x, *y, largest = 0;
      assert_ok(PetscCalloc2(op->size, &x, op->size, &y));
      for (PetscInt i = 0; i < op->block[l].lattice.size; i++) x[op->start[l] + i] = 1;
      assert_ok(OperatorMultiply(op, 1, x, y));
      for (PetscInt i = 0; i < op->size; i++) largest = PetscMax(largest, PetscAbsReal(y[i]));
      assert_ok(GridReduce(op->grid, MPI_MAX, 1, &largest));
      if (op->block[l].lattice.global_size) assert_int_equal(largest == 0, op->block[l].singular);
      assert_ok(PetscFree2(x, y));
    }
    SampleDestroy(&sample);
  }
}

// The right-hand side comes from the plain stencil, so its solution must leave no residual.
static void OperatorEqualsPlainStencil(void **state PETSC_UNUSED) {
  for (PetscInt seed = 0; seed < SAMPLES; seed++) {
    Sample sample;
    SampleCreate(seed, &sample);
    DropSolver solver = DropSolverCreate(&sample.drop, SOLVER_FUSED, "-jump_ksp_atol 1e100");
    const PetscReal of_zero = DropSolve(&sample.drop, &solver, 0.1).initial_residual;
    DropGuess(&sample.drop, 1);
    assert_below(DropSolve(&sample.drop, &solver, 0.1).initial_residual, 1e-12 * of_zero);
    DropSolverDestroy(&solver);
    SampleDestroy(&sample);
  }
}

// ranks: 1 3
UNIT_TESTS(cmocka_unit_test(OperatorIsSymmetric),
           cmocka_unit_test(PreconditionerIsSymmetricPositiveDefinite),
           cmocka_unit_test(AssembledBlocksEqualShells), cmocka_unit_test(NullSpaceIsKnown),
           cmocka_unit_test(OperatorEqualsPlainStencil))
