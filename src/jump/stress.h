// The jump conditions: the jumps of the pressure and the velocity gradient that follow from [u] = 0
// and [sigma n] = T. They are those of Cho and Kang (2020), written without tangent vectors.
//
// With P = I - n n and the surface gradient S = (grad u) P:
//
//   [mu grad u] = [mu] S + (P T - [mu] S^T n - [mu] tr(S) n) n^T
//   [p]         = -2 [mu] tr(S) - T . n
#pragma once

#include "numerics/arithmetic.h"
#include "numerics/simd.h"

// What the jumps at a point follow from.
typedef struct {
  PetscReal viscosity_jump;
  const PetscReal *normal, *traction;
  const Quad *gradient;   // du/dx_j. Only its tangential part is used, which is continuous
  Quad normal_derivative; // du/dn
  PetscReal normal_strain, trace, normal_traction; // n . du/dn, tr(S) and T . n
} InterfaceStress;

// `hoop` is u_r / r in axisymmetric flow, else 0.
SPECIALIZED InterfaceStress StressAt(PetscReal viscosity_jump, const PetscReal n[3],
                                     const PetscReal traction[3], const Quad gradient[3],
                                     PetscReal hoop) {
  const Quad along_n = n[0] * gradient[0] + n[1] * gradient[1] + n[2] * gradient[2];
  const PetscReal strain = QuadSum(along_n * QuadOf(n));
  const PetscReal trace = hoop + gradient[0][0] + gradient[1][1] + gradient[2][2] - strain;
  return (InterfaceStress){viscosity_jump, n,      traction, gradient,
                           along_n,        strain, trace,    Dot(traction, n)};
}

// [mu d(u_i)/d(x_j)]
SPECIALIZED PetscReal JumpOfGradient(const InterfaceStress *stress, PetscInt i, PetscInt j) {
  const PetscReal *n = stress->normal;
  const PetscReal surface = stress->gradient[j][i] - stress->normal_derivative[i] * n[j];
  const PetscReal transposed =
      QuadSum(stress->gradient[i] * QuadOf(n)) - stress->normal_strain * n[i];
  const PetscReal normal_jump = stress->traction[i] - stress->normal_traction * n[i] -
                                stress->viscosity_jump * (transposed + stress->trace * n[i]);
  return stress->viscosity_jump * surface + normal_jump * n[j];
}

static inline PetscReal JumpOfPressure(const InterfaceStress *stress) {
  return -2 * stress->viscosity_jump * stress->trace - stress->normal_traction;
}
