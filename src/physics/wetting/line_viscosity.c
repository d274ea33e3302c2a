#include "physics/wetting/line_viscosity.h"

// A wave with k h = 1 has the damping ratio of about this number, and so loses most of its energy
// in one period.
#define CELL_OHNESORGE 0.3

void SetLineViscosity(const PetscReal *weight, Jump *jump) {
  const Material *in = &jump->materials->reference[INSIDE],
                 *out = &jump->materials->reference[OUTSIDE];
  const PetscReal h = jump->grid->h_min;
  const PetscReal stiffness = jump->tractions.most_tension + jump->tractions.buoyancy * h * h;
  jump->added_weight = weight;
  jump->added_viscosity = CELL_OHNESORGE * sqrt((in->density + out->density) * stiffness * h) -
                          in->viscosity - out->viscosity;
}
