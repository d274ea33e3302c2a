// Applies the operator: the velocity stencils, the gradient, and the divergence as its transpose.
#include "solver/kernels/sum.h"
#include "solver/operator.h"

// All blocks are applied to about this many nodes at a time: few enough to stay in the cache, and
// enough for the processor's prefetching to get under way.
enum { SLAB_NODES = 16384 };

// The rows of a vector whose ghosts are in place, before and after the nodes of another lattice
// along an axis. Along x they are shifted by a node, and the ends of the row have their own values.
typedef struct {
  const Real *low, *high;
  Real before, after;
  PetscInt first, end; // the nodes for which `low` and `high` both hold
} RowPair;

// Row `index` along `axis` (y or z) of x, or of the ghosts if that is just outside the box.
static inline const Real *Row(const Lattice *lattice, PetscInt axis, PetscInt index,
                              PetscInt across, const Real *x) {
  if (index >= 0 && index < lattice->n[axis])
    return x + index * lattice->stride[axis] + across * lattice->stride[3 - axis];
  return InPrecision(lattice)->ghost + lattice->side[2 * axis + (index >= 0)] +
         across * lattice->n[0];
}

// Node i of the other lattice lies between the nodes i + shift - 1 and i + shift of this one. `at`
// counts from the rank's first node.
SPECIALIZED RowPair Neighbours(const Lattice *from, PetscInt axis, PetscInt shift,
                               const PetscInt at[3], const Real *x) {
  const PetscInt n = from->n[0], row = at[2] * from->n[1] + at[1], index = at[axis] + shift;
  if (axis > 0)
    return (RowPair){Row(from, axis, index - 1, at[3 - axis], x),
                     Row(from, axis, index, at[3 - axis], x),
                     0,
                     0,
                     0,
                     n};
  const RowEnds before = LatticeRowEnds(from, 0, x), after = LatticeRowEnds(from, 1, x);
  const Real *high = x + (ptrdiff_t)row * n + shift;
  return (RowPair){
      high - 1,  high,     before.first[row * before.stride], after.first[row * after.stride],
      1 - shift, n - shift};
}

static inline Real Low(const RowPair *pair, PetscInt i) {
  return i < pair->first ? pair->before : pair->low[i];
}

static inline Real High(const RowPair *pair, PetscInt i) {
  return i < pair->end ? pair->high[i] : pair->after;
}

// Cells from the rank's first to its first unknown face.
static inline PetscInt FaceShift(const Grid *grid, PetscInt c) {
  return grid->unknowns[c].lo[c] - grid->owned.lo[c];
}

// Whether the areas of the faces change along x.
static inline PetscBool HasMetric(const Grid *grid) {
  return grid->axisymmetric || grid->axis[0].face;
}

// h_min / h_c times the section of a row of faces.
static inline Real RowFactor(const Grid *grid, PetscInt c, const PetscInt at[3]) {
  const PetscInt cell[3] = {0, grid->owned.lo[1] + at[1], grid->owned.lo[2] + at[2]};
  return (Real)(grid->h_min * grid->per_h[c] *
                (grid->stretched ? OperatorSection(grid, CENTRE, c, cell) : 1));
}

static Box Clip(const Lattice *lattice, Box box) {
  return BoxIntersect(LatticeBox(lattice), &box);
}

// y = G p for component c, on the rows that lie in a box.
static void SetGradient(const Operator *op, PetscInt c, Box rows, const Real *p, Real *y) {
  const Grid *grid = op->grid;
  const Lattice *faces = &op->block[c].lattice;
  const PetscReal *area = OperatorAreas(op, c, grid->unknowns[c].lo).along;
  const PetscInt n = faces->n[0], shift = FaceShift(grid, c);
  const Box slab = Clip(faces, rows);
  if (!faces->size) return;
  FOR_EACH_ROW (at, slab) {
    const RowPair pair = Neighbours(&op->block[CENTRE].lattice, c, shift, at, p);
    const Real factor = RowFactor(grid, c, at);
    Real *out = y + at[1] * faces->stride[1] + at[2] * faces->stride[2];
    COVER_ROW(i, pair.first, pair.end, out[i] = factor * (pair.high[i] - pair.low[i]));
    if (pair.first > 0) out[0] = factor * (High(&pair, 0) - pair.before);
    if (pair.end < n) out[n - 1] = factor * (pair.after - Low(&pair, n - 1));
    if (!HasMetric(grid)) continue;
    for (PetscInt i = 0; i < n; i++) out[i] *= (Real)area[i];
  }
}

// The faces around a row of cells. In 2D, w repeats v with the factor 0.
typedef struct {
  RowPair u, v, w;
  Real factor[3];
} Faces;

SPECIALIZED Faces FacesOfRow(const Operator *op, Real sign, const PetscInt at[3],
                             const Real *const x[3]) {
  const Grid *grid = op->grid;
  Faces faces = {Neighbours(&op->block[0].lattice, 0, 1 - FaceShift(grid, 0), at, x[0]),
                 Neighbours(&op->block[1].lattice, 1, 1 - FaceShift(grid, 1), at, x[1]),
                 .factor = {sign * RowFactor(grid, 0, at), sign * RowFactor(grid, 1, at), 0}};
  faces.w = grid->dim == 2 ? faces.v
                           : Neighbours(&op->block[2].lattice, 2, 1 - FaceShift(grid, 2), at, x[2]);
  if (grid->dim == 3) faces.factor[2] = sign * RowFactor(grid, 2, at);
  return faces;
}

// What leaves cell i along y and z.
SPECIALIZED Real Across(const Faces *faces, ptrdiff_t i) {
  return faces->factor[1] * (faces->v.high[i] - faces->v.low[i]) +
         faces->factor[2] * (faces->w.high[i] - faces->w.low[i]);
}

// y = -sign div x, on the rows of cells that lie in a box.
static void SetDivergence(const Operator *op, PetscReal sign, Box rows, const Real *x, Real *y) {
  const Lattice *cells = &op->block[CENTRE].lattice;
  const PetscReal *area = OperatorAreas(op, 0, op->grid->owned.lo).along;
  const PetscReal *weight = OperatorAreas(op, 1, op->grid->owned.lo).along;
  const Real *const velocity[3] = {x, x + op->start[1], x + op->start[2]};
  const Box slab = Clip(cells, rows);
  FOR_EACH_ROW (at, slab) {
    const Faces faces = FacesOfRow(op, (Real)-sign, at, velocity);
    const RowPair u = faces.u;
    Real *out = y + at[1] * cells->stride[1] + at[2] * cells->stride[2];
    if (HasMetric(op->grid))
      COVER_ROW(i, u.first, u.end,
                out[i] =
                    faces.factor[0] * ((Real)area[i + 1] * u.high[i] - (Real)area[i] * u.low[i]) +
                    (Real)weight[i] * Across(&faces, i));
    else
      COVER_ROW(i, u.first, u.end,
                out[i] = faces.factor[0] * (u.high[i] - u.low[i]) + Across(&faces, i));
    for (PetscInt s = 0; s < 2; s++) {
      const PetscInt i = s * (cells->n[0] - 1);
      if (i >= u.first && i < u.end) continue;
      out[i] = faces.factor[0] * ((Real)area[i + 1] * High(&u, i) - (Real)area[i] * Low(&u, i)) +
               (Real)weight[i] * Across(&faces, i);
    }
  }
}

static void MultiplySlab(const Operator *op, PetscReal continuity_sign, Box slab, const Real *x,
                         Real *y) {
  for (PetscInt c = 0; c < op->grid->dim; c++) {
    const Stencil *block = &op->block[c];
    const Box rows = Clip(&block->lattice, slab);
    const PetscInt first = slab.lo[2] * block->lattice.n[1] + slab.lo[1];
    SetGradient(op, c, slab, x + op->start[CENTRE], y + op->start[c]);
    StencilAddRows(block, first, first + BoxExtent(&rows, 1) * BoxExtent(&rows, 2),
                   x + op->start[c], y + op->start[c]);
  }
  SetDivergence(op, continuity_sign, slab, x, y + op->start[CENTRE]);
}

// Exchanges the blocks whose bits are set.
static PetscErrorCode Exchange(const Operator *op, unsigned blocks, const Real *x) {
  PetscFunctionBeginUser;
  FOR_EACH_BLOCK (l, op->grid->dim)
    if (blocks >> l & 1) PetscCall(LatticeExchangeBegin(&op->block[l].lattice, x + op->start[l]));
  FOR_EACH_BLOCK (l, op->grid->dim)
    if (blocks >> l & 1) PetscCall(LatticeExchangeEnd(&op->block[l].lattice, x + op->start[l]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OperatorMultiply(const Operator *op, PetscReal continuity_sign, const Real *x,
                                Real *y) {
  const Lattice *cells = &op->block[CENTRE].lattice;
  const PetscInt dim = cells->dim, *n = cells->n, rows = 1 + SLAB_NODES / n[0];

  PetscFunctionBeginUser;
  PetscCall(PetscLogEventBegin(op->event, 0, 0, 0, 0));
  PetscCall(Exchange(op, ~0u, x));
  // Faces may outnumber the cells by one.
  for (PetscInt k = 0; k < n[2] + (dim == 3); k++)
    for (PetscInt j = 0; j <= n[1]; j += rows)
      MultiplySlab(op, continuity_sign, (Box){{0, j, k}, {n[0] + 1, j + rows, k + 1}}, x, y);
  for (PetscInt c = 0; c < dim; c++) {
    StencilAddBorder(&op->block[c], x + op->start[c], y + op->start[c]);
    StencilZeroMasked(&op->block[c], y + op->start[c]);
  }
  PetscCall(PetscLogFlops((6.0 * dim + 7) * op->start[CENTRE]));
  PetscCall(PetscLogEventEnd(op->event, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OperatorMultiplyBlock(const Operator *op, Location l, PetscBool diagonal,
                                     const Real *x, Real *y) {
  const Stencil *block = &op->block[l];

  PetscFunctionBeginUser;
  PetscCall(
      Exchange(op, l == CENTRE ? ~(1u << CENTRE) : 1u << CENTRE | (unsigned)diagonal << l, x));
  PetscCall(PetscLogFlops(3.0 * (l == CENTRE ? op->start[CENTRE] : block->lattice.size)));
  if (l == CENTRE) {
    SetDivergence(op, op->continuity_sign, LatticeBox(&block->lattice), x, y);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  SetGradient(op, l, LatticeBox(&block->lattice), x + op->start[CENTRE], y);
  if (diagonal) {
    StencilAddRows(block, 0, block->lattice.rows, x + op->start[l], y);
    StencilAddBorder(block, x + op->start[l], y);
  }
  StencilZeroMasked(block, y);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OperatorRemoveNullSpace(const Operator *op, Real *x) {
  PetscFunctionBeginUser;
  FOR_EACH_BLOCK (l, op->grid->dim) {
    const Lattice *lattice = &op->block[l].lattice;
    Real *values = x + op->start[l];
    if (!op->block[l].singular) continue;
    if (l == CENTRE && op->pores) {
      PetscCall(OperatorRemovePoreMeans(op, MEAN_PLAIN, values));
      continue;
    }
    PetscReal sum = SumEntries(lattice->size, values);
    PetscCall(GridReduce(op->grid, MPI_SUM, 1, &sum));
    const Real mean = (Real)(sum / (PetscReal)lattice->global_size);
    for (PetscInt i = 0; i < lattice->size; i++) values[i] -= mean;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

// Each face adds its squared area over its diagonal entry.
SPECIALIZED Real SchurEntry(const Faces *faces, const PetscReal *area, const PetscReal *weight,
                            ptrdiff_t i, Real low, Real high) {
  return (Real)(PetscSqr(faces->factor[0]) *
                    (PetscSqr(area[i]) * low + PetscSqr(area[i + 1]) * high) +
                PetscSqr(weight[i]) *
                    (PetscSqr(faces->factor[1]) * (faces->v.low[i] + faces->v.high[i]) +
                     PetscSqr(faces->factor[2]) * (faces->w.low[i] + faces->w.high[i])));
}

PetscErrorCode OperatorSchurDiagonal(const Operator *op, Real *diagonal) {
  const PetscReal *area = OperatorAreas(op, 0, op->grid->owned.lo).along;
  const PetscReal *weight = OperatorAreas(op, 1, op->grid->owned.lo).along;
  const Box cells = LatticeBox(&op->block[CENTRE].lattice);
  const Real *inverse[3] = {NULL, NULL, NULL};

  PetscFunctionBeginUser;
  for (PetscInt c = 0; c < op->grid->dim; c++) {
    inverse[c] = InPrecision(&op->block[c])->inverse_diagonal;
    PetscCall(LatticeExchangeBegin(&op->block[c].lattice, inverse[c]));
    PetscCall(LatticeExchangeEnd(&op->block[c].lattice, inverse[c]));
  }
  FOR_EACH_ROW (at, cells) {
    const Faces faces = FacesOfRow(op, 1, at, inverse);
    const RowPair u = faces.u;
    const PetscInt last = cells.hi[0] - 1;
    Real *out = diagonal + BoxOffset(&cells, at);
    COVER_ROW(i, u.first, u.end, out[i] = SchurEntry(&faces, area, weight, i, u.low[i], u.high[i]));
    out[0] = SchurEntry(&faces, area, weight, 0, Low(&u, 0), High(&u, 0));
    out[last] = SchurEntry(&faces, area, weight, last, Low(&u, last), High(&u, last));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
