// All fits have one stencil, so LANES of them are worked on at once, one in each lane. Such a batch
// keeps a Cholesky factor for each component: its lower triangle by rows, with the diagonal
// inverted.
#include "jump/normal_equations.h"
#include "grid/prefetch.h"

// The Tikhonov terms, relative to the weights of the nodes, at full resolution and what is added at
// none. The first is too small to bias a resolved fit, and the second makes the fit nearly linear.
#define LEAST_RIDGE 1e-5
#define UNRESOLVED_RIDGE 0.1

// The cubic terms get these as well, so that they are the first to go.
#define LEAST_CUBIC_RIDGE 1e-3
#define UNRESOLVED_CUBIC_RIDGE 10

// The constant term of L is of first order and must remain, so it gets only this share.
#define GRADIENT_JUMP_RIDGE 0.01

enum { MOMENTS_AT_ONCE = 10 }; // as many sums as stay in registers

// The last batch repeats the last fit.
typedef struct {
  ptrdiff_t node[LANES];
  Lanes resolution;
  Lanes weight[2], scale[2]; // on each side: a node's weight, and the factor of its phi in psi
} Batch;

static inline Batch BatchFrom(const Fits *fits, PetscInt first) {
  const Side less_viscous = OtherSide(fits->more_viscous);
  Batch batch = {0};
  batch.weight[fits->more_viscous] += 1;
  for (int l = 0; l < LANES; l++) {
    const Fit *fit = &fits->list.item[PetscMin(first + l, fits->list.count - 1)];
    batch.node[l] = fit->node;
    batch.resolution[l] = fit->resolution;
    batch.weight[less_viscous][l] = fit->less_viscous_weight;
    batch.scale[less_viscous][l] = fit->per_rise;
  }
  return batch;
}

// The weight of a node's fluid, and the factor psi of L there: phi in cells in the less viscous
// fluid, else 0.
typedef struct {
  Lanes weight, psi;
} Sample;

static inline Sample SampleAt(const Batch *batch, const PetscReal *phi) {
  const Lanes value = GatherLanes(phi, batch->node);
  const Mask is_inside = value < 0;
  return (Sample){Select(is_inside, batch->weight[INSIDE], batch->weight[OUTSIDE]),
                  value * Select(is_inside, batch->scale[INSIDE], batch->scale[OUTSIDE])};
}

static inline PetscInt Packed(PetscInt row, PetscInt column) {
  return row * (row + 1) / 2 + column;
}

static inline Lanes *FactorOf(const Fits *fits, FitBasis basis, PetscInt first, PetscInt c) {
  return fits->factors.item +
         (ptrdiff_t)(first / LANES * basis.dim + c) * Packed(TermsOfFit(basis), 0);
}

// The weighted sums over the stencil of `values` times each of the first `count` monomials.
static void SumMoments(const FitStencil *stencil, const Lanes *values, PetscInt count,
                       Lanes moments[MOST_MONOMIALS]) {
  for (PetscInt first = 0; first < count; first += MOMENTS_AT_ONCE) {
    Lanes sum[MOMENTS_AT_ONCE] = {0};
    for (PetscInt n = 0; n < stencil->count; n++)
#pragma GCC unroll 10
      for (PetscInt m = 0; m < MOMENTS_AT_ONCE; m++)
        sum[m] += stencil->weighted[n][first + m] * values[n];
    for (PetscInt m = 0; m < MOMENTS_AT_ONCE; m++) moments[first + m] = sum[m];
  }
}

// An entry of the matrix is the product of two terms, summed over the nodes. That is a moment of
// psi^k, where k of the two terms are L's. `moment` has the place of each entry among all moments.
static void PlaceEntries(FitBasis basis, PetscInt *moment) {
  const PetscInt q_terms = TermsOfQ(basis);
  for (PetscInt i = 0; i < TermsOfFit(basis); i++)
    for (PetscInt j = 0; j <= i; j++)
      moment[Packed(i, j)] = (i / q_terms + j / q_terms) * MOST_MONOMIALS +
                             MonomialProduct(basis.dim, i % q_terms, j % q_terms);
}

static void SumMatrix(FitBasis basis, const FitStencil *stencil, const Batch *batch,
                      const PetscReal *phi, const PetscInt *moment, Lanes *matrix) {
  Lanes values[3][MOST_NODES], moments[3 * MOST_MONOMIALS];
  for (PetscInt n = 0; n < stencil->count; n++) {
    const Sample sample = SampleAt(batch, phi + stencil->offset[n]);
    values[0][n] = sample.weight;
    values[1][n] = sample.weight * sample.psi;
    values[2][n] = sample.weight * sample.psi * sample.psi;
  }
  for (PetscInt k = 0; k < 3; k++)
    SumMoments(stencil, values[k], MonomialCount(basis.dim, (2 - k) * basis.degree + k),
               moments + k * MOST_MONOMIALS);
  for (PetscInt e = 0; e < Packed(TermsOfFit(basis), 0); e++) matrix[e] = moments[moment[e]];
}

// Tikhonov regularisation (a ridge) on all but the linear terms of Q keeps the fit solvable on any
// set of nodes. It grows as the resolution falls, until the fit is linear on each side. matrix[0]
// is the sum of the weights.
static inline void AddRidge(FitBasis basis, Lanes resolution, Lanes less_viscous_weight,
                            Lanes *matrix) {
  const PetscInt q_terms = TermsOfQ(basis);
  const Lanes ridge = LEAST_RIDGE + UNRESOLVED_RIDGE * PetscSqr(1 - resolution);
  for (PetscInt term = basis.dim + 1; term < TermsOfFit(basis); term++) {
    const Lanes size = term < q_terms ? matrix[0] : less_viscous_weight;
    matrix[Packed(term, term)] += size * ridge * (term == q_terms ? GRADIENT_JUMP_RIDGE : 1);
  }
  for (PetscInt term = MonomialCount(basis.dim, 2); term < q_terms; term++)
    matrix[Packed(term, term)] +=
        matrix[0] * (LEAST_CUBIC_RIDGE + UNRESOLVED_CUBIC_RIDGE * (1 - resolution));
}

// By columns, whose entries do not depend on each other.
SPECIALIZED void FactorLanes(PetscInt size, const Lanes *restrict matrix, Lanes *restrict factor) {
#pragma GCC unroll 14
  for (PetscInt j = 0; j < size; j++)
    for (PetscInt i = j; i < size; i++) {
      Lanes sum = matrix[Packed(i, j)];
#pragma GCC unroll 14
      for (PetscInt k = 0; k < j; k++) sum -= factor[Packed(i, k)] * factor[Packed(j, k)];
      factor[Packed(i, j)] = i > j ? sum * factor[Packed(j, j)] : 1 / SqrtLanes(sum);
    }
}

SPECIALIZED void SolveLanes(PetscInt size, const Lanes *restrict factor, Lanes *restrict x) {
#pragma GCC unroll 14
  for (PetscInt i = 0; i < size; i++) {
#pragma GCC unroll 14
    for (PetscInt k = 0; k < i; k++) x[i] -= factor[Packed(i, k)] * x[k];
    x[i] *= factor[Packed(i, i)];
  }
#pragma GCC unroll 14
  for (PetscInt i = size - 1; i >= 0; i--) {
    x[i] *= factor[Packed(i, i)];
#pragma GCC unroll 14
    for (PetscInt k = 0; k < i; k++) x[k] -= factor[Packed(i, k)] * x[i];
  }
}

SPECIALIZED void FactorAll(FitBasis basis, const LevelSet *level_set, Fits *fits) {
  enum { MOST_ENTRIES = MOST_TERMS * (MOST_TERMS + 1) / 2 };
  PetscInt moment[MOST_ENTRIES];
  Lanes matrix[MOST_ENTRIES];
  Lookahead ahead = {0};
  PlaceEntries(basis, moment);
  for (PetscInt first = 0; first < fits->list.count; first += LANES) {
    Batch batch = BatchFrom(fits, first);
    LookAhead(level_set->grid, (PetscInt)batch.node[LANES - 1], HALO - 1, &ahead);
    if (!CaseUses(level_set->problem, FIT_REGULARIZATION)) batch.resolution = Broadcast(1);
    for (PetscInt c = 0; c < basis.dim; c++) {
      PrefetchField(level_set->face[c], ahead);
      SumMatrix(basis, &fits->stencil[c], &batch, level_set->face[c], moment, matrix);
      AddRidge(basis, batch.resolution, batch.weight[OtherSide(fits->more_viscous)], matrix);
      FactorLanes(TermsOfFit(basis), matrix, FactorOf(fits, basis, first, c));
    }
  }
}

static PetscErrorCode Factor(const LevelSet *level_set, Fits *fits) {
  const PetscInt terms = TermsOfFit(fits->basis), batches = (fits->list.count + LANES - 1) / LANES;

  PetscFunctionBeginUser;
  PetscCall(ListReserve(fits->factors, batches * fits->basis.dim * Packed(terms, 0)));
  PetscCall(ListReserve(fits->coefficients, batches * LANES * terms));
  CallWithBasis(fits, FactorAll, level_set, fits);
  fits->is_factored = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Velocities are taken relative to that of the nearest node, so that a uniform flow is fitted
// exactly. The factor is fetched from memory while the right-hand side is summed.
SPECIALIZED void SolveBatch(FitBasis basis, const FitStencil *stencil, const Batch *batch,
                            const PetscReal *phi, const PetscReal *u, const Lanes *factor,
                            Lanes *coefficients) {
  const PetscInt q_terms = TermsOfQ(basis);
  const Lanes nearest = GatherLanes(u, batch->node);
  Lanes x[MOST_TERMS] = {0};
  for (PetscInt n = 0; n < stencil->count; n++) {
    const Sample sample = SampleAt(batch, phi + stencil->offset[n]);
    const Lanes value =
        sample.weight * (GatherLanes(u + stencil->offset[n], batch->node) - nearest);
    PrefetchBytes(factor + PetscMin(2 * n, Packed(TermsOfFit(basis), 0)), 2 * sizeof *factor);
#pragma GCC unroll 14
    for (PetscInt k = 0; k < TermsOfFit(basis); k++)
      x[k] += stencil->weighted[n][k % q_terms] * (k < q_terms ? value : value * sample.psi);
  }
  SolveLanes(TermsOfFit(basis), factor, x);
  x[0] += nearest;
#pragma GCC unroll 14
  for (PetscInt k = 0; k < TermsOfFit(basis); k++) coefficients[k] = x[k];
}

SPECIALIZED void SolveAll(FitBasis basis, const LevelSet *level_set, PetscReal *const u[3],
                          Fits *fits) {
  Lanes x[3][MOST_TERMS] = {0};
  Lookahead ahead = {0};
  for (PetscInt first = 0; first < fits->list.count; first += LANES) {
    const Batch batch = BatchFrom(fits, first);
    LookAhead(level_set->grid, (PetscInt)batch.node[LANES - 1], HALO - 1, &ahead);
    for (PetscInt c = 0; c < basis.dim; c++) {
      PrefetchField(level_set->face[c], ahead);
      PrefetchField(u[c], ahead);
      SolveBatch(basis, &fits->stencil[c], &batch, level_set->face[c], u[c],
                 FactorOf(fits, basis, first, c), x[c]);
    }
    for (int l = 0; l < LANES; l++)
      for (PetscInt k = 0; k < TermsOfFit(basis); k++)
        FitCoefficients(fits, basis, first + l)[k] = (Quad){x[0][k][l], x[1][k][l], x[2][k][l], 0};
  }
}

PetscErrorCode FitsSolve(const LevelSet *level_set, PetscReal *const u[3], Fits *fits) {
  PetscFunctionBeginUser;
  if (!fits->is_factored) PetscCall(Factor(level_set, fits));
  CallWithBasis(fits, SolveAll, level_set, u, fits);
  const PetscReal terms = (PetscReal)TermsOfFit(fits->basis),
                  nodes = (PetscReal)fits->stencil[0].count;
  PetscCall(PetscLogFlops((PetscReal)(fits->list.count * fits->basis.dim) *
                          (nodes * (2 * terms + 4) + 2 * terms * terms)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
