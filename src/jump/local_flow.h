// The fitted velocity (fit.h) and its derivatives at a cut.
#pragma once

#include "jump/fit.h"

// Each Quad holds the three components, and each array the derivatives along the axes. `second`
// holds the pure second derivatives.
typedef struct {
  Quad value, gradient[3], second[3];    // in the more viscous fluid
  Quad gradient_jump[3], second_jump[3]; // the less viscous fluid's, less those
} LocalFlow;

// The sums over a cut's fits of Q and L and their derivatives, per cell.
typedef struct {
  Quad q, q_gradient[3], q_second[3], l, l_gradient[3];
} FitSums;

// The cubic terms are q_k x^(3 - k) y^k.
static inline void AddCubic(const Quad q[4], PetscReal x, PetscReal y, FitSums *sums) {
  const Quad xx = 6 * x * q[0] + 2 * y * q[1], xy = 2 * (x * q[1] + y * q[2]),
             yy = 2 * x * q[2] + 6 * y * q[3];
  const Quad along_x = 0.5 * (xx * x + xy * y), along_y = 0.5 * (xy * x + yy * y);
  sums->q += (along_x * x + along_y * y) * (1.0 / 3);
  sums->q_gradient[0] += along_x;
  sums->q_gradient[1] += along_y;
  sums->q_second[0] += xx;
  sums->q_second[1] += yy;
}

SPECIALIZED void AddFitAt(FitBasis basis, const Fits *fits, PetscInt f, const PetscReal s[3],
                          FitSums *sums) {
  const Fit *fit = &fits->list.item[f];
  const Quad *q = FitCoefficients(fits, basis, f), *l = q + TermsOfQ(basis);
  const Quad *quadratic = q + 1 + basis.dim;
  const PetscReal x[3] = {s[0] - (PetscReal)fit->at[0], s[1] - (PetscReal)fit->at[1],
                          s[2] - (PetscReal)fit->at[2]};
  sums->q += q[0];
  sums->l += fit->per_rise * l[0];
#pragma GCC unroll 3
  for (PetscInt d = 0; d < basis.dim; d++) {
    Quad curved = {0}; // the quadratic terms' derivative along d
#pragma GCC unroll 3
    for (PetscInt e = 0; e < basis.dim; e++)
      curved += (d == e ? 2 : 1) * x[e] *
                quadratic[PetscMax(d, e) * (PetscMax(d, e) + 1) / 2 + PetscMin(d, e)];
    sums->q += x[d] * (q[1 + d] + 0.5 * curved);
    sums->q_gradient[d] += q[1 + d] + curved;
    sums->q_second[d] += 2 * quadratic[d * (d + 3) / 2];
    sums->l += x[d] * (fit->per_rise * l[1 + d]);
    sums->l_gradient[d] += fit->per_rise * l[1 + d];
  }
  if (basis.degree == 3) AddCubic(q + MonomialCount(2, 2), x[0], x[1], sums);
}

// The mean of the cut's solved fits. The two sides differ by phi L. At phi = 0 its first and second
// derivatives along the axis d are
//
//   phi_d L     and     phi_dd L + 2 phi_d L_d.
//
// Both sides are free of divergence, so L . n = 0, and the fitted L loses its normal part.
SPECIALIZED void FitsAt(FitBasis basis, const Jump *jump, const Fits *fits, const Cut *cut,
                        LocalFlow *flow) {
  const Geometry *geometry = &cut->geometry;
  const PetscInt *pair = fits->of_cut.item + 2 * CutIndex(jump, cut);
  const PetscReal share = pair[0] == pair[1] ? 1 : 0.5;
  const Quad zero = {0}, normal = QuadOf(geometry->normal);
  FitSums sums = {zero, {zero, zero, zero}, {zero, zero, zero}, zero, {zero, zero, zero}};
  AddFitAt(basis, fits, pair[0], cut->s, &sums);
  if (pair[0] != pair[1]) AddFitAt(basis, fits, pair[1], cut->s, &sums);
  const Quad tangential = share * (sums.l - QuadSum(sums.l * normal) * normal);
  flow->value = share * sums.q;
#pragma GCC unroll 3
  for (PetscInt d = 0; d < 3; d++) {
    const PetscReal per_length = jump->grid->per_h[d];
    flow->gradient[d] = share * per_length * sums.q_gradient[d];
    flow->second[d] = share * per_length * per_length * sums.q_second[d];
    flow->gradient_jump[d] = geometry->gradient[d] * tangential;
    flow->second_jump[d] = geometry->hessian[d][d] * tangential +
                           2 * share * per_length * geometry->gradient[d] * sums.l_gradient[d];
  }
}
