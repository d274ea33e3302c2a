// The ghost-fluid method at one cut: the terms that the jumps add to the rows beside it (Kang,
// Fedkiw and Liu 2000; Cho and Kang 2020). Both orders use them, with their own velocity gradient.
#pragma once

#include "jump/jump.h"
#include "jump/stress.h"

// Nearer to the axis than this, in cells, u_r / r would magnify the error of u_r. It is just under
// one half, so that round-off does not decide for cuts between the first cell centres.
#define AXIS_DISTANCE 0.499

// What is known at a cut in one application of C.
typedef struct {
  const Jump *jump;
  const Grid *grid;
  const Cut *cut;
  PetscReal h, per_h;   // of the edge's length
  PetscReal sign_b;     // s_b: +1 if b is outside, else -1
  PetscReal jump_there; // J = [mu du/dx] on a velocity edge, and [p] between cells
} CutContext;

// The hoop strain rate u_r / r, which tends to du_r/dr on the axis.
static inline PetscReal HoopStrain(const Grid *grid, const Cut *cut, const Quad gradient[3],
                                   PetscReal radial_velocity) {
  const PetscReal r = cut->x[0];
  if (!grid->axisymmetric) return 0;
  return r > AXIS_DISTANCE * grid->h[0] ? radial_velocity / r : gradient[0][0];
}

// For cut n, given the velocity's derivatives along the axes there.
SPECIALIZED CutContext ContextOfCut(const Jump *jump, const JumpInput *input, PetscInt n,
                                    const Quad gradient[3], PetscReal radial_velocity) {
  static const PetscReal none[3] = {0, 0, 0};
  const Grid *grid = jump->grid;
  const Cut *cut = &jump->cuts.item[n];
  const PetscReal viscosity_jump =
      ViscosityAtCut(jump, cut, OUTSIDE) - ViscosityAtCut(jump, cut, INSIDE);
  const PetscReal *traction = input->with_sources ? jump->tractions.item[n].vector : none;
  PetscReal changed[3];
  for (PetscInt d = 0; d < 3 && jump->traction_change; d++)
    changed[d] = traction[d] + jump->traction_change[n][d];
  const InterfaceStress stress =
      StressAt(viscosity_jump, cut->geometry.normal, jump->traction_change ? changed : traction,
               gradient, HoopStrain(grid, cut, gradient, radial_velocity));
  PetscReal value = cut->location == CENTRE ? JumpOfPressure(&stress)
                                            : JumpOfGradient(&stress, cut->location, cut->axis);
  if (cut->location == CENTRE && input->normal_traction)
    value -= input->normal_traction[n - jump->cuts.first[CENTRE]];
  return (CutContext){
      jump, grid, cut, grid->h[cut->axis], grid->per_h[cut->axis], cut->side == INSIDE ? 1 : -1,
      value};
}

// The ratio of the radii at two fractions of the way along the edge; 1 in Cartesian coordinates.
static inline PetscReal MetricRatio(const CutContext *context, PetscReal upper, PetscReal lower) {
  const Cut *cut = context->cut;
  if (!context->grid->axisymmetric || cut->axis != 0) return 1;
  const PetscReal start = GridCoordinate(context->grid, cut->location, 0, cut->at[0]);
  return (start + upper * context->h) / (start + lower * context->h);
}

// A flux through the middle of the edge, as it enters the row of one end. A node on an outflow face
// meets the flux twice, once as its mirror image.
SPECIALIZED PetscReal FluxInRow(const CutContext *context, PetscInt end, PetscReal flux) {
  const Cut *cut = context->cut;
  const PetscInt d = cut->axis;
  const PetscBool mirrored = cut->location == d && !GridIsPeriodic(context->grid, d) &&
                             cut->at[d] + end == end * context->grid->cells[d];
  return (mirrored ? 2 : 1) * flux * context->per_h * MetricRatio(context, 0.5, (PetscReal)end);
}

// With J = [mu du/dx], H_a and H_b the second derivatives in the fluids of the two ends, and E = h
// ((1 - theta)^2 H_b - theta^2 H_a) / 2, the viscous fluxes of the two ends are
//
//   F_a = mu^ ((u_b - u_a) / h - E - (1 - theta) s_b J / mu_b) + mu_a (1 - 2 theta) h H_a / 2
//   F_b = mu^ ((u_b - u_a) / h - E + theta s_b J / mu_a)       + mu_b (1 - 2 theta) h H_b / 2
//
// A holds the difference of u, and this writes the rest. Returns J's part of the velocity at the
// cut.
SPECIALIZED PetscReal CorrectViscousFlux(const CutContext *context, PetscReal second_a,
                                         PetscReal second_b, PetscReal *values) {
  const Cut *cut = context->cut;
  const EdgeViscosity mu = ViscosityOfEdge(context->jump, cut);
  const PetscReal theta = cut->theta, rest = 1 - theta, h = context->h;
  const PetscReal jump = context->sign_b * context->jump_there;
  const PetscReal taylor_term = 0.5 * h * (rest * rest * second_b - theta * theta * second_a);
  const PetscReal to_middle = 0.5 * (rest - theta) * h;
  const PetscReal flux_a =
      -mu.effective * (taylor_term + rest * jump / mu.b) + mu.a * to_middle * second_a;
  const PetscReal flux_b =
      -mu.effective * (taylor_term - theta * jump / mu.a) + mu.b * to_middle * second_b;
  if (cut->row[ROW_A] >= 0) values[cut->row[ROW_A]] = FluxInRow(context, 0, flux_a);
  if (cut->row[ROW_B] >= 0) values[cut->row[ROW_B]] = -FluxInRow(context, 1, flux_b);
  return theta * h * flux_a / mu.a;
}

// dp/dx = (p_b - p_a - s_b [p]) / h, of which A holds the difference of p.
static inline PetscReal CorrectPressureGradient(const CutContext *context) {
  return context->sign_b * context->jump_there * context->per_h;
}
