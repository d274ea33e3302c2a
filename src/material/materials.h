// The density and viscosity of the two fluids. The discretisation asks for them at points.
#pragma once

#include "grid/grid.h"

typedef struct {
  PetscReal density, viscosity;
} Material;

// Where a stress lives: on the cells' edges between the faces of two axes, or at the CENTRE.
static inline Location EdgeLocation(PetscInt c, PetscInt d) {
  return c + d - 1;
}

// The viscosity of one fluid, as fields that reach a little into the other.
typedef struct {
  PetscReal *at[LOCATIONS];
  PetscReal *logarithm; // at the centres
} ViscosityFields;

typedef struct {
  const Grid *grid;

  // The case's own values. They also serve as scales, for the weights of the fits. A viscosity that
  // varies has its mean on the interface here.
  Material reference[2];
  Side denser, more_viscous; // by those. At equal viscosities the denser counts as the more viscous

  // A model may set these. Without them the fluid is uniform.
  const ViscosityFields *varying[2];
  PetscReal least_viscosity[2], most_viscosity;
} Materials;

Materials MaterialsOfCase(const Case *problem, const Grid *grid);

// After a reference has changed.
void MaterialsCompare(Materials *materials);

// For the limits of a step: as if each fluid had its least viscosity throughout.
Materials LeastViscous(const Materials *materials);

static inline PetscBool MaterialsVary(const Materials *materials) {
  return materials->varying[INSIDE] || materials->varying[OUTSIDE];
}

// By linear interpolation of the logarithm.
PetscReal VaryingViscosity(const Materials *materials, Side side, const PetscReal x[3])
    __attribute__((pure));

static inline Material MaterialAt(const Materials *materials, Side side, const PetscReal x[3]) {
  return (Material){materials->reference[side].density, materials->varying[side]
                                                            ? VaryingViscosity(materials, side, x)
                                                            : materials->reference[side].viscosity};
}

// At a centre or a face.
static inline Material MaterialAtNode(const Materials *materials, Side side, Location location,
                                      PetscInt node) {
  Material material = materials->reference[side];
  if (!materials->varying[side]) return material;
  const PetscReal *mu = materials->varying[side]->at[CENTRE] + node;
  material.viscosity =
      location == CENTRE ? *mu : sqrt(mu[0] * mu[-materials->grid->stride[location]]);
  return material;
}

typedef enum { DENSITY, VISCOSITY } Property;

// Writes a property of the fluid that `phi` puts at each face of component c, on the rank's nodes
// and two layers around them. It is taken midway to the node before along axis d, or at the node
// itself if d is CENTRE.
void MaterialsFill(const Materials *materials, Property property, const PetscReal *phi, PetscInt c,
                   PetscInt d, PetscReal *field);
