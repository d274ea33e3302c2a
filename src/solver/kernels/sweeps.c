// Sweeps of the scalar operator over a lattice.
#include "solver/smoother.h"

// The ends of the rows are done after each so many nodes, while those are in the nearest cache.
enum { CACHED_NODES = 1024 };

void StencilZeroMasked(const Stencil *stencil, Real *restrict x) {
  const Real *restrict inverse = InPrecision(stencil)->inverse_diagonal;
  if (!stencil->has_mask) return;
  for (PetscInt i = 0; i < stencil->lattice.size; i++) x[i] = inverse[i] > 0 ? x[i] : 0;
}

// y = K x,  y += K x,  y = b - K x  and  y = x + omega (b - K x) / diagonal.
typedef enum { MULTIPLY, ADD, RESIDUAL, RELAX } Kernel;

typedef struct {
  const Stencil *stencil;
  Real omega;
  const Real *b, *x;
  Real *y;
} Operands;

// Nodes that share the distances to their neighbours. Where a neighbour would lie outside the
// array the distance is 0; that edge has no conductance.
typedef struct {
  PetscInt first, end, below[3], above[3];
} Span;

static Span NextSpan(const Lattice *lattice, PetscInt first, PetscInt end) {
  Span span = {.first = first, .end = end};
  for (PetscInt d = 0; d < lattice->dim; d++) {
    const PetscInt stride = lattice->stride[d], last = lattice->size - stride;
    span.below[d] = first >= stride ? stride : 0;
    span.above[d] = first < last ? stride : 0;
    if (first < stride) span.end = PetscMin(span.end, stride);
    if (first < last) span.end = PetscMin(span.end, last);
  }
  return span;
}

// With a constant kernel and dimension, this is a branch-free vector loop.
SPECIALIZED void SweepSpan(Kernel kernel, PetscInt dim, Operands on, const Span *span) {
  const Stencil *stencil = on.stencil;
  const Real *mass = InPrecision(stencil)->mass, *inverse = InPrecision(stencil)->inverse_diagonal;
  const Real *c_below[3], *c_above[3], *x_below[3], *x_above[3], *x = on.x;
  const ptrdiff_t first = span->first, count = span->end - first;
  for (PetscInt d = 0; d < dim; d++) {
    c_below[d] = InPrecision(stencil)->conductance[d] + first;
    c_above[d] = c_below[d] + stencil->lattice.stride[d];
    x_below[d] = x + first - span->below[d];
    x_above[d] = x + first + span->above[d];
  }
  INDEPENDENT_ITERATIONS
  for (ptrdiff_t j = 0; j < count; j++) {
    const ptrdiff_t i = first + j;
    if (kernel == RELAX) {
      Real sum = on.b[i];
      for (PetscInt d = 0; d < dim; d++)
        sum += c_below[d][j] * x_below[d][j] + c_above[d][j] * x_above[d][j];
      on.y[i] = x[i] + on.omega * (inverse[i] * sum - x[i]);
    } else {
      Real sum = mass[i] * x[i];
      for (PetscInt d = 0; d < dim; d++)
        sum += c_below[d][j] * (x[i] - x_below[d][j]) + c_above[d][j] * (x[i] - x_above[d][j]);
      on.y[i] = kernel == RESIDUAL ? on.b[i] - sum : kernel == ADD ? on.y[i] + sum : sum;
    }
  }
}

// What the edge of border entry k adds to y at its node i.
SPECIALIZED Real EdgeTerm(Kernel kernel, Operands on, ptrdiff_t k, ptrdiff_t i, Real ghost) {
  const Real conductance = InPrecision(on.stencil)->border_conductance[k];
  if (kernel == RELAX)
    return on.omega * InPrecision(on.stencil)->inverse_diagonal[i] * conductance * ghost;
  return conductance * (kernel == RESIDUAL ? ghost - on.x[i] : on.x[i] - ghost);
}

SPECIALIZED void SweepRowEnds(Kernel kernel, Operands on, PetscInt first, PetscInt end) {
  const Lattice *lattice = &on.stencil->lattice;
  const ptrdiff_t n = lattice->n[0];
  for (PetscInt s = 0; s < 2; s++) {
    const RowEnds ghosts = LatticeRowEnds(lattice, s, on.x);
    if (kernel == RELAX && !lattice->linked[0][s]) continue;
    for (ptrdiff_t row = first, i = first * n + s * (n - 1); row < end; row++, i += n)
      on.y[i] += EdgeTerm(kernel, on, lattice->side[s] + row, i, ghosts.first[row * ghosts.stride]);
  }
}

// All but the edges that need an exchange.
SPECIALIZED void SweepRows(Kernel kernel, Operands on, PetscInt first_row, PetscInt end_row) {
  const Lattice *lattice = &on.stencil->lattice;
  const PetscInt n = lattice->n[0];
  if (!lattice->size) return;
  const PetscInt rows = (CACHED_NODES / n / REAL_LANES + 1) * REAL_LANES;
  for (PetscInt row = first_row; row < end_row; row += rows) {
    const PetscInt last = PetscMin(row + rows, end_row);
    for (PetscInt first = row * n; first < last * n;) {
      const Span span = NextSpan(lattice, first, last * n);
      if (lattice->dim == 2) SweepSpan(kernel, 2, on, &span);
      else SweepSpan(kernel, 3, on, &span);
      first = span.end;
    }
    if (lattice->partition.ranks[0] == 1) SweepRowEnds(kernel, on, row, last);
  }
}

// Those edges. The sides along y and z consist of whole rows.
SPECIALIZED void SweepBorder(Kernel kernel, Operands on) {
  const Lattice *lattice = &on.stencil->lattice;
  const Real *ghost = InPrecision(lattice)->ghost;
  const ptrdiff_t n = lattice->n[0];
  if (!lattice->size) return;
  if (lattice->partition.ranks[0] > 1) SweepRowEnds(kernel, on, 0, lattice->rows);
  for (PetscInt side = 2; side < 2 * lattice->dim; side++) {
    if (kernel == RELAX && !lattice->linked[side / 2][side % 2]) continue;
    for (ptrdiff_t k = lattice->side[side]; k < lattice->side[side + 1]; k += n) {
      const ptrdiff_t first = lattice->border[k];
      INDEPENDENT_ITERATIONS
      for (ptrdiff_t i = 0; i < n; i++)
        on.y[first + i] += EdgeTerm(kernel, on, k + i, first + i, ghost[k + i]);
    }
  }
}

SPECIALIZED PetscErrorCode Sweep(Kernel kernel, Operands on) {
  const Lattice *lattice = &on.stencil->lattice;

  PetscFunctionBeginUser;
  PetscCall(LatticeExchangeBegin(lattice, on.x));
  SweepRows(kernel, on, 0, lattice->rows);
  PetscCall(LatticeExchangeEnd(lattice, on.x));
  SweepBorder(kernel, on);
  PetscCall(PetscLogFlops((kernel == RELAX ? 4.0 * lattice->dim + 4 : 6.0 * lattice->dim + 2) *
                          lattice->size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void StencilAddRows(const Stencil *stencil, PetscInt first, PetscInt end, const Real *x, Real *y) {
  SweepRows(ADD, (Operands){stencil, 0, NULL, x, y}, first, end);
}

void StencilAddBorder(const Stencil *stencil, const Real *x, Real *y) {
  SweepBorder(ADD, (Operands){stencil, 0, NULL, x, y});
}

PetscErrorCode StencilMultiply(const Stencil *stencil, const Real *x, Real *y) {
  return Sweep(MULTIPLY, (Operands){stencil, 0, NULL, x, y});
}

PetscErrorCode StencilResidual(const Stencil *stencil, const Real *b, const Real *x, Real *y) {
  return Sweep(RESIDUAL, (Operands){stencil, 0, b, x, y});
}

PetscErrorCode StencilRelax(const Stencil *stencil, Real omega, const Real *b, const Real *x,
                            Real *y) {
  const Real *inverse = InPrecision(stencil)->inverse_diagonal;
  const PetscInt size = stencil->lattice.size;
  if (x) return Sweep(RELAX, (Operands){stencil, omega, b, x, y});
  for (PetscInt i = 0; i < size; i++) y[i] = omega * inverse[i] * b[i];
  return PetscLogFlops(2.0 * size);
}

// Iteration i takes the reciprocals of two opposite roots of the Chebyshev polynomial.
PetscErrorCode SmootherApply(const Smoother *smoother, PetscInt iterations, PetscBool from_zero,
                             const Real *b, Real *x) {
  const PetscReal centre = (smoother->highest + smoother->lowest) / 2;
  Real *between = smoother->scratch;

  PetscFunctionBeginUser;
  PetscCall(PetscLogEventBegin(smoother->event, 0, 0, 0, 0));
  for (PetscInt i = 0; i < iterations; i++) {
    const PetscReal angle = PETSC_PI * (2.0 * i + 1) / (4.0 * iterations);
    const PetscReal offset = (smoother->highest - centre) * PetscCosReal(angle);
    const Real *start = from_zero && i == 0 ? NULL : x;
    PetscCall(StencilRelax(smoother->stencil, (Real)(1 / (centre + offset)), b, start, between));
    PetscCall(StencilRelax(smoother->stencil, (Real)(1 / (centre - offset)), b, between, x));
  }
  PetscCall(PetscLogEventEnd(smoother->event, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}
