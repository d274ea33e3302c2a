#include "material/materials.h"
#include "grid/interpolate.h"

Materials MaterialsOfCase(const Case *problem, const Grid *grid) {
  const Fluid *in = &problem->fluid[INSIDE], *out = &problem->fluid[OUTSIDE];
  Materials materials = {
      grid,
      {[INSIDE] = {in->density, in->viscosity}, [OUTSIDE] = {out->density, out->viscosity}},
      DenserSide(problem),
      .least_viscosity = {in->viscosity, out->viscosity},
      PetscMax(in->viscosity, out->viscosity)};
  MaterialsCompare(&materials);
  return materials;
}

void MaterialsCompare(Materials *materials) {
  const PetscReal in = materials->reference[INSIDE].viscosity,
                  out = materials->reference[OUTSIDE].viscosity;
  materials->more_viscous = in == out ? materials->denser : in > out ? INSIDE : OUTSIDE;
}

Materials LeastViscous(const Materials *materials) {
  Materials least = *materials;
  for (Side side = INSIDE; side <= OUTSIDE; side++)
    if (materials->varying[side])
      least.reference[side].viscosity = materials->least_viscosity[side];
  MaterialsCompare(&least);
  return least;
}

PetscReal VaryingViscosity(const Materials *materials, Side side, const PetscReal x[3]) {
  PetscReal s[3];
  NearestImage(materials->grid, x, s);
  return exp(InterpolateLinear(materials->grid, materials->varying[side]->logarithm, s));
}

static PetscReal ValueOf(Material material, Property property) {
  return property == DENSITY ? material.density : material.viscosity;
}

static void FillUniform(const Grid *grid, Box box, const PetscReal *restrict phi, PetscReal inside,
                        PetscReal outside, PetscReal *restrict field) {
  const PetscInt length = BoxExtent(&box, 0);
  FOR_EACH_ROW (at, box) {
    const PetscInt first = GridOffset(grid, at);
    for (PetscInt n = first; n < first + length; n++) field[n] = phi[n] < 0 ? inside : outside;
  }
}

void MaterialsFill(const Materials *materials, Property property, const PetscReal *phi, PetscInt c,
                   PetscInt d, PetscReal *field) {
  const Grid *grid = materials->grid;
  const Box box = BoxGrow(grid->owned, grid->dim, 2);
  FillUniform(grid, box, phi, ValueOf(materials->reference[INSIDE], property),
              ValueOf(materials->reference[OUTSIDE], property), field);
  if (property == DENSITY || !MaterialsVary(materials)) return;
  FOR_EACH_NODE (at, box) {
    const PetscInt n = GridOffset(grid, at);
    const Side side = phi[n] < 0 ? INSIDE : OUTSIDE;
    const ViscosityFields *mu = materials->varying[side];
    if (mu)
      field[n] = d == CENTRE ? MaterialAtNode(materials, side, c, n).viscosity
                 : d == c    ? mu->at[CENTRE][n - grid->stride[c]]
                             : mu->at[EdgeLocation(c, d)][n];
  }
}
