#include "jump/walls.h"

// The parabola of a link is wrong across the interface, where the velocity gradient jumps. Its
// weight rises from 0 to 1 between these distances from the interface, in cells.
#define PARABOLA_NONE 1.0
#define PARABOLA_FULL 2.0

PetscInt WallRowCount(const Walls *walls) {
  return walls->links.count + walls->apertures.rows.count;
}

void WallRowsList(const Walls *walls, Location *location, PetscInt *node) {
  const WallLinks *links = &walls->links;
  for (PetscInt n = 0; n < WallRowCount(walls); n++) {
    location[n] = n < links->count ? links->item[n].component : CENTRE;
    node[n] =
        n < links->count ? links->item[n].node : walls->apertures.rows.item[n - links->count].node;
  }
}

static PetscReal ParabolaWeight(const Jump *jump, const WallLink *link) {
  const PetscReal cells =
      fabs(jump->level_set->face[link->component][link->node]) / jump->grid->h[link->axis];
  if (!jump->method->corrects_wall_stress) return 0;
  const PetscReal weight = CaseUses(jump->problem, WALL_PARABOLA_FADE)
                               ? 1 - SmoothStepDown(cells, PARABOLA_NONE, PARABOLA_FULL)
                               : 1;
  return weight * link->m / (link->m + link->added_slip);
}

PetscReal WallParabola(const Jump *jump, const WallLink *link, PetscReal velocity,
                       const PetscReal *u) {
  return ParabolaWeight(jump, link) * LinkParabola(link, velocity, u);
}

PetscReal WallVelocity(const Jump *jump, const WallLink *link, PetscBool with_sources,
                       PetscReal *const u[3]) {
  const WallLinks *links = &jump->walls->links;
  const PetscInt n = (PetscInt)(link - links->item);
  const PetscReal own = with_sources ? link->velocity : 0;
  if (n >= links->slip_terms.rows.count) return own;
  return own + RowValue(&links->slip_terms, n, with_sources, u);
}

static PetscReal LinkViscosity(const Jump *jump, const WallLink *link) {
  const PetscInt c = link->component;
  return MaterialAtNode(jump->materials, SideOf(jump->level_set->face[c][link->node]), c,
                        link->node)
      .viscosity;
}

// A has the velocity of a side of the box, but takes the solid to be at rest, so C adds its U / m.
void WallRowsApply(const Jump *jump, PetscBool with_sources, PetscReal *const u[3],
                   PetscReal *values) {
  const WallLinks *links = &jump->walls->links;
  const AffineRows *apertures = &jump->walls->apertures;
  for (PetscInt n = 0; n < links->count; n++) {
    const WallLink *link = &links->item[n];
    const PetscReal velocity = WallVelocity(jump, link, with_sources, u);
    const LinkFactors *factors = &jump->link_factors.item[n];
    values[n] = factors->of_parabola * LinkParabola(link, velocity, u[link->component]) +
                factors->of_velocity * velocity;
  }
  for (PetscInt r = 0; r < apertures->rows.count; r++)
    values[links->count + r] = RowValue(apertures, r, with_sources, u);
}

// A has the slope (U - u_a) / (m + added slip) of each link. On the solid that is a drag on the
// node. On a side of the box the operator has (U - u_a) / m already, and needs only a factor.
PetscErrorCode WallsSetCoefficients(Jump *jump) {
  Coefficients *coefficients = &jump->coefficients;
  const Solid *solid = jump->walls->solid;
  const WallLinks *links = &jump->walls->links;

  PetscFunctionBeginUser;
  PetscCall(ListReserve(jump->link_factors, links->count));
  coefficients->open = solid ? solid->open : NULL;
  coefficients->pores = solid ? &solid->pores : NULL;
  coefficients->drag.count = coefficients->side_factor.count = 0;
  for (const WallLink *link = links->item; link < links->item + links->count; link++) {
    const PetscBool on_solid = link - links->item < links->solids;
    EdgeValues *list = on_solid ? &coefficients->drag : &coefficients->side_factor;
    const PetscReal stress = LinkViscosity(jump, link) * link->weight;
    jump->link_factors.item[link - links->item] = (LinkFactors){
        stress * ParabolaWeight(jump, link), on_solid ? stress / (link->m + link->added_slip) : 0};
    if (!on_solid && link->added_slip == 0) continue;
    PetscCall(ListAppend(*list));
    ListLast(*list) = (EdgeValue){link->component, link->node, link->axis, link->outward > 0,
                                  (on_solid ? stress : link->m) / (link->m + link->added_slip)};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
